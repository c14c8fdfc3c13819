"""Turns a `Draft`, which is what a file states, into a checked `Program`."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array

from intes.arrays import Floats, Ints, Mask, tidied
from intes.errors import InputError
from intes.inputs.program import Program
from intes.inputs.programs.auxiliaries import eliminate
from intes.inputs.programs.draft import Draft, Products, symmetric
from intes.inputs.values import shown

_INFINITY = 1e20  # solvers take a bound of this size for none
_ROUNDING = 1e-9  # a bound of 2.9999999999 means 3
_MAX_ROW_POINTERS = 2**26  # the matrix of a quadratic constraint holds one for each variable


def finish(draft: Draft, path: Path) -> Program:
    """The program without its writer's auxiliary variables. The draft is used up."""
    try:
        with np.errstate(over="ignore", invalid="ignore"):
            return _program(draft)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _program(draft: Draft) -> Program:
    _settle_limits(draft)
    draft.quadratic, draft.rows = tidied(symmetric(draft.quadratic)), tidied(draft.rows)
    _require_finite(draft)
    kept, kept_rows = eliminate(draft)
    _require_finite(draft)
    if not kept.any():
        raise InputError("the file has no variable to search")
    variables, rows = np.flatnonzero(kept), np.flatnonzero(kept_rows)
    return Program(
        quadratic=tidied(draft.quadratic[variables][:, variables]),
        linear=draft.linear[kept],
        constant=float(draft.constant),
        maximize=draft.maximize,
        low=draft.low[kept],
        high=draft.high[kept],
        rows=tidied(draft.rows[rows][:, variables]),
        row_low=draft.row_low[kept_rows],
        row_high=draft.row_high[kept_rows],
        integrality=None if draft.integer[kept].all() else draft.integer[kept],
        row_quadratics=_row_quadratics(draft.row_products, kept, kept_rows),
        fixed_terms=np.broadcast_to(draft.fixed_terms, kept_rows.shape)[kept_rows],
    )


def _settle_limits(draft: Draft) -> None:
    """Open the limits that stand for none, round the integers' inwards, and refuse empty ones."""
    low, high = _widened(draft.low), _widened(draft.high)
    low = np.where(draft.integer, np.ceil(low - _ROUNDING) + 0.0, low)
    high = np.where(draft.integer, np.floor(high + _ROUNDING), high)
    if (empty := _empty(low, high)[:1]).size:
        kind = "integer" if draft.integer[empty[0]] else "value"
        bounds = f"{draft.low[empty[0]]:g} and {draft.high[empty[0]]:g}"
        which = _named("variable", empty, draft.names)
        raise InputError(f"no {kind} lies between the bounds of {which}, {bounds}")
    draft.low, draft.high = low, high
    draft.row_low, draft.row_high = _widened(draft.row_low), _widened(draft.row_high)
    if (empty := _empty(draft.row_low, draft.row_high)).size:
        which = _named("row", empty, draft.row_names)
        raise InputError(f"no value lies within the sides of {which}")


def _require_finite(draft: Draft) -> None:
    objective = draft.quadratic.data, draft.linear, draft.constant
    parts = *objective, draft.rows.data, draft.row_products.values
    if not all(np.isfinite(part).all() for part in parts) or np.isnan(draft.row_low).any():
        raise InputError("a coefficient is infinite, or too large for floating point")


def _row_quadratics(products: Products, kept: Mask, kept_rows: Mask) -> dict[int, csr_array]:
    n, place, row_place = int(kept.sum()), np.cumsum(kept) - 1, np.cumsum(kept_rows) - 1
    moved = Products(row_place[products.row], place[products.i], place[products.j], products.values)
    order = np.argsort(moved.row, kind="stable")
    rows, starts = np.unique(moved.row[order], return_index=True)
    if len(rows) * n > _MAX_ROW_POINTERS:
        raise InputError(
            f"{len(rows):,} quadratic constraints are more than the limit, "
            f"which is {_MAX_ROW_POINTERS // n:,} with {n:,} variables"
        )
    matrices = (tidied(moved.where(terms).matrix(n)) for terms in np.split(order, starts)[1:])
    return {row: matrix for row, matrix in zip(rows.tolist(), matrices, strict=True) if matrix.nnz}


def _widened(bounds: Floats) -> Floats:
    return np.where(np.abs(bounds) >= _INFINITY, np.copysign(np.inf, bounds), bounds)


def _empty(low: Floats, high: Floats) -> Ints:
    return np.flatnonzero(~(low <= high) | (low == np.inf) | (high == -np.inf))


def _named(what: str, places: Ints, names: Mapping[int, str]) -> str:
    """Such as "rows 'a', 'b', 'c' and 7 more". One without a name goes by its number."""
    listed = ", ".join(shown(names[i]) if i in names else str(i + 1) for i in places[:3].tolist())
    more = f" and {places.size - 3:,} more" if places.size > 3 else ""
    return f"{what}{'s' if places.size > 1 else ''} {listed}{more}"
