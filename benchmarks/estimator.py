#!/usr/bin/env python3
"""Measures the error estimates of `solve` against references on far finer meshes. It writes each
comparison to build/results/estimator.csv, and fails unless the true error is within twice the
estimate in 99% of the cases, within ten times in all, and the median overestimate is under 100."""
import statistics
import sys
from dataclasses import asdict, dataclass

from program import Answer, run, value, write_csv

TOLERANCES = (1e-3, 1e-5, 1e-7, 1e-9, 1e-11)
REFERENCES = ((150, 12), (211, 11), (263, 10))
# plant-coupled is left out: it has no orbit of its own, and so no error estimates.
SETTINGS = {
    "logistic": ["r=1.58", "r=1.6", "r=1.9", "r=2.3", "r=2.7", "r=3", "r=3.5"],
    "plant": ["tau=1.5", "tau=3", "tau=8", "tau=15", "tau=25", "tau=40"],
    "mackey-glass": ["tau=0.5", "tau=1", "tau=1.3", "tau=1.35", "tau=1.5", "tau=1.6", "tau=2,n=7"],
    "neuron": ["a21=1", "a21=1.6", "a21=2", "a21=2.3"],
    "duffing": [f"tau={delay} --from-hopf tau=7.3" for delay in (7.2, 7, 6, 5, 3)],
    "distributed-logistic": ["r=1.8", "r=2", "r=2.6", "r=3.2"],
    "quadratic-renewal": ["gamma=3.6", "gamma=4", "gamma=4.3", "gamma=4.4"],
    "daphnia": ["beta=3.2", "beta=4", "beta=5"],
    "forced-duffing": ["F=0.2", "F=1", "F=1.5,omega=0.8", "F=2,k=-0.2"],
    "mathieu": ["delta=3", "delta=0", "delta=1,b=0.4", "tau=15,eps=1", "tau=1,delta=20"],
    "milling": ["rpm=5000", "rpm=12000,depth=0.003", "rpm=18000,immersion=0.5"],
    "square-wave": ["tau=1", "tau=0.45", "tau=2.3,duty=0.6"],
    "tent": [""],
    "quadratic-renewal-linear": ["gamma=4", "gamma=4.3"],
}


@dataclass
class Comparison:
    case: str
    quantity: str
    estimate: float
    distance: float
    """From the first reference."""
    uncertainty: float
    """How far the references are from each other."""

    @property
    def excess(self) -> float:
        """The part of the distance that the references cannot account for, over the estimate."""
        return max(0.0, self.distance - self.uncertainty) / self.estimate

    @property
    def is_measured(self) -> bool:
        return self.distance > 3 * self.uncertainty and self.distance > 0


def compare(case: str, answer: Answer, references: list[Answer]) -> list[Comparison]:
    periods = [reference["period"] for reference in references]
    found = [Comparison(case, "period", answer["period_error"], abs(answer["period"] - periods[0]),
                        max(periods) - min(periods))]
    unused = [[m for m in reference["multipliers"] if not m["trivial"]] for reference in references]
    for index, multiplier in enumerate(answer["multipliers"]):
        own = value(multiplier)
        matches = [1 + 0j]
        if not multiplier["trivial"]:
            nearest = [min(others, key=lambda m: abs(value(m) - own)) for others in unused]
            for others, taken in zip(unused, nearest):
                others.remove(taken)
            matches = [value(m) for m in nearest]
        found.append(Comparison(case, f"multiplier {index + 1}", multiplier["error"],
                                abs(own - matches[0]), max(abs(m - matches[0]) for m in matches)))
    return found


def main() -> int:
    cases: list[list[Comparison]] = []
    short = 0
    for name, settings in SETTINGS.items():
        for setting in settings:
            solve = f"solve {name} --set {setting}" if setting else f"solve {name}"
            references = [run(f"{solve} --intervals {intervals} --degree {degree} --count 12")
                          for intervals, degree in REFERENCES]
            for tolerance in TOLERANCES:
                case = f"{solve} --tol {tolerance}"
                answer = run(case, may_fall_short=True)
                cases.append(compare(case, answer, references))
                if "shortfall" in answer:
                    short += 1
                    print(f"{case}: {answer['shortfall']}")
    comparisons = [comparison for case in cases for comparison in case]
    write_csv("estimator", [asdict(comparison) for comparison in comparisons])
    worst = [max(comparison.excess for comparison in case) for case in cases]
    within_twice = sum(excess <= 2 for excess in worst)
    overestimates = [c.estimate / c.distance for c in comparisons if c.is_measured]
    median = statistics.median(overestimates)
    print(f"{len(cases)} cases, {len(comparisons)} estimates; {short} cases fell short and said so")
    print(f"true error within the estimate in {sum(excess <= 1 for excess in worst)} cases, within "
          f"twice in {within_twice}; the worst is {max(worst):.2f} times the estimate")
    print(f"median overestimate {median:.1f}-fold, over the {len(overestimates)} errors that are "
          "above the references' own")
    return 0 if within_twice >= 0.99 * len(cases) and max(worst) <= 10 and median < 100 else 1


if __name__ == "__main__":
    sys.exit(main())
