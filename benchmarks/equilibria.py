#!/usr/bin/env python3
"""Holds equilibria, their branches and their curves against random models with known answers.

Usage: equilibria.py [--seed N] [--each COUNT] [--only FAMILY,...] [--most-open COUNT] [--show]
It gives the figures of docs/equilibria.md. The exit status is 1 if a claimed success is wrong.
"""
import cmath
import json
import math
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from random import Random

from characteristic import NoReference, zeros
from program import PROGRAM, Answer, sweep_parser, sweep_status, value
from symmetric_families import polar_wave

# The references' own error.
SLACK = 3e-14


@dataclass
class Problem:
    text: str
    command: str
    # What is wrong with an answer, or "".
    fault: Callable[[Answer], str]


def spread(rng: Random, low: float, high: float) -> float:
    return float(f"{math.exp(rng.uniform(math.log(low), math.log(high))):.4g}")


def signed(rng: Random, low: float, high: float) -> float:
    return rng.choice([-1, 1]) * spread(rng, low, high)


def roots_problem(rng: Random, text: str, truth: Callable[[float], list[complex]],
                  rate: float, counts: list[int], trivial: int = 0,
                  rates: dict[str, float] | None = None) -> Problem:
    """truth(x) gives at least the roots right of x, with the trivial ones."""
    wanted = rng.choice(counts)

    def fault(answer: Answer) -> str:
        last = answer["roots"][-1]
        true = truth(last["re"])
        for _ in range(trivial):
            true.remove(min(true, key=abs))
        if sum(root["trivial"] for root in answer["roots"]) != trivial:
            return f"there should be {trivial} trivial roots"
        for angle, true_rate in (rates or {}).items():
            if abs(answer["rates"][angle] - true_rate) > SLACK * rate:
                return f"{angle} turns at {answer['rates'][angle]}, truly {true_rate}"
        listed = [root for root in answer["roots"] if not root["trivial"]]
        unstable = sum(z.real > 0 for z in true)
        if answer["unstable"] != unstable or answer["stability"] == "undecided":
            return f"{answer['stability']} with {answer['unstable']}, truly {unstable}"
        for root in listed:
            nearest = min(true, key=lambda z: abs(z - value(root)), default=complex(math.inf))
            if abs(nearest - value(root)) > root["error"] + SLACK * (abs(value(root)) + rate):
                return f"{value(root)} +- {root['error']} is truly {nearest}"
            true.remove(nearest)
        doubt = 2 * last["error"] + SLACK * (abs(value(last)) + rate)
        missed = [z for z in true if z.real > last["re"] + doubt]
        if missed or (true and len(listed) < wanted):
            return f"{(missed or true)[0]} is missing"
        return ""

    return Problem(text, f"equilibrium --count {wanted} --tol 1e-3", fault)


def lambert_roots(a: float, b: float, left: float) -> list[complex]:
    """Of z = a + b exp(-z), by the branches of Lambert's W. It needs |b| exp(-a) > 1."""
    roots: list[complex] = []
    for branch in range(100_000):
        logarithm = complex(math.log(abs(b)) - a, math.pi * (2 * branch + (b < 0)))
        w = logarithm - cmath.log(logarithm) if abs(logarithm) > 2 else complex(0.8)
        z = a + w
        for _ in range(50):
            z -= (z + cmath.log((z - a) / abs(b)) - 1j * logarithm.imag) / (1 + 1 / (z - a))
        roots += [z, z.conjugate()] if logarithm.imag else [z]
        if z.real < left - 1e-9 and branch > 1:
            break
    return roots


