"""Calls an objective in other processes: for `minimize(workers=...)`, or to survive its crash."""

import contextlib
import functools
import itertools
import multiprocessing
import pickle
import secrets
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ProcessPoolExecutor, wait
from typing import Any

import loky

from intes.arrays import Points
from intes.engine.evaluation import Mapper, in_batches
from intes.engine.generators import seed_generators
from intes.engine.processes import interrupts_held, new_pool
from intes.errors import InputError, warnings_ignored
from intes.inputs.fingerprint import Fingerprint
from intes.inputs.shipping import pickled
from intes.inputs.values import at, parse_integer
from intes.problems.failures import Failed
from intes.problems.objective import Objective

_DIED = "The worker process died in this evaluation, as from a crash or a lack of memory"

_held: list[Callable[[Points], Any]] = []  # in a worker: the function, which is sent only once


@contextlib.contextmanager
def mapping(
    objective: Objective, workers: object, always: bool, noisy: bool = False
) -> Iterator[Mapper | None]:
    """`workers` is a number of processes, -1 for all cores, or a callable like `map`.

    One worker needs no mapper, but gets one if that is `always` wanted. Each process draws other
    random numbers for a `noisy` objective.
    """
    if not callable(workers) and (count := count_workers(workers)) > 1:
        send = _sender(objective)

        def new_worker() -> Any:
            # With a fixed seed, a search that resumes its history would draw its numbers again.
            seeded = functools.partial(_seeded, send, secrets.randbits(64), noisy)
            return new_pool(1, seeded if noisy else send)

        with _Workers(count, new_worker) as mapper:
            yield mapper
    elif callable(workers) or always:
        mapper = functools.partial(_map_with, workers if callable(workers) else map, objective.call)
        yield in_batches(objective, mapper) if objective.vectorized else mapper
    else:
        yield None


def count_workers(workers: object) -> int:
    with at("workers"):
        if (count := parse_integer(workers)) < 1 and count != -1:
            raise InputError(f"expected at least 1, or -1 for all cores, got {count}")
    return int(loky.cpu_count()) if count == -1 else count


@contextlib.contextmanager
def isolated(objective: Objective, seed: int, noisy: bool = False) -> Iterator[Mapper]:
    """Call the objective in one child process, so that a crash costs one point and not the run.

    The first child's global generators get `seed`, and each later child's the next number. So do
    those that a `noisy` objective holds.
    """
    seeds = itertools.count(seed)

    def new_child() -> Any:
        if sys.platform != "linux":
            return new_pool(1, functools.partial(_seeded, _sender(objective), next(seeds), noisy))
        # A fork takes milliseconds and a new interpreter seconds, for each run and each crash.
        setup = functools.partial(_held.append, objective.call)
        return _ForkedPool(functools.partial(_seeded, setup, next(seeds), noisy))

    with _Workers(1, new_child) as mapper:
        yield in_batches(objective, mapper) if objective.vectorized else mapper


class _Workers:
    """Processes that take one point at a time, each in a pool of its own.

    A death in a shared pool would fail every point in it, and not tell which was the cause.
    """

    def __init__(self, count: int, new_pool: Callable[[], Any]) -> None:
        self._count, self._new_pool = count, new_pool
        self._pools: dict[int, Any] = {}

    def __enter__(self) -> Mapper:
        return self._map

    def __exit__(self, *raised: object) -> None:
        for pool in self._pools.values():
            pool.shutdown(kill_workers=True)

    def _map(self, points: list[Points]) -> Iterator[dict[int, Any]]:
        waiting, idle = deque(enumerate(points)), deque(range(self._count))
        running: dict[Future[Any], tuple[int, int]] = {}
        while waiting or running:
            while waiting and idle:
                (place, point), worker = waiting.popleft(), idle.popleft()
                running[self._submit(worker, point)] = place, worker
            finished = {}
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                place, worker = running.pop(future)
                finished[place] = self._result(worker, future)
                idle.append(worker)
            yield finished

    def _submit(self, worker: int, point: Points) -> Any:
        with interrupts_held():
            if worker in self._pools:
                with contextlib.suppress(BrokenExecutor):  # it died while idle, through no point
                    return self._pools[worker].submit(_call, point)
                self._pools.pop(worker).shutdown(kill_workers=True)
            self._pools[worker] = self._new_pool()
            return self._pools[worker].submit(_call, point)

    def _result(self, worker: int, future: Future[Any]) -> Any:
        """An exception is passed on as `Failed`, so that the points before it are still counted."""
        if (error := future.exception()) is None:
            return future.result()
        if isinstance(error, KeyboardInterrupt):
            raise error
        if not isinstance(error, BrokenExecutor):
            return Failed.of(error)
        self._pools.pop(worker).shutdown(kill_workers=True)
        return Failed(f"{_DIED}\n{error}\n", error)


class _ForkedPool:
    """A copy of this process, behind the two methods of loky's pools that `_Workers` uses.

    It is for a process of `new_pool`, whose forks end with it.
    """

    def __init__(self, setup: Callable[[], None]) -> None:
        self._pool = ProcessPoolExecutor(1, multiprocessing.get_context("fork"), setup)

    def submit(self, function: Callable[[Points], Any], point: Points) -> Future[Any]:
        with warnings_ignored(DeprecationWarning):  # of threads, which here only wait
            return self._pool.submit(function, point)

    def shutdown(self, kill_workers: bool) -> None:
        self._pool.shutdown(cancel_futures=True)


def _map_with(
    map_like: Callable[..., Iterable[Any]], function: Callable[[Points], Any], points: list[Points]
) -> Iterator[dict[int, Any]]:
    return ({place: returned} for place, returned in enumerate(map_like(function, points)))


def _sender(objective: Objective) -> Callable[[], None]:
    """The setup by which a new process gets the objective."""
    try:
        content = pickled(objective.call, Fingerprint(objective.call).users_modules)
    except Exception as error:
        hint = "for threads, pass workers=ThreadPoolExecutor().map"
        raise InputError(f"f cannot be sent to other processes: {error}; {hint}") from None
    return functools.partial(_hold, content)


def _seeded(setup: Callable[[], None], seed: int, noisy: bool) -> None:
    setup()
    seed_generators(seed, _held[-1] if noisy else None)


def _hold(content: bytes) -> None:
    _held.append(pickle.loads(content))


def _call(point: Points) -> Any:
    return _held[-1](point)
