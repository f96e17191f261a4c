#!/usr/bin/env python3
"""Random branches with known bifurcations, against `orbitau continue`.

Each family has closed forms. An answer is right if it has exactly the true events, each within its
own reported error and with the true criticality, and every error meets the tolerance. It is short
if the program says that it fell short, and wrong otherwise. The exit status is 1 if any is wrong.
"""
import json
import math
import random
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from program import PROGRAM, sweep_parser, sweep_status

PATIENCE = 30


@dataclass(frozen=True)
class Event:
    kind: str
    value: float
    criticality: str = ""


@dataclass(frozen=True)
class Problem:
    text: str
    flags: str
    events: list[Event]
    stop: str = "reached"


def decades(rng: random.Random, lowest: float, highest: float) -> float:
    return float(f"{10 ** rng.uniform(lowest, highest):.3g}")


def rotation(rng: random.Random, growth: str) -> str:
    """Circles of squared radius q where the growth vanishes, in random units. A weak delayed
    feedback vanishes on them."""
    unit, gain = decades(rng, -4, 4), rng.choice([0, round(rng.uniform(0.01, 0.1), 3)])
    return (f"let x = X/{unit}\nlet q = x^2 + y^2\nlet g = {growth}\n"
            f"let f = g*x - y + {gain}*(X(t - 2*pi) - X)/{unit}\nX' = {unit}*f\n"
            f"y' = g*y + x + {gain}*(y(t - 2*pi) - y)\nhistory X = {unit}*cos(t), y = sin(t)\n")


def doubling(rng: random.Random) -> Problem:
    """A pitchfork in a frame that turns half as fast as the orbit, with a weak cubic term."""
    at, cubic = round(rng.uniform(-0.2, 0.2), 3), rng.choice([-1, 1]) * decades(rng, -3, 0)
    way = rng.choice([-1, 1])
    text = (f"param p = -0.4*{way}\n" + rotation(rng, "1 - q") +
            f"let r = u^2 + v^2\nlet h = {way}*(p - {at}) - 1 + {cubic}*r - r^2\n"
            "u' = h*u - v/2 + x*u + y*v\nv' = h*v + u/2 + y*u - x*v\n")
    criticality = "subcritical" if cubic > 0 else "supercritical"
    end = round(rng.uniform(0.3, 2), 2)
    # The frame's two directions grow at the rates h + 1 and h - 1.
    values = [at] + [at + 2 * way] * (end > way * at + 2)
    return Problem(text, f"--to {way * end}",
                   [Event("period-doubling", value, criticality) for value in values])


def torus_bubble(rng: random.Random) -> Problem:
    """A pair leaves the unit circle for a short while, or only comes close to it."""
    at, depth = round(rng.uniform(0.1, 0.9), 3), rng.choice([-1, 1, 1]) * decades(rng, -5, -2)
    turn = round(rng.uniform(0.06, 0.44), 3)
    text = ("param p = 0\n" + rotation(rng, "1 - q") + f"let h = {depth} - (p - {at})^2\n"
            f"a' = h*a - {turn}*b\nb' = h*b + {turn}*a\n")
    half = math.sqrt(abs(depth))
    return Problem(text, f"--to {round(rng.uniform(1.1, 4), 2)}",
                   [Event("torus", at - half), Event("torus", at + half)] * (depth > 0))


def exchange(rng: random.Random) -> Problem:
    """One pair enters the circle close to where another leaves it, and a real multiplier too."""
    at = round(rng.uniform(0.2, 0.8), 3)
    second, third = (at + rng.choice([-1, 1]) * decades(rng, -4, -1) for _ in range(2))
    text = ("param p = 0\n" + rotation(rng, "1 - q") +
            f"a' = ({at} - p)*a - 0.2*b\nb' = ({at} - p)*b + 0.2*a\n"
            f"c' = (p - {second})*c - 0.35*d\nd' = (p - {second})*d + 0.35*c\n"
            f"z' = {rng.choice([-1, 1])}*(p - {third})*z\n")
    events = [Event("torus", at), Event("torus", second), Event("branch-point", third)]
    return Problem(text, "--to 1", sorted(events, key=lambda event: event.value))


def transcritical(rng: random.Random) -> Problem:
    """Two branches cross, or the crossing is torn so that the branch turns in a fold or slides
    past."""
    gap = rng.choice([0, 1, -1]) * decades(rng, -8, -3)
    text = ("param p = -0.5\n" + rotation(rng, "1 - q") +
            f"let z = u - x\nu' = (p - z)*z + {gap} + f\nhistory u = cos(t)\n")
    if gap < 0:
        return Problem(text, "--to 0.4 --within -0.6:1", [Event("fold", -2 * math.sqrt(-gap))],
                       "range")
    return Problem(text, "--to 0.4", [Event("branch-point", 0)] * (gap == 0))


