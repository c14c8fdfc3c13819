"""Finds the kernels that searches will need, so that all cores can compile them."""

import math
import multiprocessing
import time
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager

import loky
import numpy as np

from intes.arrays import Floats, Points
from intes.engine.recorder import Recorder
from intes.engine.search import pursue
from intes.kernels.ahead import Job, compiling_in_parallel, missing_kernels
from intes.kernels.recording import score
from intes.problems.compiled import Quadratic
from intes.problems.objective import Objective
from intes.problems.quadratics import quadratic
from intes.space import Space
from intes.strategies.registry import BuiltinStrategy

# A strategy, its space, and whether its objective is a compiled quadratic.
Search = tuple[BuiltinStrategy, Space, bool]

_EVALUATIONS = 600  # enough to reach the kernels that only the end of a search needs
_SECONDS = 0.5  # a slow peer is cut short
_VARIABLES_PER_KIND = 2


def compiling_ahead(
    searches: Iterable[Search], cores: int | None = None
) -> AbstractContextManager[None]:
    """If this block has to compile a kernel, the other cores compile what these searches need.

    With a full cache it does nothing, and `searches` is not even read.
    """

    def usable() -> int:
        if multiprocessing.parent_process():  # its siblings in the pool take the other cores
            return 1
        return int(min(cores or math.inf, loky.cpu_count()))

    return compiling_in_parallel(lambda: needed_kernels(searches), usable)


def needed_kernels(searches: Iterable[Search]) -> Iterator[Job]:
    """The missing kernels that a brief search on a few variables of each space calls."""
    seen = set()
    for strategy, space, compiled in searches:
        small = _few_variables(space)
        if (key := repr((strategy, small, compiled))) not in seen:
            seen.add(key)
            yield from _needs(strategy, small, compiled)


def _few_variables(space: Space) -> Space:
    kinds = space.integer, ~space.integer
    kept = np.concatenate([np.flatnonzero(kind)[:_VARIABLES_PER_KIND] for kind in kinds])
    start, bounds = ((low[kept], high[kept]) for low, high in (space.start, space.bounds))
    return Space(start, bounds, space.integer[kept] if space.mixed else None)


def _needs(strategy: BuiltinStrategy, space: Space, compiled: bool) -> list[Job]:
    def needs_on(objective: Objective | Quadratic) -> list[Job]:
        recorder = _HurriedRecorder(space)
        return missing_kernels(lambda: pursue(strategy.create(space, 0), objective, recorder))

    bowl = quadratic("sphere", space.dimension).with_integrality(space.integrality)
    jobs = needs_on(bowl) if compiled else []
    # A missing `score` ends the list, and hides the kernels that would learn from its values.
    if not compiled or any(kernel is score for kernel, _ in jobs):
        jobs += needs_on(Objective(_valley, vectorized=True))
    return jobs


def _valley(points: Points) -> Floats:
    values: Floats = np.square(points - 0.7).sum(axis=1) + np.square(points.sum(axis=1) * 10.0)
    return values


class _HurriedRecorder(Recorder):
    def __init__(self, space: Space) -> None:
        super().__init__(space.dimension, _EVALUATIONS, None, False, dtype=space.dtype)
        self._deadline = time.process_time() + _SECONDS

    def sample_step_size(self, strategy: object) -> None:
        super().sample_step_size(strategy)
        self.finished = self.finished or time.process_time() > self._deadline
