"""A quadratic that a user states with arrays or in a file."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np
from scipy import sparse

from intes.arrays import Floats, Mask
from intes.feasibility import ExplicitConstraints
from intes.inputs.program import Program
from intes.problems.base import Facts, Problem
from intes.problems.compiled import Matrix, Quadratic
from intes.problems.expansion import expand, is_diagonal
from intes.problems.tracking import FEWEST_OTHERWISE, rounds_differently
from intes.problems.unbounded import why_unbounded
from intes.space import DEFAULT_START, LIMIT, Box, Space

_STANDS_FOR_INFINITY = 10**9  # modellers write such bounds where they mean none
_HASHED_AS_DENSE = 2048**2  # entries
_TARGET_ROUNDING = 1e-13
_INCREMENTAL = "incremental"  # a folder without this mark began with full evaluations


@dataclass(frozen=True, eq=False)
class StatedQuadratic(Problem):
    """`function` holds the objective, its sense, its constraints and the kinds of variable."""

    content: dict[str, object]
    function: Quadratic
    bounds: Box | None = None
    center: Floats | None = None  # the real point that the default start box lies around
    far_bounds: bool = False  # a finite bound lay beyond ±LIMIT, so `bounds` leaves that side open

    quadratic = True

    @classmethod
    def of_program(cls, program: Program, maximize: bool, penalty: float) -> Self:
        origin = np.zeros(len(program.linear))
        function = bilinear(program.quadratic, origin, program.linear, program.constant, maximize)
        function = function.with_integrality(program.integrality)
        content: dict[str, object] = {"file": _content_of_program(program), "maximize": maximize}
        if penalty:
            content["penalty"] = penalty
        function = function.subject_to(ExplicitConstraints.of(program), penalty)
        sides = np.abs([program.low, program.high])
        far = bool((np.isfinite(sides) & (sides >= LIMIT)).any())
        return cls(content, function, _bounds_of(program), far_bounds=far)

    @property
    def definition(self) -> dict[str, object]:
        return dict(self.content)

    def objective(self, space: Space, seed: int) -> Quadratic:
        return self._on(space).copy()

    def facts(self, space: Space) -> Facts:
        program = expand(self._on(space), space.bounds)[0]
        if self.function.centered:  # its slope in the expansion holds rounding errors
            program = replace(program, linear=np.zeros(space.dimension))
        return Facts(
            separable=is_diagonal(program.quadratic) and not self.function.constrained,
            maximize=self.function.maximize,
            constrained=self.function.constrained,
            unbounded=None if self.function.squared or self.far_bounds else why_unbounded(program),
            values=_INCREMENTAL if rounds_differently(self._on(space)) else None,
            small_units=bool(self.function.rows and (self.function.rows.units < 1).any()),
        )

    def with_unit_one(self) -> Problem:
        f = self.function
        assert f.rows is not None
        return replace(self, function=f.subject_to(f.rows.with_unit_one(), f.form.rows.penalty))

    def continuing(self, stored: Mapping[str, object]) -> Problem:
        if stored.get("values") == _INCREMENTAL or self.function.dimension < FEWEST_OTHERWISE:
            return self
        return replace(self, function=self.function.without_new_rounding())

    def own_dimension(self, asked: int | None) -> int:
        return self.function.dimension

    def own_integrality(self, dimension: int) -> Mask | None:
        return self.function.integrality

    def explicit_constraints(self, dimension: int) -> ExplicitConstraints | None:
        return self.function.rows

    def own_bounds(self, dimension: int) -> Box | None:
        return self.bounds

    def own_start(self, bounds: Box) -> Box | None:
        if self.center is not None:
            return _around(np.rint(self.center), bounds)
        if self.bounds is None:
            return None
        (low, high), (first, last) = bounds, _around(0, bounds)
        wide = high - low >= _STANDS_FOR_INFINITY
        return np.where(wide, first, low), np.where(wide, last, high)

    def own_target(self, target: float, space: Space) -> tuple[float, float]:
        if self._on(space).whole:
            return target, 0.0
        return target, _TARGET_ROUNDING * (abs(target) + abs(self.function.form.constant))

    def _on(self, space: Space) -> Quadratic:
        return self.function.with_integrality(space.integrality)


def _bounds_of(program: Program) -> Box:
    low, high = program.low.clip(-LIMIT, LIMIT), program.high.clip(-LIMIT, LIMIT)
    if (integer := program.integrality) is None:
        return np.ceil(low).astype(np.int64), np.floor(high).astype(np.int64)
    return np.where(integer, np.ceil(low), low), np.where(integer, np.floor(high), high)


def _content_of_program(program: Program) -> str:
    parts: list[Any] = [program.quadratic, program.linear, np.array([program.constant])]
    parts += program.rows, program.row_low, program.row_high
    if program.integrality is not None:
        parts += program.integrality, program.low, program.high
    for row, matrix in sorted(program.row_quadratics.items()):
        parts += np.array([row]), matrix
    return content_of(*parts)


def _around(point: Floats | int, bounds: Box) -> Box:
    """The usual start box, about the point of the bounds that is nearest to this one."""
    middle = np.clip(point, *bounds).astype(bounds[0].dtype)
    return (middle - DEFAULT_START).clip(*bounds), (middle + DEFAULT_START).clip(*bounds)


def bilinear(
    matrix: Matrix, center: Floats, linear: Floats, constant: float, maximize: bool
) -> Quadratic:
    """vᵀ·matrix·v + linearᵀv + constant, for v = x - center. One triangle is half the work."""
    triu: Any = np.triu if isinstance(matrix, np.ndarray) else partial(sparse.triu, format="csr")
    upper = triu(matrix) + triu(matrix.T, 1)
    return Quadratic.of_matrix(upper, center, linear, constant=constant, maximize=maximize)


def content_of(*arrays: Matrix) -> str:
    """Changes with the numbers, but not with the file that they came from."""
    digest = hashlib.sha256()
    for array in arrays:
        parts: list[Any] = [array]
        if isinstance(array, sparse.csr_array):
            if array.shape[0] * array.shape[1] <= _HASHED_AS_DENSE:
                parts = [array.toarray()]
            else:
                parts = [np.array(array.shape), *sparse.find(array)]
        for part in parts:
            digest.update((part + 0.0).astype("<f8").tobytes())
    return f"content {digest.hexdigest()[:16]}"
