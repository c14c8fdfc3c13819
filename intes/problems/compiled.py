"""Any quadratic as an objective that the compiled loops evaluate."""

import copy
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from intes.arrays import Floats, Mask, Points
from intes.errors import InputError
from intes.feasibility import ExplicitConstraints, by_rows
from intes.kernels import quadratic as kernels
from intes.kernels.vectors.buffers import aligned, pad

Matrix = Floats | csr_array

_SPARSE_SHARE = 0.1  # with fewer nonzero entries than this, skipping the zeros is faster
_ROUNDING = 8 * float(np.finfo(float).eps)  # of a sum, relative to the size of its terms
_EXACT_BELOW = 2.0**50  # sums of quarters are exact up to here


class Quadratic:
    """A compiled objective: f(x) for x of shape (n,) or (k, n).

    Runs in several threads can share it, but only one thread at a time may call it directly.
    """

    rows: ExplicitConstraints | None = None
    integrality: Mask | None = None  # which variables are integers; None if all are
    may_round = True  # whether a run's values may differ from full evaluations in their last digits

    def __init__(self, form: kernels.Form, dimension: int) -> None:
        self.form, self.dimension = form, dimension

    @classmethod
    def build(
        cls,
        center: ArrayLike,
        rotation: int,
        matrix: Matrix,
        *,
        shift: Floats | None = None,
        weights: Floats | None = None,
        constant: float = 0.0,
        divisor: float = 1.0,
    ) -> Self:
        """From the parts of a `Form`, unpadded. A negative divisor makes it a maximised one."""
        n = np.size(center)
        dense, sparse = np.empty((0, n)), csr_array((0, n))
        origin = pad(center, np.float64)
        shift = pad(np.zeros(n) if shift is None else shift, np.float64)
        form = kernels.Form(
            rotation=rotation,
            matrix=pad(dense if isinstance(matrix, csr_array) else matrix, np.float64),
            sparse=by_rows(csr_array(matrix.T) if isinstance(matrix, csr_array) else sparse),
            center=origin,
            shift=shift,
            weights=pad(np.empty(0) if weights is None else weights, np.float64),
            constant=float(constant),
            divisor=float(divisor),
            rows=ExplicitConstraints(sparse, np.empty(0), np.empty(0)).terms,
            work=aligned((2, max(len(origin), len(shift))), np.float64),
        )
        return cls(form, n)

    @classmethod
    def of_matrix(
        cls,
        matrix: Matrix,
        center: Floats,
        shift: Floats,
        *,
        squared: bool = False,
        constant: float = 0.0,
        maximize: bool = False,
    ) -> Self:
        """With v = x - center and y = matrix·v + shift: y·v, or y·y if `squared`, plus `constant`.

        The content alone decides whether it is evaluated sparsely, not the file that it came from.
        """
        count = (
            matrix.count_nonzero() if isinstance(matrix, csr_array) else np.count_nonzero(matrix)
        )
        stored: Matrix
        if count < _SPARSE_SHARE * matrix.shape[0] * matrix.shape[1]:
            rotation, stored = kernels.SPARSE, csr_array(matrix.T)
        else:
            rotation = kernels.DENSE
            stored = (matrix.toarray() if isinstance(matrix, csr_array) else matrix).T
        return cls.build(
            center,
            rotation,
            stored,
            shift=shift,
            weights=np.ones(len(shift)) if squared else None,
            constant=constant,
            divisor=-1 if maximize else 1,
        )

    def subject_to(self, rows: ExplicitConstraints, penalty: float) -> Self:
        changed = self._with(rows=rows.terms._replace(penalty=float(penalty)))
        changed.rows = rows if len(rows) else None
        return changed

    def with_integrality(self, integrality: Mask | None) -> Self:
        changed = self._with()
        changed.integrality = None if integrality is None or integrality.all() else integrality
        return changed

    def lowered(self, value: float) -> Self:
        """f - value."""
        return self._with(constant=self.form.constant - value * abs(self.form.divisor))

    def without_new_rounding(self) -> Self:
        """For runs whose values are those of full evaluations, to the last digit."""
        changed = self._with()
        changed.may_round = False
        return changed

    def copy(self) -> Self:
        """For one more thread."""
        matrix = pad(self.form.matrix, np.float64)  # a pickled array loses its alignment
        return self._with(matrix=matrix, work=aligned(self.form.work.shape, np.float64))

    def _with(self, **parts: Any) -> Self:
        changed = copy.copy(self)
        changed.form = self.form._replace(**parts)
        return changed

    @property
    def mixed(self) -> bool:
        """Whether any variable is real."""
        return self.integrality is not None

    @property
    def integer(self) -> Mask:
        return np.ones(self.dimension, bool) if self.integrality is None else self.integrality

    @property
    def squared(self) -> bool:
        """Whether it is a sum of squares."""
        return bool(len(self.form.weights))

    @property
    def centered(self) -> bool:
        """Whether it has no slope at its centre."""
        return not self.form.shift.any()

    @property
    def constrained(self) -> bool:
        return bool(self.form.rows.limits.size)

    @property
    def whole(self) -> bool:
        """Whether its numbers and points are whole or halves, so that moderate sums are exact."""
        form = self.form
        parts = form.matrix, form.sparse.entries, form.center, form.shift, form.weights
        doubled = (2 * part for part in (*parts, form.constant))
        return not self.mixed and all(np.array_equal(part, np.rint(part)) for part in doubled)

    @property
    def maximize(self) -> bool:
        return self.form.divisor < 0

    @property
    def optimum(self) -> Floats:
        """ξ, where a built-in problem is 0."""
        return self.form.center[: self.dimension].copy()

    def __call__(self, x: ArrayLike) -> Any:
        points = np.asarray(x)
        if points.ndim not in (1, 2) or points.shape[-1] != self.dimension:
            n = self.dimension
            raise InputError(f"expected x of shape ({n},) or (k, {n}), got {points.shape}")
        if points.dtype.kind not in "iub" and not _are_int64(points[..., self.integer]):
            where = " where `integrality` says so" if self.mixed else ""
            raise InputError(f"x must hold 64-bit integers{where}")
        values = self.evaluate(np.atleast_2d(points).astype(np.float64 if self.mixed else np.int64))
        values = 0.0 - values if self.maximize else values
        return values if points.ndim == 2 else float(values[0])

    def evaluate(self, points: Points) -> Floats:
        """The values of a batch, unchecked, with the sign that makes smaller better."""
        values = np.empty(len(points))
        kernels.evaluate(self.form, self.padded(points), values)
        return values

    def padded(self, points: Points) -> Points:
        """A batch as the kernels take it."""
        dtype = np.float64 if points.dtype.kind == "f" else np.int64
        if self.dimension == len(self.form.center):
            return np.ascontiguousarray(points, dtype=dtype)
        rows = np.zeros((len(points), len(self.form.center)), dtype)
        rows[:, : self.dimension] = points
        return rows

    def rounding_error(self, point: Points) -> float:
        """How far the computed values of this point and of an equally good one may lie apart."""
        form = self.form
        offset = self.padded(point[None])[0] - form.center
        signed, sizes = self._products(point, offset)
        if self.squared:
            size = 2 * (form.weights * np.abs(signed + form.shift)) @ (sizes + np.abs(form.shift))
        else:
            size = np.abs(offset) @ (sizes + np.abs(form.shift))
        size += abs(form.constant)
        if size < _EXACT_BELOW and self.whole:
            return 0.0
        return float(_ROUNDING * size / abs(form.divisor))

    def _products(self, point: Points, offset: Floats) -> tuple[Floats, Floats]:
        """offset·M and the size of its terms. For the orthogonal kinds, a bound on both."""
        form = self.form
        if form.rotation == kernels.IDENTITY:
            return offset, np.abs(offset)
        if form.rotation == kernels.DENSE:
            used = offset[: len(form.matrix)]
            return used @ form.matrix, np.abs(used) @ np.abs(form.matrix)
        if form.rotation == kernels.SPARSE:
            starts, columns, entries = form.sparse
            rows = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
            terms, width = entries * offset[columns], len(form.shift)
            return np.bincount(rows, terms, width), np.bincount(rows, np.abs(terms), width)  # type: ignore[return-value]
        self.evaluate(point[None])
        return form.work[0].copy(), np.full(len(offset), np.abs(offset).sum())


def _are_int64(points: Any) -> bool:
    return bool((np.abs(points) < 2**63).all() and (np.floor(points) == points).all())
