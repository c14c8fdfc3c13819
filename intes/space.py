"""What a point may be: the kind of each variable, the bounds and the linear constraints."""

import contextlib
import warnings
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from intes.arrays import Floats, Mask, Points
from intes.errors import InputError, InputWarning
from intes.feasibility import ExplicitConstraints
from intes.inputs.values import FieldError, at, fold, parse_flag, parse_integer, parse_real, shown

# No coordinate leaves ±LIMIT, so points and their differences are exact in float64 too.
LIMIT = 2**52
MAX_DIMENSION = 100_000
DEFAULT_START = 1000
_SMALLEST_GUESSED_WIDTH = 60
# An integer's bounds usually stand for "none" if they are farther apart than this, as 0 to 1e9
# does. Restarts that covered them could overflow int64 in f. A real's range depends on its unit,
# so no such limit suits it.
FAR_BOUNDS = 1e8
_FAR_BOUNDS_PER_START = 100  # a large start raises that limit to this multiple of itself
REALS_HINT = "for real variables, give `integrality`"

Box = tuple[Points, Points]


@dataclass(frozen=True)
class Space:
    """The start box and the bounds, each as (low, high) with one number per coordinate.

    Boxes and points are int64, or float64 if any variable is real. An open side is ±`LIMIT`.
    """

    start: Box
    bounds: Box
    integrality: Mask | None = None  # which variables are integers; None if all are
    rows: ExplicitConstraints | None = None  # the linear constraints
    given_widths: Floats | None = None  # if set, they replace those of the start box

    @classmethod
    def create(
        cls,
        dimension: int,
        start: object = None,
        bounds: object = None,
        integrality: object = None,
        rows: ExplicitConstraints | None = None,
    ) -> Self:
        """Check and broadcast the boxes. The start box defaults to the bounds, else ±1000.

        A box is [low, high], {"low": low, "high": high}, scipy's `Bounds`, or a list with one
        (low, high) pair per coordinate. With two coordinates the first and the last look alike:
        if both make sense, [low, high] is taken, with a warning.
        """
        n = parse_dimension(dimension)
        with at("integrality"):
            kinds = parse_integrality(integrality, n)
        integer = np.ones(n, bool) if kinds is None else kinds
        limits = _readings("bounds", (None, None) if bounds is None else bounds, integer)
        starts = [] if start is None else _readings("start", start, integer)
        if starts:
            apart = (starts[0][0] > limits[0][1]) | (starts[0][1] < limits[0][0])
            limits = [box for box in limits if any(_overlap(box, other) for other in starts)]
            if not limits:
                cause = f"lies outside the bounds in coordinate {apart.argmax() + 1}"
                raise FieldError(("start",), cause)
        low, high = _first_reading("bounds", limits)
        starts = [box for box in starts if _overlap(box, (low, high))]
        first, last = _first_reading("start", starts or [_default_start(low, high)])
        linear = None if rows is None else rows.linear.on(low, high, kinds) or None
        return cls((first.clip(low, high), last.clip(low, high)), (low, high), kinds, linear)

    @property
    def dimension(self) -> int:
        return len(self.start[0])

    @property
    def mixed(self) -> bool:
        """Whether any variable is real."""
        return self.integrality is not None

    @property
    def integer(self) -> Mask:
        return np.ones(self.dimension, bool) if self.integrality is None else self.integrality

    @property
    def dtype(self) -> type[np.int64 | np.float64]:
        return np.float64 if self.mixed else np.int64

    @property
    def bounded(self) -> bool:
        return bool((self.bounds[0] > -LIMIT).any() or (self.bounds[1] < LIMIT).any())

    @property
    def widths(self) -> Floats:
        """The scale of the search in each coordinate, from which first step sizes follow.

        It is the start box's width. A single start point gives no scale, so its own
        magnitude stands in, within what the bounds allow. Only fixed coordinates get 0.
        """
        (first, last), room = self.start, self.bounds[1] - self.bounds[0]
        if self.given_widths is not None:
            return np.asarray(np.minimum(self.given_widths, room))
        guess = max(_SMALLEST_GUESSED_WIDTH, 2 * np.abs(first).max())
        return np.where(last > first, last - first, np.minimum(guess, room)).astype(np.float64)

    def for_restarts(self, far_bounds: float = FAR_BOUNDS) -> Self:
        """The space whose start box a restart draws from, so that it does not repeat the first run.

        Where the start box has a width, it stays. Where it is a single value, as x0 is, it becomes
        the bounds. If those are open on a side, or an integer's are more than `far_bounds` apart,
        it reaches one width to either side instead.
        """
        space = replace(self, given_widths=None)
        (first, last), (low, high), widths = self.start, self.bounds, space.widths
        far = self.integer & (
            high - low > np.maximum(far_bounds, _FAR_BOUNDS_PER_START * abs(first))
        )
        covered = (low > -LIMIT) & (high < LIMIT) & ~far
        reach = np.where(last > first, 0, np.where(covered, high - low, widths))
        reach = np.where(self.integer, np.floor(reach), reach).astype(self.dtype)
        start = np.maximum(first - reach, low), np.minimum(last + reach, high)
        return replace(space, start=start)

    def sample_start(self, rng: np.random.Generator, count: int) -> Points:
        """`count` points, uniform in the start box."""
        if not self.mixed:
            return rng.integers(*self.start, size=(count, self.dimension), endpoint=True)
        (first, last), integer = self.start, self.integer
        offsets = rng.random((count, self.dimension)) * (last - first + integer)
        return np.asarray(np.minimum(first + np.where(integer, np.floor(offsets), offsets), last))


