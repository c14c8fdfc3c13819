"""`mixint`: COCO's suite bbob-mixint, built from ioh's BBOB instances.

The variables form five equal blocks: integers with 2, 4, 8 and 16 values, and reals. An integer
with k values stands for k points 8/(k + 1) apart, one of which is the optimum's coordinate.
Names, ids and values are those of COCO's logs, so that these line up with ours.
"""

from dataclasses import dataclass, replace
from pathlib import Path

import ioh
import numpy as np

from intes.arrays import Floats, Mask, Points
from intes.inputs.values import FieldError
from intes.problems.base import Entry, Facts, Loaded, Problem, facts_of_gaps
from intes.problems.kinds.bbob import SEPARABLE, BbobFunctions
from intes.problems.kinds.selection import Instances
from intes.problems.objective import Objective
from intes.space import Box, Space

DIMENSIONS = (5, 10, 20, 40)  # at 80 and 160, COCO takes the functions of another suite
_VALUES_BY_BLOCK = (2, 4, 8, 16, 0)
_REAL_REACH = 5.0
_STEP_ELLIPSOID = 7
# COCO multiplies each function by a power of ten, so that they are about equally hard.
_POWERS = (0, -3, -1, -1, 0, -2, 0, -2, -2, -3, -2, -4, -1, 0, -1, 0, 1, 0, 1, -1, 0, 0, 1, -1)


@dataclass(frozen=True)
class MixintProblem(Problem):
    function: int
    instances: tuple[int, ...] = ()

    @property
    def name(self) -> str:
        return f"bbob-mixint_f{self.function}"

    @property
    def numbered(self) -> bool:
        return True  # without a list, run k gets instance k

    @property
    def definition(self) -> dict[str, object]:
        return {"mixint": self.function}

    def objective(self, space: Space, seed: int) -> Objective:
        problem = ioh.get_problem(self.function, seed, space.dimension, ioh.ProblemClass.BBOB)
        best, least = np.array(problem.optimum.x), problem.optimum.y
        counts, scale = _counts(space.dimension), 10.0 ** _POWERS[self.function - 1]
        spacing = np.where(counts, 8 / (counts + 1), 1.0)
        nearest = np.floor((best + 4) / spacing - 0.5 + 1e-7).clip(0, counts - 1)
        best_point = np.where(counts, nearest, best)
        tilt = _tilt(seed, space.dimension) if self.function == _STEP_ELLIPSOID else None

        def gaps(points: Points) -> Floats:
            offsets = spacing * (points - best_point)
            values: Floats = np.subtract(problem((best + offsets).tolist()), least)
            if tilt is not None:
                values = np.maximum(values, np.abs((offsets * tilt).sum(axis=1)))
            return scale * values

        return Objective(gaps, vectorized=True)

    def facts(self, space: Space) -> Facts:
        facts = facts_of_gaps(self, space, self.function in SEPARABLE)
        return replace(facts, function_id=self.function if facts.proven else None)

    def own_integrality(self, dimension: int) -> Mask:
        return _counts(dimension) > 0

    def own_bounds(self, dimension: int) -> Box:
        counts = _counts(dimension)
        return np.where(counts, 0, -_REAL_REACH), np.where(counts, counts - 1, _REAL_REACH)


def _counts(dimension: int) -> Floats:
    """How many values each variable has, with 0 for a real."""
    if dimension not in DIMENSIONS:
        cause = f"bbob-mixint has the dimensions 5, 10, 20 and 40 here, got {dimension}"
        raise FieldError(("dimension",), cause)
    return np.repeat(_VALUES_BY_BLOCK, dimension // len(_VALUES_BY_BLOCK)).astype(np.float64)


def _tilt(instance: int, n: int) -> Floats:
    """The slope of the step ellipsoid's lowest step. ioh 0.4 leaves it flat, which is easier.

    It runs along the first row of the instance's rotation, an orthonormalised Gaussian matrix.
    """
    radii, angles = np.reshape(_uniforms(_STEP_ELLIPSOID + 10_000 * instance, 2 * n * n), (2, n, n))
    q, r = np.linalg.qr((np.sqrt(-2 * np.log(radii)) * np.cos(2 * np.pi * angles)).T)
    return np.asarray(1e-5 * q[0] * np.sign(r.diagonal()))


def _uniforms(seed: int, count: int) -> list[float]:
    """BBOB's random numbers: Park and Miller's generator, shuffled through a table of 32."""
    modulus = 2**31 - 1
    stream = [seed := seed * 16807 % modulus for _ in range(40 + count)]
    table, drawn = stream[39:7:-1], [stream[39]]
    for number in stream[40:]:
        place = drawn[-1] // (2**26 + 1)
        drawn.append(table[place])
        table[place] = number
    return [number / modulus for number in drawn[1:]]


class MixintEntry(Entry):
    """COCO's bbob-mixint at n = 5, 10, 20 or 40: numbers or ranges within 1-24, or all."""

    mixint: BbobFunctions
    instances: Instances = ()

    def load(self, base: Path) -> list[Loaded]:
        problems = [MixintProblem(function, self.instances) for function in self.mixint]
        return [Loaded(p, p.name, p.definition) for p in problems]
