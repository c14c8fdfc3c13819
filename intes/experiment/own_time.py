"""Times the user's code for a dry run, in a worker, where it may hang or crash without harm."""

import time
from collections.abc import Callable
from dataclasses import replace

from intes.experiment.campaign import Work
from intes.experiment.plan import Task
from intes.experiment.records import Failure
from intes.experiment.workers.local import TIMED_OUT, Worker
from intes.experiment.workers.serialising import TaskSerialiser
from intes.strategies.registry import BuiltinStrategy

TRIAL_SECONDS = 0.2  # a trial ends with the first evaluation after this
TIMEOUT_SECONDS = 10  # for one trial; and no trial starts after twice this


def with_own_code_timed(work: Work, note: Callable[[str], None]) -> Work:
    """The work, with the time of the user's code added wherever a brief trial can measure it."""
    untimed = [i for i, task in enumerate(work.tasks) if task.key.cell in work.untimed]
    if not untimed:
        return work
    note("Timing your code in a few brief trials.")
    # The last task of each group has the quickest strategy, which disturbs the timing least.
    trials = {_group(work.tasks[i]): i for i in untimed}
    extra: dict[object, float | str] = dict.fromkeys(trials, "there was no time left to try it")
    worker, deadline = Worker(), time.monotonic() + 2 * TIMEOUT_SECONDS
    try:
        for group, i in trials.items():
            if time.monotonic() < deadline:
                extra[group] = _extra_seconds(worker, work.tasks[i], work.seconds[i])
    finally:
        worker.stop()
    seconds, causes = list(work.seconds), {}
    for i in untimed:
        task = work.tasks[i]
        if isinstance(found := extra[_group(task)], str):
            causes[task.key.cell] = found
        else:
            seconds[i] += found * (task.budget + task.setting.info.replications)
    return replace(work, seconds=seconds, untimed=causes)


def _group(task: Task) -> object:
    """A key that is equal for tasks that spend the same time in the user's code."""
    problem, key = task.setting.problem, task.key
    by_batch = getattr(problem, "vectorized", False)  # whose size depends on the strategy
    strategy = None if isinstance(task.strategy, BuiltinStrategy) and not by_batch else key.strategy
    return strategy, key.problem if problem.codes else None, key.dimension


def _extra_seconds(worker: Worker, task: Task, counted: float) -> float | str:
    """The time per evaluation beyond the `counted` time of the run, or why that is unknown."""
    serialised = TaskSerialiser().serialise(
        replace(task, timeout=TIMEOUT_SECONDS, max_time=TRIAL_SECONDS)
    )
    rates = []
    for _ in range(2):  # the first also imports and compiles
        if isinstance(outcome := worker.run(serialised), Failure):
            if outcome.cause.startswith(TIMED_OUT):
                return f"it was still on its first evaluations after {TIMEOUT_SECONDS} s"
            return f"its trial failed: {outcome.cause}"
        rates.append(outcome.seconds / outcome.trace.evaluations)
    return max(0.0, min(rates) - counted / task.budget)