def compact(box: Box) -> list[object]:
    """A box as a spec would give it: one number for a side that is the same in all coordinates."""
    sides = [[None if abs(edge) == LIMIT else edge for edge in side.tolist()] for side in box]
    return [side[0] if len(set(side)) == 1 else side for side in sides]


def parse_dimension(value: object) -> int:
    if not 1 <= (dimension := parse_integer(value)) <= MAX_DIMENSION:
        raise InputError(f"the dimension must be from 1 to {MAX_DIMENSION}, got {shown(value)}")
    return dimension


def parse_integrality(value: object, n: int) -> Mask | None:
    """As in scipy: 1 or true for an integer, for each variable or for all. None if all are."""
    if value is None:
        return None
    flags = given if isinstance(given := plain(value), list) else [given]
    if len(flags) not in (1, n):
        cause = f"has {len(flags)} entries, but the dimension is {n}"
        raise InputError(f"{cause}; give 1 for each integer variable and 0 for each real one")
    integer = np.resize([_is_integer(flag) for flag in flags], n)
    return None if integer.all() else integer


def _is_integer(flag: object) -> bool:
    with contextlib.suppress(InputError):
        return parse_flag(flag)
    with contextlib.suppress(InputError):
        if (number := parse_real(flag)) in (0, 1):
            return bool(number)
    raise InputError(f"expected 1 for an integer variable or 0 for a real one, got {shown(flag)}")


def plain_box(box: Any) -> object:
    """A box in any spelling, as the lists, mappings and numbers that YAML can hold."""
    if hasattr(box, "lb") and hasattr(box, "ub"):
        return {"low": plain(np.squeeze(box.lb)), "high": plain(np.squeeze(box.ub))}
    if isinstance(box, tuple) and [np.ndarray] * 2 == list(map(type, box)):  # a `Box`
        return {"low": plain(box[0]), "high": plain(box[1])}
    if isinstance(box, Mapping):
        return {fold(key): plain(side) for key, side in box.items()}
    return plain(box)


def has_far_side(box: object) -> bool:
    """Whether a plain box has a finite side beyond `LIMIT`, which a space leaves open."""
    if isinstance(box, dict | list):
        return any(map(has_far_side, box.values() if isinstance(box, dict) else box))
    with contextlib.suppress(InputError):
        return abs(parse_real(box)) >= LIMIT
    return False


def plain(value: object) -> Any:
    """Any array, table, series or iterator as nested lists."""
    if hasattr(value, "__array__"):
        return np.asarray(value).tolist()
    if isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | Set):
        return [plain(item) for item in value]
    return value


def _readings(key: str, given: object, integer: Mask) -> list[Box]:
    """The boxes that `given` can mean, [low, high] first. If none, the first objection."""
    boxes, objections = [], []
    with at(key):
        for sides in _spellings(plain_box(given), len(integer), may_be_a_point=key == "start"):
            try:
                boxes.append(_parse_box(sides, integer, finite=key == "start"))
            except InputError as objection:
                objections.append(objection)
        if not boxes:
            raise objections[0]
    return boxes


