"""Runs the built program, for the other scripts in this folder."""
import argparse
import csv
import json
import os
import subprocess
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
PROGRAM = os.environ.get("ORBITAU", str(ROOT / "build" / "bin" / "orbitau"))
RESULTS = ROOT / "build" / "results"

Answer = dict[str, Any]
Row = Mapping[str, object]


def arguments(command: str) -> list[str]:
    return [PROGRAM, *command.split(), "--json", "--quiet"]


def run(command: str, may_fall_short: bool = False) -> Answer:
    """Runs in the folder of results, so that files there need no path."""
    RESULTS.mkdir(parents=True, exist_ok=True)
    done = subprocess.run(arguments(command), capture_output=True, text=True, cwd=RESULTS)
    if done.returncode != 0 and not (may_fall_short and done.returncode == 3 and done.stdout):
        raise RuntimeError(f"orbitau {command}: {done.stderr}")
    answer: Answer = json.loads(done.stdout)
    return answer


def value(multiplier: Answer) -> complex:
    return complex(multiplier["re"], multiplier["im"])


def miss(answer: Answer, target: complex) -> float:
    """The distance from a value to the nearest multiplier."""
    return min(abs(value(multiplier) - target) for multiplier in answer["multipliers"])


def write_csv(name: str, rows: Sequence[Row]) -> None:
    with open(RESULTS / f"{name}.csv", "w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def sweep_parser(description: str | None) -> argparse.ArgumentParser:
    """The flags that the sweeps over random problems share."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--each", type=int, default=30, help="problems of each family")
    parser.add_argument("--only", default="", help="families, with commas between")
    parser.add_argument("--most-open", type=int, metavar="COUNT",
                        help="fail if more results than this are short or unjudged")
    return parser


def sweep_status(counts: Counter[str], most_open: int | None) -> int:
    """Prints the counts of a sweep's outcomes, and gives its exit status."""
    print(", ".join(f"{counts[key]} {key}" for key in ("right", "short", "unjudged", "wrong")))
    too_many_open = most_open is not None and counts["short"] + counts["unjudged"] > most_open
    return 1 if counts["wrong"] or too_many_open or not counts else 0
