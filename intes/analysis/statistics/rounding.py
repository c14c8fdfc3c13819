"""Which values differ only by rounding, and so tie."""

import numpy as np

from intes.arrays import Floats, Mask

ROUNDING = 1e-13  # about what a sum of ten thousand terms loses
_EXACT = 2.0**53  # whole numbers below this are not rounded
_RESIDUE, _LEAP = 1e-12, 1e9


def whole(values: Floats) -> Mask:
    return np.asarray((abs(values) < _EXACT) & (values == np.rint(values)))


def alike(first: Floats, second: Floats) -> Mask:
    """Whether the values differ only by rounding. Different whole numbers never do."""
    with np.errstate(invalid="ignore", over="ignore"):
        near = abs(first - second) <= ROUNDING * np.minimum(abs(first), abs(second))
    return np.asarray((first == second) | (near & ~(whole(first) & whole(second))))


def levelled(values: Floats) -> Floats:
    """Each value is replaced by the smallest of those that are alike."""
    distinct, places = np.unique(values, return_inverse=True)
    starts = np.append(True, ~alike(distinct[:-1], distinct[1:]))
    return np.asarray(distinct[starts][starts.cumsum() - 1][places])


def without_residues(values: Floats, seen: Floats) -> Floats:
    """With 0 for what is left of it, like 0.1 + 0.2 - 0.3, judging by all the values seen.

    A search that truly converges to 0 passes through the sizes in between.
    """
    if not (small := abs(values) < _RESIDUE).any():
        return values
    sizes = abs(seen[np.isfinite(seen)])
    tiny, others = sizes[sizes < _RESIDUE].max(initial=0), sizes[sizes >= _RESIDUE]
    return np.where(small, 0, values) if len(others) and others.min() > _LEAP * tiny else values
