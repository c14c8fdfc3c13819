"""Reads constraints in scipy's forms: the linear ones into a matrix, the rest into a black box."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import sparse

from intes.arrays import Floats, Mask, Points
from intes.errors import InputError, suggest
from intes.feasibility import ExplicitConstraints, Overshoots, tolerated, units_of
from intes.inputs.returned import ConstraintValues
from intes.inputs.values import shown
from intes.inputs.variables import Range, Variables

_KEYS = ("type", "fun", "args", "jac")


@dataclass(frozen=True)
class Between:
    """A nonlinear constraint: low ≤ function(x, *args) ≤ high."""

    name: str
    function: Callable[..., Any]
    low: Floats
    high: Floats
    args: tuple[object, ...] = ()
    keep_feasible: Mask | bool = False  # for each component, or for all
    unit_one: bool = False  # as in earlier releases, whatever the limits

    @classmethod
    def at_most_zero(cls, function: Callable[..., Any]) -> Self:
        return cls("the constraints", function, np.array([-np.inf]), np.zeros(1))

    def overshoots(self, values: Floats) -> Overshoots:
        """How far each row of the function's values lies beyond each finite limit."""
        columns, signs, limits, units = self._sides(values.shape[1])
        with np.errstate(over="ignore"):
            return Overshoots((signs * values[:, columns] - signs * limits) / units, units)

    def allows(self, values: Floats) -> Mask:
        """Which rows meet the components with `keep_feasible`. Only equalities have a tolerance."""
        width, amounts = values.shape[1], self.overshoots(values).amounts
        columns = self._sides(width)[0]
        equal = np.resize(self.low == self.high, width)[columns]
        misses = np.where(equal, tolerated(amounts), amounts)
        kept = np.resize(self.keep_feasible, width)[columns]
        return np.asarray((misses[:, kept] <= 0).all(axis=1))

    def _sides(self, width: int) -> tuple[Any, ...]:
        """The column, sign, value and unit of each finite limit. The lower ones come first."""
        if width not in self._sides_by_width:
            if len(self.low) not in (1, width):
                raise InputError(f"{self.name} has {len(self.low)} limits, but gave {width} values")
            limits = np.array([np.resize(self.low, width), np.resize(self.high, width)])
            upper, columns = np.nonzero(np.isfinite(limits))
            units = np.ones(width) if self.unit_one else units_of(*limits)
            sides = columns, 2.0 * upper - 1, limits[upper, columns], units[columns]
            self._sides_by_width[width] = sides
        return self._sides_by_width[width]

    @cached_property
    def _sides_by_width(self) -> dict[int, tuple[Any, ...]]:
        return {}


class Returned(NamedTuple):
    """What the objective and the functions among the constraints returned, still unread."""

    of_objective: Any
    of_constraints: list[Any]
    called: Mask | None = None  # the points that the objective got, unless it got all


@dataclass(frozen=True)
class BlackBox:
    """The constraints that have to be called with the objective.

    It also guards the objective, which must not be called where a constraint with scipy's
    `keep_feasible` is broken. Such an inequality has no tolerance here, since it may mark where the
    objective is defined.
    """

    parts: list[Between]
    kept_linear: ExplicitConstraints | None = None  # the linear constraints with keep_feasible
    _readers: dict[str, ConstraintValues] = field(default_factory=dict)

    @cached_property
    def guards_objective(self) -> bool:
        return bool(self.kept_linear) or any(np.any(part.keep_feasible) for part in self.parts)

    def unguarded(self) -> "BlackBox":
        """The same constraints without `keep_feasible`."""
        return BlackBox([replace(part, keep_feasible=False) for part in self.parts])

    @property
    def has_small_units(self) -> bool:
        return any((units_of(part.low, part.high) < 1).any() for part in self.parts)

    def with_unit_one(self) -> Self:
        return replace(self, parts=[replace(part, unit_one=True) for part in self.parts])

    def on(self, variables: Variables) -> Self:
        """Adapt constraints whose functions take a dict of these variables."""
        parts = [replace(part, function=variables.applied(part.function)) for part in self.parts]
        return replace(self, parts=parts)

    def call(self, x: Points) -> list[Any]:
        """What each function returns for a point, or for a batch."""
        return [part.function(x.copy(), *part.args) for part in self.parts]

    def call_with(self, f: Callable[[Points], Any], x: Points) -> Returned:
        """Call the constraints, and the objective f wherever they allow it."""
        if not self.guards_objective:
            return Returned(f(x.copy()), self.call(x))
        given = self.call(x)
        if (allowed := self._allowed(np.atleast_2d(x), given)).all():
            return Returned(f(x), given)
        return Returned(f(x[allowed]) if allowed.any() else None, given, allowed)

    def _allowed(self, points: Points, given: list[Any]) -> Mask:
        allowed = np.full(len(points), True)
        if self.kept_linear:
            allowed &= _hold_strictly(self.kept_linear, points)
        for part, returned in zip(self.parts, given, strict=True):
            if np.any(part.keep_feasible):
                reader = self._readers.setdefault(part.name, ConstraintValues(part.name))
                values = reader.read_defined(returned, len(points), failed=True)
                allowed &= False if values is None else part.allows(values)
        return allowed


def check_linear_in(variables: Variables, linear: ExplicitConstraints) -> None:
    """Refuse linear constraints on a variable whose coordinate is not its value."""
    for (name, kind), weight in zip(variables, abs(linear.matrix).sum(axis=0), strict=True):
        if weight and type(kind) is not Range:
            raise InputError(
                f"a linear constraint cannot involve {name!r}, which is a list or on a log scale; "
                "write that constraint as a function"
            )


