"""Named variables: the mapping between a user's dict of values and the vector that is searched.

Each variable is one coordinate. That of a range is the value itself or, on a log scale, its
logarithm. That of a list of values is the value's index.
"""

import functools
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from intes.arrays import Mask, Points
from intes.errors import InputError, suggest
from intes.inputs.values import (
    FieldError,
    at,
    fold,
    is_list,
    parse_flag,
    parse_integer,
    parse_real,
    shown,
)
from intes.inputs.yaml_reader import with_types

Value = int | float | str | bool | None

_KINDS = ("integer", "real", "values")
_FORMS = "{integer: [1, 8]}, {real: [0.1, 10], log: true} or {values: [steel, copper]}"
_LARGEST = 2**52  # of any coordinate
_LARGEST_ON_LOG_SCALE = 10**12  # of an integer; its coordinate is up to 111 times as large
_DIGITS = 12  # of a real on a log scale: so few survive log and exp unchanged
_NOT_PLAINLY_TEXT = re.compile(r"(?i)[=+@'\s-].*|([\d.][\d\s.,:/%e+-]*|true|false|none|)\s*")


@dataclass(frozen=True)
class Range:
    """The integers, or the reals, from `low` to `high`."""

    integer: bool
    low: float
    high: float

    @property
    def definition(self) -> dict[str, object]:
        """As a spec gives it."""
        return {"integer" if self.integer else "real": [self.low, self.high]}

    @property
    def bounds(self) -> tuple[float, float]:
        """Of its coordinate."""
        return self.low, self.high

    @property
    def values(self) -> Sequence[Value] | None:
        """All its values, or None if there is no end of them."""
        if self.integer:
            return range(int(self.low), int(self.high) + 1)
        return [self.low] if self.low == self.high else None

    def value(self, coordinate: float) -> Value:
        return int(coordinate) if self.integer else coordinate + 0.0

    def coordinate(self, value: Any) -> float:
        """Raises `InputError` for a value that the variable cannot have."""
        number = parse_integer(value) if self.integer else parse_real(value)
        if not self.low <= number <= self.high:
            raise InputError(f"{number} lies outside the range from {self.low} to {self.high}")
        return number


@dataclass(frozen=True)
class LogRange(Range):
    """A range of positive numbers, in which a step of the search is a factor.

    An integer stays an integer coordinate: its logarithm, multiplied until even the largest values
    lie two steps apart. So every value is reached, and a small one by many coordinates.
    """

    # The user's own reals, by their coordinates, where exp would not give them back.
    exact: Mapping[float, float] = field(default_factory=dict, compare=False)

    @property
    def definition(self) -> dict[str, object]:
        return super().definition | {"log": True}

    @functools.cached_property
    def bounds(self) -> tuple[float, float]:
        if not self.integer or self.low == self.high:
            return self.coordinate(self.low), self.coordinate(self.high)
        return math.floor(self._scaled(self.low - 0.5)), math.ceil(self._scaled(self.high + 0.5))

    def value(self, coordinate: float) -> Value:
        if coordinate in self.exact:
            return self.exact[coordinate]
        if not self.bounds[0] < coordinate < self.bounds[1]:
            return self.low if coordinate <= self.bounds[0] else self.high
        if self.integer:
            rounded: float = round(math.exp(coordinate / (2 * self.high)) / self.high)
        else:
            rounded = float(f"{math.exp(coordinate):.{_DIGITS}g}")
        return min(max(rounded, self.low), self.high)

    def coordinate(self, value: Any) -> float:
        number = super().coordinate(value)
        return round(self._scaled(number)) if self.integer else math.log(number)

    def _scaled(self, number: float) -> float:
        # It stays far from 0, since the first steps from x0 follow the size of its coordinates.
        return 2 * self.high * math.log(number * self.high)

    def keeping(self, values: Iterable[Any]) -> Self:
        """The same range, in which these values come back from their coordinates exactly."""
        given = {self.coordinate(value): parse_real(value) for value in values}
        changed = {place: value for place, value in given.items() if self.value(place) != value}
        return replace(self, exact={**self.exact, **changed})


