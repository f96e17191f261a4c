"""What the diagrams of published.py have to contain. No value comes from orbitau.

The comments name each value's source. "Published" is the demo's own printed output or manual. The
others are closed forms, or were computed with NumPy and SciPy:

- roots: zeros of the characteristic function, or eigenvalues of the Jacobian;
- shooting: continuation of an ODE's orbits, with the variational equations for the multipliers;
- Fourier: continuation of a delay equation's orbits by trigonometric collocation;
- simulation: the period of the orbit on which a Runge-Kutta integration settles.
"""
from dataclasses import dataclass, field
from math import acos, atanh, inf, pi, sqrt


@dataclass(kw_only=True)
class Expected:
    # Ten times the program's default. It is wider only where the reference has fewer digits.
    tolerance: float = field(default=1e-5, repr=False)
    # The least number of occurrences: 2 for mirror images.
    times: int = 1


@dataclass
class Event(Expected):
    """A bifurcation on a branch of equilibria or of orbits."""
    kind: str
    type: str
    value: float


@dataclass
class Orbit(Expected):
    """A periodic orbit. Its stability is None where the reference does not tell it."""
    value: float
    period: float
    stability: str | None = "stable"


@dataclass
class Homoclinic(Expected):
    """The end of a branch whose period grows without bound."""
    value: float


@dataclass
class Crossing(Expected):
    """A point that a curve of bifurcations passes."""
    kind: str
    type: str
    x: float
    y: float


@dataclass
class Point(Expected):
    """A point of codimension two."""
    type: str
    x: float
    y: float


@dataclass
class Case:
    model: str
    x: str
    expected: list[Expected]
    y: str = ""
    values: str = ""
    # Up to this period the reference has all bifurcations of orbits, so any other one is false.
    known_up_to: float = 0


def steady(name: str, *values: float, times: int = 1) -> list[Expected]:
    return [Event("equilibrium", name, value, times=times) for value in values]


def periodic(name: str, *values: float, times: int = 1) -> list[Expected]:
    return [Event("orbit", name, value, times=times) for value in values]


def hopf_curves(y: float, *xs: float) -> list[Expected]:
    return [Crossing("equilibrium", "hopf", x, y) for x in xs]


def mackey_glass_hopf(beta: float) -> float:
    slope = 9 - 10 / beta
    return acos(-1 / slope) / sqrt(slope ** 2 - 1)


# The input E at the Bogdanov-Takens points of the model "cusp", where the rate's slope is 1/1.3.
CUSP_INPUT = 0.65 * sqrt(3 / 13) - atanh(sqrt(3 / 13)) / 2

