"""What the engine evaluates, unless it is a compiled quadratic."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from intes.arrays import Floats, Points
from intes.feasibility import ExplicitConstraints, Overshoots
from intes.inputs.returned import ConstraintValues, real_values
from intes.inputs.values import shown
from intes.problems.constraints import BlackBox

_PLAIN_NUMBERS = frozenset((float, np.float64, np.int64))


@dataclass
class Objective:
    """A function of one point or, if `vectorized`, of a batch of shape (k, n).

    `constraints` is called like it, and returns numbers that must be at most 0.
    """

    function: Callable[[Points], Any]
    vectorized: bool = False
    maximize: bool = False
    constraints: Callable[[Points], Any] | None = None
    rows: ExplicitConstraints | None = None
    evaluations: int = 0

    @property
    def constrained(self) -> bool:
        return self.constraints is not None or self.rows is not None

    @cached_property
    def call(self) -> Callable[[Points], Any]:
        """One evaluation, for whichever process. `outcome` reads what it returns."""
        if isinstance(self.constraints, BlackBox) and self.constraints.guards_objective:
            return partial(self.constraints.call_guarded, self.function)
        return _Both(self.function, self.constraints) if self.constraints else self.function

    def outcome(self, returned: Any, count: int) -> tuple[Floats, Overshoots]:
        """The costs of `count` points, and how far they lie beyond the limits of `constraints`."""
        if self.constraints is None:
            return self.costs(returned, count), Overshoots(np.empty((count, 0)), np.empty(0))
        costs, given = self.costs(returned[0], count), returned[1]
        if isinstance(given, Overshoots):
            return costs, given
        amounts = self._table.read(given, count)
        return costs, Overshoots(amounts, np.ones(amounts.shape[1]))

    def cost(self, returned: Any) -> float:
        """What the function returned for one point, as a value to be minimised."""
        kind = type(returned)
        if kind in _PLAIN_NUMBERS or (kind is int and returned.bit_length() < 1000):
            self.evaluations += 1
            return -float(returned) if self.maximize else float(returned)
        return float(self.costs(returned, 1)[0])

    def costs(self, returned: object, count: int) -> Floats:
        self.evaluations += count
        expected = f"{count} real numbers" if self.vectorized else "one real number"
        if returned is None:  # on its own it is no undefined value
            cause = "but it returned None; is a `return` missing?"
            raise TypeError(f"the objective must return {expected}, {cause}")
        with contextlib.suppress(TypeError, ValueError):
            if len(values := real_values(returned)) == count:
                return -values if self.maximize else values
        raise TypeError(f"the objective must return {expected}, got {shown(returned)}")

    @cached_property
    def _table(self) -> ConstraintValues:
        return ConstraintValues("the constraints")


@dataclass(frozen=True)
class _Both:
    """A class, not a closure, so that the `map` of a process pool can pickle it."""

    function: Callable[[Points], Any]
    constraints: Callable[[Points], Any]

    def __call__(self, x: Points) -> tuple[Any, Any]:
        return self.function(x.copy()), self.constraints(x)
