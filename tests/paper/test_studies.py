"""Grids, budgets in n, overrides of options, and replacing runs."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
from conftest import ROOT

import intes
from intes.experiment.spec.budget import Budget
from intes.experiment.spec.resolve import load_experiment

WALK = str(ROOT / "configs/examples/random_walk.py") + ":RandomWalk"


def definitions(strategy, **overrides):
    spec = {"hessian": "sphere", "dimension": 4, "strategy": strategy}
    return {k: s.definition for k, s in load_experiment(spec, overrides).strategies.items()}


def test_a_grid_is_the_product_of_its_options():
    grid = definitions(
        {"name": "corrDG", "beta": 0.1, "grid": {"mu": [5, 15], "lambda": [50, 100]}}
    )
    by_hand = [
        {
            "name": "corrDG",
            "beta": 0.1,
            "mu": mu,
            "lambda": size,
            "label": f"correlatedDG mu={mu} lambda={size}",
        }
        for mu in (5, 15)
        for size in (50, 100)
    ]
    assert list(grid.items()) == list(definitions(by_hand).items())
    own = definitions({"class": WALK, "label": "walk", "grid": {"step_size": [1, 2.5]}})
    assert {k: d["step_size"] for k, d in own.items()} == {
        "walk step_size=1": 1,
        "walk step_size=2.5": 2.5,
    }


def test_a_class_keeps_its_own_options_called_grid_and_algorithm(project):
    project.write("own.py", "def make(dimension, start, bounds, seed, grid, algorithm): pass")
    options = {"grid": {"rows": [1, 2]}, "algorithm": "fast"}
    assert definitions({"class": "own.py:make", **options})["make"].items() > options.items()


@pytest.mark.parametrize(
    ("strategy", "message"),
    [
        ({"mu": [5, 15]}, r"write grid: \{mu: \[5, 15\]\}"),
        ({"mu": 5, "grid": {"MU": [1]}}, "already set"),
        ({"grid": {"mu": []}}, "at least one value"),
        ({"grid": {"mue": [1]}}, "did you mean 'mu'"),
        ({"grid": [1, 2]}, "expected options and their values"),
        ({"grids": {"mu": [1]}}, "did you mean 'grid'"),
        ({"grid": {"mu": range(1, 99), "lambda": range(100, 200)}}, "9,800 strategies"),
    ],
)
def test_bad_grids(strategy, message):
    with pytest.raises(intes.InputError, match=message):
        definitions({"name": "corrDG", **strategy})


def test_overrides_reach_options():
    items = ["corrDG", {"name": "uncorrDG", "label": "v1.2", "grid": {"mu": [1, 2]}}, "(1+1)-DG"]

    def parents(key, value=7):
        return [d.get("mu") for d in definitions(items, **{key: value}).values()]

    assert parents("mu") == parents("strategy.mu") == [7, 7, None]
    assert parents("corrDG.mu") == parents("strategy.correlatedDG.mu") == [7, 1, 2, None]
    assert parents("v1.2.grid.mu", [3, 4, 5]) == [None, 3, 4, 5, None]
    for key, message in [
        ("budgte", "mean 'budget'"),
        ("v1.3.mu", "mean 'v1.2'"),
        ("zeta", "no strategy"),
    ]:
        with pytest.raises(intes.InputError, match=f"override of {key}: .*{message}"):
            parents(key)


@pytest.mark.parametrize("text", ["1000*n", "1e3 * N", "n*1000", "1000n", "10^3×n", "125*n^2"])
def test_budgets_in_n(text):
    assert Budget.parse(text).at(8) == 8000
    assert Budget.parse(Budget.parse(text).stated) == Budget.parse(text)


def test_each_dimension_gets_its_budget(project):
    keys = {"strategy": {"name": "corrDG", "grid": {"mu": [2, 3]}}, "dimension": [4, 6]}
    project.run(budget="2.5*n", **keys)
    results = intes.load("out")
    assert set(zip(results.runs["dimension"], results.runs["evaluations"], strict=True)) == {
        (4, 10),
        (6, 15),
    }
    assert [options["mu"] for options in results.campaign.options.values()] == [2, 3]
    project.cli("run", "out/experiment.yaml", "-o", "out", "--no-report")
    assert intes.load("out").campaign.grids == results.campaign.grids != []
    assert "budget was 2.5*n and is now 10" in project.run(budget=10, code=2, **keys).stderr
    assert "from 1 to 2^31" in project.run(budget="1e9*n", code=2, **keys).stderr


def test_redo_replaces_just_those_runs(project):
    source = Path(WALK.rpartition(":")[0]).read_text()
    keys = {
        "strategy": ["uncorrDG", {"class": "walk.py:RandomWalk", "label": "my walk"}],
        "budget": 50,
    }
    project.write("walk.py", source)
    project.run(dimension=[4, 5], **keys)
    project.run("--redo", "uncorrelatedDG", **keys)  # which leaves those at n = 5
    before = intes.load("out").runs
    project.write("walk.py", source.replace("step_size=10", "step_size=3"))
    refusal = project.run(code=2, **keys).stderr
    assert "has changed since. To replace just those runs, add --redo 'my walk'" in refusal
    assert "did you mean 'my walk'" in project.run("--redo", "my wlak", code=2, **keys).stderr
    assert "would lose runs" in project.run("--redo", "my walk", code=2, **keys).stderr
    keys["dimension"] = [4, 5]
    assert "12 to do" in project.run("--redo", "my walk", "--dry-run", **keys).stdout
    assert len(intes.load("out").runs) == 24
    project.run("--redo", "my walk", **keys)
    after = intes.load("out").runs
    assert (
        after.merge(before[["strategy", "seed", "seconds"]])["strategy"].tolist()
        == ["uncorrelatedDG"] * 12
    )
    assert after["strategy"].value_counts()["my walk"] == 12
    project.cli("run", "spec.yaml", "-o", "fresh", "--no-report")
    assert project.logs() == project.logs("fresh")


def test_an_unfinished_folder_of_the_first_release_finishes_as_that_would_have(project):
    """The release made half.sqlite with `--shard 1/2`, and whole.csv from all the runs."""
    shutil.copytree(ROOT / "tests/stored/unfinished-1", ".", dirs_exist_ok=True)
    Path("out").mkdir()
    Path("half.sqlite").rename("out/runs.sqlite")
    result = project.cli("run", "spec.yaml", "-o", "out", "--no-report")
    assert "lattice goes on as revision 1" in result.stderr
    expected, found = pd.read_csv("whole.csv"), intes.load("out").runs
    same = ["strategy", "problem", "function_id", "run", "seed", "solved"]
    pd.testing.assert_frame_equal(found[same], expected[same], check_dtype=False)
    # Solved runs end at the instance's shifted optimum, and those on the matrix have no target.
    assert found["best_f"][found["solved"]].tolist() == pytest.approx([-304.34425916818174] * 4)
    assert found["evaluations"][~found["solved"]].tolist() == [300] * 4
