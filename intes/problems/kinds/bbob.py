"""`bbob`: ioh's 24 continuous BBOB functions on an integer grid. The grid is our own choice."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import ioh
import numpy as np
from pydantic import BeforeValidator

from intes.arrays import Ints
from intes.inputs.values import FieldError
from intes.problems.base import Entry, Facts, Loaded, Problem, facts_of_gaps
from intes.problems.kinds.selection import Instances, select
from intes.problems.objective import Objective
from intes.space import Box, Space

REACH, SPACING = 50, 0.1  # the integers from -50 to 50 stand for BBOB's domain, -5 to 5
BBOB_NAMES = {number: ioh.ProblemClass.BBOB.problems[number] for number in range(1, 25)}
MAX_DIMENSION = 1024  # an instance holds dense rotations
SEPARABLE = range(1, 6)
_INSTANCES = 100_000
_PRECISION = 1e-8  # BBOB's own final target


@dataclass(frozen=True)
class BbobProblem(Problem):
    function: int
    instances: tuple[int, ...] = ()

    @property
    def name(self) -> str:
        return f"bbob-f{self.function:02}-{BBOB_NAMES[self.function]}"

    @property
    def definition(self) -> dict[str, object]:
        return {"bbob": self.function}

    def objective(self, space: Space, seed: int) -> Objective:
        instance = seed if self.numbered else drawn_instance(seed)
        problem = ioh.get_problem(self.function, instance, space.dimension, ioh.ProblemClass.BBOB)
        best, least = np.array(problem.optimum.x), problem.optimum.y
        # The grid moves by less than half a spacing, so that it holds the optimum.
        best_point = np.rint(best / SPACING)

        def gaps(points: Ints) -> Any:
            return np.subtract(problem((best + SPACING * (points - best_point)).tolist()), least)

        return Objective(gaps, vectorized=True)

    def facts(self, space: Space) -> Facts:
        if not 2 <= space.dimension <= MAX_DIMENSION:
            cause = f"the BBOB functions need 2 to {MAX_DIMENSION}, got {space.dimension}"
            raise FieldError(("dimension",), cause)
        return facts_of_gaps(self, space, self.function in SEPARABLE, _PRECISION)

    def own_bounds(self, dimension: int) -> Box:
        return np.full(dimension, -REACH), np.full(dimension, REACH)


def drawn_instance(seed: int) -> int:
    """The number of a run's instance if the spec lists none."""
    return 1 + seed % _INSTANCES


BbobFunctions = Annotated[list[int], BeforeValidator(lambda value: select(value, BBOB_NAMES))]


class BbobEntry(Entry):
    """BBOB functions on the integers from -50 to 50: numbers or ranges within 1-24, or all."""

    bbob: BbobFunctions
    instances: Instances = ()

    def load(self, base: Path) -> list[Loaded]:
        problems = [BbobProblem(function, self.instances) for function in self.bbob]
        return [Loaded(p, p.name, p.definition) for p in problems]
