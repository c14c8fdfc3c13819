"""`nk`: mixed-integer NK landscapes, our reading of Li et al. (2006), without nominal variables.

f is the mean of n terms. The variables stand on a ring in random order, and each term depends on
one of them and the next K. A term has random values at the corners of their box, and is
multilinear in between. So a corner is optimal, and a pass around the ring finds it.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import Field

from intes.arrays import Floats, Ints, Mask, Points
from intes.inputs.values import FieldError, Integer, OneOrMore, Real
from intes.kernels.multilinear import mean_of_terms
from intes.problems.base import Entry, Facts, Loaded, Problem, facts_of_gaps, last_are_real
from intes.problems.kinds.selection import Instances
from intes.problems.objective import Objective
from intes.space import Box, Space

INTEGERS, REALS = (0, 19), (-10.0, 10.0)
DEFAULT_REALS = 0.5
MAX_K, MAX_DIMENSION = 10, 1000  # the optimum takes n·4^K steps
_ROUNDING = 1e-13


@dataclass(frozen=True)
class NkProblem(Problem):
    k: int
    reals: float = DEFAULT_REALS
    instances: tuple[int, ...] = ()

    @property
    def name(self) -> str:
        return f"nk_K{self.k}" + ("" if self.reals == DEFAULT_REALS else f"_r{self.reals:g}")

    @property
    def definition(self) -> dict[str, object]:
        return {"nk": self.k, "reals": self.reals}

    def objective(self, space: Space, seed: int) -> Objective:
        members, corners = self.terms(space.dimension, seed)
        least, (low, high) = _least_mean(corners), self.own_bounds(space.dimension)

        def gaps(points: Points) -> Floats:
            return mean_of_terms((points - low) / (high - low), members, corners) - least

        return Objective(gaps, vectorized=True)

    def terms(self, dimension: int, seed: int) -> tuple[Ints, Floats]:
        """Each term's variables, and its values at their corners."""
        rng = np.random.default_rng(seed)
        places = np.add.outer(np.arange(dimension), np.arange(self.k + 1)) % dimension
        return rng.permutation(dimension)[places], rng.random((dimension, 2 ** (self.k + 1)))

    def facts(self, space: Space) -> Facts:
        if not self.k < space.dimension <= MAX_DIMENSION:
            cause = f"K = {self.k} needs {self.k + 1} to {MAX_DIMENSION}, got {space.dimension}"
            raise FieldError(("dimension",), cause)
        return facts_of_gaps(self, space, self.k == 0, _ROUNDING)

    def own_integrality(self, dimension: int) -> Mask | None:
        return last_are_real(self.reals, dimension)

    def own_bounds(self, dimension: int) -> Box:
        if (integer := self.own_integrality(dimension)) is None:
            return np.full(dimension, INTEGERS[0]), np.full(dimension, INTEGERS[1])
        return np.where(integer, INTEGERS[0], REALS[0]), np.where(integer, INTEGERS[1], REALS[1])


def _least_mean(corners: Floats) -> float:
    """The minimum over all corners, by dynamic programming.

    sums[a, b] is the least sum of the terms so far, if the ring's first K variables are at the
    corner a and the K that the next term starts with are at b. The ring closes where a = b.
    """
    states = corners.shape[1] // 2
    sums = np.where(np.eye(states), 0.0, np.inf)
    for term in corners:
        sums = (sums.repeat(2, axis=1) + term).reshape(states, 2, states).min(axis=1)
    return float(sums.diagonal().min() / len(corners))


class NkEntry(Entry):
    """Mixed-integer NK landscapes, by K: how many other variables each term depends on."""

    nk: OneOrMore[Annotated[Integer, Field(ge=0, le=MAX_K)]]
    reals: OneOrMore[Annotated[Real, Field(ge=0, le=1)]] = Field([DEFAULT_REALS])
    instances: Instances = ()

    def load(self, base: Path) -> list[Loaded]:
        problems = [NkProblem(k, reals, self.instances) for k in self.nk for reals in self.reals]
        return [Loaded(p, p.name, p.definition) for p in problems]
