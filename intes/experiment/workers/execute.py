"""Carries out one run, in whichever process."""

import contextlib
import time
import traceback
import warnings
from dataclasses import replace
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from intes.arrays import Points
from intes.engine.evaluation import Mapper
from intes.engine.generators import seed_generators
from intes.engine.noise import NoiseWatch
from intes.engine.own_loop import run_own_loop
from intes.engine.parallel import isolated
from intes.engine.recorder import Recorder
from intes.engine.replication import Draws, draw, result_of
from intes.engine.search import run_to_end, with_failures
from intes.errors import InputWarning, warnings_ignored
from intes.experiment.plan import Task, digest
from intes.experiment.records import Failure, RunRecord
from intes.feasibility import doubt_about
from intes.problems.compiled import Quadratic
from intes.problems.objective import Objective
from intes.strategies.own.algorithm import OwnLoop
from intes.strategies.registry import BuiltinStrategy

Outcome = RunRecord | Failure

_WATCHED = 2**14  # evaluations of each strategy's first run; watching all would slow the runs
_CALLS_AT_BEST, _CALLS_AT_START = 3, 2  # in the check for noise
_CALLS_AT_FIRST, _FEWEST_TO_CONFIRM = 2, 20  # of each copy, in the check for repeated noise


def execute(task: Task) -> Outcome:
    """Carry out one task. An exception in the user's code fails this task and no other."""
    try:
        with threadpool_limits(1):  # runs fill the cores, and threads would change sums
            return _revisit(task, task.revisited) if task.revisited else run_task(task)
    except (Exception, SystemExit):
        return Failure(task.key, traceback.format_exc().encode(errors="replace").decode())


def run_task(task: Task) -> RunRecord:
    """One search and, on a noisy problem, the replications of its result."""
    info, space, seed = task.setting.info, task.setting.space, task.seeds()[1]
    if task.codes:  # which may draw from the global generators
        seed_generators(seed)
    started, objective = time.perf_counter(), task.objective()
    if isinstance(objective, Objective) and info.replications:
        seed_generators(seed, objective.call)
    recorder = Recorder(
        space.dimension, task.budget, task.target, objective.maximize, task.tolerance, space.dtype
    )
    if task.max_time:
        recorder.deadline = time.monotonic() + task.max_time
    if task.setting.problem.codes and task.run == 1 and info.may_hide_noise:
        recorder.noise_watch = NoiseWatch(info.variables, info.maximize, _WATCHED)
    recommended, estimate = _search(task, objective, recorder, seed), None
    if isinstance(objective, Objective) and info.replications and not task.max_time:
        point = result_of(recommended, recorder, space)
        draws = _draws(task, objective, point, info.replications, "replications")
        estimate = draws.estimate(objective)
    trace, seconds = with_failures(recorder.trace(), objective), time.perf_counter() - started
    if isinstance(objective, Objective) and objective.returns_constraints:
        info = replace(info, constrained=True)
    if recorder.noise_watch:
        info = replace(info, undeclared_noise=recorder.noise_watch.evidence)
    return RunRecord(
        task.label,
        info,
        task.run,
        seed,
        task.budget,
        seconds,
        trace,
        task.optimum,
        estimate=estimate,
    )


def _search(
    task: Task, objective: Objective | Quadratic, recorder: Recorder, seed: int
) -> Points | None:
    """Search until the recorder is finished. Returns any point recommended on a noisy problem."""
    space, chosen, noisy = task.setting.space, task.strategy, bool(task.setting.info.replications)
    if noisy and isinstance(chosen, BuiltinStrategy):
        chosen = chosen.under_noise()
    with _mapping(objective, seed, noisy) as mapper:
        if isinstance(chosen, OwnLoop):
            solve = partial(chosen.solve, space)
            recommended = run_own_loop(solve, objective, space, recorder, seed, mapper)
        else:
            with warnings_ignored(InputWarning):  # reading the spec has warned
                strategy = chosen.create(space, seed)
            run_to_end(strategy, objective, recorder, mapper)
            recommended = strategy.recommend() if noisy else None
    if isinstance(objective, Objective):
        objective.failures.check(objective.evaluations)
    explicit = objective.rows and doubt_about(objective.rows, recorder.log.best_point, space.widths)
    if doubt := explicit or recorder.tolerance_audit.doubt():
        warnings.warn(f"on {task.key.problem}, {doubt}", InputWarning, stacklevel=1)
    return recommended


def _revisit(task: Task, record: RunRecord) -> RunRecord:
    """The record with a second estimate of its point or, if it has none, with any noise found."""
    info, space = record.problem, task.setting.space
    if record.estimate:
        point = record.estimate.point
        draws = _draws(task, objective := _new_copy(task), point, info.replications, "confirmation")
        info = replace(info, repeats_noise=_repeats_noise(task, point))
        return replace(record, problem=info, confirmation=draws.estimate(objective))
    # Noise may vanish at the optimum, so a start point is tried too. It comes first, since its
    # numbers show how large the terms are that may cancel at the best point.
    start = space.sample_start(np.random.default_rng(record.seed), 1)[0]
    watch, objective = NoiseWatch(info.variables, info.maximize), _new_copy(task)
    watch.note_run(record.trace)
    for point, count in ((start, _CALLS_AT_START), (record.trace.best_point, _CALLS_AT_BEST)):
        if watch.active and (space.rows is None or space.rows.hold(point)):
            with contextlib.suppress(Exception):  # f may be undefined there
                draws = _draws(task, objective, point, count, "check for noise")
                watch.note_all([point] * count, draws.costs, draws.overshoots)
    info = replace(info, undeclared_noise=watch.evidence, checked_for_noise=True)
    return replace(record, problem=info)


def _repeats_noise(task: Task, point: Points) -> bool:
    """Whether two copies of a noisy function draw the same numbers, despite different seeds.

    They do if it has a generator that seeding does not reach. A few calls mostly rule that out.
    """
    for count in (_CALLS_AT_FIRST, max(task.setting.info.replications, _FEWEST_TO_CONFIRM)):
        first, second = (_draws(task, _new_copy(task), point, count, f"copy {k}") for k in (1, 2))
        if first.outcomes != second.outcomes:
            return False
    return first.have_many_orders


def _new_copy(task: Task) -> Objective:
    """The function of a finished run, as a new run would get it."""
    objective = task.objective()
    assert isinstance(objective, Objective)
    objective.failures.note_return(stored=False)  # the run has shown that it works
    return objective


def _draws(task: Task, objective: Objective, point: Points, count: int, purpose: str) -> Draws:
    """Fresh evaluations. Their seed is the same in this run of every strategy."""
    seed, noisy = digest(task.seeds()[0], purpose), bool(task.setting.info.replications)
    seed_generators(seed, objective.call if noisy else None)
    with _mapping(objective, seed, noisy) as mapper:
        return draw(objective, point, count, mapper)


def _mapping(
    objective: Objective | Quadratic, seed: int, noisy: bool
) -> contextlib.AbstractContextManager[Mapper | None]:
    if isinstance(objective, Objective) and objective.skip_errors:
        return isolated(objective, seed, noisy)
    return contextlib.nullcontext()
