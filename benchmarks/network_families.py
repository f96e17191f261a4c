"""Random networks whose multipliers are known. Like cells are coupled by a matrix whose rows sum to
zero, so they have a common orbit, and each eigenvalue of the matrix gives one small equation."""
import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass
from random import Random

from multiplier_families import Part, Problem, even, spread


@dataclass
class Graph:
    """For each cell the weights of those that it follows, and the coupling's eigenvalues."""
    links: list[list[tuple[int, float]]]
    eigenvalues: list[complex]


def path_modes(cells: int) -> list[float]:
    return [2 * math.cos(math.pi * k / cells) - 2 for k in range(cells)]


def lattice(rng: Random, rows: int, columns: int) -> Graph:
    down, across = (spread(rng, 0.01, 1) * cells ** 2 for cells in (rows, columns))
    steps = ((1, 0, down), (-1, 0, down), (0, 1, across), (0, -1, across))
    return Graph([[((i + a) * columns + j + b, weight) for a, b, weight in steps
                   if 0 <= i + a < rows and 0 <= j + b < columns]
                  for i in range(rows) for j in range(columns)],
                 [down * p + across * q for p in path_modes(rows) for q in path_modes(columns)])


def network_of(rng: Random, graph: Graph) -> Problem:
    """Stuart-Landau cells with delayed feedback, whose two states have unlike units."""
    speed, shear, unit = even(rng, 1, 4), even(rng, -2, 2), rng.choice([1, 1000])
    k, tau = spread(rng, 0.05, 1), spread(rng, 0.1, 5)
    c, s = math.cos(speed * tau), -math.sin(speed * tau)
    text = ""
    for i, links in enumerate(graph.links):
        x, u = ("".join(f" + {w!r}*({name}{j} - {name}{i})" for j, w in links) for name in "xu")
        text += (f"let n{i} = x{i}^2 + (u{i}/{unit})^2\nlet g{i} = {1 - k * c!r} - n{i}\n"
                 f"let h{i} = {speed + shear - k * s!r} - ({shear})*n{i}\n"
                 f"x{i}' = g{i}*x{i} - h{i}*u{i}/{unit} + {k}*x{i}(t - {tau}){x}\n"
                 f"u{i}' = g{i}*u{i} + h{i}*x{i}*{unit} + {k}*u{i}(t - {tau}){u}\n")

    def mode(rate: complex) -> Part:
        def factor(z: complex, own: complex) -> complex:
            e = k * (cmath.exp(-z * tau) - 1)
            return (z - own + 2 - c * e) * (z - own - c * e) - s * e * (2 * shear - s * e)

        def function(z: complex) -> complex:
            return factor(z, rate) * (factor(z, rate.conjugate()) if rate.imag else 1)

        def bound(x: float) -> float:
            reach = 2 * math.hypot(1, shear) + k * (1 + math.exp(-x * tau))
            return rate.imag + reach if rate.real + reach > x else 1

        return Part("", function, bound, 2 * tau if rate.imag else tau)

    return Problem(math.tau / speed, [mode(rate) for rate in graph.eigenvalues if rate.imag >= 0],
                   lambda t: [math.cos(speed * t), unit * math.sin(speed * t)] * len(graph.links),
                   more_text=text)


def chain(rng: Random) -> Problem:
    return network_of(rng, lattice(rng, 1, rng.randint(3, 60)))


def grid(rng: Random) -> Problem:
    return network_of(rng, lattice(rng, rng.randint(2, 6), rng.randint(3, 7)))


def drifting_ring(rng: Random) -> Problem:
    """An odd number of cells, so that only the first mode is real."""
    cells = 2 * rng.randint(2, 25) + 1
    ahead = spread(rng, 0.003, 0.3) * cells ** 2
    behind = ahead + even(rng, 0.05, 1) * cells
    turns = [cmath.rect(1, math.tau * k / cells) for k in range(cells)]
    return network_of(rng, Graph(
        [[((i + 1) % cells, ahead), ((i - 1) % cells, behind)] for i in range(cells)],
        [ahead * (turn - 1) + behind * (1 / turn - 1) for turn in turns]))


def star(rng: Random) -> Problem:
    """All but two of its modes are the same."""
    leaves, weight = rng.randint(3, 30), spread(rng, 0.1, 3)
    return network_of(rng, Graph(
        [[(j + 1, weight) for j in range(leaves)], *([[(0, weight)]] * leaves)],
        [0, -weight * (leaves + 1), *([-weight] * (leaves - 1))]))


NETWORK_FAMILIES: list[Callable[[Random], Problem]] = [chain, grid, drifting_ring, star]