def _hold_strictly(linear: ExplicitConstraints, points: Points) -> Mask:
    """Which points meet these constraints, with no tolerance for an inequality on fractions.

    Whole numbers keep the usual tolerance, or x = 3 would break 0.1·x ≤ 0.3 through rounding.
    """
    sums = (linear.matrix @ points.T).T
    on_fractions = (abs(linear.matrix) @ (points != np.rint(points)).T).T > 0
    beyond = (sums < linear.low) | (sums > linear.high)
    broken = beyond & on_fractions & (linear.low < linear.high)
    return np.asarray((linear.overshoots(points) <= 0).all(axis=1) & ~broken.any(axis=1))


def parse_constraints(given: object, n: int) -> tuple[ExplicitConstraints | None, BlackBox | None]:
    """Read `LinearConstraint`, `NonlinearConstraint`, `Bounds` and dictionaries, or a list of them.

    Returns the linear constraints, and a black box if any other has to be called or any has
    `keep_feasible`.
    """
    items = list(given) if isinstance(given, list | tuple) else [] if given is None else [given]
    linear, kept, others = [], [], []
    for at, item in enumerate(items, start=1):
        part = _parse(item, name := f"constraint {at}" if len(items) > 1 else "the constraint", n)
        if isinstance(part, Between):
            others.append(part)
        elif len(part):
            linear.append(part)
            if len(k := np.flatnonzero(_keep_feasible(item, name, part.low)[0])):
                kept.append(ExplicitConstraints(part.matrix[k], part.low[k], part.high[k]))
    black_box = BlackBox(others, _stacked(kept) if kept else None) if others or kept else None
    return _stacked(linear) if linear else None, black_box


def _keep_feasible(item: object, name: str, *limits: Floats) -> tuple[Any, ...]:
    """The item's flags and these limits, all with one entry for each component."""
    flags = np.ravel(getattr(item, "keep_feasible", False)).astype(bool)
    try:
        return tuple(np.broadcast_arrays(flags, *limits))
    except ValueError:
        cause = f"has {len(flags)} flags in keep_feasible, but {len(limits[0])} limits"
        raise InputError(f"{name} {cause}") from None


def _stacked(parts: list[ExplicitConstraints]) -> ExplicitConstraints:
    return ExplicitConstraints(
        sparse.csr_array(sparse.vstack([part.matrix for part in parts])),
        np.concatenate([part.low for part in parts]),
        np.concatenate([part.high for part in parts]),
    )


def _parse(item: Any, name: str, n: int) -> ExplicitConstraints | Between:
    if isinstance(item, Mapping):
        return _parse_dictionary(item, name)
    if not (hasattr(item, "lb") and hasattr(item, "ub")):
        hint = "use scipy's LinearConstraint or NonlinearConstraint"
        if callable(item):  # packages disagree on which sign of a bare function is feasible
            hint = "for g(x) ≤ 0 write NonlinearConstraint(g, -np.inf, 0)"
        raise InputError(f"{name} has no limits: {hint}; got {shown(item)}")
    low, high = _limits(item.lb, item.ub, name)
    if hasattr(item, "fun"):
        kept, low, high = _keep_feasible(item, name, low, high)
        return Between(name, _function(item.fun, name), low, high, keep_feasible=kept)
    given: Any = item.A if hasattr(item, "A") else sparse.eye_array(n)
    matrix: Any = sparse.csr_array(given, dtype=np.float64)
    count, width = matrix.shape
    if width != n:
        raise InputError(f"{name} has {width} columns, but there are {n} variables")
    if len(low) not in (1, count):
        raise InputError(f"{name} has {len(low)} limits for {count} rows")
    if not np.isfinite(matrix.data).all():
        raise InputError(f"{name} has a coefficient that is NaN or infinite")
    return ExplicitConstraints(matrix, np.resize(low, count), np.resize(high, count))


def _parse_dictionary(item: Mapping[str, Any], name: str) -> Between:
    for key in item:
        if key not in _KEYS:
            raise InputError(f"{name} has the unknown key {shown(key)}; {suggest(str(key), _KEYS)}")
    if (kind := str(item.get("type")).casefold()) not in ("eq", "ineq"):
        raise InputError(f"{name} needs the 'type' 'ineq' for fun(x) ≥ 0, or 'eq' for fun(x) = 0")
    args = item.get("args", ())
    args = tuple(args) if isinstance(args, list | tuple) else (args,)
    high = np.array([0.0 if kind == "eq" else np.inf])
    return Between(name, _function(item.get("fun"), name), np.zeros(1), high, args)


def _function(given: Any, name: str) -> Any:
    if not callable(given):
        raise InputError(f"{name} needs a function as its 'fun', got {shown(given)}")
    return given


def _limits(lower: Any, upper: Any, name: str) -> tuple[Floats, Floats]:
    try:
        low, high = np.broadcast_arrays(*(np.ravel(side).astype(float) for side in (lower, upper)))
    except (TypeError, ValueError):
        raise InputError(f"{name} needs as many lower limits as upper ones, all numbers") from None
    if np.isnan(low).any() or np.isnan(high).any():
        raise InputError(f"{name} has a limit that is NaN or None; an open side is ±np.inf")
    if (empty := (low > high) | (low == np.inf) | (high == -np.inf)).any():
        i = empty.argmax()
        cause = f"nothing lies from its lower limit {low[i]:g} to its upper limit {high[i]:g}"
        raise InputError(f"{name} cannot be met: {cause}")
    return low, high
