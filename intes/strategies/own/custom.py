"""A user's own strategy class, held to the rules that the built-in ones keep."""

import contextlib
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import LinearConstraint

from intes.arrays import Floats, Points
from intes.errors import InputError
from intes.inputs.user_code import UserCode
from intes.inputs.values import shown
from intes.space import LIMIT, Space


@dataclass(frozen=True)
class UsersOptimiser:
    code: UserCode
    options: dict[str, object]

    @property
    def name(self) -> str:
        return self.code.attribute

    @property
    def uses_rows(self) -> bool:
        return self._asks_for("rows")

    def _asks_for(self, keyword: str) -> bool:
        return keyword not in self.options and keyword in _parameters(self.code.load())

    def _asked_of(self, space: Space) -> dict[str, object]:
        """The parts of the space that the code gets only if it has a parameter for them."""
        parts: dict[str, object] = {"integrality": space.integer.copy(), "rows": None}
        if (rows := space.rows) and self.uses_rows:
            parts["rows"] = LinearConstraint(rows.matrix.copy(), rows.low.copy(), rows.high.copy())
        return {keyword: part for keyword, part in parts.items() if self._asks_for(keyword)}


@dataclass(frozen=True)
class CustomStrategy(UsersOptimiser):
    """A class with `ask` and `tell`, built from `dimension`, `start`, `bounds`, `seed` and its
    options. `start` is (low, high), two vectors; so is `bounds`, or None."""

    @property
    def definition(self) -> dict[str, object]:
        return {"class": self.code.definition, **self.options}

    def check(self, space: Space) -> None:
        kind = self.code.load()
        if inspect.isclass(kind) and not (hasattr(kind, "ask") and hasattr(kind, "tell")):
            raise InputError(f"{self.name} needs the methods ask() and tell(values)")
        if space.mixed and not self._asks_for("integrality"):
            cause = f"{self.name} searches only integers, but this problem has real variables"
            raise InputError(f"{cause}; a class that takes them has a parameter `integrality`")
        try:
            inspect.signature(kind).bind(**self._keywords(space, 0), **self.options)
        except TypeError as error:
            keywords = "dimension, start, bounds, seed and its options"
            raise InputError(f"{self.name} is built from {keywords}, but: {error}") from None

    def create(self, space: Space, seed: int) -> "_Guarded":
        strategy = self.code.load()(**self._keywords(space, seed), **self.options)
        return _Guarded(strategy, space, "constraints" in _parameters(strategy.tell))

    def _keywords(self, space: Space, seed: int) -> dict[str, object]:
        start, bounds = (tuple(side.copy() for side in box) for box in (space.start, space.bounds))
        return {
            "dimension": space.dimension,
            "start": start,
            "bounds": bounds if space.bounded else None,
            "seed": seed,
            **self._asked_of(space),
        }


def checked_points(given: ArrayLike, space: Space, must: str) -> Points:
    """One point or a batch from a user's code, of shape (k, n) and clipped to the bounds."""
    points, n = np.atleast_2d(given), space.dimension
    if points.shape[1:] != (n,) or not len(points):
        raise TypeError(f"{must} the shape (k, {n}), got {points.shape}")
    if points.dtype != np.int64:
        numbers = points.dtype.kind in "fiub"
        if not (numbers and (np.where(space.integer, np.rint(points), points) == points).all()):
            what = "numbers, whole where `integrality` is true" if space.mixed else "integers"
            raise TypeError(f"{must} {what}, got {shown(points[0].tolist())}")
        points = points.astype(np.float64).clip(-LIMIT, LIMIT).astype(space.dtype)
    low, high = space.bounds
    clipped: Points = np.minimum(np.maximum(points, low), high, order="C")
    return clipped


def checked_recommendation(given: Any, space: Space, must: str) -> Points | None:
    """One point from a user's code, or None. It is rounded, since it is often a mean."""
    if given is None:
        return None
    with contextlib.suppress(TypeError, ValueError):
        point = np.asarray(given, np.float64).reshape(space.dimension)
        if not np.isnan(point).any():
            return np.asarray(
                checked_points(np.where(space.integer, np.rint(point), point), space, must)[0]
            )
    raise TypeError(f"{must} one point of {space.dimension} numbers, got {shown(given)}")


def _parameters(function: Callable[..., object]) -> list[str]:
    with contextlib.suppress(TypeError, ValueError):  # compiled code may have no signature
        return list(inspect.signature(function).parameters)
    return []


@dataclass
class _Guarded:
    """Lets only points of the space through, clipped to the bounds."""

    strategy: Any
    space: Space
    takes_constraints: bool

    @property
    def step_size(self) -> object:
        return getattr(self.strategy, "step_size", None)

    def ask(self) -> Points:
        return checked_points(self.strategy.ask(), self.space, "ask() must return")

    def recommend(self) -> Points | None:
        given = self.strategy.recommend() if hasattr(self.strategy, "recommend") else None
        return checked_recommendation(given, self.space, "recommend() must return")

    def tell(self, values: Floats, constraints: Floats | None = None) -> None:
        values = np.fmin(values, np.inf)
        if self.takes_constraints:
            table = np.empty((len(values), 0)) if constraints is None else constraints
            self.strategy.tell(values, constraints=table)
        else:
            self.strategy.tell(values)
