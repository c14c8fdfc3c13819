"""Where `minimize` searches: from its x0, variables, bounds and constraints to a `Space`."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from intes.arrays import Points
from intes.errors import InputError, InputWarning
from intes.feasibility import ExplicitConstraints
from intes.inputs.history.reader import numbered_columns
from intes.inputs.values import FieldError, at, shown
from intes.inputs.variables import Variables
from intes.problems.constraints import BlackBox, parse_constraints
from intes.space import LIMIT, REALS_HINT, Space, parse_integrality, plain, plain_box


@dataclass(frozen=True)
class Domain:
    """Where `minimize` searches: the space, the start point and the variables' names."""

    space: Space  # without x0, its start box is the bounds
    x0: Points | None
    variables: Variables | None
    black_box: BlackBox | None  # the constraints that have to be called

    @classmethod
    def parse(
        cls,
        x0: object,
        variables: object,
        bounds: object,
        integrality: object,
        constraints: object,
        history: Path | None,
    ) -> Self:
        named, point = None, None
        if variables is not None:
            named, point = _named(variables, x0, bounds, integrality)
            n, bounds, integrality = len(named), named.bounds, named.integrality
        elif x0 is not None:
            n = len(point := _start_point(x0, integrality))
        elif not (history and (n := numbered_columns(history))):
            raise InputError("minimize needs x0, unless it has `variables` or a history with rows")
        rows, black_box = parse_constraints(constraints, n)
        if point is None:
            return cls(Space.create(n, None, bounds, integrality, rows), None, named, black_box)
        return cls(_space_around(point, bounds, integrality, rows), point, named, black_box)

    @property
    def columns(self) -> Variables:
        """The variables as a history names them."""
        return self.variables or Variables.numbered(self.space.bounds, self.space.integer)

    def keeping(self, points: Sequence[Mapping[str, Any]]) -> Self:
        """See `Variables.keeping`."""
        return replace(self, variables=self.variables and self.variables.keeping(points))

    def space_from(self, start: Points | None) -> Space:
        return self.space if start is None else replace(self.space, start=(start, start))


def _named(
    given: object, x0: Any, bounds: object, integrality: object
) -> tuple[Variables, Points | None]:
    for name, other in {"bounds": bounds, "integrality": integrality}.items():
        if other is not None:
            raise InputError(f"`variables` gives each range and kind, so leave out `{name}`")
    with at("variables"):
        variables = Variables.parse(given)
    if x0 is None:
        return variables, None
    try:
        point = variables.encode(x0)
    except InputError as error:
        raise InputError(f"x0: {error}") from None
    return variables.keeping([x0]), point


def _start_point(x0: object, integrality: object) -> Points:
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
            stacklevel=4,
        )
    return point.astype(np.int64) if integer is None else point


def _space_around(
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
