#!/usr/bin/env python3
"""Times whole commands, start-up included, and writes build/results/commands.csv. Times are medians
of CPU seconds unless they say wall. Memory is the peak resident size, by GNU time."""
import os
import statistics
import subprocess
import time
from dataclasses import dataclass

from program import RESULTS, Row, arguments, write_csv

BRANCHES = (
    "logistic --vary r --from-hopf r=1.5 --to 3 --max-step 0.03 --intervals 30 --degree 6",
    "mackey-glass --vary tau --from-hopf tau=0.5 --to 2 --max-step 0.03 --intervals 40 --degree 4",
    "plant --vary tau --from-hopf tau=1 --to 25 --max-step 0.2 --intervals 30 --degree 5",
)
KERNELS = {"exponential": "3*s*exp(-s)", "general": "exp(-3*(s - 1)^2)"}


@dataclass
class Timing:
    cpu: float
    wall: float
    mebibytes: float


def time_once(command: str) -> tuple[float, float]:
    start = time.perf_counter()
    child = subprocess.Popen(arguments(command), stdout=subprocess.DEVNULL, cwd=RESULTS)
    _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        raise RuntimeError(f"orbitau {command} failed")
    return usage.ru_utime + usage.ru_stime, time.perf_counter() - start


def peak_memory(command: str) -> float:
    """A child of this script would count the script's own memory too."""
    done = subprocess.run(["time", "-f", "%M", *arguments(command)], stdout=subprocess.DEVNULL,
                          stderr=subprocess.PIPE, text=True, check=True, cwd=RESULTS)
    return int(done.stderr.split()[-1]) / 1024


def measure(commands: list[str], runs: int, rows: list[Row]) -> list[Timing]:
    """In turns, so that a change of the machine's speed touches all alike."""
    turns = [[time_once(command) for command in commands] for _ in range(runs)]
    timings = []
    for command, samples in zip(commands, zip(*turns)):
        cpu, wall = (statistics.median(column) for column in zip(*samples))
        timings.append(Timing(cpu, wall, peak_memory(command)))
        rows.append({"command": command, **vars(timings[-1])})
        print(f"{1e3 * cpu:9.1f} ms {timings[-1].mebibytes:6.1f} MiB  {command}", flush=True)
    return timings


def write_models() -> None:
    (RESULTS / "ring.dde").write_text(
        "size n = 100\nparam r = 2.3, D = 100\n"
        "for i in 1..n: y[i]' = r*y[i]*(1 - y[i](t - 1))"
        " + D*(y[mod(i, n) + 1] - 2*y[i] + y[mod(i - 2, n) + 1])\n"
        "for i in 1..n: history y[i] = 0.5 + 0.001*i")
    (RESULTS / "grid.dde").write_text(
        "size n = 30\nfor i in 1..n, j in 1..n: u[i, j]' ="
        " (1.8 + 0.2*i*j/n^2)*u[i, j]*(1 - u[i, j](t - 1)) + n^2/2*(u[max(i - 1, 1), j]"
        " + u[min(i + 1, n), j] + u[i, max(j - 1, 1)] + u[i, min(j + 1, n)] - 4*u[i, j])\n"
        "for i in 1..n, j in 1..n: history u[i, j] = 0.5")
    for delay in (100, 1000):
        (RESULTS / f"delay{delay}.dde").write_text(
            f"period 1\nx' = -x + (0.5 + 0.3*cos(2*pi*t))*x(t - {delay})")
    for name, kernel in KERNELS.items():
        (RESULTS / f"{name}.dde").write_text(
            f"let k(s) = {kernel}\nhistory y = 0.5\n"
            "y' = 2.5*y*(1 - integral(k(s)*y(t - s), s, 0.5, 1.5)/integral(k(s), s, 0.5, 1.5))")


def main() -> None:
    RESULTS.mkdir(parents=True, exist_ok=True)
    write_models()
    rows: list[Row] = []
    measure([f"solve {model}" for model in (
        "logistic", "plant", "quadratic-renewal", "daphnia", "state-dependent", "neutral-logistic",
        "gamma-logistic", "laser", "epidemic")], 21, rows)
    measure(["solve delay100.dde", "solve delay1000.dde"], 3, rows)
    measure([*(f"solve chain --set n={cells}" for cells in (50, 200, 1000, 5000)),
             "solve ring.dde", "solve grid.dde", "equilibrium chain --set n=1000"], 3, rows)
    for model, intervals in (("plant", 1000), ("daphnia", 1000), ("exponential.dde", 1000),
                             ("general.dde", 50)):
        few, many = measure([f"solve {model} --intervals {number} --degree 5"
                             for number in (intervals, 10 * intervals)], 5, rows)
        print(f"  ten times the intervals: {many.cpu / few.cpu:.1f} times the time, "
              f"{many.mebibytes / few.mebibytes:.1f} times the memory")
    for branch in BRANCHES:
        fast, general = measure([f"continue {branch} --count 5{path}"
                                 for path in ("", " --general")], 5, rows)
        print(f"  the fast path is {general.cpu / fast.cpu:.0f} times as fast")
    diagram = "diagram mackey-glass --x tau=0.1:2"
    plane = "diagram mackey-glass --x tau=0.1:2.5 --y n=6:17"
    measure([diagram, plane, f"{plane} --switch 0 --only period-doubling"], 7, rows)
    chart = "chart mathieu --x delta=0:5:200 --y b=-1:1:200 --threads"
    one, two = measure([f"{chart} 1", f"{chart} 2"], 3, rows)
    print(f"  wall: {one.wall:.2f} s and {two.wall:.2f} s, {one.wall / two.wall:.2f} times as fast")
    write_csv("commands", rows)


if __name__ == "__main__":
    main()
