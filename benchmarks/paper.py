#!/usr/bin/env python3
"""Regenerates the experiments of Breda, Liessi and Vermiglio (2022), as CSV files and figures in
build/results/. It prints the figures that docs/paper.md quotes."""
import math
import statistics
from functools import cache

from figures import Panel, draw
from program import RESULTS, Answer, Row, miss, run, value, write_csv

ERRORS = ("trivial_error", "dominant_error")
OSCILLATING = 0.0612 + 0.0594j


@cache
def converged(model: str, near: complex | None = None) -> complex:
    """The dominant nontrivial multiplier, or the one near a value."""
    answer = run(f"solve {model} --tol 1e-12 --count {2 if near is None else 16}", True)
    values = [value(m) for m in answer["multipliers"] if not m["trivial"]]
    distances = [0 if near is None else abs(other - near) for other in values]
    return values[distances.index(min(distances))]


@cache
def on_uniform_mesh(linear_model: str, pieces: int, degree: int) -> Answer:
    return run(f"multipliers {linear_model} --mesh uniform --pieces {pieces} --degree {degree}")


def save_orbit(model: str, intervals: int, degree: int) -> Answer:
    return run(f"solve {model} --intervals {intervals} --degree {degree} --save orbit.json")


def errors(model: str, flags: str, reference: complex) -> dict[str, float]:
    """Around the orbit that was saved last."""
    answer = run(f"multipliers {model} --orbit orbit.json --count 24 {flags}")
    return {"trivial_error": answer["trivial_error"], "dominant_error": miss(answer, reference),
            "largest_modulus": abs(value(answer["multipliers"][0]))}


def record(name: str, rows: list[Row], x: str, logarithmic: str = "y") -> None:
    write_csv(name, rows)
    draw(name, [Panel(rows, x, y, logarithmic) for y in ERRORS if y in rows[0]])


def logistic_failure() -> None:
    series = {"L": [(size, 4, 1.6) for size in (20, 30, 40)],
              "m": [(30, degree, 1.6) for degree in (2, 4, 6)],
              "r": [(30, 6, rate) for rate in (1.6, 2.3, 3)]}
    rows: list[Row] = []
    for varied, cases in series.items():
        for intervals, degree, rate in cases:
            model = f"logistic --set r={rate}"
            reference = converged(model)
            save_orbit(model, intervals, degree)
            found = {n: errors(model, f"--method tmn --degree {n}", reference)
                     for n in range(5, 201, 5)}
            rows += [{"varied": varied, "curve": f"{intervals} x {degree}, r = {rate}", "M": n, **e}
                     for n, e in found.items()]
            if varied == "r":
                peak = max(e["largest_modulus"] for e in found.values())
                lost = max(n for n, e in found.items() if e["trivial_error"] > 0.1)
                print(f"logistic, r = {rate}: eigTMN's largest modulus peaks at {peak:.1e}; its "
                      f"trivial error is above 0.1 up to M = {lost}, "
                      f"and {found[200]['trivial_error']:.1e} at 200")
    write_csv("logistic-failure", rows)
    draw("logistic-failure", [Panel([row for row in rows if row["varied"] == varied], "M", y)
                              for y in (*ERRORS, "largest_modulus") for varied in series],
         columns=3)


def table_1() -> None:
    rows: list[Row] = []
    for rate in (1.6, 2.3, 3):
        model = f"logistic --set r={rate}"
        save_orbit(model, 30, 6)
        found = errors(model, "", converged(model))
        rows.append({"curve": "eigTMNpw, 30 x 6", "r": rate, **found})
        print(f"Table 1, r = {rate}:", *(f"{name} {found[name]:.1e}" for name in ERRORS))
    record("table-1", rows, "r")


def tent() -> None:
    def error(pieces: int, degree: int) -> float:
        return miss(on_uniform_mesh("tent", pieces, degree), true)

    true = value(run("multipliers tent --degree 120")["multipliers"][0])
    record("tent", [{"curve": f"L = {pieces}", "M": degree, "dominant_error": error(pieces, degree)}
                    for pieces in (1, 2) for degree in (2, 4, 6, 8, 10, 12, 16, 24, 32, 48, 64)],
           "M", "xy")
    order = math.log2(error(1, 32) / error(1, 64))
    print(f"tent: {true.real:.14f}, order {order:.2f} on one piece")


