"""Worker processes that leave Ctrl-C to their parent, and never outlive it."""

import contextlib
import ctypes
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

import loky

from intes.inputs.user_code import share_with_child_processes

_PR_SET_PDEATHSIG = 1


def new_pool(size: int, setup: Callable[[], None] | None = None, **options: Any) -> Any:
    """A loky executor whose processes each call `setup`. Submit to it within `interrupts_held`."""
    # A daemon, such as a worker of a Pool or of Dask, may have no children lest they outlive it.
    # These cannot, so the rule is lifted.
    multiprocessing.current_process().daemon = False
    return loky.ProcessPoolExecutor(
        size, initializer=_prepare, initargs=(os.getpid(), setup), **options
    )


@contextlib.contextmanager
def interrupts_held() -> Iterator[None]:
    """Block SIGINT. A process that starts meanwhile inherits the block, and so misses Ctrl-C."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _prepare(parent: int, setup: Callable[[], None] | None) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":  # works even while an objective holds the interpreter's lock
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    _follow(parent)
    # An objective's own pools start as they do in a script, not in loky's way, and end with it.
    multiprocessing.set_start_method(None, force=True)
    share_with_child_processes()
    if sys.platform != "win32":
        os.register_at_fork(after_in_child=lambda: _follow(os.getppid()))
    if setup:
        setup()


def _follow(parent: int) -> None:
    """End this process when its parent ends, however that happens."""

    def watch() -> None:
        if sys.platform == "win32":  # there an orphan keeps its parent's id
            import _winapi

            with contextlib.suppress(OSError):  # it has ended already
                handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
                _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
        else:
            while os.getppid() == parent:
                time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
