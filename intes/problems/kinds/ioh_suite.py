"""`ioh`: the integer problems of the ioh package.

ioh scales and shifts the values of every instance but the first, and its logger writes the raw
values from before that. They are used here too, so that the logs can stand beside anyone's.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Self

import ioh
import numpy as np
from pydantic import BeforeValidator

from intes.arrays import Ints
from intes.errors import InputError
from intes.inputs.values import FieldError
from intes.kernels.cascade import mean_spread
from intes.problems.base import Entry, Facts, Loaded, Problem
from intes.problems.kinds.selection import Instances, select
from intes.problems.objective import Objective
from intes.space import Box, Space

IOH_NAMES: dict[int, str] = ioh.ProblemClass.INTEGER.problems
# ioh 0.4 states N queens for every board, but those of 2×2 and 3×3 hold one fewer.
_FEWER_QUEENS = {4: 1.0, 9: 2.0}
_TRAP_BLOCK = 5  # with a shorter last block, most points beat ConcatenatedTrap's stated optimum
# Their raw value counts the ones, and does not follow from the weighted sum that they return.
_OTHER_RAW_VALUES = "DynamicBinVal"
_SIMULATIONS = 100  # for each evaluation of MaxInfluence, as in ioh
_ROUNDING = 1e-13


@dataclass(frozen=True)
class IohProblem(Problem):
    name: str
    instance: int
    raw: bool = True  # False beside stored runs that hold the scaled and shifted values
    instances: tuple[int, ...] = ()  # several of them; `instance` is then 1, and gives the facts

    @property
    def definition(self) -> dict[str, object]:
        return {"ioh": self.name} | ({} if self.instances else {"instance": self.instance})

    def continuing(self, stored: Mapping[str, object]) -> Self:
        return replace(self, raw=self.instance == 1 or stored.get("values") == "raw")

    def objective(self, space: Space, seed: int) -> Objective:
        if self.instances:
            return IohProblem(self.name, instance=seed).objective(space, seed)
        problem = self._create(space.dimension)
        maximize = problem.meta_data.optimization_type == ioh.OptimizationType.MAX
        if self.name.startswith("MaxInfluence"):
            return Objective(_seeded_influence(problem, seed), maximize=maximize)
        if self.instance > 1 and self._is_unchanged(space):
            return Objective(lambda x: _values(problem, x.tolist())[0], maximize=maximize)
        return Objective(lambda x: problem(x.tolist()), maximize=maximize)

    def facts(self, space: Space) -> Facts:
        n, unchanged = space.dimension, self._is_unchanged(space)
        if self.instances:
            self._check_instances(space)
        about, optimum = self._create(n).meta_data, self._raw_optimum(n)
        if optimum is not None and not unchanged:
            scale, offset = self._transformation(n)
            optimum = scale * optimum + offset
        exact = optimum is None or optimum.is_integer()
        return Facts(
            optimum=optimum,
            floor=optimum,
            tolerance=0.0 if exact else _ROUNDING * (abs(optimum or 0) + 1000),
            maximize=about.optimization_type == ioh.OptimizationType.MAX,
            varies_by_run=bool(self.instances),
            function_id=about.problem_id if unchanged else None,
            instance=self.instance if unchanged else 1,
            values="raw" if unchanged and self.instance > 1 else None,
        )

    def own_target(self, target: float, space: Space) -> tuple[float, float]:
        """Convert a target from the values that the instance returns to those that are recorded."""
        if self.instance == 1 or not self._is_unchanged(space):
            return target, 0.0
        scale, offset = self._transformation(space.dimension)
        return (target if (scale, offset) == (1, 0) else round((target - offset) / scale, 8)), 0.0

    def own_dimension(self, asked: int | None) -> int | None:
        if self.name in ioh.ProblemClass.GRAPH.problems.values():
            return int(self._create(1).meta_data.n_variables)
        return asked

    def own_bounds(self, dimension: int) -> Box:
        bounds = self._create(dimension).bounds
        return np.array(bounds.lb, np.int64), np.array(bounds.ub, np.int64)

    def _check_instances(self, space: Space) -> None:
        """Several instances make one problem only if their values are on one scale."""
        if self.name in ioh.ProblemClass.GRAPH.problems.values():
            cause = f"{self.name} is one graph, and has no other instances"
            raise FieldError(("instances",), cause)
        if not self._is_unchanged(space):
            narrowed = "" if self.name.startswith(_OTHER_RAW_VALUES) else " within narrower bounds"
            cause = (
                f"the values of {self.name}{narrowed} differ in scale between instances; "
                "list each instance as a problem with its own `name`"
            )
            raise FieldError(("instances",), cause)

    def _is_unchanged(self, space: Space) -> bool:
        whole = np.array_equal(space.bounds, self.own_bounds(space.dimension))
        return self.raw and whole and not self.name.startswith(_OTHER_RAW_VALUES)

    def _raw_optimum(self, n: int) -> float | None:
        if self.name == "ConcatenatedTrap" and n % _TRAP_BLOCK:
            return None
        if self.name == "NQueens" and n in _FEWER_QUEENS:
            return _FEWER_QUEENS[n]
        stated = float(self._create(n).optimum.y)
        if not math.isfinite(stated):
            return None
        # The first instance has the same raw values, and for MIS only it states the right one.
        transformed = self._transformation(n) != (1, 0)
        return float(replace(self, instance=1)._create(n).optimum.y) if transformed else stated

    def _transformation(self, n: int) -> tuple[float, float]:
        """The scale and offset that lead from a raw value to the one that the instance returns."""
        if self.instance == 1 or self.name.startswith(_OTHER_RAW_VALUES):
            return 1.0, 0.0
        problem, rng = self._create(n), np.random.default_rng(0)
        points = [*rng.integers(2, size=(20, problem.meta_data.n_variables)), problem.optimum.x]
        pairs = [_values(problem, point.tolist()) for point in points]
        (low, at_low), (high, at_high) = min(pairs), max(pairs)
        scale = (at_high - at_low) / (high - low) if high > low else 1.0
        return scale, at_low - scale * low

    def _create(self, dimension: int) -> Any:
        try:
            return ioh.get_problem(self.name, self.instance, dimension, ioh.ProblemClass.INTEGER)
        except (ValueError, RuntimeError) as error:
            raise InputError(f"ioh has no {self.name} at dimension {dimension}: {error}") from None


def _values(problem: Any, x: list[int]) -> tuple[float, float]:
    """The raw value, and the one that the problem returns."""
    returned = problem(x)
    return problem.state.current_internal.y, returned


class IohEntry(Entry):
    """Integer problems of the ioh package: names such as OneMax, ids, or ranges such as 1-25."""

    ioh: Annotated[list[int], BeforeValidator(lambda value: select(value, IOH_NAMES))]
    instances: Instances = (1,)

    def load(self, base: Path) -> list[Loaded]:
        names = [IOH_NAMES[number] for number in self.ioh]
        first, several = (1, self.instances) if self.instances[1:] else (self.instances[0], ())
        problems = (IohProblem(name, first, instances=several) for name in names)
        return [Loaded(problem, problem.name, {"ioh": problem.name}) for problem in problems]


def _seeded_influence(problem: Any, seed: int) -> Callable[[Ints], float]:
    """ioh's MaxInfluence on ioh's own graph, but with a seed, which ioh does not take."""
    neighbours, rng = problem.graph.adjacency_list, np.random.default_rng(seed)
    starts = np.cumsum([0, *map(len, neighbours)])
    heads, chances = np.array([arc for arcs in neighbours for arc in arcs]).T.copy()
    graph = starts, heads.astype(np.int64), chances, np.array(problem.graph.vertex_weights)

    def influence(x: Ints) -> float:
        penalty = float(problem(x.tolist()))
        if penalty < 0:  # too many vertices are chosen, and nothing random happens
            return penalty
        return mean_spread(*graph, np.flatnonzero(x), _SIMULATIONS, rng)

    return influence
