"""Functions and classes as a script or a notebook holds them, and users' own process pools."""

import os
import pickle
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import intes
from intes.inputs.labels import folder_name
from intes.inputs.user_code import UserCode

CELL = """
import dataclasses, functools
import numpy as np
from numpy.random import normal

WEIGHTS, TAGS, UNUSED = np.array([1.0, 2.0]), {"a", "b", "c"}, 5

@functools.cache
def steps(k):
    return steps(k - 1) + 1 if k else 0

@dataclasses.dataclass
class Model:
    shift: int = 3

    @property
    def offset(self):
        return len(TAGS) + steps(4)

    def __call__(self, x, power=2):
        return WEIGHTS @ abs(x - self.shift) ** power + self.offset + normal()

def scaled(factor, model):
    return lambda x, floor=0: max(floor, factor * model(x))

cost = functools.partial(scaled(10, Model(6)), floor=1)
"""


def defined(cell):
    names = {"__name__": "__main__"}
    exec(cell, names)
    return names["cost"]


def definition(cell):
    return UserCode.find(defined(cell), Path()).definition


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("2.0]", "2.5]"),
        ('"c"', '"d"'),
        ("+ 1 if", "- 1 if"),
        ("power=2", "power=4"),
        ("scaled(10", "scaled(11"),
        ("Model(6)", "Model(7)"),
        ("floor=1", "floor=2"),
        ("import normal", "import random as normal"),
    ],
)
def test_a_change_to_anything_that_the_object_uses_is_noticed(old, new):
    assert old in CELL
    assert definition(CELL.replace(old, new)) != definition(CELL)


def test_comments_other_globals_calls_and_processes_change_nothing():
    assert definition("# moved\n\n" + CELL.replace("}, 5", "}, 6")) == definition(CELL)
    assert definition(CELL + "cost(np.zeros(2))") == definition(CELL)
    script = CELL + "import pathlib\nfrom intes.inputs.user_code import UserCode\n"
    script += "print(UserCode.find(cost, pathlib.Path()).definition)"
    environment = os.environ | {"PYTHONHASHSEED": "7"}
    printed = subprocess.check_output([sys.executable, "-c", script], text=True, env=environment)
    assert printed.strip() == definition(CELL)


def test_a_workers_copy_draws_from_the_seeded_global_generator():
    cost = defined(CELL)
    copy, values = pickle.loads(pickle.dumps(UserCode.find(cost, Path()))).load(), []
    for function in (cost, copy):
        np.random.seed(5)  # noqa: NPY002
        values.append(function(np.zeros(2)))
    assert copy is not cost
    assert values[0] == values[1]


def test_a_users_module_travels_as_it_is_in_memory(project, monkeypatch):
    project.write("plant.py", "LEVEL = 1\ndef cost(x): return LEVEL")
    monkeypatch.syspath_prepend(project.path)
    import plant

    before = UserCode.find(lambda x: plant.cost(x), Path())
    plant.LEVEL = 2
    after = UserCode.find(lambda x: plant.cost(x), Path())
    del sys.modules["plant"]
    assert before.definition != after.definition
    assert pickle.loads(pickle.dumps(after)).load()(0) == 2


def test_what_cannot_travel_or_be_found_again_is_refused():
    lock = threading.Lock()
    with pytest.raises(intes.InputError, match="lambda cannot be sent to the workers"):
        UserCode.find(lambda x: lock.locked(), Path())
    with pytest.raises(intes.InputError, match="a script or a notebook"):
        UserCode.find(UserCode.find(defined(CELL), Path()).reference, Path())


POOLS = """
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
import pool_helper

def remember(value):
    global SCALE
    SCALE = value

def part(value):
    return SCALE * value

def cost(x):
    with multiprocessing.Pool(1, remember, (2,)) as pool:
        first = pool.map(part, [3])
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), remember, (5,)) as pool:
        return first[0] + pool.submit(part, 4).result() + pool.submit(pool_helper.one).result()
"""


@pytest.mark.unforked
def test_objects_and_objectives_with_pools_of_their_own_run_on_workers(project):
    project.write("pools.py", POOLS)
    project.write("pool_helper.py", "def one(): return 1")

    def problems(level):
        def part(value):
            return level + value

        def pooled(x):
            import multiprocessing

            with multiprocessing.Pool(1) as pool:
                return pool.map(part, [1])[0]

        return [{"callable": "pools.py:cost"}, {"callable": pooled}]

    class Still:
        def __init__(self, dimension, start, bounds, seed):
            self.ask = lambda: [0] * dimension

        def ask(self): ...
        def tell(self, values): ...

    spec = {"strategy": {"class": Still}, "dimension": 2, "runs": 1, "budget": 1}
    results = intes.run(spec | {"problem": problems(7)}, "out", jobs=1, report=False)
    assert results.summary.set_index("problem")["mean_f"].to_dict() == {"cost": 27, "pooled": 8}
    assert len(intes.run(spec | {"problem": problems(7)}, "out", report=False).runs) == 2
    with pytest.raises(intes.InputError, match="pooled"):
        intes.run(spec | {"problem": problems(8)}, "out", report=False)


def test_no_label_becomes_a_device_of_windows():
    assert list(map(folder_name, ["aux", "CON", "nul.v2", "COM1", "console", "com10"])) == (
        ["%61ux", "%43ON", "%6Eul.v2", "%43OM1", "console", "com10"]
    )
