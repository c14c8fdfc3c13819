"""`covariance`: (x-a)ᵀQ⁻¹(x-a), as in the ambiguity resolution of satellite navigation."""

from pathlib import Path
from typing import Any

import numpy as np
from scipy import linalg, sparse

from intes.arrays import Floats
from intes.errors import InputError
from intes.inputs.values import Real, at
from intes.problems.arrays import Arrays
from intes.problems.base import AnyKindsEntry, Loaded
from intes.problems.compiled import Matrix, Quadratic
from intes.problems.quadratics import MAX_DENSE_DIMENSION
from intes.problems.stated import StatedQuadratic, content_of

_ASYMMETRY = 1e-4  # of a correlation: what printing with a few digits may leave


class CovarianceEntry(AnyKindsEntry):
    """(x-a)ᵀQ⁻¹(x-a) + constant, for a covariance matrix Q and a `center` a."""

    covariance: Any
    center: Any
    constant: Real = 0.0

    paths = ("covariance", "center")

    def load(self, base: Path) -> list[Loaded]:
        arrays = Arrays(self, base)
        covariance = arrays.matrix("covariance")
        center = arrays.center(covariance.shape[0])
        with at("covariance"):
            factor = _whitening(covariance)
        function = Quadratic.of_matrix(
            factor, center, np.zeros(len(center)), squared=True, constant=self.constant
        )
        content = {"covariance": content_of(covariance), "center": content_of(center)}
        problem = StatedQuadratic({**content, "constant": self.constant}, function, center=center)
        return [Loaded(problem, arrays.name("covariance"), arrays.keys)]


def _whitening(covariance: Matrix) -> Floats:
    """L⁻¹ for Q = LLᵀ. A sum of squares keeps digits that Q⁻¹ itself would lose."""
    if covariance.shape[0] > MAX_DENSE_DIMENSION:
        raise InputError(f"its inverse is dense, so the limit is {MAX_DENSE_DIMENSION} rows")
    matrix = covariance.toarray() if isinstance(covariance, sparse.csr_array) else covariance
    deviations = np.sqrt(np.abs(matrix.diagonal()))
    if (uneven := np.abs(matrix - matrix.T) > _ASYMMETRY * np.outer(deviations, deviations)).any():
        i, j = np.argwhere(uneven)[0] + 1
        raise InputError(f"must be symmetric, but the entries ({i}, {j}) and ({j}, {i}) differ")
    try:
        root = np.linalg.cholesky((matrix + matrix.T) / 2)
    except np.linalg.LinAlgError:
        raise InputError("must be positive definite, to have an inverse") from None
    return np.asarray(linalg.solve_triangular(root, np.eye(len(root)), lower=True))
