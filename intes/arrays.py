"""Names for the array types that pass between the layers, and one form for sparse matrices."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Points = NDArray[Any]  # int64, or float64 if any variable is real
Singles = NDArray[np.float32]
Words = NDArray[np.uint32]


def tidied(matrix: Any) -> csr_array:
    """A copy of a sparse matrix in floats, with sorted entries, no duplicates and no zeros.

    Equal matrices then have one layout, and so give equal sums.
    """
    tidy: csr_array = csr_array(matrix).astype(np.float64)
    tidy.sum_duplicates()
    tidy.eliminate_zeros()
    return tidy
