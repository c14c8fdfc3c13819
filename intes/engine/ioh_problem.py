"""What an optimiser with its own loop is called with: the parts of an ioh problem that it uses.

ioh's own class would cut coordinates to 32 bits, and show the optimum.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, NoReturn, Self

import ioh
import numpy as np
from numpy.typing import ArrayLike

from intes.arrays import Floats, Points
from intes.engine.evaluation import WantedConstraints
from intes.feasibility import ranked_last
from intes.space import LIMIT, Space


class Bounds(NamedTuple):
    lb: Points
    ub: Points


class Solution(NamedTuple):
    x: Any
    y: float


@dataclass
class State:
    """The progress since this start. The run ends at its target, so that is never seen found."""

    current: Solution
    current_best: Solution
    evaluations: int = 0
    has_improved: bool = False
    optimum_found: bool = False
    final_target_found: bool = False

    @property
    def y_unconstrained(self) -> float:
        return self.current.y

    @property
    def y_unconstrained_best(self) -> float:
        return self.current_best.y


class IohStyleProblem:
    """Call it with a point for its value, or with a batch for an array of values.

    Beside ioh's attributes it has the box `start`, `integrality`, the `budget` that is left for
    this start, a `seed` that differs with each start, `evaluate` and `recommend`.
    """

    def __init__(
        self,
        evaluate: Callable[[ArrayLike, WantedConstraints], tuple[Points, Floats]],
        space: Space,
        maximize: bool,
        budget: int,
        seed: int,
        recommend: Callable[[ArrayLike], None],
    ) -> None:
        self._recommend = recommend
        self._evaluate, self._sign = evaluate, -1.0 if maximize else 1.0
        self._space, self.integrality = space, space.integer.copy()
        self.budget, self.seed = budget, seed
        direction = ioh.OptimizationType.MAX if maximize else ioh.OptimizationType.MIN
        self.meta_data = ioh.MetaData(0, 1, "hidden", space.dimension, direction)
        self.optimum = Solution(np.full(space.dimension, np.nan), -self._sign * math.inf)
        self.start = Bounds(*np.array(space.start))
        # Optimisers draw their points between the bounds, so the start box closes open sides.
        self.bounds = Bounds(*np.where(np.abs(space.bounds) < LIMIT, space.bounds, space.start))
        self.reset()

    def reset(self) -> None:
        """Clear `state`. The run goes on counting."""
        origin = np.zeros(self.meta_data.n_variables, self._space.dtype)
        self.state = State(Solution(origin, math.nan), Solution(origin, self._sign * math.inf))

    def __call__(self, x: ArrayLike) -> Any:
        given = np.asarray(x)
        points, costs = self._evaluate(given, WantedConstraints.NONE)
        values = self._note(points, costs)
        return values if given.ndim > 1 else self.state.current.y

    def evaluate(self, x: ArrayLike) -> tuple[Any, Floats]:
        """In one evaluation: the value, feasible or not, and numbers that must be at most 0."""
        given = np.asarray(x)
        points, told = self._evaluate(given, WantedConstraints.ALL)
        table = told.reshape(len(points), -1)
        self._note(points, ranked_last(table[:, 0], table[:, 1:]))
        values = self._signed(table[:, 0])
        return (values, table[:, 1:]) if given.ndim > 1 else (float(values[0]), table[0, 1:])

    def recommend(self, x: ArrayLike) -> None:
        """Name the run's result on a noisy problem. This is free, and the last call counts."""
        self._recommend(x)

    def _signed(self, costs: Floats) -> Floats:
        return np.asarray(self._sign * np.fmin(costs, np.inf) + 0.0)

    def _note(self, points: Points, costs: Floats) -> Floats:
        values, state = self._signed(costs), self.state
        for point, value in zip(points, values.tolist(), strict=True):
            state.evaluations += 1
            state.current = Solution(point, value)
            state.has_improved = self._sign * value < self._sign * state.current_best.y
            if state.has_improved:
                state.current_best = state.current
        return values

    @property  # type: ignore[misc]
    def __class__(self) -> Any:
        """Code for ioh tells integer problems from real ones with `isinstance`."""
        kinds = ioh.problem
        return kinds.RealSingleObjective if self._space.mixed else kinds.IntegerSingleObjective

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __reduce_ex__(self, protocol: object) -> NoReturn:
        raise TypeError("the problem counts evaluations, so no other process can call it")
