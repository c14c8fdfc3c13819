"""The matrix product for kernels.

It makes the BLAS calls that `np.dot` makes in a kernel, without the layers of compiled wrappers
around them, which cost 0.4 s for each memory layout.
"""

from typing import Any

import numpy as np
from numba import types
from numba.extending import lower_builtin, type_callable
from numba.np.linalg import dot_3_mm

from intes.arrays import Floats
from intes.kernels.compiling.jit import inline


def _multiply(left: Floats, right: Floats, out: Floats) -> Floats:
    return np.matmul(left, right, out)


@type_callable(_multiply)  # type: ignore[untyped-decorator]
def _result_type(context: Any) -> Any:
    def typer(left: Any, right: Any, out: Any) -> Any:
        fitting = (given.dtype == out.dtype and given.is_contig for given in (left, right))
        return out if all(fitting) else None

    return typer


lower_builtin(_multiply, types.Array, types.Array, types.Array)(dot_3_mm)


@inline
def product(left: Floats, right: Floats) -> Floats:
    """Of two float64 matrices, each contiguous or the transpose of a contiguous one."""
    return _multiply(left, right, np.empty((left.shape[0], right.shape[1])))
