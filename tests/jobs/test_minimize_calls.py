"""Calls of `minimize` that scipy's users make, and calls from threads and from other processes."""

import multiprocessing
import os
import subprocess
import sys

import numpy as np
import pytest

import intes
from intes import InputWarning


def sphere(x):
    return np.square(x - 1).sum()


@pytest.mark.parametrize("x0", [[0.0, 0.0], np.zeros(2, np.float32), (0, 0.0)])
def test_a_float_x0_without_integrality_warns_that_it_stands_for_integers(x0):
    keywords = {"bounds": (-1.5, 1.5), "budget": 30, "seed": 1}
    with pytest.warns(InputWarning, match="scipy would take for real variables") as caught:
        assert intes.minimize(sphere, x0, **keywords).x.dtype == np.int64
    assert caught[0].filename == __file__
    assert intes.minimize(sphere, x0, integrality=1, **keywords).x.dtype == np.int64
    assert intes.minimize(sphere, x0, integrality=0, **keywords).x.dtype == np.float64


def search_with(workers):
    return intes.minimize(sphere, [9, 9], budget=40, seed=1, workers=workers).x.tolist()


def test_workers_work_inside_a_pool():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply(search_with, [2]) == search_with(1)


IN_THREADS = """
import warnings, numpy as np, intes
from concurrent.futures import ThreadPoolExecutor
minimize = intes.minimize
np.random.seed(5)
before = list(warnings.filters)
def search(seed):
    return minimize(lambda x: abs(x).sum(), [9, 9], "random-search", budget=50, seed=seed).nfev
with ThreadPoolExecutor(4) as pool:
    assert list(pool.map(search, range(4))) == [50] * 4
assert warnings.filters == before
assert np.random.rand() == np.random.RandomState(5).rand()
warnings.warn("still heard")
"""


def test_threads_that_compile_leave_the_warnings_and_the_global_generator_alone(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", IN_THREADS], env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert b"UserWarning: still heard" in done.stderr
    assert list(tmp_path.rglob("*.kernel"))
