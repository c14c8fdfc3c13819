"""Estimates how long runs will take, from brief trial runs on cheap problems.

The trial runs also compile the kernels, once, before any worker needs them. They run none of the
user's code, which `own_time.py` times. On a quadratic that is evaluated incrementally, a strategy
that scales well is tried on the problem itself, since its time depends on how far its steps go.
"""

import time

import numpy as np
from numba.core import event
from scipy.sparse import csr_array, eye_array
from threadpoolctl import threadpool_limits

from intes.engine.recorder import Recorder
from intes.engine.search import run_to_end
from intes.errors import InputWarning, warnings_ignored
from intes.experiment.plan import Task
from intes.experiment.records import Cell
from intes.feasibility import ExplicitConstraints
from intes.problems.compiled import Quadratic
from intes.problems.objective import Objective
from intes.problems.quadratics import quadratic
from intes.problems.stated import StatedQuadratic, bilinear
from intes.problems.tracking import is_tracked
from intes.space import Space
from intes.strategies.registry import BuiltinStrategy

_TRIAL_SECONDS, _LONGEST_TRIAL_SECONDS = 0.01, 0.5
_TRIAL_DIMENSION, _TRIAL_POINTS, _REPEATS = 128, 8, 6
_TRIAL_SWEEPS = 50  # evaluations per variable, in a trial on the problem itself
_ENTRY_SECONDS = 1e-9  # of a sparse matrix's entry; eight dense ones take as long
_LEAST_SECONDS = 1e-6  # of any call of the user's code


def worst_case_seconds(tasks: list[Task], measured: dict[Cell, float]) -> list[float]:
    """Each task's time if it uses its whole budget. `measured` is the time per evaluation of
    those cells with the user's code that have finished a run."""
    cells = {task.key.cell: task for task in tasks}
    trials = {_trial_key(task): task for task in cells.values()}
    problems = {cell[1:]: task for cell, task in cells.items()}
    with threadpool_limits(1), warnings_ignored(InputWarning):  # reading the spec has warned
        in_strategy = {trial: _seconds_in_strategy(task) for trial, task in trials.items()}
        in_objective = {name: _seconds_in_objective(task) for name, task in problems.items()}
    rates = {
        cell: in_strategy[_trial_key(task)] + (not _is_tried_whole(task)) * in_objective[cell[1:]]
        for cell, task in cells.items()
    }
    return [(measured.get(task.key.cell) or rates[task.key.cell]) * task.budget for task in tasks]


def _trial_key(task: Task) -> object:
    """A key that is equal for tasks whose strategy does the same work."""
    if _is_tried_whole(task):
        return task.key.cell
    info, room = task.setting.info, int(task.setting.space.widths.max()).bit_length()
    return task.label, info.dimension, info.quadratic, info.mixed, info.has_rows, room


def _is_tracked(task: Task) -> bool:
    problem = task.setting.problem
    return isinstance(problem, StatedQuadratic) and is_tracked(problem.function)


def _is_tried_whole(task: Task) -> bool:
    """Whether the trial run is on the task's own problem."""
    strategy, space = task.strategy, task.setting.space
    if not (isinstance(strategy, BuiltinStrategy) and _is_tracked(task)):
        return False
    return strategy.kind.is_linear_on(space, strategy.options)


def _seconds_in_objective(task: Task) -> float:
    """The objective's time per evaluation. A built-in quadratic counts as the strategy's time."""
    problem = task.setting.problem
    if isinstance(problem, StatedQuadratic):
        form = problem.function.form
        entries = form.matrix.size / 8 + form.sparse.entries.size + form.rows.matrix.entries.size
        return _ENTRY_SECONDS * entries
    if problem.quadratic or problem.codes:
        return _LEAST_SECONDS * len(problem.codes)
    objective = task.objective()
    assert isinstance(objective, Objective)
    points = task.setting.space.sample_start(np.random.default_rng(0), _TRIAL_POINTS)
    for batch in (points[:1], points):  # the first may load a kernel
        started = time.perf_counter()
        for x in [batch] if objective.vectorized else batch:
            objective.function(x)
    return (time.perf_counter() - started) / len(points)


def _seconds_in_strategy(task: Task) -> float:
    """The strategy's time per evaluation, on a cheap objective."""
    strategy, space = task.strategy, task.setting.space
    if not isinstance(strategy, BuiltinStrategy):
        return _LEAST_SECONDS

    whole = _is_tried_whole(task)

    def timed(n: int, budget: int) -> tuple[float, int]:
        """The seconds and evaluations of a trial. One that mostly loaded kernels is repeated."""
        small, objective = (space, task.objective()) if whole else _cheap_problem(task, n)
        for _ in range(_REPEATS):
            recorder = Recorder(n, budget, None, objective.maximize, dtype=small.dtype)
            if isinstance(objective, Quadratic):
                recorder.form_of(objective)  # which a run does only once
            searcher, loading = strategy.create(small, 0), list[float]()
            started = time.monotonic()
            recorder.deadline = started + _LONGEST_TRIAL_SECONDS
            with event.install_timer("numba:compiler_lock", loading.append):
                run_to_end(searcher, objective, recorder)
            if (seconds := time.monotonic() - started) > 2 * sum(loading):
                break
        return seconds, recorder.evaluations

    if whole:  # long enough for the steps to have become short
        n, budget = space.dimension, min(_TRIAL_SWEEPS * space.dimension, task.budget)
    else:
        n, budget = min(space.dimension, _TRIAL_DIMENSION), min(200, task.budget)
        timed(min(n, 2), 600)  # for the kernels that only the end of a search needs
    seconds, evaluations = timed(n, budget)
    while seconds < _TRIAL_SECONDS and budget < task.budget:
        seconds, evaluations = timed(n, budget := min(4 * budget, task.budget))
    linear = strategy.kind.is_linear_on(space, strategy.options)
    exponent = 1 if linear else strategy.kind.time_exponent
    return float(seconds / evaluations * (space.dimension / n) ** exponent)


def _cheap_problem(task: Task, n: int) -> tuple[Space, Objective | Quadratic]:
    """A cheap problem on n of the variables, which needs the same kernels."""
    space = task.setting.space
    # Both kinds are kept, since each end of this order has one.
    kept = space.integer.argsort(kind="stable")[np.linspace(0, space.dimension - 1, n, dtype=int)]
    start, bounds = ((low[kept], high[kept]) for low, high in (space.start, space.bounds))
    rows = None
    if space.rows:
        most = np.add(*start, dtype=float).sum(keepdims=True) / 2
        rows = ExplicitConstraints(csr_array(np.ones((1, n))), np.array([-np.inf]), most)
    small = Space(start, bounds, space.integer[kept] if space.mixed else None, rows)
    if not task.setting.problem.quadratic:
        return small, Objective(lambda x: np.square(x, dtype=float).sum(), rows=rows)
    f = quadratic("H-2", n, 1e6, integrality=small.integrality)
    if _is_tracked(task):
        squares = bilinear(eye_array(n, format="csr"), np.zeros(n), np.zeros(n), 0, False)
        f = squares.with_integrality(small.integrality)
    return small, f.subject_to(rows, 0.0) if rows else f
