"""How long runs will take, from brief trials. The trials also compile the kernels, once, before
any worker needs them. They run none of the user's code: `own_time.py` times that."""

import time
import warnings

import numpy as np
from numba.core import event
from threadpoolctl import threadpool_limits

from intes.engine.recorder import Recorder
from intes.engine.rehearsal import compiling_ahead, stand_in
from intes.engine.search import pursue
from intes.errors import InputWarning
from intes.experiment.plan import Task
from intes.experiment.records import Cell
from intes.problems.objective import Objective
from intes.problems.stated import StatedQuadratic
from intes.strategies.registry import BuiltinStrategy

_TRIAL_SECONDS, _LONGEST_TRIAL_SECONDS = 0.01, 0.5
_TRIAL_DIMENSION, _TRIAL_POINTS, _REPEATS = 128, 8, 6
_ENTRY_SECONDS = 1e-9  # of a sparse matrix's entry; eight dense ones take as long
_LEAST_SECONDS = 1e-6  # of any call of the user's code


def worst_case_seconds(
    tasks: list[Task], measured: dict[Cell, float], cores: int | None = None
) -> list[float]:
    """Each task's time if it uses its whole budget. `measured` is the time per evaluation of
    those cells with the user's code that have finished a run."""
    cells = {task.key.cell: task for task in tasks}
    trials = {_trial(task): task for task in cells.values()}
    problems = {cell[1:]: task for cell, task in cells.items()}
    searches = (
        (task.strategy, task.setting.space, task.setting.problem.quadratic)
        for task in trials.values()
        if isinstance(task.strategy, BuiltinStrategy)
    )
    with (
        threadpool_limits(1),
        compiling_ahead(searches, cores),
        warnings.catch_warnings(action="ignore", category=InputWarning),  # said with the spec
    ):
        in_strategy = {trial: _seconds_in_strategy(task) for trial, task in trials.items()}
        in_objective = {name: _seconds_in_objective(task) for name, task in problems.items()}
    rates = {cell: in_strategy[_trial(t)] + in_objective[cell[1:]] for cell, t in cells.items()}
    return [(measured.get(task.key.cell) or rates[task.key.cell]) * task.budget for task in tasks]


def _trial(task: Task) -> object:
    """Alike for tasks whose strategy does the same work."""
    info, room = task.setting.info, int(task.setting.space.widths.max()).bit_length()
    return task.label, info.dimension, info.quadratic, info.mixed, info.has_rows, room


def _seconds_in_objective(task: Task) -> float:
    """Per evaluation. A built-in quadratic is already counted in the strategy's trial."""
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
    """Per evaluation, on a cheap objective."""
    strategy, space = task.strategy, task.setting.space
    if not isinstance(strategy, BuiltinStrategy):
        return _LEAST_SECONDS

    def timed(n: int, budget: int) -> tuple[float, int]:
        """The seconds and evaluations of a trial. One that mostly loaded kernels is repeated."""
        small, objective = stand_in(space, n, task.setting.problem.quadratic)
        for _ in range(_REPEATS):
            recorder = Recorder(n, budget, None, maximize=False, dtype=small.dtype)
            searcher, loading = strategy.create(small, 0), list[float]()
            started = time.monotonic()
            recorder.deadline = started + _LONGEST_TRIAL_SECONDS
            with event.install_timer("numba:compiler_lock", loading.append):
                pursue(searcher, objective, recorder)
            if (seconds := time.monotonic() - started) > 2 * sum(loading):
                break
        return seconds, recorder.evaluations

    n, budget = min(space.dimension, _TRIAL_DIMENSION), min(200, task.budget)
    timed(min(n, 2), 600)  # for the kernels that only the end of a search needs
    seconds, evaluations = timed(n, budget)
    while seconds < _TRIAL_SECONDS and budget < task.budget:
        seconds, evaluations = timed(n, budget := min(4 * budget, task.budget))
    return float(seconds / evaluations * (space.dimension / n) ** strategy.kind.time_exponent)
