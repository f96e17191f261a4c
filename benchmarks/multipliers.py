#!/usr/bin/env python3
"""Holds `orbitau solve` against random models with known multipliers: the figures of accuracy.md.

Usage: multipliers.py [--seed N] [--each COUNT] [--only FAMILY,...] [--most-open COUNT] [--show]
The exit status is 1 if a result that claims success is wrong.
"""
import json
import statistics
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from random import Random
from typing import Any

from characteristic import NoReference
from multiplier_families import FAMILIES, Problem
from network_families import NETWORK_FAMILIES
from program import PROGRAM, sweep_parser, sweep_status
from symmetric_families import SYMMETRIC_FAMILIES
from wider_families import WIDER_FAMILIES

# The references' own error.
SLACK = 2e-12
# In seconds. A case that takes longer counts as short.
PATIENCE = 60


def run(problem: Problem, flags: list[str], folder: Path) -> tuple[int, Any]:
    (folder / "model.dde").write_text(problem.text())
    if problem.orbit:
        samples = [problem.orbit(problem.period * k / 80) for k in range(81)]
        start = {"period": problem.period, "degree": 4, "mesh": [], "profile": list(zip(*samples))}
        (folder / "start.json").write_text(json.dumps(start))
        flags = [*flags, "--from", str(folder / "start.json")]
    try:
        done = subprocess.run([PROGRAM, "solve", folder / "model.dde", "--json", *flags],
                              capture_output=True, text=True, check=False, timeout=PATIENCE)
    except subprocess.TimeoutExpired:
        return 3, {"shortfall": f"not done after {PATIENCE} s"}
    if done.returncode not in (0, 3) or not done.stdout:
        return done.returncode, {"shortfall": f"exit status {done.returncode} {done.stderr}"}
    return done.returncode, json.loads(done.stdout)


def fault(problem: Problem, result: Any, tolerance: float, ratios: list[float]) -> str:
    """What is wrong with a result, or "". Adds each true error over its estimate to `ratios`."""
    listed = result["multipliers"]
    values = [complex(m["re"], m["im"]) for m in listed]
    true, floor = problem.truth(min((abs(v) for v, m in zip(values, listed) if m["error"]),
                                    default=abs(values[0])))
    moduli = sorted((abs(value) for value in true), reverse=True)
    for rank, (value, multiplier) in enumerate(zip(values, listed)):
        modulus = moduli[rank] if rank < len(moduli) and moduli[rank] > floor else 0
        error, slack = multiplier["error"], SLACK * max(1, abs(value))
        if error is None:
            if modulus > (multiplier.get("bound") or 1.2 * result["essential_radius"]):
                return f"the modulus {modulus} passes its bound"
            continue
        if error > tolerance * max(1, abs(value)):
            return f"the error {error} passes the tolerance"
        if modulus > abs(value) + max(m["error"] or 0 for m in listed) + slack:
            return f"a multiplier of modulus {modulus} is missing"
        if abs(value) - error > floor:
            miss = min(abs(value - other) for other in true)
            if miss > error + slack:
                return f"{value} is off by {miss / error:.3g} times its error"
            if miss > 10 * slack:
                ratios.append(miss / error)
    if abs(result["period"] - problem.period) > result["period_error"] + SLACK:
        return "the period is off by more than its error"
    for angle, advance in problem.advance.items():
        if abs(result["advance"][angle] - advance) > tolerance * max(1, abs(advance)):
            return f"{angle} gains {result['advance'][angle]}, truly {advance}"
    trivial = bool(problem.orbit) if problem.trivial is None else problem.trivial
    if sum(m["trivial"] for m in listed) != trivial:
        return f"there should be {trivial} trivial multipliers"
    for _ in range(trivial):
        true.remove(min(true, key=lambda value: abs(value - 1)))
    outside = sum(abs(value) > 1 + SLACK for value in true)
    on_circle = any(abs(abs(value) - 1) <= SLACK for value in true)
    verdict = "unstable" if outside else "undecided" if on_circle else "stable"
    near = any(abs(abs(value) - 1) < 2 * tolerance for value in true) and not on_circle
    if (result["stability"], result["unstable"]) != (verdict, outside):
        if not near or result["stability"] not in (verdict, "undecided"):
            return f"{result['stability']} with {result['unstable']}, truly {verdict}, {outside}"
    return ""


def main() -> int:
    parser = sweep_parser(__doc__)
    parser.add_argument("--show", action="store_true", help="print the models that are not right")
    options = parser.parse_args()
    counts: Counter[str] = Counter()
    ratios: list[float] = []
    families = [f for f in FAMILIES + WIDER_FAMILIES + NETWORK_FAMILIES + SYMMETRIC_FAMILIES
                if not options.only or f.__name__ in options.only.split(",")]
    with tempfile.TemporaryDirectory() as folder:
        for family, index in ((f, k) for f in families for k in range(options.each)):
            name = f"{family.__name__}-{options.seed}-{index}"
            rng = Random(name)
            problem = family(rng)
            tolerance = rng.choice([1e-3, 1e-4, 1e-6, 1e-8, 1e-10])
            flags = ["--tol", str(tolerance), "--count", str(rng.choice([1, 2, 6, 12]))]
            status, result = run(problem, flags, Path(folder))
            try:
                note = result["shortfall"] if status else fault(problem, result, tolerance, ratios)
                outcome = "short" if status == 3 else "wrong" if note else "right"
            except NoReference as doubt:
                outcome, note = "unjudged", str(doubt)
            counts[outcome] += 1
            if outcome != "right":
                print(f"{outcome} {name} {' '.join(flags)}: {note}", flush=True)
                print(problem.text() if options.show else "", end="")
    if ratios:
        print(f"{len(ratios)} errors stand clear of the references' own; over their estimates, the "
              f"worst is {max(ratios):.2f} and the median {statistics.median(ratios):.2f}")
    return sweep_status(counts, options.most_open)


if __name__ == "__main__":
    sys.exit(main())
