"""Random models with varying, neutral and infinite delays, whose multipliers are known.

A change of time turns a constant delay into a varying one, and a periodic factor makes a neutral
coefficient vary. Neither changes the multipliers.
"""
import cmath
import math
from random import Random

from multiplier_families import Part, Problem, box, even, spread


def uneven_clock(rng: Random, lag: float) -> str:
    """A clock u(t) that keeps the period. It runs at `pace`, and showed `lag` less at t - tau."""
    e = even(rng, 0.05, 0.6)
    return (f"let u = W*t + 2*atan({e}*sin(W*t)/(1 - {e}*cos(W*t))) - W*{lag}\n"
            f"let tau = t - (u - 2*atan({e}*sin(u)/(1 + {e}*cos(u))))/W\n"
            f"let pace = (1 - {e}^2)/(1 - 2*{e}*cos(W*t) + {e}^2)\n")


def warped_delay(rng: Random) -> Problem:
    a, lag = even(rng, -2, 0.3), spread(rng, 0.2, 6)
    b = rng.choice([-1, 1]) * even(rng, 0.5, 1.5) * max(abs(a), 1 / lag)
    return Problem(spread(rng, lag / 4, 3 * lag), [Part(
        uneven_clock(rng, lag) + f"x' = pace*({a}*x + ({b!r})*x(t - tau))\n",
        lambda z: z - a - b * cmath.exp(-z * lag),
        lambda x: abs(a) + abs(b) * math.exp(-x * lag), lag)])


def warped_window(rng: Random) -> Problem:
    lag = spread(rng, 0.5, 3)
    b = even(rng, 2, 8) / lag ** 2
    return Problem(spread(rng, lag / 2, 3 * lag), [Part(
        uneven_clock(rng, lag) + f"x' = -{b!r}*pace*integral(pace(t - s)*x(t - s), s, 0, tau)\n",
        lambda z: z + b * lag * box(z * lag),
        lambda x: math.sqrt(b * (1 + math.exp(-x * lag))), lag)])


def feedback(rng: Random, speed: float, lag: float, stretch: float, delay: str,
             pace: str = "1", clock: float = 1) -> Part:
    """A wave exp(i speed u) with delayed feedback, where u runs at `pace`, on average at `clock`.
    The delay is `lag` in u, and grows by `stretch` with the squared amplitude."""
    shear, k = even(rng, -1, 1), spread(rng, 0.05, 0.6)
    c, s = math.cos(speed * lag), -math.sin(speed * lag)
    drift = 2 * k * speed * stretch
    text = (f"let n = x^2 + y^2\nlet g = {1 - k * c!r} - n\n"
            f"let h = {speed + shear - k * s!r} - ({shear})*n\n"
            f"x' = {pace}*(g*x - h*y + {k}*x(t - {delay}))\n"
            f"y' = {pace}*(g*y + h*x + {k}*y(t - {delay}))\n")

    def function(exponent: complex) -> complex:
        z = exponent / clock
        e = k * (cmath.exp(-z * lag) - 1)
        return (z + 2 - c * e - drift * s) * (z - c * e) - s * e * (2 * shear + drift * c - s * e)

    return Part(text, function, lambda x: 2 * math.hypot(1, shear) + abs(drift) +
                k * (1 + math.exp(-x * lag / clock)), lag / clock)


def amplitude_delay(rng: Random) -> Problem:
    """The delay is constant along the orbit, but its variation moves the multipliers."""
    speed, lag, stretch = even(rng, 1, 3), spread(rng, 0.5, 6), even(rng, -0.4, 0.4)
    part = feedback(rng, speed, lag, stretch, f"{lag} - ({stretch})*(n - 1)")
    return Problem(math.tau / speed, [part], lambda t: [math.cos(speed * t), math.sin(speed * t)])


def threshold_delay(rng: Random) -> Problem:
    """The state drives the clock. The delay d is a state, which tends to the time in which the
    clock has run through `lag`."""
    speed, lag, e = even(rng, 1, 3), spread(rng, 0.5, 4), even(rng, 0.1, 0.5)
    rate, clock = even(rng, 0.3, 2), math.sqrt(1 - e * e)
    ratio = e / (1 + clock)

    def warp(angle: float, by: float) -> float:
        return angle + 2 * math.atan2(by * math.sin(angle), 1 - by * math.cos(angle))

    def orbit(t: float) -> list[float]:
        angle = warp(speed * clock * t, ratio)
        return [math.cos(angle), math.sin(angle),
                t - warp(angle - speed * lag, -ratio) / (speed * clock)]

    text = (f"let v = 1 + {e}*x\n"
            f"d' = 1 - (v + {rate}*(integral(v(t - s), s, 0, d) - {lag}))/v(t - d)\n")
    return Problem(math.tau / (speed * clock), [feedback(rng, speed, lag, 0, "d", "v", clock)],
                   orbit, [-rate], text)


def neutral_gauge(rng: Random) -> Problem:
    """x = exp(p(t)) u for u' = a u + b u(t - tau) + c u'(t - tau)."""
    a, tau, size = even(rng, -1, 0.3), spread(rng, 0.5, 3), even(rng, 0, 0.8)
    b, c = -even(rng, 0.5, 2) / tau, rng.choice([-1, 1]) * even(rng, 0.05, 0.95)
    text = (f"let p = {size}*sin(W*t)\nlet q = {size}*W*cos(W*t)\n"
            f"x' = ({a} + q)*x + exp(p - p(t - {tau}))*(({b!r} - ({c})*q(t - {tau}))*x(t - {tau})"
            f" + ({c})*x'(t - {tau}))\n")

    def bound(x: float) -> float:
        gain = math.exp(-x * tau)
        return (abs(a) + abs(b) * gain) / max(1 - abs(c) * gain, 1e-9)

    return Problem(spread(rng, tau / 2, 4 * tau), [Part(
        text, lambda z: z - a - (b + c * z) * cmath.exp(-z * tau), bound, tau)])


def endless_gamma(rng: Random) -> Problem:
    shape = rng.choice([float(rng.randint(1, 6)), even(rng, 0.5, 6)])
    a, b = shape * spread(rng, 0.5, 2), even(rng, 0.5, 4)
    kernel = f"{a ** shape / math.gamma(shape)!r}*s^{shape - 1!r}*exp(-{a!r}*s)"
    # The delay keeps the search for zeros right of the branch point at -a.
    return Problem(even(rng, 2, 6), [Part(
        f"x' = -{b}*integral({kernel}*x(t - s), s, 0, inf)\n",
        lambda z: z + b * complex(a / (z + a)) ** shape,
        lambda x: a + b, 36 / a)])


def endless_gaussian(rng: Random) -> Problem:
    """Its tail is below rounding at zero."""
    mean, b = even(rng, 0.6, 1.4), -even(rng, 0.5, 3)
    width = mean * spread(rng, 0.003, 0.05)
    kernel = f"exp(-(s - {mean})^2/(2*{width!r}^2))/({width!r}*sqrt(2*pi))"
    return Problem(spread(rng, 0.5, 3), [Part(
        f"x' = ({b})*integral({kernel}*x(t - s), s, 0, inf)\n",
        lambda z: z - b * cmath.exp(-z * mean + (z * width) ** 2 / 2),
        lambda x: abs(b) * math.exp(-x * mean + (x * width) ** 2 / 2), mean)])


WIDER_FAMILIES = [warped_delay, warped_window, amplitude_delay, threshold_delay, neutral_gauge,
                  endless_gamma, endless_gaussian]
