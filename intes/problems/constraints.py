"""Constraints in scipy's forms, as linear rows and one black box."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from intes.arrays import Floats, Points
from intes.errors import InputError, suggest
from intes.feasibility import ExplicitConstraints, Overshoots, units_of
from intes.inputs.returned import ConstraintValues
from intes.inputs.values import shown

_KEYS = ("type", "fun", "args", "jac")


@dataclass(frozen=True)
class Between:
    """low ≤ function(x, *args) ≤ high."""

    name: str
    function: Callable[..., Any]
    low: Floats
    high: Floats
    args: tuple[object, ...] = ()

    @cached_property
    def units(self) -> Floats:
        return units_of(self.low, self.high)


@dataclass(frozen=True)
class BlackBox:
    """Tells how far a point, or each point of a batch, lies beyond the limits of the parts."""

    parts: list[Between]
    _readers: dict[str, ConstraintValues] = field(default_factory=dict)

    def __call__(self, x: Points) -> Overshoots:
        amounts, units = zip(*(self._overshoots(part, x) for part in self.parts), strict=True)
        return Overshoots(np.hstack(amounts), np.hstack(units))

    def _overshoots(self, part: Between, x: Points) -> Overshoots:
        reader = self._readers.setdefault(part.name, ConstraintValues(part.name))
        values = reader.read(part.function(x.copy(), *part.args), len(x) if x.ndim == 2 else 1)
        if len(part.low) not in (1, width := values.shape[1]):
            raise InputError(f"{part.name} has {len(part.low)} limits, but gave {width} values")
        low, high = np.resize(part.low, width), np.resize(part.high, width)
        below, above = low > -np.inf, high < np.inf
        amounts = np.hstack([low[below] - values[:, below], values[:, above] - high[above]])
        units = np.resize(part.units, width)
        units = np.append(units[below], units[above])
        with np.errstate(over="ignore"):
            return Overshoots(amounts / units, units)


def parse_constraints(given: object, n: int) -> tuple[ExplicitConstraints | None, BlackBox | None]:
    """`LinearConstraint`, `NonlinearConstraint`, `Bounds` and dictionaries, alone or in a list."""
    items = list(given) if isinstance(given, list | tuple) else [] if given is None else [given]
    parsed = [
        _parse(item, f"constraint {at}" if len(items) > 1 else "the constraint", n)
        for at, item in enumerate(items, start=1)
    ]
    linear = [part for part in parsed if isinstance(part, ExplicitConstraints) and len(part)]
    others = [part for part in parsed if isinstance(part, Between)]
    return _stacked(linear) if linear else None, BlackBox(others) if others else None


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
        return Between(name, _function(item.fun, name), low, high)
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
