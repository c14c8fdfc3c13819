"""`design`: ‖Ax-b‖², integer least squares as regression and signal detection state it."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from intes.arrays import Floats
from intes.inputs.values import FieldError, Real
from intes.problems.arrays import Arrays
from intes.problems.base import AnyKindsEntry, Loaded
from intes.problems.compiled import Matrix, Quadratic
from intes.problems.stated import StatedQuadratic, content_of
from intes.space import LIMIT

_SPLITTER = 2.0**27 + 1  # Veltkamp's: it cuts a double into halves whose products are exact


class DesignEntry(AnyKindsEntry):
    """‖Ax-b‖² + constant, for a design matrix A and the `observed` vector b."""

    design: Any
    observed: Any
    constant: Real = 0.0

    paths = ("design", "observed")

    def load(self, base: Path) -> list[Loaded]:
        arrays = Arrays(self, base)
        design, observed = arrays.system("design", "observed")
        # Ax and b may be huge and nearly equal. So f is taken about a point near their fit.
        origin, residual = np.zeros(design.shape[1]), -observed
        for _ in range(2):
            origin = np.rint(origin - _fit(design, residual))
            if not np.abs(origin).max() <= LIMIT:
                raise FieldError(("observed",), "the best real x lies beyond the limit of ±2^52")
            residual = _exact_residual(design, origin, observed)
        function = Quadratic.of_matrix(
            design, origin, residual, squared=True, constant=self.constant
        )
        content = {"design": content_of(design), "observed": content_of(observed)}
        problem = StatedQuadratic({**content, "constant": self.constant}, function, center=origin)
        return [Loaded(problem, arrays.name("design"), arrays.keys)]


def _fit(design: Matrix, values: Floats) -> Floats:
    if isinstance(design, sparse.csr_array):
        from scipy.sparse.linalg import lsmr  # slow to import

        return np.asarray(lsmr(design, values, atol=1e-14, btol=1e-14, conlim=0, maxiter=5000)[0])
    return np.asarray(np.linalg.lstsq(design, values)[0])


def _exact_residual(design: Matrix, point: Floats, observed: Floats) -> Floats:
    """Ax - b, rounded once."""
    rows = sparse.csr_array(design)
    products = [a * x for a in _halves(rows.data) for x in _halves(point[rows.indices])]
    by_row = np.split(np.column_stack(products), rows.indptr[1:-1])
    return np.array(
        [math.fsum([*terms.flat, -b]) for terms, b in zip(by_row, observed, strict=True)]
    )


def _halves(values: Floats) -> tuple[Floats, Floats]:
    high = values * _SPLITTER - (values * _SPLITTER - values)
    return high, values - high
