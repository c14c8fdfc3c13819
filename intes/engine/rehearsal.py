"""Finds the kernels that searches will need, so that all cores can compile them."""

import contextlib
import math
import multiprocessing
import time
from collections.abc import Iterable, Iterator
from functools import partial

import loky
import numpy as np
from scipy.sparse import csr_array

from intes.engine.recorder import Recorder
from intes.engine.search import pursue
from intes.feasibility import ExplicitConstraints
from intes.kernels.compiling.ahead import Job, compiling_in_parallel, missing_kernels
from intes.kernels.recording import score
from intes.problems.compiled import Quadratic
from intes.problems.objective import Objective
from intes.problems.quadratics import quadratic
from intes.space import Space
from intes.strategies.registry import BuiltinStrategy

# A strategy, its space, and whether its objective is a compiled quadratic.
Search = tuple[BuiltinStrategy, Space, bool]

_DIMENSION, _EVALUATIONS = 2, 600  # enough to reach the kernels that only the end of a search needs
_SECONDS = 0.5  # a slow peer is cut short


def compiling_ahead(
    searches: Iterable[Search], cores: int | None = None
) -> contextlib.AbstractContextManager[None]:
    """If this block has to compile a kernel, the other cores compile what these searches need.

    With a full cache it does nothing, and `searches` is not even read.
    """

    def usable() -> int:
        if multiprocessing.parent_process():  # its siblings in the pool take the other cores
            return 1
        return int(min(cores or math.inf, loky.cpu_count()))

    return compiling_in_parallel(lambda: needed_kernels(searches), usable)


def needed_kernels(searches: Iterable[Search]) -> Iterator[Job]:
    """The missing kernels that a brief search on a stand-in for each problem calls."""
    for strategy, space, compiled in searches:
        jobs = missing_kernels(partial(_rehearse, strategy, space, compiled))
        # A missing `score` ends the list, and hides the kernels that would learn from its values.
        if any(kernel is score for kernel, _ in jobs):
            jobs += missing_kernels(partial(_rehearse, strategy, space, False))
        yield from jobs


def _rehearse(strategy: BuiltinStrategy, space: Space, compiled: bool) -> None:
    small, objective = stand_in(space, min(space.dimension, _DIMENSION), compiled)
    recorder = Recorder(small.dimension, _EVALUATIONS, None, maximize=False, dtype=small.dtype)
    with contextlib.closing(strategy.create(small, 0)) as searcher:
        recorder.deadline = time.monotonic() + _SECONDS
        pursue(searcher, objective, recorder)


def stand_in(space: Space, n: int, compiled: bool) -> tuple[Space, Objective | Quadratic]:
    """A cheap problem on n of the variables, which needs the same kernels."""
    # Both kinds are kept, since each end of this order has one.
    kept = space.integer.argsort(kind="stable")[np.linspace(0, space.dimension - 1, n, dtype=int)]
    start, bounds = ((low[kept], high[kept]) for low, high in (space.start, space.bounds))
    rows = None
    if space.rows:
        most = np.add(*start, dtype=float).sum(keepdims=True) / 2
        rows = ExplicitConstraints(csr_array(np.ones((1, n))), np.array([-np.inf]), most)
    small = Space(start, bounds, space.integer[kept] if space.mixed else None, rows)
    if not compiled:
        return small, Objective(lambda x: np.square(x, dtype=float).sum(), rows=rows)
    f = quadratic("H-2", n, 1e6, integrality=small.integrality)
    return small, f.subject_to(rows, 0.0) if rows else f
