"""How long runs will take, from brief trials. The trials also compile the kernels, once, before
any worker needs them."""

import time

import numpy as np
from threadpoolctl import threadpool_limits

from intes.engine.search import search
from intes.experiment.plan import Setting, Task
from intes.experiment.records import Cell, RunRecord
from intes.problems.base import last_are_real
from intes.problems.compiled import Quadratic
from intes.problems.objective import Objective
from intes.problems.quadratics import quadratic
from intes.problems.stated import StatedQuadratic
from intes.space import Space
from intes.strategies.registry import STRATEGIES, BuiltinStrategy

_TRIAL_SECONDS, _TRIAL_DIMENSION = 0.01, 128
_UNTIMED_SECONDS = 1e-5
_ENTRY_SECONDS = 1e-9  # of a sparse matrix's entry; eight dense ones take as long


def worst_case_seconds(tasks: list[Task], finished: list[RunRecord]) -> list[float]:
    """Each task's time if it uses its whole budget. The time of a user's own objective or
    strategy is known only from finished runs of the same cell."""
    known: dict[Cell, float] = {r.key.cell: r.seconds / r.trace.evaluations for r in finished}
    trials: dict[tuple[str, int, bool, bool], float] = {}
    evaluations: dict[tuple[str, int], float] = {}
    seconds = []
    with threadpool_limits(1):
        for task in tasks:
            trial = (
                task.label,
                task.setting.space.dimension,
                task.runs_users_code,
                task.setting.space.mixed,
            )
            if trial not in trials:
                trials[trial] = _seconds_per_evaluation(task)
            if (problem := task.instance[:2]) not in evaluations:
                evaluations[problem] = _seconds_in_objective(task.setting)
            measured = known.get(task.key.cell) if task.runs_users_code else None
            seconds.append((measured or trials[trial] + evaluations[problem]) * task.budget)
    return seconds


def _seconds_in_objective(setting: Setting) -> float:
    """Per evaluation of a user's quadratic, which may cost far more than the trials' own."""
    if not isinstance(setting.problem, StatedQuadratic):
        return 0.0
    form = setting.problem.function.form
    return _ENTRY_SECONDS * (
        form.matrix.size / 8 + form.sparse.entries.size + form.rows.matrix.entries.size
    )


def _seconds_per_evaluation(task: Task) -> float:
    if not isinstance(strategy := task.strategy, BuiltinStrategy):
        return _UNTIMED_SECONDS  # users' code only ever runs in workers

    def timed(n: int, budget: int) -> float:
        kinds = last_are_real(1 - task.setting.space.integer.mean(), n)
        objective: Objective | Quadratic = quadratic("H-2", n, 1e6, integrality=kinds)
        if task.runs_users_code:
            objective = Objective(lambda x: np.square(x, dtype=float).sum())
        started = time.perf_counter()
        search(strategy.create(Space.create(n, integrality=kinds), 0), objective, n, budget)
        return time.perf_counter() - started

    n, budget = min(task.setting.space.dimension, _TRIAL_DIMENSION), min(200, task.budget)
    # These load or compile the kernels, also those that only the end of a search needs.
    timed(2, 600)
    timed(n, budget)
    while (seconds := timed(n, budget)) < _TRIAL_SECONDS and budget < task.budget:
        budget = min(4 * budget, task.budget)
    growth = STRATEGIES[strategy.name][0].time_exponent
    return float(seconds / budget * (task.setting.space.dimension / n) ** growth)
