"""Carries out one run, in whichever process."""

import random
import time
import traceback
import warnings
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from intes.engine.own_loop import run_own_loop
from intes.engine.recorder import Recorder
from intes.engine.search import run_to_end
from intes.engine.trace import Trace
from intes.errors import InputWarning, warnings_ignored
from intes.experiment.plan import Task
from intes.experiment.records import Failure, RunRecord
from intes.strategies.own.algorithm import OwnLoop

Outcome = RunRecord | Failure


def execute(task: Task) -> Outcome:
    """Carry out one run. An exception in the user's code fails this run and no other."""
    info, seed = task.setting.info, task.seeds()[1]
    if task.codes:  # which may draw from the global generators
        random.seed(seed)
        np.random.seed(seed % 2**32)  # noqa: NPY002
    try:
        with threadpool_limits(1):  # runs fill the cores, and threads would change sums
            started = time.perf_counter()
            trace = _trace(task, seed)
            seconds = time.perf_counter() - started
    except (Exception, SystemExit):
        return Failure(task.key, traceback.format_exc().encode(errors="replace").decode())
    return RunRecord(task.label, info, task.run, seed, task.budget, seconds, trace, task.optimum)


def _trace(task: Task, seed: int) -> Trace:
    space, objective = task.setting.space, task.objective()
    recorder = Recorder(
        space.dimension, task.budget, task.target, objective.maximize, task.tolerance, space.dtype
    )
    if task.max_time:
        recorder.deadline = time.monotonic() + task.max_time
    if isinstance(task.strategy, OwnLoop):
        run_own_loop(partial(task.strategy.solve, space), objective, space, recorder, seed)
    else:
        with warnings_ignored(InputWarning):  # reading the spec has warned
            strategy = task.strategy.create(space, seed)
        run_to_end(strategy, objective, recorder)
    if doubt := recorder.tolerance_audit.doubt():
        warnings.warn(f"on {task.key.problem}, {doubt}", InputWarning, stacklevel=1)
    return recorder.trace()