def hidden_modes(rng: Random) -> Problem:
    """Scalar equations, some stiff and some repeated, which drive one another in mixed units."""
    unit = 2.0 ** rng.choice([0, 0, -20, 12])
    modes: list[tuple[float, float, float]] = []
    text = "let y0 = 0\nlet f0 = 0\n"
    for k in range(1, rng.randint(1, 4) + 1):
        a = rng.choice([rng.uniform(-3, 1), -spread(rng, 3, 100), -spread(rng, 100, 1e5)])
        b = signed(rng, 1.01, 8) * math.exp(a) if a > -1 else signed(rng, 0.5, 1) * -a
        b *= spread(rng, 1, 3) if -100 < a < -1 else 1
        fresh = (a, b if abs(b) * math.exp(min(-a, 9)) > 1 else 1.5, 2.0 ** rng.randint(-2, 2))
        modes.append(modes[-1] if len(modes) == 1 and rng.random() < 0.3 else fresh)
        a, b, delay = modes[-1]
        size, mix, drive = 2.0 ** rng.choice([0, 0, 30, -9]), rng.randint(-1, 1), rng.randint(0, 1)
        tau = delay * unit
        text += (f"let y{k} = x{k}/{size} - ({mix})*y{k - 1}\n"
                 f"let f{k} = (({a})*y{k} + ({b})*y{k}(t - {tau}) + {drive}*y{k - 1})/{tau}\n"
                 f"x{k}' = {size}*(f{k} + ({mix})*f{k - 1})\n")

    def truth(left: float) -> list[complex]:
        return [z / (delay * unit) for a, b, delay in modes
                for z in lambert_roots(a, b, left * delay * unit)]

    return roots_problem(rng, text, truth, 1 / unit, [1, 6, 6, 20])


def random_kernel(rng: Random) -> tuple[str, Callable[[complex], complex], float]:
    """The integral of x, its transform and the kernel's variation, roughly."""
    def box(z: complex, low: float, high: float) -> complex:
        return (cmath.exp(-z * low) - cmath.exp(-z * high)) / z

    kind = rng.randrange(4)
    if kind == 0:
        s, m = spread(rng, 5e-4, 0.03), round(rng.uniform(0.7, 1.3), 3)
        return (f"integral(exp(-((s - {m})/{s})^2/2)/({s}*sqrt(2*pi))*x(t - s), s, 0, 2)",
                lambda z: cmath.exp(z * z * s * s / 2 - m * z), 1 / s)
    if kind == 1:
        w = spread(rng, 2, 150)
        return (f"integral(2*cos({w}*s)*x(t - s), s, 0, 1)",
                lambda z: box(z - 1j * w, 0, 1) + box(z + 1j * w, 0, 1), 4 + 2 * w)
    low = round(rng.uniform(0, 0.9), 2)
    if kind == 2:
        return f"integral(x(t - s), s, {low}, 1)", lambda z: box(z, low, 1), 2
    return (f"integral(max(0, 1 - abs(s - 1)/{1 - low})*x(t - s), s, 0, 2)",
            lambda z: box(z, 0, 1 - low) ** 2 * cmath.exp(-z * low) / (1 - low), 2)


def kernels(rng: Random) -> Problem:
    """A differential, a renewal or a coupled equation with a kernel whose transform is known."""
    integral, transform, variation = random_kernel(rng)
    a, b = round(rng.uniform(-2, 0.5), 2), signed(rng, 0.5, 6)
    kind = rng.randrange(3 if variation < 100 else 1)
    text = [f"x' = ({a})*x + ({b})*{integral}", f"x = ({b})*{integral}",
            f"x = ({b})*{integral} + y(t - 0.5)\ny' = ({a})*y - x"][kind]

    def function(z: complex) -> complex:
        loop = b * transform(z)
        return [z - a - loop, 1 - loop, (1 - loop) * (z - a) + cmath.exp(-z / 2)][kind]

    def truth(left: float) -> list[complex]:
        left = min(left, 0) - 0.1
        # Beyond the radius the loop's gain is below 1/2 along the line, and so right of it.
        heights = [1.02 ** k for k in range(420)]
        gains = [abs(b * transform(complex(left, y))) / (y if kind == 0 else 1) for y in heights]
        radius = 8 + 1.5 * max((y for y, g in zip(heights, gains) if g > 0.5), default=0)
        radius += 2 * abs(b) + (4 * math.exp(-left / 2) if kind == 2 else 0)
        if radius > 1000:
            raise NoReference("too many roots for the reference")
        return zeros(function, left, radius, 2)

    return roots_problem(rng, text, truth, 10, [1, 4, 6])


