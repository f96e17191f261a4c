"""Random models with angles and conserved quantities, whose multipliers are known.

Each is a wave or a steady rotation in coordinates that hide it. A change of coordinates leaves the
multipliers as they are, and so does a state that others drive, but for its own.
"""
import cmath
import math
from collections.abc import Callable
from random import Random

from multiplier_families import Part, Problem, box, even, spread, wave


def polar_wave(rng: Random, speed: float) -> tuple[Part, str, str]:
    """A Stuart-Landau oscillator with feedback, which has r = 1 and theta = speed t. With its part
    come the slopes of r and theta."""
    shear, k, tau = even(rng, -2, 2), spread(rng, 0.05, 1), spread(rng, 0.1, 8)
    offset = even(rng, -3, 3)
    c, s = math.cos(offset - speed * tau), math.sin(offset - speed * tau)

    def function(z: complex) -> complex:
        e = k * (cmath.exp(-z * tau) - 1)
        return (z + 2 - c * e) * (z - c * e) - s * e * (2 * shear - s * e)

    part = Part(f"let lag = theta(t - {tau}) - theta + ({offset})\n", function,
                lambda x: 2 * math.hypot(1, shear) + k * (1 + math.exp(-x * tau)), tau)
    return (part, f"({1 - k * c!r} - r^2)*r + {k}*r(t - {tau})*cos(lag)",
            f"{speed + shear - k * s!r} - ({shear})*r^2 + {k}*r(t - {tau})/r*sin(lag)")


def winding_wave(rng: Random) -> Problem:
    """The angle p runs unevenly, and makes several turns to one of theta, in either sense."""
    speed, turns = rng.choice([-1, 1]) * even(rng, 1, 4), rng.randint(1, 3)
    e = even(rng, 0.1, 0.6)
    part, radial, angular = polar_wave(rng, speed)
    text = (f"let u = p/{turns}\nlet theta = u + 2*atan({e}*sin(u)/(1 - {e}*cos(u)))\n"
            f"r' = {radial}\np' = {turns}*({angular})*(1 - 2*{e}*cos(u) + {e}^2)/(1 - {e}^2)\n"
            "angle p\n")

    def orbit(t: float) -> list[float]:
        theta = speed * t
        return [1, turns * (theta - 2 * math.atan2(e * math.sin(theta), 1 + e * math.cos(theta)))]

    return Problem(math.tau / abs(speed), [part], orbit, more_text=text,
                   advance={"p": math.copysign(math.tau * turns, speed)})


def locked_phase(rng: Random) -> Problem:
    """A forced angle makes so many turns in so many cycles of the forcing."""
    turns, cycles = rng.choice([(0, 1), (1, 1), (-1, 1), (3, 1), (1, 2), (-3, 2), (2, 3)])
    period, e, tau = spread(rng, 0.5, 4), even(rng, 0, 1), spread(rng, 0.3, 4)
    a, b, w = even(rng, -0.3, 2), even(rng, 0.3, 2) * rng.choice([-1, 1]), math.tau / period
    text = (f"period {period}\nlet W = 2*pi/{period}\nangle x\n"
            f"let u = {cycles}*(x - {e}*sin(W*t)) - ({turns})*W*t\n"
            f"x' = ({turns})*W/{cycles} + {e}*W*cos(W*t) - "
            f"(({a})*sin(u) + ({b})*sin(u(t - {tau})))/{cycles}\n")
    part = Part(text, lambda z: z + a + b * cmath.exp(-z * tau),
                lambda x: abs(a) + abs(b) * math.exp(-x * tau), tau)
    return Problem(cycles * period, [part],
                   lambda t: [turns * w * t / cycles + e * math.sin(w * t)],
                   advance={"x": math.tau * turns}, trivial=0)


def with_states(problem: Problem, values: Callable[[float], list[float]]) -> None:
    """Appends states to the orbit."""
    assert problem.orbit
    orbit: Callable[[float], list[float]] = problem.orbit
    problem.orbit = lambda t: orbit(t) + values(t)