def _spellings(box: object, n: int, may_be_a_point: bool) -> list[list[Any]]:
    """The [low, high] that each way of reading a plain box gives."""
    if isinstance(box, dict) and box and set(box) <= {"low", "high"}:
        return [[box.get("low"), box.get("high")]]
    rows = box if isinstance(box, list) else []
    if not rows or not all(isinstance(row, list) and len(row) == 2 for row in rows):
        if len(rows) != 2:
            raise InputError(
                "expected [low, high], each a number or one number per coordinate; "
                "or one (low, high) pair per coordinate"
            )
        return [rows]
    if len(rows) not in (1, 2, n):
        raise InputError(f"has {len(rows)} (low, high) pairs, but the dimension is {n}")
    if len(rows) == 1:
        return rows
    as_pairs = [list(side) for side in zip(*rows, strict=True)]
    if len(rows) > 2 or (n == 2 and rows[0] == rows[1] and not may_be_a_point):
        return [as_pairs]
    if n != 2 or as_pairs == rows or as_pairs[0] == as_pairs[1]:  # pairs would fix everything
        return [rows]
    return [rows, as_pairs]


def _first_reading(key: str, boxes: list[Box]) -> Box:
    if len(boxes) > 1:
        taken, other = ("{{'low': {}, 'high': {}}}".format(*compact(box)) for box in boxes)
        warnings.warn(
            f"{key} can be read in two ways. It is read as [low, high], which gives {taken}; "
            f"one (low, high) pair per coordinate would give {other}. "
            "Write one of those two mappings, or use scipy's Bounds",
            InputWarning,
            stacklevel=4,
        )
    return boxes[0]


def _overlap(one: Box, other: Box) -> bool:
    return bool(((one[0] <= other[1]) & (other[0] <= one[1])).all())


def _default_start(low: Points, high: Points) -> Box:
    width = 2 * DEFAULT_START
    first = np.where(low > -LIMIT, low, np.minimum(-DEFAULT_START, high - width))
    return first, np.where(high < LIMIT, high, np.maximum(DEFAULT_START, low + width))


def _parse_box(sides: list[Any], integer: Mask, finite: bool) -> Box:
    given = _parse_side(sides[0], len(integer), -LIMIT), _parse_side(sides[1], len(integer), LIMIT)
    low = np.where(integer, np.ceil(given[0]) + 0.0, given[0])
    high = np.where(integer, np.floor(given[1]), given[1])
    if (empty := low > high).any():
        i = empty.argmax()
        what, hint = "integer" if integer[i] else "number", f"; {REALS_HINT}"
        cause = f"no {what} lies from low to high in coordinate {i + 1}"
        raise InputError(cause + (hint if given[0][i] <= given[1][i] else ""))
    if finite and ((low == -LIMIT).any() or (high == LIMIT).any()):
        raise InputError("the start box must be finite")
    if not finite and len(fixed := np.flatnonzero((low == high) & (given[0] < given[1]))):
        cause = ", ".join(f"coordinate {i + 1} to {low[i]:.0f}" for i in fixed[:5])
        more = f" and {len(fixed) - 5} more" if len(fixed) > 5 else ""
        message = f"rounding the bounds to integers fixes {cause}{more}; {REALS_HINT}"
        warnings.warn(message, InputWarning, stacklevel=5)
    return (low.astype(np.int64), high.astype(np.int64)) if integer.all() else (low, high)


def _parse_side(side: object, n: int, limit: int) -> Floats:
    def edge(value: object) -> float:
        endless = ("-inf", "-.inf") if limit < 0 else ("inf", ".inf", "+inf", "+.inf")
        if value is None or str(value).casefold() in endless:
            return float(limit)
        if abs(number := parse_real(value)) > LIMIT and number * limit < 0:
            raise InputError(f"{shown(value)} is beyond the limit of ±2^52")
        return float(max(-LIMIT, min(number, LIMIT)))

    if not isinstance(side, list):
        return np.full(n, edge(side))
    # A column, such as a table with one column gives.
    values = [item[0] if isinstance(item, list) and len(item) == 1 else item for item in side]
    if len(values) != n:
        raise InputError(f"has {len(values)} numbers per side, but the dimension is {n}")
    return np.array([edge(value) for value in values])