def hopf_points(rng: Random) -> Problem:
    """x' = -a x - r f(x(t - 1)) with f = u + p u^2 + q u^3 has its coefficient c1 in closed form.
    q is chosen near the value at which Re c1 changes its sign."""
    omega = rng.uniform(1.2, 2.9)
    a, r, p = -omega / math.tan(omega), omega / math.sin(omega), rng.uniform(-1, 1)
    turn = cmath.exp(-1j * omega)
    h11, h20 = -2 * r * p / (a + r), -2 * r * p * turn ** 2 / (2j * omega + a + r * turn ** 2)
    factor = -r * turn / (1 - r * turn)
    quadratic = (factor * p * (2 * h11 + h20)).real
    offset = signed(rng, 1e-6, 1)
    q = (offset - quadratic) / (3 * factor.real)
    size, level = 10.0 ** rng.choice([0, 0, -9, 6]), rng.choice([0, 1, 30])
    text = (f"param r = {r}\nlet u = x/{size} - {level}\nlet v = u(t - 1)\n"
            f"x' = -{size}*(({a})*u + r*(v + ({p})*v^2 + ({q})*v^3))\n"
            f"history x = {size}*({level} + 1e-3)\n")

    def fault(answer: Answer) -> str:
        event = answer["events"][0]
        if abs(event["value"] - r) > event["error"] + SLACK * r:
            return f"the Hopf point {event['value']} is truly {r}"
        true = "subcritical" if offset > 0 else "supercritical"
        return "" if event["criticality"] == true else f"{event['criticality']} at {offset}"

    start = r * rng.uniform(0.97, 1.03)
    return Problem(text, f"continue --vary r --from-hopf r={start} --to 99 --max-points 2", fault)


def events_problem(text: str, axis: str, true: list[tuple[float, str]]) -> Problem:
    def fault(answer: Answer) -> str:
        found = sorted((e["value"], e["type"], e["error"])
                       for branch in answer["branches"] for e in branch["events"])
        if [kind for _, kind, _ in found] != [kind for _, kind in sorted(true)]:
            return f"the events {found[:6]} are truly {sorted(true)[:6]}"
        for (place, kind, error), (true_place, _) in zip(found, sorted(true)):
            if abs(place - true_place) > error + SLACK * max(1, abs(place)):
                return f"the {kind} at {place} +- {error} is truly at {true_place}"
        return ""

    return Problem(text, f"diagram --x {axis} --no-orbits", fault)


def folds(rng: Random) -> Problem:
    """u = 0 crosses a cubic p(u) whose two folds may be close, in a state that moves with p."""
    middle, gap = signed(rng, 0.1, 0.8), spread(rng, 0.003, 0.5)
    size, drift = 10.0 ** rng.choice([0, 0, -9, 6]), rng.choice([0, signed(rng, 0.1, 2)])
    text = (f"param p = {rng.uniform(-1, 1):.3f}\nlet u = x/{size} - ({drift})*sin(p)\n"
            f"let v = u - ({middle})\nx' = {size}*u*(p - v^3 + 3*{gap}^2*v)\n"
            f"history x = {size}*({signed(rng, 0.1, 2)})\n")
    return events_problem(text, "p=-1.5:1.5", [
        (2 * gap ** 3, "fold"), (-2 * gap ** 3, "fold"),
        (3 * gap ** 2 * middle - middle ** 3, "branch-point")])


def switches(rng: Random) -> Problem:
    """An oscillator with weak delayed feedback gains and loses stability as the delay grows."""
    w, end = spread(rng, 0.5, 20), spread(rng, 2, 12)
    d = w * spread(rng, 1e-3, 0.1)
    k = w * d * (1 + spread(rng, 1e-3, 3))
    middle = w * w - d * d / 2
    true = []
    for side in (-1, 1):
        square = middle + side * math.sqrt(k * k - d * d * (w * w - d * d / 4))
        omega, phase = math.sqrt(square), -math.atan2(d * math.sqrt(square), w * w - square)
        delays = ((phase + math.tau * turn) / omega for turn in range(100))
        true += [(delay, "hopf") for delay in delays if 0.05 < delay < end]
    text = f"param tau = 1\nx' = v\nv' = -{d}*v - {w * w}*x + {k}*x(t - tau) - x^3\n"
    return events_problem(text, f"tau=0.05:{end}", true)


