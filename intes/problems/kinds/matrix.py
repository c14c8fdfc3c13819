"""`matrix`: xᵀQx + bᵀx + constant, or (x-a)ᵀQ(x-a) + constant."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from intes.arrays import Floats
from intes.inputs.values import FieldError, Flag, Real
from intes.problems.arrays import Arrays
from intes.problems.base import AnyKindsEntry, Facts, Loaded, Problem
from intes.problems.compiled import Matrix
from intes.problems.objective import Objective
from intes.problems.stated import StatedQuadratic, bilinear, content_of
from intes.space import Space


@dataclass(frozen=True, eq=False)
class MatrixProblem(StatedQuadratic):
    """A matrix problem that NumPy evaluates, to continue result folders of store format 1.

    The compiled kernel rounds differently, so the same point would rank differently in a new run.
    """

    as_given: tuple[Matrix, Floats] | None = None

    def facts(self, space: Space) -> Facts:
        facts = super().facts(space)
        return facts if facts.values or self.function.whole else replace(facts, values="compiled")

    def continuing(self, stored: Mapping[str, object]) -> Problem:
        if self.function.whole or "values" in stored or not self.as_given:
            return super().continuing(stored)
        same = {key: stored.get(key) for key in self.content} == self.content
        return _InNumpy(self, *self.as_given) if same else self

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"as_given": None}  # no worker needs a second copy


@dataclass(frozen=True, eq=False)
class _InNumpy(Problem):
    compiled: MatrixProblem
    matrix: Matrix
    linear: Floats

    @property
    def definition(self) -> dict[str, object]:
        return self.compiled.definition

    def objective(self, space: Space, seed: int) -> Objective:
        return Objective(lambda x: ((x @ self.matrix + self.linear) * x).sum(1), vectorized=True)

    def facts(self, space: Space) -> Facts:
        return replace(self.compiled.facts(space), values=None)


class MatrixEntry(AnyKindsEntry):
    """xᵀQx + bᵀx + constant, where b is `linear`; or with a `center` a, (x-a)ᵀQ(x-a)."""

    matrix: Any
    linear: Any = None
    center: Any = None
    constant: Real = 0.0
    maximize: Flag = False

    paths = ("matrix", "linear", "center")

    def load(self, base: Path) -> list[Loaded]:
        if self.linear is not None and self.center is not None:
            raise FieldError(("center",), "states the same as `linear`; give only one of the two")
        arrays = Arrays(self, base)
        matrix = arrays.matrix("matrix")
        zeros = np.zeros(matrix.shape[0])
        linear = zeros if self.linear is None else arrays.vector("linear", len(zeros))
        center = None if self.center is None else arrays.center(len(zeros))
        content: dict[str, object] = {"matrix": content_of(matrix), "linear": content_of(linear)}
        if center is not None:
            content["center"] = content_of(center)
        content |= self.model_dump(include={"constant", "maximize"}, exclude_defaults=True)
        origin = zeros if center is None else center
        function = bilinear(matrix, origin, linear, self.constant, self.maximize)
        problem = MatrixProblem(content, function, center=center, as_given=(matrix, linear))
        return [Loaded(problem, arrays.name("matrix"), arrays.keys)]
