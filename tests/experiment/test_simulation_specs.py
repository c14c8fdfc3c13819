"""Specs with named variables, a function that returns its constraints, and `on_error`."""

import json
from pathlib import Path

import pandas as pd
import pytest
from conftest import ROOT

import intes
from intes.experiment.spec.resolve import load_experiment

PLANT = """
import os, signal

def simulate(x, least=2):
    with open(os.path.join(os.path.dirname(__file__), "calls.txt"), "a") as calls:
        print(x["run"], file=calls)
    if x["run"] == 8:
        os.kill(os.getpid(), signal.SIGKILL)
    if x["run"] == 7:
        raise ArithmeticError("no convergence")
    return x["run"] + x["rate"] + (x["<b>"] != "=1+1"), [least - x["run"], x["rate"] - 1]

def sample(problem):
    import numpy as np
    rng = np.random.default_rng(problem.seed)
    while True:
        x = rng.uniform(problem.bounds.lb, problem.bounds.ub)
        problem.evaluate(np.where(problem.integrality, x.round(), x))
"""
SPEC = """
problem:
  callable: "plant.py:simulate"
  args: {least: 3}
  on_error: skip
  variables:
    run: {integer: [1, 8]}
    rate: {real: [1e-6, 0.1], log: true}
    <b>: {values: [no, "=1+1", 1e3, "010", ~]}
strategy: [random-search, {algorithm: "plant.py:sample"}]
runs: 2
budget: 40
"""


def test_a_campaign_survives_crashes_and_shows_names_and_values(project):
    project.write("plant.py", PLANT)
    output = project.cli("run", project.write("spec.yaml", SPEC), "-o", "out").output
    calls = Path("calls.txt").read_text().split()[:-5]  # the last check for noise
    failed = calls.count("7") + calls.count("8")
    assert len(calls) == 160 and calls.count("8") > 0
    assert f"Skipped {failed} evaluations" in output and "run = 3, rate = " in output
    assert "a skipped evaluation of random-search" in (project.out / "failures.txt").read_text()
    assert "&lt;b&gt; = =1+1" in (project.out / "report.html").read_text(encoding="utf-8")

    project.cli("run", "out/experiment.yaml", "-o", "out", "--set", "runs=3", "--no-report")
    Path("plant.py").unlink()
    intes.report("out", output="merged")
    results = intes.load("merged")
    assert results.runs.failed_evaluations[results.runs.run < 3].sum() == failed
    assert len(results.runs) == 6 and all(r.problem.constrained for r in results.records())
    best = pd.read_csv("merged/best.csv").iloc[0]
    x = json.loads(best["x"])
    assert x in [record.x for record in results.records()]
    assert (x["run"], x["<b>"], best.best_f) == (3, "=1+1", 3 + x["rate"])
    assert (best["variable run"], best["rate"], best["<b>"]) == (3, x["rate"], "'=1+1")


def test_a_bug_fails_its_run_and_returned_constraints_can_leave_none_feasible(project):
    variables = {"n": {"integer": [1, 5]}}
    problems = [
        {"name": "bug", "callable": lambda x: x["typo"], "on_error": "skip"},
        {"name": "tight", "callable": lambda x: (0, 7 - x["n"])},
        {"name": "batch", "callable": lambda x: 1 // int(x["n"].min() > 1) * x["n"]},
    ]
    problems[2] |= {"vectorized": True, "on_error": "skip"}
    spec = {"problem": [keys | {"variables": variables} for keys in problems], "runs": 1}
    results = intes.run(spec | {"strategy": "random-search", "budget": 50}, "out", report=False)
    assert [failure.cause for failure in results.failures] == ["KeyError: 'typo'"]
    assert "first 20 evaluations all failed" in results.failures[0].traceback
    runs, best = results.runs.set_index("problem"), results.best.set_index("problem")
    assert not runs.feasible["tight"] and (best.n["tight"], best.violation["tight"]) == (5, 2)
    assert best.n["batch"] == 2 and 0 < runs.failed_evaluations["batch"] < 25


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("  on_error", "  bounds: [0, 1]\n  on_error"), "spec.yaml:5: bounds: cannot go with"),
        (("runs: 2", "integrality: 1"), "spec.yaml:11: integrality: cannot go with"),
        (('"010"', "010"), "spec.yaml:9: <b>: '010' is ambiguous"),
        (("skip", "ignore"), "spec.yaml:5: on_error: unknown value"),
    ],
)
def test_bad_specs_are_refused_with_their_line(project, change, message):
    project.write("plant.py", PLANT)
    with pytest.raises(intes.InputError, match=message):
        load_experiment(project.write("spec.yaml", SPEC.replace(*change)))


def test_variables_fix_the_dimension_and_belong_to_the_definition(project):
    def setting(text, **overrides):
        (only,) = load_experiment(project.write("spec.yaml", text), overrides).settings
        return only

    project.write("plant.py", PLANT)
    assert setting(SPEC, dimension=[2, 4]).info.dimension == 3
    assert setting(SPEC.replace("skip", "raise")).definition == setting(SPEC).definition
    assert setting(SPEC.replace("no,", "yes,")).definition != setting(SPEC).definition


def test_the_example_has_the_same_variables_in_its_spec_and_in_its_script():
    (setting,) = load_experiment(ROOT / "configs/examples/pipes.yaml").settings
    assert setting.info.variables.definition == setting.problem.code.load().__globals__["VARIABLES"]
