"""Targets from the exact solver, in campaigns and from `intes solve`, against brute force."""

import itertools
import sqlite3
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from test_problem_kinds import KNAPSACK, knapsack_by_hand, task_of

import intes
from intes.experiment.spec.resolve import load_experiment
from intes.problems.optima import solve_convex

CUBE = np.array(list(itertools.product(range(-12, 13), repeat=3)))


def least_near(f, center):
    return f(np.rint(center).astype(int) + CUBE).min()


@pytest.mark.parametrize("seed", range(5))
def test_every_form_has_the_optimum_of_brute_force(seed):
    rng = np.random.default_rng(seed)
    a, center = rng.normal(size=(5, 3)), rng.uniform(-1e3, 1e3, 3)
    h = a.T @ a
    for keys in [
        {"matrix": h, "center": center, "constant": 2},
        {"matrix": h, "linear": -2 * h @ center},
        {"matrix": -h, "center": center, "maximize": True},
        {"covariance": h, "center": center},
        {"design": a, "observed": a @ center + rng.normal(size=5)},
        {"matrix": np.diag(h.diagonal()), "center": center},
    ]:
        task = task_of(keys)
        f, sign = task.objective(), task.setting.info.sign
        found = solve_convex(f, task.setting.space.bounds)
        assert found.proven
        assert sign * found.fun == least_near(lambda x, f=f, sign=sign: sign * f(x), center)


def test_a_binding_bound_is_no_proof_unless_the_problem_is_separable():
    def solved(matrix):
        task = task_of({"matrix": matrix, "center": [5.2, 0.3], "bounds": [-2, 3]})
        return solve_convex(task.objective(), task.setting.space.bounds)

    assert solved([[2, 1], [1, 2]]) is None
    assert solved([[2, 0], [0, -1]]).x.tolist() == [3, 3]


def test_fractional_optima_are_proven_once_and_subtracted(project):
    families = ["sphere", "H-2", "H-3", "random-ellipse"]
    keys = {"hessian": families, "dimension": 3, "optimum": "fractional", "budget": 5000}
    assert "Proven: 12 of 12" in project.run(strategy="lattice", **keys).stderr
    records = {record.key: record for record in intes.load("out").records()}
    for task in load_experiment("spec.yaml").tasks():
        f, trace = task.objective(), records[task.key].trace
        assert (f.optimum % 1).all()
        assert trace.best_value == 0
        assert f(trace.best_point) == least_near(f, f.optimum) > 0
    assert "Seeking" not in project.run(strategy="corrDG", **keys).stderr
    assert "Proven: 4 of 4" in project.run(strategy="corrDG", runs=4, **keys).stderr


def test_equal_optima_all_reach_the_target(project):
    # The cube's eight corners tie in pairs or better, but their sums round differently.
    h = (np.full((3, 3), 0.1) + np.eye(3) * 0.7).tolist()
    problem = {"matrix": h, "linear": [-1.0] * 3, "constant": 0.3}
    project.run(hessian=None, problem=problem, strategy="lattice", runs=20, start=[-5, 5])
    records = list(intes.load("out").records())
    assert len({tuple(record.trace.best_point) for record in records}) > 3
    assert {record.trace.best_value for record in records} == {records[0].target}
    assert records[0].problem.proven


def test_an_unproven_instance_has_no_target(project, monkeypatch):
    monkeypatch.setattr("intes.exact.convex.NODE_LIMIT", 1)
    keys = {"hessian": "random-ellipse", "dimension": 12, "optimum": "fractional", "budget": 50}
    assert "Not proven" in project.run(**keys).stderr
    assert intes.load("out").summary["ert"].isna().all()


def test_a_flat_direction_is_proven_only_without_a_slope():
    def solved(slope):
        matrix = [[2, 1, 0], [1, 2, 0], [0, 0, 0]]
        task = task_of({"matrix": matrix, "linear": [-6e6, -6e6, slope], "bounds": [-1e7, 1e7]})
        return solve_convex(task.objective(), task.setting.space.bounds)

    assert (solved(0).fun, solved(0).proven, solved(1e-6)) == (-6e12, True, None)


@pytest.mark.parametrize(
    "problem",
    [
        {"matrix": [[2.1, 1], [1, 2.3]], "linear": [-2e8 + 0.3, 7.2e9]},
        {"design": [[1, 0], [1, 0], [0, 1]], "observed": [1e8 + 0.3, -1e8, 0.2]},
    ],
)
def test_values_without_digits_give_no_target(project, problem):
    assert "lose too many digits" in project.run(hessian=None, problem=problem, budget=50).stderr
    assert not intes.load("out").runs["solved"].any()


