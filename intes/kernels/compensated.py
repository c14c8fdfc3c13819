"""Sums and products with their rounding errors, which give a sum twice the usual digits.

Such a sum is kept in two parts: the rounded `total`, and the `rest` that rounding took from it. The
functions take numbers and SIMD vectors alike.
"""

from intes.kernels.compiling.jit import vector_inline

_SPLITTER = 2.0**27 + 1


@vector_inline
def two_sum(a: float, b: float) -> tuple[float, float]:
    """a + b, and what rounding takes from it, by Knuth's method."""
    total = a + b
    taken = total - a
    return total, (a - (total - taken)) + (b - taken)


@vector_inline
def product_error(a: float, b: float) -> float:
    """What rounding takes from a·b, by Dekker's splitting."""
    a_high, b_high = _SPLITTER * a - (_SPLITTER * a - a), _SPLITTER * b - (_SPLITTER * b - b)
    a_low, b_low = a - a_high, b - b_high
    return a_high * b_high - a * b + a_high * b_low + a_low * b_high + a_low * b_low


@vector_inline
def add_product(total: float, rest: float, a: float, b: float) -> tuple[float, float]:
    """The two parts of total + rest + a·b."""
    moved, error = two_sum(total, a * b)
    return two_sum(moved, rest + (error + product_error(a, b)))
