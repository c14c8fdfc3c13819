"""The values that a user's objective and constraints return, or that a user tells a strategy."""

import math
import numbers
import sys
from decimal import Decimal
from typing import Any

import numpy as np

from intes.arrays import Floats
from intes.inputs.values import is_list, shown


def real_values(returned: object) -> Floats:
    """A flat array, with NaN for every spelling of undefined: masked, NA, NaT, or None in a list.

    Raises `TypeError` for what is no real number.
    """
    if isinstance(returned, np.ma.MaskedArray):  # as an array it would show what the mask hides
        return np.where(np.ma.getmaskarray(returned).ravel(), np.nan, real_values(returned.data))
    if isinstance(returned, list | tuple):
        if all(isinstance(item, float | np.int64) for item in returned):
            return np.array(returned, np.float64)
        return np.concatenate([real_values(item) for item in returned])
    values = np.asarray(returned).ravel()
    if values.dtype.kind in "fiub":
        return values.astype(np.float64)
    return np.array([_real(item) for item in values], np.float64)


def _real(item: Any) -> float:
    pandas = sys.modules.get("pandas")  # its NA cannot occur unless it is loaded
    if item is None or item is np.ma.masked or (pandas and item is pandas.NA):
        return math.nan
    if isinstance(item, Decimal) and item.is_nan():
        return math.nan
    if item != item:  # NaT, and complex NaN
        return math.nan
    imaginary = isinstance(item, numbers.Complex) and not isinstance(item, numbers.Real)
    if imaginary or isinstance(item, str | bytes | np.datetime64 | np.timedelta64):
        raise TypeError(f"{item!r} is no real number")
    try:
        return float(item)
    except OverflowError:
        return math.inf if item > 0 else -math.inf


def is_pair(returned: object, count: int, vectorized: bool) -> bool:
    """Whether an objective returned (value, constraints) for `count` points."""
    if not (isinstance(returned, tuple) and len(returned) == 2):
        return False
    # A tuple may also hold the values of a batch of two.
    return not (vectorized and count == 2) or (is_list(returned[0]) and len(returned[0]) == 2)


def _is_single_nan(returned: Any) -> bool:
    """Whether it is one undefined value, in any spelling, alone or in a list."""
    if is_list(returned) and len(returned) != 1:
        return False
    try:
        return np.isnan(real_values(returned)).tolist() == [True]  # type: ignore[no-any-return]
    except (TypeError, ValueError):
        return False


class ConstraintValues:
    """Reads what a user's constraints give for one batch after another, as a row per point.

    A table may also have a row per constraint. The first shows which, unless it is square.
    """

    def __init__(self, what: str) -> None:
        self._what = what
        self._width: int | None = None
        self._transposed = False

    @property
    def width(self) -> int | None:
        """The number of values for each point, once that is known."""
        return self._width

    def read_defined(self, returned: Any, count: int, failed: bool) -> Floats | None:
        """As `read`, but a single NaN may stand for the whole table, which is then None.

        So may None, if the objective `failed` too. Otherwise it is more likely a missing `return`.
        """
        if failed if returned is None else _is_single_nan(returned):
            return None
        if count > 1 and isinstance(returned, list | tuple) and len(returned) == count:
            undefined = list(map(_is_single_nan, returned))
            if all(undefined):
                return None
            if any(undefined) and is_list(row := returned[undefined.index(False)]):
                pairs = zip(returned, undefined, strict=True)
                returned = [[math.nan] * len(row) if nan else item for item, nan in pairs]
        return self.read(returned, count)

    def read(self, returned: Any, count: int) -> Floats:
        if returned is None:
            raise TypeError(f"{self._what} returned None; is a `return` missing?")
        try:
            values = real_values(returned)
            shape = _table_shape(returned)
        except (TypeError, ValueError):
            raise TypeError(f"{self._what} must give real numbers, got {shown(returned)}") from None
        if _is_truth(returned):
            raise TypeError(f"{self._what} must give numbers, not True or False: a - b, not a <= b")
        shape = shape or ((1, len(values)) if count == 1 else (len(values), 1))
        if self._width is None:
            self._transposed = shape[0] != count
            self._width = len(values) // count
        expected = (self._width, count) if self._transposed else (count, self._width)
        flat = count == 1 or self._width <= 1
        if len(values) != count * self._width or not (flat or shape == expected):
            each = "the same number of values for every point"
            raise TypeError(f"{self._what} must give {each}: the shape {expected}, not {shape}")
        if self._transposed:
            return values.reshape(self._width, count).T
        return values.reshape(count, self._width)


def _table_shape(returned: Any) -> tuple[int, ...] | None:
    if not isinstance(returned, list | tuple):
        return np.shape(returned) if np.ndim(returned) == 2 else None
    return (len(returned), len(returned[0])) if returned and all(map(is_list, returned)) else None


def _is_truth(returned: Any) -> bool:
    if isinstance(returned, list | tuple):
        return any(map(_is_truth, returned))
    return not isinstance(returned, float) and np.asarray(returned).dtype.kind == "b"