def test_an_optimum_does_not_outlive_its_problem(project):
    for center, least in (([0.5, 0], 0.5), ([0.25, 0], 0.125)):
        project.run(hessian=None, problem={"matrix": [[2, 1], [1, 2]], "center": center})
        assert {record.target for record in intes.load("out").records()} == {least}
        with sqlite3.connect("out/runs.sqlite") as store:
            store.execute("DELETE FROM runs")
        store.close()


def test_shards_merge_with_their_optima(project):
    keys = {"hessian": "random-ellipse", "dimension": 3, "optimum": [0.3, 0.4, 0.5]}
    project.run(**keys)
    for part in "12":
        project.cli("run", "spec.yaml", "--shard", f"{part}/2", "-o", part, "--no-report")
    project.cli("report", "1", "2", "-o", "merged")
    whole, merged = ([r.target for r in intes.load(f).records()] for f in ("out", "merged"))
    assert whole == merged
    assert len(set(whole)) == 3


def test_the_solve_command(project):
    pytest.importorskip("pyscipopt")
    _, values, excess = knapsack_by_hand()
    project.write("knapsack.lp", KNAPSACK)
    assert (
        f"{values[excess.sum(axis=0) == 0].max():g}, proven"
        in project.cli("solve", "knapsack.lp").stdout
    )
    problems = [{"matrix": [[2, 1], [1, 2]], "center": [7.25, -3]}, {"ioh": "OneMax"}]
    spec = project.spec(hessian=None, strategy=None, problem=problems)
    assert "Left out" in project.cli("solve", spec, "-o", "optima.csv").stderr
    assert pd.read_csv("optima.csv").iloc[0].tolist()[:5] == ["matrix", 2, 0.125, True, "7 -3"]
    assert "no table of optima" in project.cli("solve", spec, "-o", "knapsack.lp", code=2).stderr
    assert Path("knapsack.lp").read_text() == KNAPSACK


def test_mixed_optima_give_targets_within_the_precision(project):
    keys = {"hessian": ["H-2", "random-ellipse"], "dimension": 4, "optimum": "fractional"}
    assert "Proven: 6 of 6" in project.run(strategy="model", reals=0.5, **keys).stderr
    for record in intes.load("out").records():
        assert record.target == 1e-8
        assert -1e-14 < record.trace.best_value <= 1e-8


def test_reals_are_written_so_that_they_read_back(project):
    h, center = [[3, 1], [1, 3]], [7.25, -3]
    spec = project.spec(
        hessian=None, problem={"matrix": h, "center": center, "integrality": [1, 0]}
    )
    project.write("optima.csv", "problem,dimension,best_f,proven,x,run\n")  # an older table
    assert "0.166666666667, proven" in project.cli("solve", spec, "-o", "optima.csv").stdout
    assert pd.read_csv("optima.csv").x[0] == f"7 {-3 + 0.25 / 3!r}"


def test_the_solve_command_says_why_it_has_no_proof(project):
    spec = project.spec(hessian="random-ellipse", dimension=12, optimum="fractional", runs=1)
    assert "not proven" in (said := project.cli("solve", spec, "--nodes", "1").stdout)
    assert "reason: the search needs more nodes" in said


def test_a_bound_beyond_the_limit_is_not_called_unbounded(project):
    pytest.importorskip("pyscipopt")
    project.write("far.lp", "Maximize\n x\nSubject To\nBounds\n x <= 1e18\nGeneral\n x\nEnd\n")
    assert "its bounds lie beyond" in project.cli("solve", "far.lp", code=2).stderr


def test_a_valley_under_a_huge_penalty_is_not_called_unbounded():
    matrix = 2.0**52 * np.array([[1, -1], [-1, 1]]) + np.diag([1, 0])
    assert task_of({"matrix": matrix, "linear": [-6, 0]}).setting.facts.unbounded is None


def test_a_stored_proof_that_is_false_is_withdrawn(project):
    keys = {"hessian": None, "problem": {"matrix": [[2, 1], [1, 2]], "linear": [-7, 3]}}
    project.run(**keys)
    assert "exact check" not in project.run(runs=4, **keys).stderr
    with sqlite3.connect("out/runs.sqlite") as store:
        store.execute("UPDATE optima SET value = value + 1, target = target + 1")
    store.close()
    assert "no longer counts as proven" in project.run(runs=5, **keys).stderr
    assert {(r.proven, r.target) for r in intes.load("out").records()} == {(False, -12)}
