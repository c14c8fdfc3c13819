"""Asks a mixed-integer solver for a point that meets the linear constraints, if there is one."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, OptimizeResult, milp
from scipy.sparse import diags_array

from intes.arrays import Floats, tidied
from intes.errors import InputError
from intes.kernels.constraints import TOLERANCE
from intes.space import Space
from intes.strategies.linear_constraints.box import open_bounds

NODES, SECONDS = 20_000, 30  # the nodes end nearly every hard search first, so that runs repeat
TRUSTED_RANGE = 1e8  # of the numbers in one constraint, beyond which the solver may miss a point
_INFEASIBLE = 2
_SHARE, _LEAST_SECONDS = 0.25, 0.25  # for one call, of the time that is left before a deadline
_deadline = ContextVar("deadline", default=math.inf)


@contextmanager
def solving_before(deadline: float | None) -> Iterator[None]:
    """Within this, the solver leaves most of the time until a monotonic deadline to the search."""
    token = _deadline.set(math.inf if deadline is None else deadline)
    try:
        yield
    finally:
        _deadline.reset(token)


def check_linear_constraints(space: Space) -> None:
    """Refuse linear constraints that certainly no point meets. In doubt, the search may try."""
    if space.rows is None or not _trusted(space):
        return
    # The solver's simplifications have faults of their own, so it must also fail without them.
    # That comes first, since they are slow on a constraint with thousands of variables.
    if _solve(space, 200, presolve=False).x is None and _solve(space).status == _INFEASIBLE:
        fractional = space.integer.any() and _solve(space, relaxed=True).x is not None
        hint = "; only points with fractions in the integer variables do" if fractional else ""
        raise InputError(f"no point within the bounds meets all the linear constraints{hint}")


def solver_point(space: Space, slope: Floats | None = None) -> Floats | None:
    """A point that is feasible within the solver's tolerances, and low along `slope` if given."""
    if (x := _solve(space, slope=slope).x) is None:
        return None
    return np.asarray(np.where(space.integer, np.rint(x) + 0.0, x).clip(*space.bounds), np.float64)


def _solve(
    space: Space,
    nodes: int = NODES,
    *,
    slope: Floats | None = None,
    presolve: bool = True,
    relaxed: bool = False,
) -> OptimizeResult:
    assert space.rows is not None
    scaled = space.rows.in_units
    matrix = scaled.matrix
    largest = abs(matrix).max(axis=1).toarray().ravel()
    scales = 2.0 ** -np.rint(np.log2(np.where(largest > 0, largest, 1)))
    # In a constraint with small numbers, our tolerance is wider than the solver's.
    slack = np.where(scales > 10, TOLERANCE / 2, 0)
    low, high = scales * (scaled.low - slack), scales * (scaled.high + slack)
    share = _SHARE * (_deadline.get() - time.monotonic())
    return milp(
        np.zeros(space.dimension) if slope is None else slope,
        integrality=space.integer * np.int64(not relaxed),
        bounds=Bounds(*open_bounds(space)),
        constraints=LinearConstraint(diags_array(scales) @ matrix, low, high),
        options={
            "node_limit": nodes,
            "time_limit": min(SECONDS, max(share, _LEAST_SECONDS)),
            "presolve": presolve,
            "mip_rel_gap": 1e9,
        },
    )


def _trusted(space: Space) -> bool:
    """Whether the constraints are scaled well enough to believe a verdict of "infeasible"."""
    assert space.rows is not None
    terms = abs(tidied(space.rows.matrix)).tocoo()
    limits = np.nan_to_num(np.abs([space.rows.low, space.rows.high]), posinf=0).max(axis=0)
    largest = np.zeros(len(limits))
    # A variable that must be huge makes its terms huge.
    np.maximum.at(
        largest, terms.row, terms.data * np.abs(np.clip(0, *space.bounds)).clip(1)[terms.col]
    )
    return bool((np.maximum(largest, limits)[terms.row] <= TRUSTED_RANGE * terms.data).all())
