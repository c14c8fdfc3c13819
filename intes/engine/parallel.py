"""Calls a function on many points at once, for `minimize(workers=...)`."""

import contextlib
import functools
import pickle
from collections.abc import Callable, Iterator
from typing import Any

import loky

from intes.arrays import Points
from intes.engine.evaluation import Mapper
from intes.engine.processes import interrupts_held, new_pool
from intes.errors import InputError
from intes.inputs.fingerprint import Fingerprint
from intes.inputs.shipping import pickled
from intes.inputs.values import at, parse_integer

_held: list[Callable[[Points], Any]] = []  # in a worker: the function, which is sent only once


@contextlib.contextmanager
def mapping(function: Callable[[Points], Any], workers: object) -> Iterator[Mapper | None]:
    """`workers` is a number of processes, -1 for all cores, or a callable like `map`."""
    if callable(workers):
        yield functools.partial(workers, function)
        return
    with at("workers"):
        if (count := parse_integer(workers)) < 1 and count != -1:
            raise InputError(f"expected at least 1, or -1 for all cores, got {count}")
    if count == 1:
        yield None
        return
    try:
        content = pickled(function, Fingerprint(function).users_modules)
    except Exception as error:
        hint = "for threads, pass workers=ThreadPoolExecutor().map"
        raise InputError(f"f cannot be sent to other processes: {error}; {hint}") from None
    pool = new_pool(loky.cpu_count() if count == -1 else count, functools.partial(_hold, content))

    def mapper(points: list[Points]) -> Iterator[Any]:
        with interrupts_held():
            futures = [pool.submit(_call, point) for point in points]
        return (future.result() for future in futures)

    try:
        yield mapper
    finally:
        pool.shutdown(kill_workers=True)


def _hold(content: bytes) -> None:
    _held.append(pickle.loads(content))


def _call(point: Points) -> Any:
    return _held[0](point)