def renewal() -> None:
    model = "quadratic-renewal-linear"

    def both(pieces: int, degree: int) -> dict[str, float]:
        answer = on_uniform_mesh(model, pieces, degree)
        return {"trivial_error": miss(answer, 1), "dominant_error": miss(answer, reference)}

    reference = value(on_uniform_mesh(model, 40, 15)["multipliers"][1])
    record("renewal-spectral", [{"curve": f"L = {pieces}", "M": degree, **both(pieces, degree)}
                                for pieces in (1, 2, 4, 8) for degree in range(2, 25, 2)], "M")
    record("renewal-elements", [{"curve": f"M = {degree}", "L": pieces, **both(pieces, degree)}
                                for degree in range(2, 7) for pieces in (4, 8, 12, 16, 24, 32)],
           "L", "xy")
    for name in ERRORS:
        orders = (math.log2(both(8, m)[name] / both(16, m)[name]) for m in range(2, 7))
        print(f"renewal, {reference.real:.12f}, orders of the {name} at M = 2 to 6:",
              *(f"{order:.1f}" for order in orders))


def plant_against_degree(model: str, name: str, single: str) -> None:
    reference = converged("plant")
    rho = save_orbit("plant", 30, 5)["orbit"]["rho"]
    # The coupled form's dominant multiplier lies far down, inside the essential spectrum.
    everything = "" if model == "plant" else "--count all"
    piecewise = errors(model, everything, reference)
    found = {n: errors(model, f"{single} --degree {n} {everything}", reference)
             for n in range(10, 301, 10)}
    rows: list[Row] = [{"curve": "one polynomial", "M": n, **e} for n, e in found.items()]
    record(name, rows + [{"curve": "eigTMNpw, 151 nodes", "M": n, **piecewise} for n in (10, 300)],
           "M")
    print(f"{model}, {reference:.10f}, rho = {rho:.1f}:")
    quoted = {"eigTMNpw": piecewise, "M = 150": found[150], "M = 300": found[300]}
    for label, result in quoted.items():
        print(f"  {label}:", *(f"{key} {result[key]:.1e}" for key in ERRORS))


def plant_against_delay() -> None:
    rows: list[Row] = []
    for delay in range(1, 26):
        model = f"plant --set tau={delay}"
        reference = converged(f"{model} --from-hopf tau=1")
        rho = save_orbit(f"{model} --from-hopf tau=1", 30, 5)["orbit"]["rho"]
        singles = [errors(model, f"--method tmn --degree {n}", reference) for n in range(140, 161)]
        mean = {name: statistics.mean(single[name] for single in singles) for name in singles[0]}
        piecewise = errors(model, "", reference)
        rows += [{"curve": "eigTMN, mean of M = 140 to 160", "tau": delay, "rho": rho, **mean},
                 {"curve": "eigTMNpw", "tau": delay, "rho": rho, **piecewise}]
        if delay in (1, 10, 25):
            print(f"plant, tau = {delay}: rho {rho:.1f}, trivial error {mean['trivial_error']:.1e} "
                  f"by eigTMN and {piecewise['trivial_error']:.1e} by eigTMNpw")
    write_csv("plant-delay", rows)
    draw("plant-delay", [Panel([{**row, "curve": "30 x 5"} for row in rows[::2]], "tau", "rho", ""),
                         *(Panel(rows, "tau", y) for y in ERRORS)], columns=3)


def oscillating_eigenfunction() -> None:
    reference = converged("plant", OSCILLATING)
    meshes = {"own": "", "refined": "--mesh refined --pieces 153",
              "uniform": "--mesh uniform --pieces 153"}
    rows: list[Row] = []
    for intervals in range(20, 121, 10):
        save_orbit("plant", intervals, 5)
        for name, flags in meshes.items():
            found = errors("plant", flags, reference)
            trivial, oscillating = (found[column] for column in ERRORS)
            rows.append({"curve": name, "L": intervals, "trivial_error": trivial,
                         "oscillating_error": oscillating})
            if intervals == 30:
                print(f"plant, {reference:.10f}, {name} mesh: trivial error {trivial:.1e}, "
                      f"its own {oscillating:.1e}")
    write_csv("plant-meshes", rows)
    draw("plant-meshes", [Panel(rows, "L", y) for y in ("trivial_error", "oscillating_error")])


if __name__ == "__main__":
    logistic_failure()
    table_1()
    tent()
    renewal()
    plant_against_degree("plant", "plant-degree", "--method tmn")
    plant_against_delay()
    oscillating_eigenfunction()
    plant_against_degree("plant-coupled", "plant-coupled", "--mesh uniform --pieces 1")
    print(f"The CSV files and the figures are in {RESULTS}.")
