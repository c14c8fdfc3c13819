"""Checks what a caller gives `minimize` and `create_strategy`."""

import warnings
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from intes.arrays import Points
from intes.errors import InputError, InputWarning
from intes.feasibility import ExplicitConstraints
from intes.inputs.values import FieldError, at, fold, parse_integer, parse_real, shown
from intes.space import LIMIT, REALS_HINT, Space, parse_integrality, plain, plain_box
from intes.strategies.registry import BuiltinStrategy

Seed = int | np.random.Generator | np.random.RandomState | np.random.SeedSequence | None

# What to write instead of the keywords of scipy's and pycma's optimisers.
_INSTEAD = {
    "write budget=, the most evaluations": "maxfev maxfun maxfevals maxeval maxevals max_nfev",
    "write budget=, which counts evaluations, not iterations": "maxiter niter iters iterations",
    "write strategy=, with a name that `intes list` prints": "method algorithm optimizer",
    "give budget=, max_time= and the strategy's options as keywords": "options inopts",
    "write seed=": "rng random_state",
    "leave it out: a search ends at its budget=, target= or max_time=": (
        "tol atol ftol xtol gtol fatol xatol tolfun tolx"
    ),
    "write target=": "ftarget f_target f_min",
    "write max_time=, in seconds": "timeout time_limit",
    "write progress=True": "disp verbose verb_disp",
    "write lambda_=": "popsize",
    "write integrality=, with 1 for each integer variable and 0 for a real": "integer_variables",
    "write workers=": "n_jobs",
    "write initial_step=, which lattice and the paper's strategies take": "sigma sigma0",
    "leave it out: no strategy uses derivatives": "jac hess hessp polish",
}


def parse_strategy(name: object, options: Mapping[str, object]) -> BuiltinStrategy:
    try:
        return BuiltinStrategy.parse(name, options)
    except FieldError as error:
        if error.cause.startswith("unknown key"):
            for advice, keywords in _INSTEAD.items():
                if fold(error.path[-1]) in map(fold, keywords.split()):
                    raise FieldError(error.path, f"intes has no such keyword; {advice}") from None
        raise


def parse_seed(seed: object) -> int | None:
    """The seed as an integer. A generator gives one draw, so two calls with it differ."""
    if isinstance(seed, np.random.RandomState):
        return int(seed.randint(2**63, dtype=np.int64))
    if isinstance(seed, np.random.Generator | np.random.SeedSequence):
        return int(np.random.default_rng(seed).integers(2**63))
    if seed is not None and parse_integer(seed) < 0:
        raise InputError(f"the seed must not be negative, got {seed}")
    return None if seed is None else parse_integer(seed)


def parse_seconds(seconds: object) -> float:
    with at("max_time"):
        if (number := parse_real(seconds)) <= 0:
            raise InputError(f"expected a positive number of seconds, got {shown(seconds)}")
    return number


def start_point(x0: ArrayLike, integrality: object) -> Points:
    try:
        point = np.atleast_1d(np.squeeze(np.asarray(plain(x0))))
    except ValueError:  # rows of different lengths
        point = np.empty(0)
    if point.ndim != 1 or not point.size or point.dtype.kind not in "fiub":
        raise InputError(f"x0 must be a vector of integers or reals, got {shown(x0)}")
    with at("integrality"):
        integer = parse_integrality(integrality, len(point))
    given_as_floats, point = point.dtype.kind == "f", point.astype(np.float64)
    if not (np.abs(point) < LIMIT).all():
        what = "integers" if integer is None else "numbers"
        raise InputError(f"x0 must hold {what} within ±2^52, got {shown(x0)}")
    if (fractional := (np.rint(point) != point) & (True if integer is None else integer)).any():
        i = fractional.argmax()
        cause = f"coordinate {i + 1} is {point[i]}"
        if integer is None:
            raise InputError(f"x0 must hold integers, but {cause}; {REALS_HINT}")
        raise InputError(f"x0 must hold integers where `integrality` says so, but {cause}")
    if given_as_floats and integrality is None:
        warnings.warn(
            "x0 holds floats, which scipy would take for real variables, but intes searches "
            "integers by default. Give integrality=0 for reals, or integrality=1 for integers",
            InputWarning,
            stacklevel=3,
        )
    return point.astype(np.int64) if integer is None else point


def space_around(
    point: Points, bounds: object, integrality: object, rows: ExplicitConstraints | None
) -> Space:
    bounds = plain_box(bounds)
    try:
        return Space.create(len(point), (point, point), bounds, integrality, rows)
    except FieldError as error:
        if error.path != ("start",):
            raise
    low, high = Space.create(len(point), None, bounds, integrality).bounds
    i = ((point < low) | (point > high)).argmax()
    raise InputError(f"x0 lies outside the bounds in coordinate {i + 1}: {low[i]} to {high[i]}")
