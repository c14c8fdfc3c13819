"""Starts the tests' worker processes as forks of one process that has already imported intes.

A worker that starts from nothing spends two seconds on imports, and the tests start hundreds. A
fork is a process of its own too, and inherits nothing from the tests: whatever it needs must still
be sent to it. Tests that run `intes` as a command, or have the marker `unforked`, get the usual
start.
"""

import contextlib
import functools
import multiprocessing
import multiprocessing.forkserver
import os
from pathlib import Path

import loky
import numba

AVAILABLE = "forkserver" in multiprocessing.get_all_start_methods()
_USUAL_POOL = loky.ProcessPoolExecutor

numba.njit(lambda: 0)()  # numba's first use imports as much again, so the server does that too


def pool(size, initializer, initargs, env=None, **options):
    """Stands in for loky's executor."""
    _, setup = initargs
    arguments = (initializer, setup, os.environ | (env or {}))
    return _USUAL_POOL(size, context=_server(), initializer=_prepare, initargs=arguments, **options)


@functools.cache
def _server():
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["pytest", __name__, "intes.experiment.workers.execute"])
    with contextlib.chdir(Path(__file__).parent):  # where the server finds this module
        multiprocessing.forkserver.ensure_running()
    return context


def _prepare(initializer, setup, environment):
    os.environ.clear()
    os.environ.update(environment)
    initializer(os.getppid(), setup)  # a worker ends with its parent, which here is the server
