"""Compiles kernels on the other cores, ahead of the process that needs them.

numba compiles one function at a time in a process, and learns its argument types only from the
call. So a *rehearsal* runs first, with the missing kernels as plain Python, and lists them.
Processes that run this module then compile the list into the cache from its end, while the
caller goes on, and compiles what it meets from the start. If anything fails, it compiles the rest.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from typing import Any

import numba
import numpy as np

from intes.kernels.compiling.jit import Kernel, Signature, on_miss

Job = tuple[Kernel, Signature]
_JOBS_PER_PROCESS = 3  # starting one takes as long as a small kernel or two


def missing_kernels(rehearsal: Callable[[], object]) -> list[Job]:
    """What `rehearsal` calls that is not in the cache, in order. Nothing is compiled.

    Vector operations do not exist in Python, so the list ends with the first kernel that has any.
    """
    jobs: dict[Job, None] = {}

    def note(kernel: Kernel, signature: Signature) -> Callable[..., Any]:
        jobs[kernel, signature] = None

        def interpret(*arguments: object) -> Any:
            with on_miss(lambda called, _: called.py_func):  # it will be compiled into its caller
                return kernel.py_func(*arguments)

        return interpret

    with (
        on_miss(note),
        contextlib.suppress(Exception),
        warnings.catch_warnings(action="ignore"),
        np.errstate(all="ignore"),
    ):
        rehearsal()
    return list(jobs)


@contextlib.contextmanager
def compiling_in_parallel(
    foresee: Callable[[], Iterable[Job]], cores: Callable[[], int]
) -> Iterator[None]:
    """At the first miss in this block, start on the jobs that `foresee` lists."""
    crew: _Crew | None = None

    def share(kernel: Kernel, signature: Signature) -> None:
        nonlocal crew
        if crew:
            crew.withdraw((kernel, signature))
        elif cores() > 1 and kernel.cache.can_save(signature, kernel.targetctx):
            crew = _Crew(job for job in foresee() if job != (kernel, signature))
            crew.start(cores() - 1)

    try:
        with on_miss(share):
            yield
    finally:
        if crew:
            crew.stop()


class _Crew:
    """Compiling processes, each with a thread here that hands it one job at a time."""

    def __init__(self, jobs: Iterable[Job]) -> None:
        self._outcomes = {job: Future[None]() for job in jobs}
        self._waiting = list(self._outcomes)
        self._members: list[tuple[subprocess.Popen[bytes], threading.Thread]] = []

    def start(self, limit: int) -> None:
        shared = {
            "PYTHONPATH": os.pathsep.join(map(str, sys.path)),
            "NUMBA_CACHE_DIR": str(numba.config.CACHE_DIR),
        }
        with contextlib.suppress(OSError):
            for _ in range(min(limit, -(-len(self._waiting) // _JOBS_PER_PROCESS))):
                process = subprocess.Popen(
                    [sys.executable, "-P", "-m", __name__],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    env=os.environ | shared,
                    bufsize=0,
                )
                thread = threading.Thread(target=self._feed, args=(process,), daemon=True)
                thread.start()
                self._members.append((process, thread))

    def withdraw(self, job: Job) -> None:
        """Keep the job for the caller, or wait for the process that has taken it."""
        if (outcome := self._outcomes.get(job)) and not outcome.cancel():
            outcome.result()

    def stop(self) -> None:
        for process, thread in self._members:
            with process:
                process.kill()
                thread.join()

    def _feed(self, process: Any) -> None:
        with contextlib.suppress(
            IndexError, OSError, pickle.PicklingError
        ):  # no job, or no process
            working = process.stdout.read(1)
            while working:
                job = self._waiting.pop()
                if self._outcomes[job].set_running_or_notify_cancel():
                    try:
                        pickle.dump(job, process.stdin)
                        working = process.stdout.read(1)
                    finally:
                        self._outcomes[job].set_result(None)
        process.kill()


def _serve() -> None:
    """Write a byte whenever ready for a job. The parent's end closes the input, and ends this."""
    numba.core.registry.cpu_target.target_context.refresh()
    while True:
        os.write(sys.stdout.fileno(), b".")
        kernel, signature = pickle.load(sys.stdin.buffer)
        kernel.compile(signature)


if __name__ == "__main__":
    _serve()