def add_free_phase(rng: Random, problem: Problem) -> None:
    """The angle a is a steady rotation b plus a multiple of the wave. The delay is constant, or
    distributed, or moves with the wave's amplitude."""
    rate, k, tau = even(rng, -6, 6), even(rng, 0.1, 1.5), spread(rng, 0.3, 4)
    offset, d, kind = even(rng, -3, 3), even(rng, -1, 1), rng.randrange(3)
    if kind == 0:
        pull = f"integral(sin(b(t - s) - b + ({rate})*s + ({offset})), s, 0, {tau})/{tau}"
    else:
        delay = f"{tau}" if kind == 1 else f"{tau}*(1 + {even(rng, 0.05, 0.3)}*(n - 1))"
        pull = f"sin(b(t - {delay}) - b + ({offset + rate * tau!r}))"
    slope = problem.parts[0].text.split("x' = ")[1].split("\n")[0]
    gain, speed = k * math.cos(offset), math.tau / problem.period
    problem.parts.append(Part(
        f"angle a\nlet b = a - ({d})*x\n"
        f"a' = {rate - k * math.sin(offset)!r} + {k}*{pull} + ({d})*({slope})\n",
        lambda z: z - gain * ((box(z * tau) if kind == 0 else cmath.exp(-z * tau)) - 1),
        lambda x: k * (1 + math.exp(-x * tau)), tau))
    with_states(problem, lambda t: [rate * t + d * math.cos(speed * t)])
    problem.advance["a"] = rate * problem.period


def modulated_rotation(rng: Random) -> Problem:
    problem = wave(rng)
    add_free_phase(rng, problem)
    problem.trivial = 2
    return problem


def twisted_ring(rng: Random) -> Problem:
    """Each angle of a ring follows the next at the same distance, and the wave shakes them."""
    problem = wave(rng)
    size, rate, k = rng.randint(2, 6), even(rng, -4, 4), even(rng, 0.2, 1.5)
    tau, offset, d = spread(rng, 0.2, 2), even(rng, -3, 3), even(rng, -0.5, 0.5)
    gap, speed = math.tau * rng.randrange(size) / size, math.tau / problem.period
    gain = k * math.cos(offset)
    slope = problem.parts[0].text.split("x' = ")[1].split("\n")[0]
    problem.parts.append(Part(
        f"size m = {size}\nangle a\nfor i in 1..m: let b[i] = a[i] - ({d})*i*x\n"
        f"for i in 1..m: a[i]' = {rate - k * math.sin(offset)!r} + ({d})*i*({slope}) + "
        f"{k}*sin(b[mod(i, m) + 1](t - {tau}) - b[i] + ({offset + rate * tau - gap!r}))\n",
        lambda z: (z + gain) ** size - (gain * cmath.exp(-z * tau)) ** size,
        lambda x: k * (1 + math.exp(-x * tau)), size * tau))
    with_states(problem, lambda t: [rate * t + i * (gap + d * math.cos(speed * t))
                                    for i in range(1, size + 1)])
    problem.advance = {f"a[{i}]": rate * problem.period for i in range(1, size + 1)}
    problem.trivial = 2
    return problem


def add_quantity(rng: Random, problem: Problem, name: str) -> None:
    """A state makes up the rest of a quantity Q, which is linear, nonlinear or holds an integral.
    Off its level, Q changes the wave's growth and speed, so the multipliers at 1 are defective."""
    part, speed = problem.parts[0], math.tau / problem.period
    slope = part.text.split("x' = ")[1].split("\n")[0]
    c, level, tau = even(rng, -1, 1), even(rng, -2, 2), spread(rng, 0.3, 5)
    forms: list[tuple[str, str, Callable[[float], float]]] = [
        ("x", slope, lambda t: math.cos(speed * t)),
        ("exp(x)", f"exp(x)*({slope})", lambda t: math.exp(math.cos(speed * t))),
        (f"integral(x(t - s)^2, s, 0, {tau})", f"x^2 - x(t - {tau})^2",
         lambda t: (tau + math.sin(speed * tau) * math.cos(speed * (2 * t - tau)) / speed) / 2)]
    rest, change, known = rng.choice(forms)
    shapes: list[tuple[str, str, Callable[[float], float]]] = [
        (name, "1", float), (f"sinh({name})", f"cosh({name})", math.asinh)]
    own, derivative, inverse = rng.choice(shapes)
    for line in ("let g = ", "let h = "):
        part.text = part.text.replace(line, f"{line}({even(rng, -0.5, 0.5)})*excess_{name} + ")
    problem.more_text += (f"let excess_{name} = {own} + ({c})*{rest} - ({level})\n"
                          f"{name}' = -({c})*({change})/{derivative}\n"
                          f"conserved {own} + ({c})*{rest} = {level}\n")
    with_states(problem, lambda t: [inverse(level - c * known(t))])
    problem.exponents.append(0)


