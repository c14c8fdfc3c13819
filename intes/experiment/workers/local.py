"""Worker processes on this machine, each of which carries out one run at a time."""

import contextlib
import itertools
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import loky

from intes.engine.processes import interrupts_held, new_pool
from intes.experiment.records import Failure, RunKey, RunRecord
from intes.experiment.workers.serialising import Parts, SerialisedTask, TaskSerialiser
from intes.experiment.workers.versions import OtherVersionError, require
from intes.experiment.workers.watchdog import Watchdog, limited

if TYPE_CHECKING:  # they would load numba into Dask's workers, which only pass tasks on
    from intes.experiment.plan import Task
    from intes.experiment.workers.execute import Outcome

ATTEMPTS = 3  # a run fails once its worker has died in it this often
TIMED_OUT = "The run exceeded the timeout"
_KEPT_BYTES = 2**28
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

_received: Parts = {}  # in the worker's process


class Worker:
    """One process in a pool of its own: a death in a shared pool would lose every run in it."""

    def __init__(self, idle_seconds: float | None = None) -> None:
        self.queue: deque[tuple[SerialisedTask, Future[RunRecord | Failure | None]]] = deque()
        self._idle_seconds = idle_seconds
        self._pool: Any = None
        self._watchdog: Watchdog | None = None
        self._sent: dict[str, int] = {}  # the size of each part that the process holds

    def submit(self, task: SerialisedTask) -> None:
        new = {name: part for name, part in task.parts.items() if name not in self._sent}
        forgotten = []
        if new and sum(self._sent.values()) > _KEPT_BYTES:
            forgotten = [name for name in self._sent if name not in task.parts]
            self._sent = {name: self._sent[name] for name in task.parts if name in self._sent}
        self._sent |= {name: len(part) for name, part in new.items()}
        with_new_parts = replace(task, parts=new)
        with interrupts_held():
            if self._pool is None:
                self._watchdog = Watchdog() if task.timeout else None
                setup = self._watchdog.setup if self._watchdog else None
                self._pool = new_pool(1, setup, timeout=self._idle_seconds, env=_ONE_THREAD)
            try:
                future = self._pool.submit(_run, with_new_parts, list(task.parts), forgotten)
            except BrokenExecutor as error:
                future = Future()
                future.set_exception(error)
            self.queue.append((task, future))

    def collect(
        self, waiting: deque[SerialisedTask], deaths: Counter[RunKey]
    ) -> Iterator[RunRecord | Failure]:
        """Yield the outcomes that are ready. The tasks of a dead process go back to `waiting`."""
        while self.queue and self.queue[0][1].done():
            task, future = self.queue.popleft()
            if isinstance(error := future.exception(), OtherVersionError):
                raise error
            if error is None and (outcome := future.result()):
                yield outcome
                continue
            waiting.extendleft(queued for queued, _ in self.queue)
            expired = self._watchdog and self._watchdog.expired == task.key
            self.stop()
            deaths[task.key] += error is not None
            if expired:
                yield Failure(task.key, f"{TIMED_OUT} of {task.timeout:g} s")
            elif deaths[task.key] < ATTEMPTS:
                waiting.appendleft(task)
            else:
                yield Failure(task.key, f"{error}\nThe worker died in this run {ATTEMPTS} times")

    def run(self, task: SerialisedTask) -> RunRecord | Failure:
        waiting, deaths = deque([task]), Counter[RunKey]()
        while True:
            self.submit(waiting.pop())
            wait([self.queue[0][1]])
            for outcome in self.collect(waiting, deaths):
                return outcome

    def stop(self) -> None:
        self.queue.clear()
        self._sent.clear()
        pool, watchdog, self._pool, self._watchdog = self._pool, self._watchdog, None, None
        if watchdog:
            watchdog.close()
        if pool:
            pool.shutdown(kill_workers=True)


def _run(
    task: SerialisedTask, needed: list[str], forgotten: list[str]
) -> RunRecord | Failure | None:
    """Carry out a task in the worker's process.

    Returns None if parts are missing, because loky has replaced a process that had grown or idled.
    """
    require(task.versions)
    from intes.experiment.workers.execute import execute

    for name in forgotten:
        _received.pop(name, None)
    _received.update(task.parts)
    if any(name not in _received for name in needed):
        return None
    try:
        loaded = task.load(_received)
    except Exception as error:  # such as a module that the user's arguments need
        return Failure(task.key, f"{type(error).__name__}: {error}")
    with limited(task.key, task.timeout) if task.timeout else contextlib.nullcontext():
        return execute(loaded)


def usable_cores() -> int:
    """Respects CPU affinity and container limits."""
    return int(loky.cpu_count())


def run_locally(
    tasks: list["Task"], jobs: int, afterwards: Callable[[], list["Task"]] = list
) -> Generator[list["Outcome"], None, None]:
    """Start the tasks in order, and yield their outcomes as they come.

    Once all have ended, `afterwards` is asked for more, which the same processes carry out.
    """
    workers = [Worker() for _ in range(min(jobs, len(tasks) or 1))]
    try:
        yield from _run_on(workers, tasks)
        yield from _run_on(workers, afterwards())
    finally:
        for worker in workers:
            worker.stop()


def _run_on(workers: list[Worker], tasks: list["Task"]) -> Iterator[list["Outcome"]]:
    pending = map(TaskSerialiser().serialise, tasks)
    waiting, deaths = deque[SerialisedTask](), Counter[RunKey]()

    def hand_out() -> None:
        waiting.extend(itertools.islice(pending, max(0, 4 * len(workers) - len(waiting))))
        for worker in workers:
            if waiting and not worker.queue:
                worker.submit(waiting.popleft())
        # A second task keeps a worker busy while the parent writes. Near the end it idles others.
        for worker in workers:
            if len(waiting) > 2 * len(workers) and len(worker.queue) < 2:
                worker.submit(waiting.popleft())

    hand_out()
    while running := [worker.queue[0][1] for worker in workers if worker.queue]:
        wait(running, return_when=FIRST_COMPLETED)
        outcomes = [out for worker in workers for out in worker.collect(waiting, deaths)]
        hand_out()
        yield outcomes