def cascades(rng: Random) -> Problem:
    """The gain 1/p sends many pairs across the axis within the branch's last steps."""
    low, a = spread(rng, 0.004, 0.1), rng.choice([0, spread(rng, 0.1, 5)])
    true = []
    for turn in range(50):
        omega = math.tau * turn + 2
        for _ in range(2000):
            omega = math.tau * turn + math.atan2(omega, -a)
        true.append((1 / math.hypot(a, omega), "hopf"))
    return events_problem(f"param p = 1\nx' = -{a}*x - tanh(x(t - 1))/p\n", f"p={low}:2",
                          [event for event in true if event[0] > low])


def cusps(rng: Random) -> Problem:
    """u' = a + b u - u^3 + k (u - u(t - 1)) has a cusp, and Bogdanov-Takens points where k = 1."""
    level, pace, shear = rng.uniform(0.2, 0.8), spread(rng, 0.1, 0.5), rng.uniform(-0.3, 0.3)
    size = 10.0 ** rng.choice([0, 0, -9, 6])
    text = (f"param p = 0, b = 1\nlet u = x/{size} - 1\nlet k = 1 + {pace}*(b - {level})\n"
            f"x' = {size}*(p + ({shear})*b + b*u - u^3 + k*(u - u(t - 1)))\n"
            f"history x = {size}*2\n")
    marks = [("cusp", 0.0, 0.0)] + [
        ("bogdanov-takens", side * 2 * (level / 3) ** 1.5 - shear * level, level)
        for side in (-1, 1)]

    def fault(answer: Answer) -> str:
        kinds = sorted(curve["type"] for curve in answer["curves"])
        if kinds != ["fold", "hopf", "hopf"]:
            return f"the curves are {kinds}"
        for curve in answer["curves"]:
            for point in curve["points"]:
                b, u = point["y"], point["state"]["x"] / size - 1
                z = math.tau * 1j / point["period"] if point.get("period") else 0j
                loop = (1 + pace * (b - level)) * (1 - cmath.exp(-z))
                rest = point["x"] + b * (shear + u) - u ** 3
                if abs(z - b + 3 * u * u - loop) + abs(rest) > 1e-8:
                    return f"{point} is off its curve"
            found = [(e["type"], e["x"], e["y"]) for e in curve["events"] if e["type"] != "bautin"]
            known = [any(e[0] == m[0] and math.dist(e[1:], m[1:]) < 1e-7 for m in marks)
                     for e in found]
            if known != [True] * (3 if curve["type"] == "fold" else 1):
                return f"the events {found} are not among {marks}"
        return ""

    return Problem(text, "diagram --x p=-1.5:1.5 --y b=-0.5:1.3 --no-orbits", fault)


def rotating_waves(rng: Random) -> Problem:
    """A wave in polar form, beside a state that takes up what r loses or has in transit."""
    speed, level = signed(rng, 0.1, 10), signed(rng, 0.5, 2)
    part, radial, angular = polar_wave(rng, speed)
    rest, change, at_rest = rng.choice([
        ("r^2", f"2*r*({radial})", 1), ("integral(r(t - s), s, 0, 0.7)", "r - r(t - 0.7)", 0.7)])
    text = (f"{part.text}angle theta\nr' = {radial}\nv' = -({change})\n"
            f"theta' = {angular} + ({signed(rng, 0.1, 1)})*(v + {rest} - ({level}))\n"
            f"conserved v + {rest} = {level}\n"
            f"equilibrium r = 1.0001, theta' = {speed + 1e-4}, v = {level - at_rest}\n")

    def truth(left: float) -> list[complex]:
        left = min(left, 0) - 0.1 / part.delay
        return [0j, *zeros(part.function, left, 1.1 * part.bound(left), part.delay)]

    return roots_problem(rng, text, truth, 100, [1, 6, 12], 2, {"theta": speed})


