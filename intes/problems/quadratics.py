"""The paper's quadratics f(x) = (x-ξ)ᵀH(x-ξ)/c."""

import math

import numpy as np
from numpy.typing import ArrayLike

from intes.arrays import Floats, Mask
from intes.errors import InputError
from intes.inputs.values import FieldError, as_list, is_list, match_name, parse_real
from intes.kernels import quadratic as kernels
from intes.problems.compiled import Quadratic
from intes.space import DEFAULT_START, LIMIT, Box, parse_dimension, parse_integrality

FAMILIES = {
    "sphere": "the squared distance to the optimum; it has no condition",
    "H-1": "discus: diag(c, 1, ..., 1)",
    "H-2": "cigar: diag(1, c, ..., c)",
    "H-3": "rotated-ellipse: an ellipse rotated by `angle` in one plane",
    "H-4": "hadamard-ellipse: an ellipse rotated by a Hadamard matrix; n is a power of two",
    "random-ellipse": "an ellipse under a uniformly random rotation, a new one in each run",
}
SEPARABLE = ("sphere", "H-1", "H-2")
DRAWN_OPTIMA = ("random", "fractional")  # from the start box, for each run
SPECTRA = ("geometric", "linear")
DEFAULT_ANGLE = math.pi / 4
MAX_CONDITION = 1e30
MAX_DENSE_DIMENSION = 8192

_SPELLINGS = {name: name for name in FAMILIES} | {
    "discus": "H-1",
    "cigar": "H-2",
    "rotated-ellipse": "H-3",
    "hadamard-ellipse": "H-4",
}


def quadratic(
    hessian: str,
    dimension: int,
    condition: float | None = None,
    *,
    optimum: str | ArrayLike = "alternating",
    spectrum: str = "geometric",
    angle: float = DEFAULT_ANGLE,
    seed: int = 0,
    start: Box | None = None,
    integrality: ArrayLike | None = None,
) -> Quadratic:
    """A built-in problem: sphere, H-1 to H-4 or random-ellipse.

    `optimum` is "alternating" (7, -7, 7, ...), "random" (a point of the box `start`, by default
    ±1000, that is whole in the integer variables), "fractional" (any point of that box), or a
    point. `seed` draws that point and random-ellipse's rotation. `integrality` is as in scipy.
    """
    family, n = parse_family(hessian), parse_dimension(dimension)
    check_family(family, n)
    if condition is None and family != "sphere":
        raise InputError(f"{family} needs a condition")
    c = 1.0 if family == "sphere" else parse_condition(condition)
    optimum_rng, rotation_rng = np.random.default_rng(seed).spawn(2)
    weights = _weights(family, n, c, match_name(spectrum, {s: s for s in SPECTRA}, "spectrum"))
    rotation, matrix = kernels.IDENTITY, np.empty((0, n))
    if family == "H-3":
        rotation, matrix = kernels.PLANE, _plane_rotation(n, parse_real(angle))
    elif family == "H-4":
        rotation = kernels.HADAMARD
    elif family == "random-ellipse":
        rotation, matrix = kernels.DENSE, _random_rotation(n, rotation_rng)
    divisor = c * n if family == "H-4" else c  # the transform leaves out 1/sqrt(n)
    integer = parse_integrality(integrality, n)
    center = _center(optimum, n, optimum_rng, start, integer)
    f = Quadratic.build(center, rotation, matrix, weights=weights, divisor=divisor)
    return f.with_integrality(integer)


def parse_family(value: object) -> str:
    return match_name(value, _SPELLINGS, "hessian")


def parse_condition(value: object) -> float:
    if not 1 <= (condition := parse_real(value)) <= MAX_CONDITION:
        raise InputError(f"a condition must be from 1 to {MAX_CONDITION:g}, got {condition:g}")
    return condition


def parse_optimum(value: object) -> str | tuple[float, ...]:
    if not is_list(value):
        return match_name(value, {name: name for name in ("alternating", *DRAWN_OPTIMA)}, "optimum")
    point = tuple(map(parse_real, as_list(value)))
    if any(abs(coordinate) > LIMIT for coordinate in point):
        raise InputError("the optimum lies beyond the limit of ±2^52")
    return point


def check_family(family: str, n: int) -> None:
    if family == "H-4" and n & (n - 1):
        raise FieldError(("dimension",), f"H-4 needs a power of two, got {n}")
    if family == "H-3" and n < 2:
        raise FieldError(("dimension",), "H-3 rotates a plane, so it needs at least 2")
    if family == "random-ellipse" and n > MAX_DENSE_DIMENSION:
        cause = f"random-ellipse holds a dense matrix, so the limit is {MAX_DENSE_DIMENSION}"
        raise FieldError(("dimension",), cause)


def _center(
    optimum: object, n: int, rng: np.random.Generator, start: Box | None, integer: Mask | None
) -> ArrayLike:
    point = parse_optimum(optimum)
    if point == "alternating":
        return np.resize([7, -7], n)
    low, high = start or (-DEFAULT_START, DEFAULT_START)
    if point == "random":
        if integer is None:
            return rng.integers(low, high, size=n, endpoint=True)
        drawn = rng.uniform(low, high + integer, size=n)
        return np.where(integer, np.floor(drawn), drawn)
    if point == "fractional":  # a start box of one point still leaves room for a fraction
        margin = 0.5 * np.equal(low, high)
        return rng.uniform(low - margin, high + margin, size=n)
    if len(point) != n:
        raise FieldError(("optimum",), f"has {len(point)} numbers, but the dimension is {n}")
    return point


def _weights(family: str, n: int, c: float, spectrum: str) -> Floats:
    if family == "H-1":
        return np.array([c] + [1.0] * (n - 1))
    if family == "H-2":
        return np.array([1.0] + [c] * (n - 1))
    if spectrum == "linear":
        return np.linspace(1, c, n)
    return np.array([c ** (i / max(n - 1, 1)) for i in range(n)])


def _plane_rotation(n: int, angle: float) -> Floats:
    """Oᵀ as a rank-two update, where O rotates a toward b."""
    a, b = np.resize([1.0, 0.0], n), np.resize([0.0, 1.0], n)
    a, b = a / math.sqrt(a.sum()), b / math.sqrt(b.sum())
    cos, sin = math.cos(angle), math.sin(angle)
    return np.array([a, b, (cos - 1) * a - sin * b, (cos - 1) * b + sin * a])


def _random_rotation(n: int, rng: np.random.Generator) -> Floats:
    # The signs of the axes, which QR does not draw uniformly, cancel in H.
    return np.asarray(np.linalg.qr(rng.standard_normal((n, n))).Q)
