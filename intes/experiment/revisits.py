"""Tasks that go back to the best run on a user's function, once all runs have finished.

On a problem that is declared noisy, the best of many means is a lucky one, so its point is
replicated a second time. On any other, a few calls check that it is not noisy after all. They come
last because a function may keep a generator of its own, whose numbers the runs would else miss.
"""

from collections.abc import Iterator
from dataclasses import replace

from intes.experiment.plan import Task
from intes.experiment.records import RunRecord
from intes.experiment.store.database import Store


def revisits(examples: list[Task], ran: list[Task], store: Store) -> Iterator[Task]:
    """`examples` holds a planned task on each user's function, and `ran` the tasks just done."""
    searched = {task.key.problem_and_dimension for task in ran}
    for task in examples:
        info = task.setting.info
        unchecked = task.key.problem_and_dimension in searched or not info.checked_for_noise
        if not (info.replications or (info.may_hide_noise and unchecked)):
            continue
        best = min(store.records_on(info), key=_merit, default=None)
        if best and not (best.confirmation or best.problem.undeclared_noise):
            yield replace(task, label=best.strategy, run=best.run, revisited=best)


def _merit(record: RunRecord) -> tuple[float, float, bool]:
    """A sort key that puts the best run first and, among equals, one that is already confirmed.

    On a noisy problem it must agree with `Run.merit`, by which reports choose the best run.
    """
    sign, estimate = record.problem.sign, record.estimate
    if estimate:
        return estimate.cost(sign), estimate.violation, not record.confirmation
    return sign * record.trace.best_value, record.trace.violation, False