def locked_rates(rng: Random) -> Problem:
    """A phase with delayed feedback turns at the rates r with w = r + k sin(r tau), which fold."""
    tau = spread(rng, 0.5, 10)
    k = spread(rng, 1.2, 8) / tau
    low = signed(rng, 0.1, 3)
    high = low + k * rng.uniform(3, 6)
    turning = [(side * math.acos(-1 / (k * tau)) + math.tau * turn) / tau
               for side in (-1, 1) for turn in range(-100, 100)]
    places = [rate + k * math.sin(rate * tau) for rate in turning]
    text = f"param w = {(low + high) / 2}\nangle a\na' = w + {k}*sin(a(t - {tau}) - a)\n"
    return events_problem(text, f"w={low}:{high}", [(w, "fold") for w in places if low < w < high])


def outbreaks(rng: Random) -> Problem:
    """An epidemic with a fixed time of immunity, as its population grows. It takes hold at
    N = g/b, and with the force of infection f its roots solve z (z + f) + f g (1 - exp(-z tau))."""
    b, g = spread(rng, 1, 10), spread(rng, 0.5, 5)
    tau = rng.uniform(2, 12) / g
    laws = rng.choice([
        "conserved S + I + g*integral(I(t - s), s, 0, tau) = N",
        "R = g*integral(I(t - s), s, 0, tau)\nconserved S + I + R = N",
        "R' = g*I - g*I(t - tau)\nconserved S + I + R = N\n"
        "conserved R - g*integral(I(t - s), s, 0, tau) = 0"])
    high = g / b * rng.uniform(3, 12)
    text = (f"param N = {high / 2}, g = {g}, tau = {tau}\nS' = g*I(t - tau) - {b}*S*I\n"
            f"I' = {b}*S*I - g*I\n{laws}\nhistory S = {g / b}, I = {0.1 * g / b}\n")

    # At z = i omega, omega = -g sin(omega tau) and omega^2 = f g (1 - cos(omega tau)).
    true = [(g / b, "branch-point")]
    ends = [g * (k + 0.5) / 2000 for k in range(2001)]
    for left, right in zip(ends, ends[1:]):
        signs = [omega + g * math.sin(omega * tau) > 0 for omega in (left, right)]
        if signs[0] == signs[1]:
            continue
        for _ in range(60):
            omega = (left + right) / 2
            is_left = (omega + g * math.sin(omega * tau) > 0) == signs[0]
            left, right = (omega, right) if is_left else (left, omega)
        force = omega ** 2 / (g * (1 - math.cos(omega * tau)))
        true.append(((g + force * (1 + g * tau)) / b, "hopf"))
    return events_problem(text, f"N={g / b / 2}:{high}", [e for e in true if e[0] < high])


FAMILIES = [hidden_modes, kernels, hopf_points, folds, switches, cascades, cusps, rotating_waves,
            locked_rates, outbreaks]


def judge(problem: Problem, path: Path) -> tuple[str, str]:
    path.write_text(problem.text)
    command, *flags = problem.command.split()
    done = subprocess.run([PROGRAM, command, path, *flags, "--json", "--quiet"],
                          capture_output=True, text=True, check=False)
    cut_short = "--max-points" in flags and done.returncode == 3 and done.stdout
    if done.returncode and not cut_short:
        return "short" if done.returncode == 3 else "wrong", done.stderr.strip() or "no message"
    try:
        note = problem.fault(json.loads(done.stdout))
    except NoReference as doubt:
        return "unjudged", str(doubt)
    return "wrong" if note else "right", note


def main() -> int:
    parser = sweep_parser(__doc__)
    parser.add_argument("--show", action="store_true", help="print the models that are not right")
    options = parser.parse_args()
    counts: Counter[str] = Counter()
    families = [f for f in FAMILIES if not options.only or f.__name__ in options.only.split(",")]
    with tempfile.TemporaryDirectory() as folder:
        for family, index in ((f, k) for f in families for k in range(options.each)):
            name = f"{family.__name__}-{options.seed}-{index}"
            problem = family(Random(name))
            outcome, note = judge(problem, Path(folder) / "model.dde")
            counts[outcome] += 1
            if outcome != "right":
                print(f"{outcome} {name} {problem.command}: {note}", flush=True)
                print(problem.text if options.show else "", end="\n" if options.show else "")
    return sweep_status(counts, options.most_open)


if __name__ == "__main__":
    sys.exit(main())
