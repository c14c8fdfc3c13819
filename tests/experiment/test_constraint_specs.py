"""What a spec's `constraints` get from its other keys, in new folders and in released ones."""

from dataclasses import replace

import numpy as np
import pytest

import intes
from intes import InputWarning
from intes.experiment.spec.resolve import load_experiment
from intes.problems.kinds import function

MODEL = """
def cost(x, cap=100, price=1):
    return -price * x[0]

def limit(x, cap=100):
    return x[0] - cap

def needs(x, cap):
    return x[0] - cap

def takes_all(x, *args, **keywords):
    return x[0] - (args[0] if args else keywords["cap"])

def alone(x):
    return x[0] - 100
"""


def spec(project, constraints, args, **keys):
    project.write("model.py", MODEL)
    problem = {"callable": "model.py:cost", "constraints": f"model.py:{constraints}", "args": args}
    common = {"dimension": 1, "bounds": [0, 200], "strategy": "de", "budget": 300, "runs": 1}
    return {"problem": problem} | common | keys


def limit_at_zero(source):
    return -next(load_experiment(source).tasks()).objective().call(np.array([0]))[1]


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


def test_a_folder_whose_constraints_got_no_args_goes_on_as_it_began(project, monkeypatch):
    def best(folder, runs):
        source = spec(project, "limit", {"cap": 10}, runs=runs)
        return intes.run(source, folder, report=False).runs["best_f"].tolist()

    load = function.CallableEntry.load

    def as_released(entry, base):
        return [replace(it, problem=replace(it.problem, honoured=())) for it in load(entry, base)]

    with monkeypatch.context() as patch:
        patch.setattr(function.CallableEntry, "load", as_released)
        assert best("old", 1) == [-100]
    with pytest.warns(InputWarning, match="ignored the args of the constraints"):
        assert best("old", 2) == [-100, -100]
    assert best("new", 1) == [-10]
