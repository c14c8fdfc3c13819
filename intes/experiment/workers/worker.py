"""A process that carries out runs one at a time, for this machine or for a Dask worker."""

import contextlib
from collections import Counter, deque
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Future, wait
from dataclasses import replace
from typing import Any

from intes.engine.processes import interrupts_held, new_pool
from intes.experiment.records import Failure, RunKey, RunRecord
from intes.experiment.workers.serialising import Parcel, Parts
from intes.experiment.workers.versions import OtherVersionError, require
from intes.experiment.workers.watchdog import Watchdog, limited

ATTEMPTS = 3  # a run that takes its worker down this often is the cause, not a bystander
TIMED_OUT = "The run exceeded the timeout"
_KEPT_BYTES = 2**28
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

_received: Parts = {}  # in the worker's process


class Worker:
    """One process in a pool of its own: a death in a shared pool would lose every run in it."""

    def __init__(self, idle_seconds: float | None = None) -> None:
        self.queue: deque[tuple[Parcel, Future[RunRecord | Failure | None]]] = deque()
        self._idle_seconds = idle_seconds
        self._pool: Any = None
        self._watchdog: Watchdog | None = None
        self._sent: dict[str, int] = {}  # the size of each part that the process holds

    def submit(self, parcel: Parcel) -> None:
        new = {name: part for name, part in parcel.parts.items() if name not in self._sent}
        forgotten = []
        if new and sum(self._sent.values()) > _KEPT_BYTES:
            forgotten = [name for name in self._sent if name not in parcel.parts]
            self._sent = {name: self._sent[name] for name in parcel.parts if name in self._sent}
        self._sent |= {name: len(part) for name, part in new.items()}
        light = replace(parcel, parts=new)
        with interrupts_held():
            if self._pool is None:
                self._watchdog = Watchdog() if parcel.timeout else None
                setup = self._watchdog.setup if self._watchdog else None
                self._pool = new_pool(1, setup, timeout=self._idle_seconds, env=_ONE_THREAD)
            try:
                future = self._pool.submit(_run, light, list(parcel.parts), forgotten)
            except BrokenExecutor as error:
                future = Future()
                future.set_exception(error)
            self.queue.append((parcel, future))

    def collect(
        self, waiting: deque[Parcel], deaths: Counter[RunKey]
    ) -> Iterator[RunRecord | Failure]:
        """The outcomes that are ready. What a dead process lost goes back to `waiting`."""
        while self.queue and self.queue[0][1].done():
            parcel, future = self.queue.popleft()
            if isinstance(error := future.exception(), OtherVersionError):
                raise error
            if error is None and (outcome := future.result()):
                yield outcome
                continue
            waiting.extendleft(queued for queued, _ in self.queue)
            expired = self._watchdog and self._watchdog.expired == parcel.key
            self.stop()
            deaths[parcel.key] += error is not None
            if expired:
                yield Failure(parcel.key, f"{TIMED_OUT} of {parcel.timeout:g} s")
            elif deaths[parcel.key] < ATTEMPTS:
                waiting.appendleft(parcel)
            else:
                yield Failure(parcel.key, f"{error}\nThe worker died in this run {ATTEMPTS} times")

    def run(self, parcel: Parcel) -> RunRecord | Failure:
        waiting, deaths = deque([parcel]), Counter[RunKey]()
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


def _run(parcel: Parcel, needed: list[str], forgotten: list[str]) -> RunRecord | Failure | None:
    """None if parts are missing, because loky has replaced a process that had grown or idled."""
    require(parcel.versions)
    from intes.experiment.workers.execute import execute

    for name in forgotten:
        _received.pop(name, None)
    _received.update(parcel.parts)
    if any(name not in _received for name in needed):
        return None
    try:
        task = parcel.unpack(_received)
    except Exception as error:  # such as a module that the user's arguments need
        return Failure(parcel.key, f"{type(error).__name__}: {error}")
    with limited(parcel.key, parcel.timeout) if parcel.timeout else contextlib.nullcontext():
        return execute(task)
