"""Evaluates a quadratic, one point at a time, so that no value depends on its batch.

With the offset v = x - center and y = v·M + shift, the value is Σ weight·y² or Σ y·v, plus a
constant, over a divisor. The first form keeps every digit near an optimum; the second holds any
matrix.
"""

from typing import NamedTuple

from intes.arrays import Floats, Points
from intes.kernels.compiling.jit import vector_inline, vector_kernel
from intes.kernels.constraints import Sparse as Sparse
from intes.kernels.constraints import Terms
from intes.kernels.vectors import simd
from intes.kernels.vectors.simd import LANES, convert, fma, load, store

IDENTITY, PLANE, HADAMARD, DENSE, SPARSE = range(5)
# An infeasible point has the value INFEASIBLE·(1 + violation), behind every feasible one.
INFEASIBLE = 1e200
Rows = Terms  # the name in pickles of earlier releases


class Form(NamedTuple):
    """Vectors, and the rows of `matrix`, are padded with zeros to whole vectors."""

    rotation: int  # what M is
    matrix: Floats  # PLANE: v·M = v + (v·row0)·row2 + (v·row1)·row3. DENSE: M
    sparse: Sparse  # SPARSE: M transposed
    center: Floats
    shift: Floats
    weights: Floats  # empty for Σ y·v
    constant: float
    divisor: float  # applied last, so that whole weights give exact sums and exact ties
    rows: Terms
    work: Floats  # [offset or product, coordinate]


@vector_kernel
def evaluate(form: Form, points: Points, values: Floats) -> None:
    """The objective alone, whether or not the points are feasible."""
    for row in range(len(points)):
        values[row] = value_at(form, points[row])


@vector_inline
def value_at(form: Form, point: Points) -> float:
    offset = form.work[0, : len(form.center)]
    product = form.work[1, : len(form.shift)] if form.rotation >= DENSE else offset
    for at in range(0, len(offset), LANES):
        store(offset, at, convert(load(point, at), offset) - load(form.center, at))
    if form.rotation == PLANE:
        _rotate_plane(offset, form.matrix)
    elif form.rotation == HADAMARD:
        _hadamard_transform(offset)
    elif form.rotation == DENSE:
        _multiply(offset, form.matrix, product)
    elif form.rotation == SPARSE:
        _multiply_sparse(offset, form.sparse, product)
    sums = convert(0.0, offset)
    for at in range(0, len(product), LANES):
        y = load(product, at) + load(form.shift, at)
        if len(form.weights):
            sums = fma(y * y, load(form.weights, at), sums)
        else:
            sums = fma(y, load(offset, at), sums)
    value: float = simd.total(sums) + form.constant
    return value / form.divisor


@vector_inline
def _multiply_sparse(offset: Floats, matrix: Sparse, product: Floats) -> None:
    for row in range(len(matrix.starts) - 1):
        total = 0.0
        for at in range(matrix.starts[row], matrix.starts[row + 1]):
            total += matrix.entries[at] * offset[matrix.columns[at]]
        product[row] = total


@vector_inline
def _rotate_plane(offset: Floats, matrix: Floats) -> None:
    first = second = convert(0.0, offset)
    for at in range(0, len(offset), LANES):
        first = fma(load(offset, at), load(matrix[0], at), first)
        second = fma(load(offset, at), load(matrix[1], at), second)
    along_first, along_second = simd.total(first), simd.total(second)
    for at in range(0, len(offset), LANES):
        rotated = fma(load(matrix[2], at), along_first, load(offset, at))
        store(offset, at, fma(load(matrix[3], at), along_second, rotated))


@vector_inline
def _hadamard_transform(offset: Floats) -> None:
    for at in range(0, len(offset), LANES):
        store(offset, at, simd.hadamard(load(offset, at)))
    distance = LANES
    while distance < len(offset):
        for at in range(0, len(offset), LANES):
            if not at & distance:
                left, right = load(offset, at), load(offset, at + distance)
                store(offset, at, left + right)
                store(offset, at + distance, left - right)
        distance *= 2


@vector_inline
def _multiply(offset: Floats, matrix: Floats, product: Floats) -> None:
    for at in range(0, len(product), LANES):
        sums = convert(0.0, offset)
        for row in range(len(matrix)):
            sums = fma(load(matrix[row], at), offset[row], sums)
        store(product, at, sums)
