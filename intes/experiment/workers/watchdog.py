"""Ends a worker whose run has taken too long, with every process that the run started.

The worker reports how much time its run has left, and its parent kills it after that time. The
worker cannot do so itself: a run may hang in compiled code, where Python never gets a turn.
"""

import contextlib
import functools
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

import psutil

from intes.experiment.records import RunKey

_to_parent: Any = None  # in the worker's process
_group_killer: Any = None


class Watchdog:
    """The parent's side. A worker calls `setup` once, and then wraps each run in `limited`."""

    def __init__(self) -> None:
        self._reports, self._line = multiprocessing.Pipe(duplex=False)
        self._worker: psutil.Process | None = None
        self.expired: RunKey | None = None
        self._thread = threading.Thread(target=self._watch, daemon=True)
        self._thread.start()

    @property
    def setup(self) -> Callable[[], None]:
        return functools.partial(_join, self._line)

    def close(self) -> None:
        self._line.send(None)
        self._thread.join()
        self._end_processes()
        self._line.close()
        self._reports.close()

    def _watch(self) -> None:
        key, seconds = None, None
        while True:
            if not self._reports.poll(seconds):
                self.expired = key
                self._end_processes()
            if (report := self._reports.recv()) is None:
                return
            pid, key, seconds = report
            with contextlib.suppress(psutil.Error):
                self._worker = psutil.Process(pid)

    def _end_processes(self) -> None:
        """Kill the worker's descendants, and its process group, which also holds orphans."""
        if self._worker is None or not self._worker.is_running():
            return
        family = [self._worker]
        with contextlib.suppress(psutil.Error):
            self._worker.suspend()  # so that it starts no more
            family += self._worker.children(recursive=True)
        if sys.platform != "win32":
            with contextlib.suppress(OSError):
                os.killpg(self._worker.pid, signal.SIGKILL)
        for process in family:
            with contextlib.suppress(psutil.Error):
                process.kill()


def _join(line: object) -> None:
    """Start a process group, and a shell that kills the group as soon as this process dies."""
    global _to_parent, _group_killer
    _to_parent = line
    if sys.platform != "win32":
        os.setpgid(0, 0)
        script = f"read _; kill -s KILL -- -{os.getpid()}"
        _group_killer = subprocess.Popen(
            ["/bin/sh", "-c", script], stdin=subprocess.PIPE, bufsize=0
        )
        os.register_at_fork(after_in_child=_group_killer.stdin.close)


@contextlib.contextmanager
def limited(key: RunKey, seconds: float) -> Iterator[None]:
    """Limit the block's time. The time in which numba loads or compiles code does not count."""
    from numba.core import event  # Dask's workers, which only watch, need no numba

    pid, thread = os.getpid(), threading.get_ident()

    class Clock(event.Listener):  # type: ignore[misc]
        depth, left, since = 1, seconds, 0.0

        def on_start(self, started: object) -> None:
            self._step(1)

        def on_end(self, ended: object) -> None:
            self._step(-1)

        def _step(self, change: int) -> None:
            if (pid, thread) == (os.getpid(), threading.get_ident()):
                now = time.monotonic()
                self.left -= 0 if self.depth else now - self.since
                self.depth, self.since = self.depth + change, now
                if self.depth in (0, change):
                    _to_parent.send((pid, key, None if self.depth else max(self.left, 0)))

    clock = Clock()
    clock.on_end(None)
    try:
        with event.install_listener("numba:compiler_lock", clock):
            yield
    finally:
        clock.on_start(None)
