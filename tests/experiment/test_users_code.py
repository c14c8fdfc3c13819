import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT

import intes

MODEL = """
import os
import numpy as np
from helper import OFFSET

def shifted(x):
    assert x.dtype == np.int64 and x.shape == (4,) and ((-3 <= x) & (x <= 5)).all()
    return int((x * x).sum()) - OFFSET

def batch(x):
    return -np.square(x - 1).sum(axis=1)

def fragile(x):
    if os.path.exists("broken"):
        raise ZeroDivisionError("the model is broken")
    return 1.0 + abs(x).sum()

def fatal(x):
    os._exit(3)

def nothing(x):
    return float("nan")

def wordy(x):
    return "1.0"

class Wild:
    def __init__(self, dimension, start, bounds, seed, reach):
        self.shape, self.reach = (3, dimension), reach
    def ask(self):
        return np.random.randint(-100, 100, self.shape) * self.reach
    def tell(self, values):
        pass
"""


@pytest.fixture
def run(project):
    project.write("model.py", MODEL)
    project.write("helper.py", "OFFSET = 10")

    def run(*problems, **keys):
        entries = [{"callable": f"model.py:{p}"} if isinstance(p, str) else p for p in problems]
        return project.run(problem=entries, **{"hessian": None, "strategy": "uncorrDG"} | keys)

    return run


def test_bounds_negative_values_unknown_optima_and_maximising(run):
    highest = {"callable": "model.py:batch", "vectorized": True, "maximize": True, "target": 0}
    run("shifted", highest, bounds=[-3.5, 5.9], budget=3000)
    summary = intes.load("out").summary.set_index("problem")
    assert summary["mean_f"].to_dict() == {"batch": 0, "shifted": -10}
    assert summary.loc["batch", "success_rate"] == 1
    assert summary.loc["shifted", ["success_rate", "ert", "aocc"]].isna().all()


def test_a_raising_objective_fails_only_its_runs_and_a_rerun_retries_them(project, run):
    project.write("broken", "")
    assert "ZeroDivisionError" in run("fragile", hessian="sphere", code=1).stderr
    assert 'raise ZeroDivisionError("the model is broken")' in Path("out/failures.txt").read_text()
    assert pd.read_csv("out/runs.csv")["problem"].tolist() == ["sphere"] * 3
    Path("broken").unlink()
    assert "Running 3 of 6" in run("fragile", hessian="sphere").stderr
    assert not Path("out/failures.txt").exists()
    project.write("model.py", MODEL.replace("1.0 +", "2.0 +"))
    assert "callable was fragile in a file with" in run("fragile", code=2).stderr


def test_an_objective_that_kills_its_worker_or_returns_text_fails_alone(run):
    run("fatal", "wordy", hessian="sphere", runs=1, code=1)
    results = intes.load("out")
    assert len(results.runs) == 1
    assert [failure.cause for failure in results.failures] == [
        "The worker died in this run 3 times",
        "TypeError: the objective must return one real number, got '1.0'",
    ]


def test_nan_everywhere_gives_valid_logs_and_a_report(project, run):
    run("nothing", strategy=["uncorrDG", "(1+1)-DG"])
    assert (intes.load("out").runs["best_f"] == np.inf).all()
    for index in Path("out/ioh").rglob("*.json"):
        assert json.loads(index.read_text())["scenarios"][0]["runs"][0]["best"]["y"] > 1e308
    assert "=1" in project.cli("report", "out").stdout


def test_a_users_strategy_is_held_to_the_bounds_and_to_integers(project, run):
    wild = [{"class": "model.py:Wild", "label": str(reach), "reach": reach} for reach in (2, 0.5)]
    run("shifted", strategy=wild, bounds=[-3, 5], code=1)
    results = intes.load("out")
    assert results.runs["strategy"].tolist() == ["2"] * 3
    assert "ask() must return integers" in results.failures[0].cause
    assert "'reach'" in run("shifted", strategy={"class": "model.py:Wild"}, code=2).stderr


def test_a_file_that_cannot_be_loaded_is_bad_input(project, run):
    project.write("model.py", "x = 1\nimport missing_package\n")
    assert "model.py:2 raised ModuleNotFoundError" in run("shifted", code=2).stderr


def test_rudolphs_minimum(project):
    results = intes.run(ROOT / "configs/examples/rudolph.yaml", report=False)
    assert results.runs["best_f"].min() == -737
    solved = [r.trace.best_point for r in results.records() if r.trace.best_value == -737]
    assert set(map(tuple, solved)) == {(0, 11, 22, 16, 6), (0, 12, 23, 17, 6)}


def test_files_in_two_folders_keep_their_own_helper_modules(project, run):
    for name, level in (("a", 3), ("b", -50)):
        Path(name).mkdir()
        project.write(f"{name}/params.py", f"LEVEL = {level}")
        project.write(f"{name}/model.py", "import params\ndef f(x): return params.LEVEL")
    entries = [{"callable": f"{name}/model.py:f", "name": name} for name in "ab"]
    run(*entries, budget=5)
    assert intes.load("out").summary["mean_f"].tolist() == [3, -50]


def test_an_optimum_that_ioh_states_wrongly_stops_no_run(run):
    run({"ioh": "MIS", "instance": 2}, {"ioh": "ConcatenatedTrap"}, dimension=16, budget=50)
    runs = intes.load("out").runs
    assert (runs["evaluations"] == 50).all()
    assert not runs["solved"].any()


def test_a_merged_folders_spec_still_finds_the_users_files(project, run):
    project.write("q.csv", "2,1\n1,2")
    walk = {"class": "model.py:Wild", "reach": 1}
    run("fragile", {"matrix": "q.csv"}, strategy=walk, budget=5)
    project.cli("report", "out", "-o", "deep/er/merged")
    again = project.cli("run", "deep/er/merged/experiment.yaml", "-o", "out", "--no-report")
    assert "already done" in again.stderr


def test_values_near_the_largest_float_are_reported(project, run):
    project.write("huge.py", "def f(x): return 1.7e308 if x[0] % 50 else -1.7e308")
    run({"callable": "huge.py:f"}, runs=4)
    project.cli("report", "out")
    assert intes.load("out").summary["median_f"].tolist() == [-1.7e308]


def test_a_mapping_may_hold_arrays_and_paths(project):
    matrix = {"matrix": project.write("q.csv", "2,1\n1,2")}
    bounds = np.array([[1, 1], [9, 9]])
    spec = {"problem": matrix, "strategy": "lattice", "budget": 200, "bounds": bounds}
    assert intes.run(spec, "out", report=False).summary["mean_f"].tolist() == [6]