def conserving_wave(rng: Random) -> Problem:
    problem = wave(rng)
    names = rng.choice(["v", "vw"])
    for name in names:
        add_quantity(rng, problem, name)
    problem.trivial = 1 + len(names)
    return problem


def conserving_rotation(rng: Random) -> Problem:
    problem = modulated_rotation(rng)
    add_quantity(rng, problem, "v")
    problem.trivial = 3
    return problem


def delayed_position(rng: Random) -> Problem:
    """The quantity reads the past of v, and the equations only that of v'. On the level,
    v' = -a v - b v(t - tau), or the same for the neutral v - c v(t - tau) that fills a store w."""
    problem = wave(rng)
    a, b, tau = even(rng, 0.1, 3), even(rng, 0.2, 2), spread(rng, 0.5, 4)
    c, rest = rng.choice([0, even(rng, -0.6, 0.6)]), rng.choice([-1, 1]) * spread(rng, 0.1, 100)
    if c == 0:
        text = (f"v'' = -{a}*v' - {b}*v'(t - {tau})\n"
                f"conserved v' + {a}*v + {b}*v(t - {tau}) = {(a + b) * rest!r}\n")
    else:
        text = (f"v' = ({c})*v'(t - {tau}) + {a}*w - {b}*(v(t - {tau}) - ({rest}))\n"
                f"w' = {b}*(v(t - {tau}) - ({rest})) - {a}*w\n"
                f"conserved v - ({c})*v(t - {tau}) + w = {(1 - c) * rest!r}\n")
    problem.parts.append(Part(
        text, lambda z: (z + a) * (1 - c * cmath.exp(-z * tau)) + b * cmath.exp(-z * tau),
        lambda x: a + b * math.exp(-x * tau) / max(1 - abs(c) * math.exp(-x * tau), 1e-9), tau))
    with_states(problem, lambda t: [rest, 0, 0] if c else [rest, 0])
    problem.exponents.append(0)
    problem.trivial = 2
    return problem


def mean_ratio(a: float, b: float) -> float:
    """pi/2 over the arithmetic-geometric mean: for a = 1, the complete elliptic integral K."""
    for _ in range(12):
        a, b = (a + b) / 2, math.sqrt(a * b)
    return math.pi / 2 / a


def whirling_pendulum(rng: Random) -> Problem:
    """It starts from a history off its level, and drives a delayed loop."""
    energy, sense = 1 + spread(rng, 0.01, 5), rng.choice([-1, 1])
    b, tau, modulus = even(rng, -0.9, 0.9), spread(rng, 0.5, 4), math.sqrt(2 / (energy + 1))
    part = Part(f"angle x\nx'' = -sin(x)\ny' = cos(x) - y + ({b})*y(t - {tau})\n"
                f"conserved x'^2/2 - cos(x) = {energy!r}\nhistory x' = {3 * sense}\n",
                lambda z: z + 1 - b * cmath.exp(-z * tau),
                lambda x: 1 + abs(b) * math.exp(-x * tau), tau)
    return Problem(2 * modulus * mean_ratio(1, math.sqrt((energy - 1) / (energy + 1))), [part],
                   exponents=[0, 0], advance={"x": sense * math.tau}, trivial=2)


def rosette(rng: Random) -> Problem:
    """Kepler's potential plus c/r^2 keeps the radial period, and turns the ellipse."""
    c, momentum = even(rng, -0.1, 1), rng.choice([-1, 1]) * even(rng, 0.7, 1.5)
    square = momentum ** 2 + 2 * c
    energy = -(1 - even(rng, 0.1, 0.8) ** 2) / (2 * square)
    text = (f"angle p\nr'' = r*w^2 - 1/r^2 + 2*({c})/r^3\np' = w\nw' = -2*r'*w/r\n"
            f"conserved r'^2/2 + r^2*w^2/2 - 1/r + ({c})/r^2 = {energy!r}\n"
            f"conserved r^2*w = {momentum}\n"
            f"history r = {1.05 * square}, r' = 0.1, w = {momentum / square ** 2}\n")
    return Problem(math.tau / (-2 * energy) ** 1.5, [], exponents=[0, 0, 0, 0], more_text=text,
                   advance={"p": math.tau * momentum / math.sqrt(square)}, trivial=4)


SYMMETRIC_FAMILIES = [winding_wave, locked_phase, modulated_rotation, twisted_ring, conserving_wave,
                      conserving_rotation, delayed_position, whirling_pendulum, rosette]
