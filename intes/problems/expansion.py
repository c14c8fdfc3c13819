"""A compiled quadratic written out again as matrices, for the solvers and the checks."""

from fractions import Fraction
from typing import Any

import numpy as np
from scipy import linalg, sparse

from intes.arrays import Floats, Ints
from intes.exact.polynomial import Polynomial
from intes.exact.programs import constraints_about
from intes.feasibility import ExplicitConstraints
from intes.inputs.program import Program
from intes.kernels import quadratic as kernels
from intes.problems.compiled import Quadratic
from intes.space import LIMIT, Box


def affine_part(f: Quadratic) -> tuple[Any, Floats, Ints]:
    """A (dense or sparse), b and an integer origin near f's centre, with y = A·(x - origin) + b.

    If f is a sum of squares, it is y·y plus a constant, over its divisor.
    """
    form, matrix, origin = f.form, matrix_of(f), np.rint(f.optimum)
    shift = form.shift[: matrix.shape[0]] + matrix @ (origin - f.optimum)
    if f.squared:
        roots = np.sqrt(form.weights[: matrix.shape[0]])
        matrix, shift = sparse.diags_array(roots, format="csr") @ matrix, roots * shift
    return matrix, shift, origin.astype(np.int64)


def expand(f: Quadratic, bounds: Box) -> tuple[Program, Ints]:
    """f as a program in x - origin, and that origin. Near it the expansion loses few digits."""
    (matrix, shift, origin), form = affine_part(f), f.form
    if f.squared:
        hessian, linear, constant = matrix.T @ matrix, 2 * (matrix.T @ shift), shift @ shift
    else:
        offset = origin - f.optimum
        hessian, linear = (matrix + matrix.T) / 2, shift + matrix.T @ offset
        constant = shift @ offset
    rows = f.rows or ExplicitConstraints(
        sparse.csr_array((0, f.dimension)), np.empty(0), np.empty(0)
    )
    rows, scale = constraints_about(rows, origin.astype(np.float64)), abs(form.divisor)
    program = Program(
        quadratic=sparse.csr_array(hessian / scale),
        linear=linear / scale,
        constant=float(constant + form.constant) / scale,
        maximize=f.maximize,
        low=np.where(bounds[0] > -LIMIT, bounds[0] - origin, -np.inf),
        high=np.where(bounds[1] < LIMIT, bounds[1] - origin, np.inf),
        rows=rows.matrix,
        row_low=rows.low,
        row_high=rows.high,
        integrality=f.integrality,
        row_quadratics=dict(rows.quadratics),
    )
    return program, origin


def exact_cost(f: Quadratic) -> Polynomial:
    """f without any rounding, with the sign that makes smaller better."""
    form, matrix = f.form, matrix_of(f)
    shift, factor = form.shift[: matrix.shape[0]], 1 / Fraction(form.divisor)
    if f.squared:
        terms = Polynomial.of_squares(matrix, shift, form.weights[: len(shift)])
    else:
        terms = Polynomial.of(matrix, shift)
    return terms.about(-f.optimum).scaled(factor, factor * Fraction(form.constant))


def is_diagonal(matrix: sparse.csr_array) -> bool:
    return bool(matrix.count_nonzero() == np.count_nonzero(matrix.diagonal()))


def matrix_of(f: Quadratic) -> Any:
    """The matrix A, dense or sparse, with y = A·(x - center) + shift."""
    form, n = f.form, f.dimension
    if form.rotation == kernels.IDENTITY:
        return sparse.eye_array(n, format="csr")
    if form.rotation == kernels.PLANE:
        return np.eye(n) + form.matrix[2:, :n].T @ form.matrix[:2, :n]
    if form.rotation == kernels.HADAMARD:
        return linalg.hadamard(len(form.center), float)[:, :n]
    if form.rotation == kernels.DENSE:
        return form.matrix.T if f.squared else form.matrix.T[:n]
    starts, columns, entries = form.sparse
    parts = entries, columns.astype(np.int64), starts.astype(np.int64)
    return sparse.csr_array(parts, shape=(len(starts) - 1, n))
