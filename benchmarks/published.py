#!/usr/bin/env python3
"""Demos of DDE-BIFTOOL, AUTO and DDEBifurcationKit.jl, against `orbitau diagram`.

Each diagram is drawn with the default flags, but for `--at`, which puts points where the references
are. It is whole if it has all that its case expects and no false event, and the program's exit
status is 0. It is short if the program says that it fell short, slow if it takes over a minute, and
wrong otherwise. The exit status is 1 if any is wrong.
"""
import argparse
import json
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from program import Answer, arguments
from published_cases import CASES, Case, Crossing, Event, Expected, Homoclinic, Orbit, Point

MODELS = Path(__file__).resolve().parent / "published"
MOST_SECONDS = 60


def matches(expected: Expected, part: Answer) -> int:
    """How often a branch or a curve has what is expected."""
    def near(found: float, true: float) -> bool:
        return abs(found - true) <= expected.tolerance * max(abs(true), 0.1)

    points, events = part["points"], part["events"]
    match expected:
        case Event(kind, name, value):
            return sum(part["kind"] == kind and event["type"] == name
                       and near(event["value"], value) for event in events)
        case Orbit(value, period, stability):
            return sum(part["kind"] == "orbit" and near(point["value"], value)
                       and near(point["period"], period)
                       and stability in (None, point["stability"]) for point in points)
        case Homoclinic(value):
            return sum(stop == "max-period" and near(point["value"], value)
                       for stop, point in zip(part["stops"], points[:1] + points[-1:]))
        case Crossing(kind, name, x, y):
            return sum((part["kind"], part["type"]) == (kind, name) and near(point["x"], x)
                       and near(point["y"], y) for point in points)
        case Point(name, x, y):
            return sum(event["type"] == name and near(event["x"], x) and near(event["y"], y)
                       for event in events)
    raise TypeError(expected)


def faults(case: Case, diagram: Answer) -> Iterator[str]:
    parts = diagram["curves" if case.y else "branches"]
    for expected in case.expected:
        if sum(matches(expected, part) for part in parts) < expected.times:
            yield f"lacks {expected}"
    known = [each for each in case.expected if isinstance(each, Event)]
    for part in parts:
        for event in part["events"]:
            if (part["kind"] == "orbit" and event["type"] != "hopf"
                    and event["period"] < case.known_up_to
                    and not any(matches(each, part | {"events": [event]}) for each in known)):
                yield f"has a false {event['type']} of orbits at {event['value']}"


def command(case: Case) -> str:
    words = ["diagram", f"{case.model}.dde", "--x", case.x]
    if case.y:
        words += ["--y", case.y]
    if case.values:
        words += ["--set", case.values]
    marks = {each.value for each in case.expected if isinstance(each, Orbit)}
    marks |= {each.y for each in case.expected if isinstance(each, Crossing)}
    if marks:
        parameter = (case.y or case.x).split("=")[0]
        words += ["--at", f"{parameter}={','.join(map(str, sorted(marks)))}"]
    return " ".join(words)


def judge(case: Case) -> tuple[str, list[str]]:
    """The outcome, and the reasons for it."""
    try:
        done = subprocess.run(arguments(command(case)), capture_output=True, text=True, cwd=MODELS,
                              timeout=MOST_SECONDS)
    except subprocess.TimeoutExpired:
        return "slow", []
    found = list(faults(case, json.loads(done.stdout))) if done.stdout else ["gives no diagram"]
    reasons = done.stderr.splitlines() + found
    if done.returncode == 3:
        return "short", reasons
    return "wrong" if found or done.returncode != 0 else "whole", reasons


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", metavar="NAMES", help="cases, with commas between")
    only = parser.parse_args().only
    names = only.split(",") if only else list(CASES)
    if unknown := [name for name in names if name not in CASES]:
        parser.error(f"no case {', '.join(unknown)}; the cases are {', '.join(CASES)}")
    counts: Counter[str] = Counter()
    for name in names:
        start = time.monotonic()
        outcome, reasons = judge(CASES[name])
        counts[outcome] += 1
        print(f"{name:22}{outcome:6}{time.monotonic() - start:5.1f} s  {command(CASES[name])}",
              *reasons, sep="\n    ", flush=True)
    print(", ".join(f"{counts[key]} {key}" for key in ("whole", "short", "slow", "wrong")))
    return 1 if counts["wrong"] else 0


if __name__ == "__main__":
    sys.exit(main())
