"""What a spec's `constraints` get from its other keys, in new folders and in released ones."""

import shutil
import warnings

import numpy as np
import pytest
from conftest import ROOT

import intes
from intes import InputWarning
from intes.experiment.spec.resolve import load_experiment

MODEL = """
from functools import partial

def cost(x, cap=100, price=1):
    return -price * x[0]

def limit(x, cap=100):
    return x[0] - cap

def needs(x, cap):
    return x[0] - cap

def takes_all(x, *args, **keywords):
    return x[0] - (args[0] if args else keywords["cap"])

def priced(x, price):
    return -price * x[0]

cheap = partial(cost, cap=5)

def both(x, cap=100, price=1):
    return x[0] - cap

def alone(x):
    return x[0] - 100
"""


def spec(project, constraints, args, cost="cost", **keys):
    project.write("model.py", MODEL)
    problem = {
        "callable": f"model.py:{cost}",
        "constraints": f"model.py:{constraints}",
        "args": args,
    }
    common = {"dimension": 1, "bounds": [0, 200], "strategy": "de", "budget": 300, "runs": 1}
    return {"problem": problem} | common | keys


def limit_at_zero(source):
    return -next(load_experiment(source).tasks()).objective().call(np.array([0])).of_constraints[0]


@pytest.mark.parametrize(
    ("constraints", "args", "cap"),
    [
        ("limit", {"cap": 10}, 10),
        ("limit", {"cap": 10, "price": 2}, 10),
        ("limit", {"price": 2}, 100),
        ("limit", [10], 10),
        ("limit", {"cap": np.int64(10)}, 10),
        ("limit", np.array(10), 10),
        ("needs", {"cap": 10}, 10),
        ("takes_all", {"cap": 10}, 10),
        ("takes_all", [10, 2], 10),
        ("alone", {"cap": 10}, 100),
        ("alone", [10], 100),
    ],
)
def test_the_constraints_get_the_args_that_they_can_take(project, constraints, args, cap):
    assert limit_at_zero(spec(project, constraints, args)) == cap


def test_positions_that_fit_only_in_part_are_withheld_with_a_warning(project):
    with pytest.warns(InputWarning, match="limit cannot take all 2 args"):
        assert limit_at_zero(spec(project, "limit", [10, 2])) == 100


def test_a_position_does_not_fill_a_default_of_another_name(project):
    with pytest.warns(InputWarning, match="limit has the parameter 'cap' where"):
        assert limit_at_zero(spec(project, "limit", [2], cost="priced")) == 100
    assert limit_at_zero(spec(project, "needs", [2], cost="priced")) == 2


def test_the_keywords_of_a_users_partial_stay_with_the_objective(project):
    assert limit_at_zero(spec(project, "both", {"price": 2}, cost="cheap")) == 100


def test_args_that_are_added_with_redo_reach_the_constraints(project):
    assert intes.run(spec(project, "limit", None), "out", report=False).best.best_f[0] == -100
    again = intes.run(spec(project, "limit", {"cap": 10}), "out", report=False, redo="cost")
    assert again.best.best_f[0] == -10


def test_a_folder_of_release_0_3_0_goes_on_as_it_began_until_it_is_redone(project):
    """That release made the store. It ignored the args of one problem and the other's guard."""
    stored = ROOT / "tests/stored/constraints-3"
    project.write("model.py", (stored / "model.txt").read_text())
    source = shutil.copy(stored / "spec.yaml", project.path)
    project.out.mkdir()
    shutil.copy(stored / "runs.sqlite", project.out)
    with pytest.warns(InputWarning, match="an older intes that ignored"):
        results = intes.run(source, "out", overrides={"runs": 2}, report=False)
    best = results.runs.groupby("problem").best_f.agg(list)
    assert best["capped"] == [-100, -100] and best["guarded"] == [-50, -50]
    assert (project.path / "broke-the-guard").exists()
    assert sum("an older intes" in caveat for caveat in results.caveats) == 2

    (project.path / "broke-the-guard").unlink()
    redo = ["capped", "guarded"]
    results = intes.run(source, "out", overrides={"runs": 2}, report=False, redo=redo)
    assert results.best.set_index("problem").best_f.to_dict() == {"capped": -10, "guarded": -50}
    assert not (project.path / "broke-the-guard").exists()
    assert not any("an older intes" in caveat for caveat in results.caveats)


def test_the_warning_filters_that_a_users_code_sets_outlast_the_reading(project):
    source = spec(project, "limit", None)
    project.write("model.py", MODEL + "import warnings\nwarnings.filterwarnings('ignore', 'noisy')")
    load_experiment(source)
    warnings.warn("noisy", stacklevel=1)  # any other warning is an error here
    assert any(entry[1] and entry[1].pattern == "noisy" for entry in warnings.filters)
