"""A user's own strategy class, held to the rules that the built-in ones keep."""

import inspect
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from intes.arrays import Floats, Ints
from intes.errors import InputError
from intes.inputs.user_code import UserCode
from intes.inputs.values import shown
from intes.space import LIMIT, Space
from intes.strategies.base import AskTell


@dataclass(frozen=True)
class UsersOptimiser:
    code: UserCode
    options: dict[str, object]

    @property
    def name(self) -> str:
        return self.code.attribute


@dataclass(frozen=True)
class CustomStrategy(UsersOptimiser):
    """A class with `ask` and `tell`, built from `dimension`, `start`, `bounds`, `seed` and its
    options. `start` is (low, high) as int64 vectors; so is `bounds`, or None."""

    @property
    def definition(self) -> dict[str, object]:
        return {"class": self.code.definition, **self.options}

    def check(self, space: Space) -> None:
        kind = self.code.load()
        if inspect.isclass(kind) and not (hasattr(kind, "ask") and hasattr(kind, "tell")):
            raise InputError(f"{self.name} needs the methods ask() and tell(values)")
        try:
            inspect.signature(kind).bind(**_keywords(space, 0), **self.options)
        except TypeError as error:
            keywords = "dimension, start, bounds, seed and its options"
            raise InputError(f"{self.name} is built from {keywords}, but: {error}") from None

    def create(self, space: Space, seed: int) -> AskTell:
        return _Guarded(self.code.load()(**_keywords(space, seed), **self.options), space)


def checked_points(given: ArrayLike, space: Space, must: str) -> Ints:
    """One point or a batch from a user's code, as int64 of shape (k, n) clipped to the bounds."""
    points, n = np.atleast_2d(given), space.dimension
    if points.shape[1:] != (n,) or not len(points):
        raise TypeError(f"{must} the shape (k, {n}), got {points.shape}")
    if points.dtype != np.int64:
        if points.dtype.kind not in "fiub" or not (np.rint(points) == points).all():
            raise TypeError(f"{must} integers, got {shown(points[0].tolist())}")
        points = points.astype(np.float64).clip(-LIMIT, LIMIT).astype(np.int64)
    low, high = space.bounds
    clipped: Ints = np.minimum(np.maximum(points, low), high, order="C")
    return clipped


def _keywords(space: Space, seed: int) -> dict[str, object]:
    start, bounds = (tuple(side.copy() for side in box) for box in (space.start, space.bounds))
    return {
        "dimension": space.dimension,
        "start": start,
        "bounds": bounds if space.bounded else None,
        "seed": seed,
    }


@dataclass
class _Guarded:
    """Lets only integer points through, clipped to the bounds."""

    strategy: AskTell
    space: Space

    @property
    def step_size(self) -> object:
        return getattr(self.strategy, "step_size", None)

    def ask(self) -> Ints:
        return checked_points(self.strategy.ask(), self.space, "ask() must return")

    def tell(self, values: Floats) -> None:
        self.strategy.tell(np.fmin(values, np.inf))
