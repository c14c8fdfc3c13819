"""Reads constraints in scipy's forms: the linear ones into a matrix, the rest into a black box."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from intes.arrays import Floats, Mask, Points
from intes.errors import InputError, suggest
from intes.feasibility import ExplicitConstraints, Overshoots, tolerated, units_of
from intes.inputs.returned import ConstraintValues, real_values
from intes.inputs.values import shown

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

    @cached_property
    def units(self) -> Floats:
        return units_of(self.low, self.high)


@dataclass(frozen=True)
class BlackBox:
    """Tells how far a point, or each point of a batch, lies beyond the limits of the parts.

    It also guards the objective, which must not be called where a constraint with scipy's
    `keep_feasible` is broken. Such an inequality has no tolerance here, since it may mark where the
    objective is defined.
    """

    parts: list[Between]
    kept_linear: ExplicitConstraints | None = None  # the linear constraints with keep_feasible
    _readers: dict[str, ConstraintValues] = field(default_factory=dict)

    @property
    def guards_objective(self) -> bool:
        return bool(self.kept_linear) or any(np.any(part.keep_feasible) for part in self.parts)

    def unguarded(self) -> "BlackBox":
        """The same constraints without `keep_feasible`."""
        return BlackBox([replace(part, keep_feasible=False) for part in self.parts])

    def __call__(self, x: Points) -> Overshoots:
        return self._evaluate(x)[0]

    def call_guarded(self, f: Callable[[Points], Any], x: Points) -> tuple[Any, Overshoots]:
        """f's values and the overshoots. A point at which f must not be called gets NaN."""
        overshoots, allowed = self._evaluate(x)
        if allowed.all():
            return f(x), overshoots
        values = np.full(len(allowed), np.nan)
        if allowed.any():
            returned, count = f(x[allowed]), allowed.sum()
            if returned is None or len(given := real_values(returned)) != count:
                expected = f"the objective must return {count} real numbers"
                raise TypeError(f"{expected}, got {shown(returned)}")
            values[allowed] = given
        return values, overshoots

    def _evaluate(self, x: Points) -> tuple[Overshoots, Mask]:
        """The overshoots, and for each point whether the objective may be called there."""
        batch = np.atleast_2d(x)
        amounts, units = [np.empty((len(batch), 0))], [np.empty(0)]
        allowed = np.full(len(batch), True)
        if self.kept_linear:
            allowed &= _hold_strictly(self.kept_linear, batch)
        for part in self.parts:
            overshoots, kept = self._evaluate_part(part, x)
            amounts.append(overshoots.amounts)
            units.append(overshoots.units)
            allowed &= kept
        return Overshoots(np.hstack(amounts), np.hstack(units)), allowed

    def _evaluate_part(self, part: Between, x: Points) -> tuple[Overshoots, Mask | bool]:
        reader = self._readers.setdefault(part.name, ConstraintValues(part.name))
        values = reader.read(part.function(x.copy(), *part.args), len(x) if x.ndim == 2 else 1)
        if len(part.low) not in (1, width := values.shape[1]):
            raise InputError(f"{part.name} has {len(part.low)} limits, but gave {width} values")
        low, high = np.resize(part.low, width), np.resize(part.high, width)
        below, above = low > -np.inf, high < np.inf

        def for_each_limit(of_components: Any) -> Any:
            full = np.resize(of_components, width)
            return np.append(full[below], full[above])

        amounts = np.hstack([low[below] - values[:, below], values[:, above] - high[above]])
        units = for_each_limit(part.units)
        with np.errstate(over="ignore"):
            overshoots = Overshoots(amounts / units, units)
        if not np.any(part.keep_feasible):
            return overshoots, True
        misses = np.where(for_each_limit(low == high), tolerated(overshoots.amounts), amounts)
        kept = misses[:, for_each_limit(part.keep_feasible)]
        return overshoots, np.asarray((kept <= 0).all(axis=1))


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
