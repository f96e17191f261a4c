"""Random models whose Floquet multipliers are known without orbitau.

Each is an equation with constant coefficients in disguise, so its multipliers are exp(period z) for
the zeros z of a characteristic function. Most hide a fast part behind a slow loop, whose crowd of
multipliers fills the list on any mesh.
"""
import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from random import Random

from characteristic import Function, zeros


@dataclass
class Part:
    """Equations with their characteristic function. bound(x) limits its zeros right of x."""
    text: str
    function: Function
    bound: Callable[[float], float]
    delay: float


@dataclass
class Problem:
    period: float
    parts: list[Part]
    # For an autonomous model, its orbit.
    orbit: Callable[[float], list[float]] | None = None
    # Exponents that are known in closed form.
    exponents: list[complex] = field(default_factory=list)
    more_text: str = ""
    # What each angle gains in a period.
    advance: dict[str, float] = field(default_factory=dict)
    # The number of trivial multipliers, for a model that says itself whether it has a period.
    trivial: int | None = None

    def text(self) -> str:
        is_forced = not self.orbit and self.trivial is None
        head = f"period {self.period!r}\nlet W = 2*pi/{self.period!r}\n" if is_forced else ""
        return head + "".join(part.text for part in self.parts) + self.more_text

    def truth(self, modulus: float) -> tuple[list[complex], float]:
        """All multipliers above a floor, which is as near `modulus` as is cheap, and the floor."""
        left = math.log(min(max(modulus, 1e-13), 0.999)) / self.period * 1.01 - 1e-3
        for part in self.parts:
            left = max(left, -30 / part.delay)
            while part.bound(left) > 100 / part.delay + 1.5 * part.bound(0):
                left *= 0.87
        found = list(self.exponents)
        for part in self.parts:
            found += zeros(part.function, left, 1.1 * part.bound(left) + 1 / part.delay, part.delay)
        return [cmath.exp(self.period * z) for z in found], math.exp(self.period * left)


def even(rng: Random, low: float, high: float) -> float:
    return float(f"{rng.uniform(low, high):.4g}")


def spread(rng: Random, low: float, high: float) -> float:
    return float(f"{math.exp(rng.uniform(math.log(low), math.log(high))):.4g}")


def slow_loop(rng: Random) -> Part:
    b, tau = even(rng, 0.7, 0.95), even(rng, 4, 10)
    return Part(f"y' = -y + {b}*y(t - {tau})\n", lambda z: z + 1 - b * cmath.exp(-z * tau),
                lambda x: 1 + b * math.exp(-x * tau), tau)


def band_pass(rng: Random, tau: float, gain: str = "1", pace: str = "1") -> Part:
    """A delayed loop whose gain is near 1 around one high frequency."""
    w, d, k = spread(rng, 15, 120), spread(rng, 0.05, 0.8), even(rng, 0.8, 1.2)
    text = (f"q' = {pace}*{w}*v + growth*q\n"
            f"v' = {pace}*{w}*({d}*({k}*{gain}*v(t - {tau!r}) - v) - q) + growth*v\n")
    return Part(text + ("let growth = 0\n" if gain == "1" else ""),
                lambda z: (z / w) ** 2 + d * z / w * (1 - k * cmath.exp(-z * tau)) + 1,
                lambda x: w * (1 + d + d * k * math.exp(-x * tau)), tau)


def scalar_gauge(rng: Random) -> Problem:
    """x = exp(p(t)) u for u' = a u + b u(t - tau), with delays of up to 60 periods."""
    a, tau, size = even(rng, -2, 0.3), spread(rng, 0.3, 40), even(rng, 0, 1.5)
    b = rng.choice([-1, 1]) * even(rng, 0.5, 1.5) * max(abs(a), 1 / tau)
    text = (f"let p(u) = {size}*sin(W*u)\n"
            f"x' = ({a} + {size}*W*cos(W*t))*x + ({b!r})*exp(p(t) - p(t - {tau}))*x(t - {tau})\n")
    return Problem(spread(rng, tau / 60, min(2 * tau, 5)), [Part(
        text, lambda z: z - a - b * cmath.exp(-z * tau),
        lambda x: abs(a) + abs(b) * math.exp(-x * tau), tau)])


def fading_loop(rng: Random) -> Problem:
    """The fast loop's gain is far below 1 for part of the period, and far above for the rest."""
    tau, size = even(rng, 0.3, 1.6), even(rng, 0.3, 1.5)
    fast = band_pass(rng, tau, gain=f"exp(p(t) - p(t - {tau}))")
    return Problem(1.0, [slow_loop(rng), fast],
                   more_text=f"let p(u) = {size}*sin(W*u)\nlet growth = {size}*W*cos(W*t)\n")


def chirp(rng: Random) -> Problem:
    """The fast loop runs on a clock that is uneven within each period."""
    pace = f"(1 + {even(rng, 0.2, 0.9)}*cos(W*t))"
    return Problem(1.0, [slow_loop(rng), band_pass(rng, float(rng.randint(1, 2)), pace=pace)])