CASES = {
    # Roots; a closed form for the pitchfork; simulation.
    "neuron": Case("neuron", "a21=0:3", [
        *steady("hopf", 0.807123225), *steady("hopf", 2.328183566, times=2),
        *steady("branch-point", 2.25), Orbit(1.5, 11.348616), Orbit(2.34, 40.422805)]),
    # Roots; a closed form for the Bogdanov-Takens point; the double Hopf point is published.
    "neuron-plane": Case("neuron", "a21=0:3", y="taus=0:10", expected=[
        *hopf_curves(1.5, 0.807123225, 2.328183566), *hopf_curves(5, 0.14094442),
        *hopf_curves(9, 0.026770642, 0.210372131, 0.556428626),
        Crossing("equilibrium", "branch-point", 2.25, 5),
        Point("bogdanov-takens", 2.25, 1.3), Point("double-hopf", 0.207296, 8.63407)]),
    # A closed form; Fourier; simulation.
    "mackey-glass": Case("mackey-glass", "tau=0:2", [
        *steady("hopf", mackey_glass_hopf(2)), *periodic("period-doubling", 1.3249215, 1.5792962),
        Orbit(1, 3.1165444), Orbit(1.45, 8.6628252)]),
    # Closed forms; Fourier.
    "mackey-glass-plane": Case("mackey-glass", "tau=0:2", y="beta=1:5", expected=[
        *hopf_curves(2, mackey_glass_hopf(2)), *hopf_curves(4, mackey_glass_hopf(4)),
        Crossing("orbit", "period-doubling", 1.3249215, 2),
        Crossing("orbit", "period-doubling", 1.5792962, 2),
        Crossing("orbit", "period-doubling", 1.9902100, 4)]),
    # Roots; Fourier, for an orbit on each of the six branches.
    "duffing": Case("duffing", "tau=0:20", [
        *steady("hopf", 2.495505415, 7.319520583, 8.793115235, 12.143535751, 16.967550919,
                17.669612205),
        Orbit(1, 1.8307238, None), Orbit(5, 3.2775293, None), Orbit(5, 5.0834907, None),
        Orbit(10, 3.9665677, None), Orbit(10, 2.8331875, None), Orbit(10, 5.0417467, None)]),
    # Roots; the points are published.
    "duffing-plane": Case("duffing", "tau=0:20", y="b=0:0.6", expected=[
        *hopf_curves(0.3, 3.169196753, 8.700112862, 9.17254292, 15.175889086, 17.567282264),
        Point("double-hopf", 8.72874, 0.354445), Point("double-hopf", 17.4169, 0.173725),
        Point("double-hopf", 17.6574, 0.535678), Point("bautin", 14.8348, 0.036906)]),
    # Roots; closed forms for the fold and its Bogdanov-Takens point.
    "holling-tanner-plane": Case("holling-tanner", "beta=0.4:0.6", y="delta=0.4:0.7", expected=[
        *hopf_curves(0.45, 0.480923441), *hopf_curves(0.6, 0.498932133),
        Crossing("equilibrium", "fold", 0.5, 0.45), Point("bogdanov-takens", 0.5, 0.64)]),
    # Closed forms.
    "cusp-plane": Case("cusp", "E=-0.6:0.6", y="Q=-0.1:2", expected=[
        Point("cusp", 0, 1.6), Point("bogdanov-takens", CUSP_INPUT, 1.3),
        Point("bogdanov-takens", -CUSP_INPUT, 1.3)]),
    # A closed form; Fourier.
    "nested": Case("nested", "tau=0:2", [
        *steady("hopf", pi / 2), *periodic("fold", 1.5787857), Orbit(1.3, 6.1288207, None)]),
    # Roots.
    "humphries-plane": Case("humphries", "k1=0:14", y="k2=0:5", expected=[
        *hopf_curves(2.3, 4.273669662, 5.954985884, 11.908234943),
        Point("double-hopf", 2.080920227, 3.786800923),
        Point("double-hopf", 5.608860749, 2.643352615),
        Point("double-hopf", 9.284862309, 4.403906491)]),
    # The folds solve 1 - nu - sin(pi*nu)/3 = ±0.02; simulation.
    "phase-oscillator": Case("phase-oscillator", "nu=0.5:1.5", [
        *steady("fold", 0.729879648, 1.270120352), Orbit(1.3, 48.699886)]),
    # Roots, along the closed form of the steady rotations.
    "lang-kobayashi": Case("lang-kobayashi", "phi=-4:8", [
        *steady("fold", -2.554198944, -1.077351036, 3.728986363, 5.205834272),
        *steady("hopf", -1.164473832, -1.098800407, 5.118711478, 5.184384900)]),
    # Roots. The third delay turns negative below p5 = -0.62456.
    "six-delays": Case("six-delays", "p5=-1:1", steady("hopf", -0.509659282, 0.570172830)),
    # Roots. The Bautin points are published, beside a double Hopf point that is off by 0.4%.
    "two-layers-plane": Case("two-layers", "a=0:0.55", y="c=0:1", expected=[
        *hopf_curves(15 / 29, 0.298860597, 0.34531126, 0.367628168, 0.492337219),
        Point("zero-hopf", 0.003800172, 0.839666953), Point("zero-hopf", 0.013289839, 0.855483065),
        Point("double-hopf", 0.090375904, 0.773208087),
        Point("bautin", 0.2566137, 0.6210726, tolerance=1e-2),
        Point("bautin", 0.2518504, 0.5812204, tolerance=1e-2)]),
    # Roots; shooting; the homoclinic orbit is published.
    "ab": Case("ab", "D=0:0.25", [
        *steady("fold", 0.105738978, 0.088931846), *steady("hopf", 0.130900045),
        Orbit(0.12, 2.6727661), Homoclinic(0.1055071, tolerance=1e-4)], known_up_to=6),
    # Roots; shooting.
    "abc": Case("abc", "D=0:0.4", [
        *steady("hopf", 0.204184536, 0.229839038, 0.259957854, 0.346208522),
        *periodic("fold", 0.224962066), Orbit(0.21, 7.1585118), Orbit(0.3, 4.3703513)]),
    # Roots; shooting.
    "pp2": Case("pp2", "quota=0:1", [
        *steady("branch-point", 0.6, 0.821904345), *steady("fold", 0.832929322),
        *steady("hopf", 0.671593847), Orbit(0.68, 11.4983715), Orbit(0.7, 17.1298909)],
        known_up_to=20),
    # Closed forms; shooting; the homoclinic orbit is published.
    "lorenz": Case("lorenz", "rho=0:30", [
        *steady("branch-point", 1), *steady("hopf", 470 / 19, times=2),
        Orbit(20, 0.876552253, "unstable", times=2), Homoclinic(13.9265, tolerance=1e-4, times=2)],
        known_up_to=1.6),
    # Roots; shooting.
    "tor": Case("tor", "nu=-0.9:-0.4", [
        *steady("hopf", -0.589336478), *steady("branch-point", -0.5),
        *periodic("fold", -0.584334772, -0.760406919), *periodic("branch-point", -0.587028974),
        *periodic("torus", -0.591650195), *periodic("period-doubling", -0.614955221, -0.760404469),
        Orbit(-0.7, 11.5337122, "unstable")]),
    # The demo's start; a closed form for the fold; shooting.
    "pen": Case("pen", "I=0:1.2", [
        Orbit(0.4, 1.5738797), *steady("fold", 1), *periodic("period-doubling", 0.179163776),
        Orbit(0.2, 3.2494172), Orbit(0.14, 5.5063175, "unstable")]),
    # Roots; shooting.
    "plp": Case("plp", "rho=0:6", [
        *steady("hopf", 3.49995383, 4.65045781), *periodic("fold", 2.75968746, 5.00783976),
        Orbit(3, 8.8464290), Orbit(3, 8.9042569, "unstable")], known_up_to=inf),
    # Shooting. The equilibrium is stable throughout, and the orbits form a closed branch.
    "plp-isola": Case("plp", "rho=0:6", values="s0=111", expected=[
        *periodic("fold", 2.98629481, 4.72212524),
        Orbit(4, 6.9021440), Orbit(4, 6.9479791, "unstable")], known_up_to=inf),
    # Closed forms; simulation of log(1 + x).
    "wright": Case("wright", "a=0:9", [
        *steady("hopf", pi / 2, 5 * pi / 2),
        Orbit(2, 4.4027437), Orbit(3, 7.0667538), Orbit(5, 29.885373)]),
    # A closed form; Fourier, for the first turns of a branch that winds towards a homoclinic orbit.
    "ikeda": Case("ikeda", "L=0:2", [
        *steady("hopf", pi / 4), Orbit(1, 4.0817978), *periodic("fold", 1.9269279, 1.9264812),
        *periodic("period-doubling", 1.9340082, 1.9455834)]),
    # Roots, for each mode of the discrete Laplacian. The uniform orbit is Wright's.
    "hutchinson": Case("hutchinson", "a=0:10", [
        *steady("hopf", pi / 2, 2.261811126, 4.754400416, 5 * pi / 2, 8.041083606, 9.216045318,
                9.43474179), Orbit(2, 4.4027437)]),
}
