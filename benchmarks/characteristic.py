"""All zeros of an entire function in a rectangle, by the argument principle and Newton's method."""
import cmath
import math
from collections.abc import Callable

Function = Callable[[complex], complex]


class NoReference(Exception):
    """The reference cannot vouch for itself."""


def turn(f: Function, start: complex, end: complex, delay: float) -> float:
    """The change of f's argument along a line. exp(-z delay) sets the longest safe step."""
    steps = 4 + int(3 * delay * abs(end - start))
    points = [start + (end - start) * k / steps for k in range(steps, -1, -1)]
    pending = [(z, f(z)) for z in points]
    total = 0.0
    here, value = pending.pop()
    while pending:
        there, next_value = pending[-1]
        if value == 0 or next_value == 0 or abs(there - here) < 1e-13 * abs(here):
            raise NoReference("the contour meets a zero")
        change = cmath.log(next_value / value)
        if abs(change) > 0.4:
            middle = (here + there) / 2
            pending.append((middle, f(middle)))
        else:
            total += change.imag
            here, value = pending.pop()
    return total


def newton(f: Function, z: complex, size: float) -> complex | None:
    """The zero, unless the iteration leaves a disc of this size."""
    start, h = z, 1e-6 * size
    for _ in range(40):
        slope = (f(z + h) - f(z - h)) / (2 * h)
        step = f(z) / slope if slope else complex(2 * size)
        z -= step
        if abs(z - start) > size:
            return None
        if abs(step) < 1e-14 * (abs(z) + size):
            return z
    return None


def zeros_in(f: Function, low: complex, high: complex, delay: float) -> list[complex]:
    corners = [low, complex(high.real, low.imag), high, complex(low.real, high.imag), low]
    count = round(sum(turn(f, a, b, delay) for a, b in zip(corners, corners[1:])) / math.tau)
    size = high - low
    if count == 0:
        return []
    if count == 1 and abs(size) * delay < 30:
        z = newton(f, (low + high) / 2, abs(size))
        if z is not None and low.real <= z.real <= high.real and low.imag <= z.imag <= high.imag:
            return [z]
    if abs(size) < 1e-9 * abs(high):
        raise NoReference("a multiple zero")
    cut = low + 0.4871 * size
    if size.real > size.imag:
        halves = (low, complex(cut.real, high.imag)), (complex(cut.real, low.imag), high)
    else:
        halves = (low, complex(high.real, cut.imag)), (complex(low.real, cut.imag), high)
    return [z for a, b in halves for z in zeros_in(f, a, b, delay)]


def zeros(f: Function, left: float, radius: float, delay: float) -> list[complex]:
    """Those right of `left`, of a real function that has them all within `radius`."""
    found = zeros_in(f, complex(left, -0.0137 / delay), complex(radius, radius), delay)
    real = [complex(z.real) for z in found if abs(z.imag) < 1e-10 * (abs(z) + 1 / delay)]
    upper = [z for z in found if z.imag >= 1e-10 * (abs(z) + 1 / delay)]
    return real + upper + [z.conjugate() for z in upper]