@dataclass(frozen=True)
class Choice:
    """One of a list of values. Neighbours in the list are one step apart."""

    values: tuple[Value, ...]
    integer = True

    @property
    def definition(self) -> dict[str, object]:
        return {"values": list(self.values)}

    @property
    def bounds(self) -> tuple[float, float]:
        return 0, len(self.values) - 1

    def value(self, coordinate: float) -> Value:
        return self.values[int(coordinate)]

    def coordinate(self, value: Any) -> float:
        if (index := self._indexes.get(_identity(_plain_value(value)))) is None:
            raise InputError(f"{shown(value)} is none of the values {shown(list(self.values))}")
        return index

    @functools.cached_property
    def _indexes(self) -> dict[object, int]:
        return {_identity(value): index for index, value in enumerate(self.values)}


Variable = Range | Choice


@dataclass(frozen=True)
class Variables:
    """The variables of a problem, in the order of their coordinates."""

    names: tuple[str, ...]
    kinds: tuple[Variable, ...]

    @classmethod
    def parse(cls, given: object) -> Self:
        if not isinstance(given, Mapping) or not given:
            example = "{pumps: {integer: [1, 8]}}"
            raise InputError(f"expected names and kinds, such as {example}; got {shown(given)}")
        kinds = []
        for name, keys in given.items():
            if not (isinstance(name, str) and name.strip() and name.isprintable()):
                raise InputError(f"a variable's name must be printable text, got {shown(name)}")
            try:
                kinds.append(_parse_variable(keys))
            except InputError as error:
                raise FieldError((str(name),), str(error)) from None
        return cls(tuple(map(str, given)), tuple(kinds))

    @classmethod
    def numbered(cls, bounds: tuple[Points, Points], integer: Mask) -> Self:
        """x1, x2, …: the coordinates of a problem without names."""
        kinds = map(Range, integer.tolist(), bounds[0].tolist(), bounds[1].tolist())
        return cls(tuple(f"x{i + 1}" for i in range(len(integer))), tuple(kinds))

    def __len__(self) -> int:
        return len(self.names)

    def __iter__(self) -> Iterator[tuple[str, Variable]]:
        return zip(self.names, self.kinds, strict=True)

    @property
    def definition(self) -> dict[str, object]:
        """As a spec gives them."""
        return {name: kind.definition for name, kind in self}

    @functools.cached_property
    def integrality(self) -> Mask | None:
        """Which coordinates are integers. None if all are."""
        integer = np.array([kind.integer for kind in self.kinds])
        return None if integer.all() else integer

    @property
    def bounds(self) -> tuple[Points, Points]:
        low, high = zip(*(kind.bounds for kind in self.kinds), strict=True)
        return self._vector(low), self._vector(high)

    def decode(self, point: Points) -> dict[str, Value]:
        pairs = zip(self, point.tolist(), strict=True)
        return {name: kind.value(coordinate) for (name, kind), coordinate in pairs}

    def decode_batch(self, points: Points) -> dict[str, Any]:
        """An array of values for each name. A list that is not all numbers gives one of objects."""
        return {
            name: np.array(list(map(kind.value, column)), _dtype(kind))
            for (name, kind), column in zip(self, points.T.tolist(), strict=True)
        }

    def encode(self, values: Any) -> Points:
        """The point of a dict, or of a pandas Series, with one value for each name."""
        if not hasattr(values, "keys"):
            raise InputError(f"expected a dict of the variables' values, got {shown(values)}")
        values = dict(values)
        for name in values:
            if name not in self.names:
                hint = suggest(str(name), self.names)
                raise InputError(f"there is no variable {shown(name)}; {hint}")
        if missing := [name for name in self.names if name not in values]:
            raise InputError(f"needs a value for {missing[0]!r}")
        coordinates = []
        for name, kind in self:
            with at(name):
                coordinates.append(kind.coordinate(values[name]))
        return self._vector(coordinates)

    def canonical(self, points: Points) -> Points:
        """The points, moved so that those with equal values have equal coordinates."""
        points = points.copy()
        for column, kind in self._on_log_scale:
            values = map(kind.value, points[:, column].tolist())
            points[:, column] = list(map(kind.coordinate, values))
        return points

    def keeping(self, points: Sequence[Mapping[str, Any]]) -> Self:
        """The same variables, with which these dicts survive `encode` and `decode` exactly."""
        kinds = (
            kind.keeping(values[name] for values in points) if isinstance(kind, LogRange) else kind
            for name, kind in self
        )
        return replace(self, kinds=tuple(kinds))

    def applied(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """Turn a function of a dict into one of a point, or of a batch of points."""
        return functools.partial(_call_decoded, self, function)

    @functools.cached_property
    def _on_log_scale(self) -> list[tuple[int, Variable]]:
        return [(i, kind) for i, kind in enumerate(self.kinds) if isinstance(kind, LogRange)]

    def _vector(self, coordinates: Sequence[float]) -> Points:
        return np.array(coordinates, np.int64 if self.integrality is None else np.float64)


def described(values: Mapping[str, Value]) -> str:
    """A point for people to read, with its reals rounded."""
    return ", ".join(
        f"{name} = {value:.7g}" if isinstance(value, float) else f"{name} = {value}"
        for name, value in values.items()
    )


def as_cell(value: Value) -> str:
    """A value for a CSV file. Text that a spreadsheet would run or convert gets a ' in front."""
    if isinstance(value, str) and _NOT_PLAINLY_TEXT.fullmatch(value):
        return f"'{value}"
    return str(value)


def _call_decoded(variables: Variables, function: Callable[..., Any], x: Points, *args: Any) -> Any:
    return function(variables.decode(x) if x.ndim == 1 else variables.decode_batch(x), *args)


def _dtype(kind: Variable) -> Any:
    if isinstance(kind, Range):
        return np.int64 if kind.integer else np.float64
    types = set(map(type, kind.values))
    return np.array(kind.values).dtype if types <= {int, float} or types == {bool} else object


def _parse_variable(given: object) -> Variable:
    if not isinstance(given, Mapping):
        raise InputError(f"expected a kind of variable, as in {_FORMS}; got {shown(given)}")
    keys = {fold(key): value for key, value in given.items()}
    for key in keys:
        if key not in (*_KINDS, "log"):
            raise InputError(f"unknown key {shown(key)}; {suggest(key, (*_KINDS, 'log'))}")
    if len(named := [kind for kind in _KINDS if kind in keys]) != 1 or len(keys) < len(given):
        raise InputError(f"needs exactly one kind, as in {_FORMS}")
    with at("log"):
        log = parse_flag(keys.get("log", False))
    if named != ["values"]:
        return _parse_range(keys[named[0]], named == ["integer"], log)
    if log:
        raise InputError("a list of values has no scale, so `log` goes only with a range")
    return _parse_choice(keys["values"])


def _parse_range(ends: Any, integer: bool, log: bool) -> Range:
    if isinstance(ends, range) or not is_list(ends) or len(ends) != 2:
        raise InputError(f"a range is [low, high], got {shown(ends)}; a list goes under `values`")
    low, high = map(parse_integer if integer else parse_real, ends)
    if low > high:
        raise InputError(f"the range is empty: {low} is above {high}")
    if not log:
        if max(-low, high) >= _LARGEST:
            raise InputError("a range must lie within ±2^52; choose larger units, or a log scale")
        return Range(integer, low, high)
    if low <= 0:
        raise InputError(f"a log scale needs positive numbers, but the range starts at {low}")
    if integer and high > _LARGEST_ON_LOG_SCALE:
        raise InputError("integers on a log scale must be at most 1e12; make it a real variable")
    return LogRange(integer, low, high)


def _parse_choice(given: Any) -> Choice:
    if not is_list(given) or not len(given):
        raise InputError(f"`values` needs a list of at least one value, got {shown(given)}")
    values, seen = tuple(map(_plain_value, given)), set()
    for value in values:
        if _identity(value) in seen:
            raise InputError(f"{shown(value)} is listed twice")
        seen.add(_identity(value))
    return Choice(values)


def _plain_value(given: object) -> Value:
    """A value that JSON and a table can hold. Unquoted YAML is a number only if it spells one."""
    try:
        value = with_types(given.item() if isinstance(given, np.generic) else given)
    except InputError as error:
        raise InputError(f"{error}, or put it in quotes if it is text") from None
    if value is None or (type(value) in (bool, int, float) and abs(value) < math.inf):  # type: ignore[arg-type]
        return value  # type: ignore[return-value]
    if type(value) is str and value.isprintable():
        return value
    raise InputError(
        f"a value must be printable text, a finite number, True, False or None; got "
        f"{shown(given)}. For anything else, list names and look them up in your function"
    )


def _identity(value: Value) -> object:
    """A key by which 1 and 1.0 are one value, and True is another."""
    return isinstance(value, bool), value