def isola(rng: random.Random) -> Problem:
    """A closed branch, which may be far smaller than the range."""
    radius, width = decades(rng, -2.5, 0), round(rng.uniform(0.1, 0.6), 2)
    growth = f"{width}^2*(1 - (p/{radius})^2) - (q - 1 + {width}/2)^2"
    return Problem("param p = 0\n" + rotation(rng, growth), "--to 2",
                   [Event("fold", radius), Event("fold", -radius)], "closed")


def square_wave(rng: random.Random) -> Problem:
    """Meissner's undamped equation, whose monodromy matrix is a product of two rotations."""
    while True:
        jump, duty = round(rng.uniform(1, 20), 2), round(rng.uniform(0.1, 0.9), 2)
        end = round(rng.uniform(50, 400), 1)

        def half_trace(p: float) -> float:
            a, b = math.sqrt(p + jump), math.sqrt(p)
            return (math.cos(a * duty) * math.cos(b * (1 - duty)) -
                    (a / b + b / a) / 2 * math.sin(a * duty) * math.sin(b * (1 - duty)))

        grid = [1 + (end - 1) * k / 40000 for k in range(40001)]
        values = [half_trace(p) for p in grid]
        peaks = [abs(b) for a, b, c in zip(values, values[1:], values[2:]) if (b - a) * (c - b) < 0]
        if all(peak > 1 + 1e-6 for peak in peaks):
            break
    events = []
    for low, high, before, after in zip(grid, grid[1:], values, values[1:]):
        if (abs(before) > 1) != (abs(after) > 1):
            for _ in range(60):
                middle = (low + high) / 2
                same = (abs(half_trace(middle)) > 1) == (abs(before) > 1)
                low, high = (middle, high) if same else (low, middle)
            events.append(Event("branch-point", low) if before > 0 else
                          Event("period-doubling", low, "degenerate"))
    return Problem(f"param p = 1\nperiod 1\nbreaks 0, {duty}\nx' = v\n"
                   f"v' = -(p + {jump}*heaviside({duty} - mod(t, 1)))*x\n", f"--to {end}", events)


def runaway(rng: random.Random) -> Problem:
    """The radius grows like a power of 1/p."""
    power = rng.choice([0.5, 1, 2])
    return Problem("param p = 1\n" + rotation(rng, f"1 - p*q^{power}"), "--to -1", [], "unbounded")


FAMILIES: list[Callable[[random.Random], Problem]] = [
    doubling, torus_bubble, exchange, transcritical, isola, square_wave, runaway]


def judge(program: str, problem: Problem, tolerance: float, path: Path) -> tuple[str, str]:
    path.write_text(problem.text)
    command = [program, "continue", str(path), "--vary", "p", *problem.flags.split(),
               "--tol", str(tolerance), "--json", "--quiet"]
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    except subprocess.TimeoutExpired:
        return "short", f"no answer in {PATIENCE} s"
    if done.returncode != 0:
        return "short" if done.returncode == 3 else "wrong", done.stderr.strip()
    branch = json.loads(done.stdout)
    kinds = [event["type"] for event in branch["events"]]
    if kinds != [event.kind for event in problem.events] or branch["stop"] != problem.stop:
        return "wrong", f"{kinds} and {branch['stop']}, not {problem.events} and {problem.stop}"
    for found, true in zip(branch["events"], problem.events):
        size = max(1, abs(true.value))
        if not (abs(found["value"] - true.value) - 1e-14 * size <= found["error"]
                <= tolerance * size):
            return "wrong", f"{found['value']} +- {found['error']}, not {true}"
        if found.get("criticality", "") != true.criticality:
            return "wrong", f"{found.get('criticality')}, not {true}"
    return "right", ""


def main() -> int:
    parser = sweep_parser(__doc__)
    parser.add_argument("--program", default=PROGRAM)
    parser.add_argument("--keep", type=Path, help="a folder for the models that were not right")
    options = parser.parse_args()
    totals: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for family in FAMILIES:
            if options.only and family.__name__ not in options.only.split(","):
                continue
            for index in range(options.each):
                name = f"{family.__name__}-{options.seed}-{index}"
                rng = random.Random(name)
                problem, tolerance = family(rng), rng.choice([1e-6, 1e-6, 1e-8])
                outcome, note = judge(options.program, problem, tolerance, Path(folder, "m.dde"))
                totals[outcome] += 1
                if outcome == "right":
                    continue
                print(f"{outcome} {name} {problem.flags} --tol {tolerance}: {note}", flush=True)
                if options.keep:
                    options.keep.mkdir(parents=True, exist_ok=True)
                    Path(options.keep, f"{name}.dde").write_text(problem.text)
    return sweep_status(totals, options.most_open)


if __name__ == "__main__":
    sys.exit(main())
