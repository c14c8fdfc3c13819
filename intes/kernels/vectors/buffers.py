"""Arrays for kernels to work in."""

import math
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from intes.kernels.vectors.simd import padded

Scalar = TypeVar("Scalar", bound=np.generic)
_CACHE_LINE = 64


def aligned(shape: tuple[int, ...], dtype: type[Scalar]) -> NDArray[Scalar]:
    """Zeros that start on a cache line: a vector that straddles two costs twice as much."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + _CACHE_LINE, dtype=np.uint8)
    start = -raw.ctypes.data % _CACHE_LINE
    return raw[start : start + size].view(dtype).reshape(shape)


def pad(values: ArrayLike, dtype: type[Scalar], fill: float = 0) -> NDArray[Scalar]:
    """An aligned copy whose rows are filled up to whole vectors."""
    given = np.asarray(values)
    copy = aligned((*given.shape[:-1], padded(given.shape[-1])), dtype)
    copy[..., : given.shape[-1]] = given
    copy[..., given.shape[-1] :] = fill
    return copy