def spinning_saddle(rng: Random) -> Problem:
    """A saddle or a node in a frame that spins: the frozen matrix is stable at every time."""
    turns, grows, decays = rng.randint(3, 40), even(rng, -0.4, 0.4), -spread(rng, 1, 20)
    mean, half = (grows + decays) / 2, (grows - decays) / 2
    text = (f"let c = {half!r}*cos({2 * turns}*W*t)\nlet s = {half!r}*sin({2 * turns}*W*t)\n"
            f"u' = ({mean!r} + c)*u + (s - {turns}*W)*v\n"
            f"v' = (s + {turns}*W)*u + ({mean!r} - c)*v\n")
    return Problem(1.0, [slow_loop(rng)], exponents=[grows, decays], more_text=text)


def stiff_relay(rng: Random) -> Problem:
    """A delayed loop through a state that follows another one at once."""
    k, b, tau = spread(rng, 1e3, 1e9), -even(rng, 0.5, 3), even(rng, 0.5, 3)
    return Problem(spread(rng, 0.3, 3), [Part(
        f"x' = -x + ({b})*f(t - {tau})\nf' = {k}*(x - f)\n",
        lambda z: (z + 1) * (z / k + 1) - b * cmath.exp(-z * tau),
        lambda x: 2 + 1.1 * abs(b) * math.exp(-x * tau), tau)])


def box(z: complex) -> complex:
    """The integral of exp(-z s) from 0 to 1."""
    return (1 - cmath.exp(-z)) / z if abs(z) > 1e-4 else 1 - z / 2 + z * z / 6 - z ** 3 / 24


def ringing_kernel(rng: Random) -> Problem:
    """A renewal equation whose kernel is a damped fast oscillation."""
    w, a, c = spread(rng, 10, 90), even(rng, 0, 2), even(rng, 1.5, 5)
    return Problem(1.0, [slow_loop(rng), Part(
        f"x = integral({c}*exp(-{a}*s)*cos({w}*s)*x(t - s), s, 0, 1)\n",
        lambda z: 1 - c / 2 * (box(z + a - 1j * w) + box(z + a + 1j * w)),
        lambda x: w + a + c * (1 + math.exp(-x)), 1.0)])


def narrow_kernel(rng: Random) -> Problem:
    """A Gaussian whose tails are below rounding at the window's ends."""
    width, mean, b = spread(rng, 1e-4, 0.03), even(rng, 0.6, 1.4), -even(rng, 0.5, 3)
    kernel = f"exp(-(s - {mean})^2/(2*{width}^2))/({width}*sqrt(2*pi))"
    return Problem(spread(rng, 0.5, 3), [Part(
        f"x' = ({b})*integral({kernel}*x(t - s), s, 0, 2)\n",
        lambda z: z - b * cmath.exp(-z * mean + (z * width) ** 2 / 2),
        lambda x: 1.6 * abs(b) * math.exp(-x * mean), mean)])


def long_tail(rng: Random) -> Problem:
    """A gamma kernel that is cut off far in its tail."""
    b, end = even(rng, 0.5, 4), even(rng, 25, 60)

    def transform(z: complex) -> complex:
        u = (z + 1) * end
        return (1 - cmath.exp(-u) * (1 + u)) / (z + 1) ** 2

    return Problem(even(rng, 3, 8), [Part(
        f"x' = -{b}*integral(s*exp(-s)*x(t - s), s, 0, {end})\n",
        lambda z: z + b * transform(z), lambda x: 3 + b, end)])


def undamped(rng: Random) -> Problem:
    """An oscillator on an uneven clock, whose multipliers lie on the unit circle."""
    w, pace = spread(rng, 0.3, 60), f"(1 + {even(rng, 0, 0.9)}*cos(W*t))"
    return Problem(spread(rng, 0.5, 5), [], exponents=[1j * w, -1j * w],
                   more_text=f"x' = {pace}*v\nv' = -{pace}*{w}^2*x\n")


def wave(rng: Random) -> Problem:
    """The orbit exp(i W t) of a Stuart-Landau oscillator with delayed feedback."""
    speed, shear = even(rng, 1, 4), even(rng, -2, 2)
    k, tau = spread(rng, 0.05, 1), spread(rng, 0.1, 20)
    c, s = math.cos(speed * tau), -math.sin(speed * tau)
    text = (f"let n = x^2 + u^2\nlet g = {1 - k * c!r} - n\n"
            f"let h = {speed + shear - k * s!r} - ({shear})*n\n"
            f"x' = g*x - h*u + {k}*x(t - {tau})\nu' = g*u + h*x + {k}*u(t - {tau})\n")

    def function(z: complex) -> complex:
        e = k * (cmath.exp(-z * tau) - 1)
        return (z + 2 - c * e) * (z - c * e) - s * e * (2 * shear - s * e)

    part = Part(text, function,
                lambda x: 2 * math.hypot(1, shear) + k * (1 + math.exp(-x * tau)), tau)
    return Problem(math.tau / speed, [part], lambda t: [math.cos(speed * t), math.sin(speed * t)])


def wave_and_fast_loop(rng: Random) -> Problem:
    """Beside the wave rests a fast loop, of which the orbit's mesh knows nothing."""
    problem = wave(rng)
    speed = math.tau / problem.period
    problem.parts.append(band_pass(rng, even(rng, 0.3, 2)))
    problem.orbit = lambda t: [math.cos(speed * t), math.sin(speed * t), 0, 0]
    return problem


FAMILIES = [scalar_gauge, fading_loop, chirp, spinning_saddle, stiff_relay, ringing_kernel,
            narrow_kernel, long_tail, undamped, wave, wave_and_fast_loop]
