"""Carries out one run, in whichever process."""

import contextlib
import time
import traceback
import warnings
from dataclasses import replace
from functools import partial

from threadpoolctl import threadpool_limits

from intes.engine.own_loop import run_own_loop
from intes.engine.parallel import isolated, seed_global_generators
from intes.engine.recorder import Recorder
from intes.engine.search import run_to_end, with_failures
from intes.engine.trace import Trace
from intes.errors import InputWarning, warnings_ignored
from intes.experiment.plan import Task
from intes.experiment.records import Failure, RunRecord
from intes.feasibility import doubt_about
from intes.problems.compiled import Quadratic
from intes.problems.objective import Objective
from intes.strategies.own.algorithm import OwnLoop

Outcome = RunRecord | Failure


def execute(task: Task) -> Outcome:
    """Carry out one run. An exception in the user's code fails this run and no other."""
    info, seed = task.setting.info, task.seeds()[1]
    if task.codes:  # which may draw from the global generators
        seed_global_generators(seed)
    try:
        with threadpool_limits(1):  # runs fill the cores, and threads would change sums
            started = time.perf_counter()
            trace = _trace(task, objective := task.objective(), seed)
            seconds = time.perf_counter() - started
    except (Exception, SystemExit):
        return Failure(task.key, traceback.format_exc().encode(errors="replace").decode())
    if isinstance(objective, Objective) and objective.returns_constraints:
        info = replace(info, constrained=True)
    return RunRecord(task.label, info, task.run, seed, task.budget, seconds, trace, task.optimum)


def _trace(task: Task, objective: Objective | Quadratic, seed: int) -> Trace:
    space = task.setting.space
    recorder = Recorder(
        space.dimension, task.budget, task.target, objective.maximize, task.tolerance, space.dtype
    )
    if task.max_time:
        recorder.deadline = time.monotonic() + task.max_time
    skipping = objective if isinstance(objective, Objective) and objective.skip_errors else None
    with isolated(skipping, seed) if skipping else contextlib.nullcontext() as mapper:
        if isinstance(task.strategy, OwnLoop):
            solve = partial(task.strategy.solve, space)
            run_own_loop(solve, objective, space, recorder, seed, mapper)
        else:
            with warnings_ignored(InputWarning):  # reading the spec has warned
                strategy = task.strategy.create(space, seed)
            run_to_end(strategy, objective, recorder, mapper)
    if skipping:
        skipping.failures.check(skipping.evaluations)
    explicit = objective.rows and doubt_about(objective.rows, recorder.log.best_point, space.widths)
    if doubt := explicit or recorder.tolerance_audit.doubt():
        warnings.warn(f"on {task.key.problem}, {doubt}", InputWarning, stacklevel=1)
    return with_failures(recorder.trace(), objective)
