"""Real variables and constraints, from the spec to the store and the logs."""

import json
import math
import runpy
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import iohinspector
import numpy as np
import pytest
from conftest import ROOT

import intes
from intes.experiment.spec.resolve import load_experiment
from intes.experiment.store.database import read_campaign, read_cells
from intes.experiment.store.provenance import moved
from intes.experiment.workers.execute import execute

MIXED_LP = """\
minimize
 obj: 2 k - y + [ 2 y^2 ] / 2
subject to
 sum: k + y >= 1.25
 disc: [ k^2 + y^2 ] <= 9
bounds
 -2.5 <= k <= 2.5
 -0.25 <= y <= 2.75
general
 k
end
"""
SCIPYS = """
from scipy.optimize import LinearConstraint
def f(x): return x[0]
both = [LinearConstraint([[1, 1]], 3, 3), {"type": "ineq", "fun": lambda x: 1 - x[1] ** 2}]
"""


@pytest.fixture
def run(project, monkeypatch):
    """`intes.run` without the seconds that a worker takes to start."""

    def in_this_process(tasks, jobs, afterwards):
        yield from ([execute(task)] for task in tasks)
        yield from ([execute(task)] for task in afterwards())

    def run(folder="out", **keys):
        spec = {"strategy": "random-search", "runs": 2, "budget": 100} | keys
        return intes.run(spec, folder, report=False)

    monkeypatch.setattr("intes.experiment.workers.local.run_locally", in_this_process)
    return run


def settings(**keys):
    return load_experiment({"strategy": "random-search"} | keys).settings


def test_reals_are_a_factor_and_a_share_of_zero_is_the_integer_problem():
    keys = {"hessian": "H-3", "condition": 100, "dimension": 5}
    found = settings(reals=[0, 0.01, 0.5, 0.99, 1], **keys)
    assert [(s.info.name, s.info.real_places) for s in found] == [
        ("H-3_c1e2", ()),
        ("H-3_c1e2_r0.01", (4,)),
        ("H-3_c1e2_r0.5", (2, 3, 4)),
        ("H-3_c1e2_r0.99", (1, 2, 3, 4)),
        ("H-3_c1e2_r1", (0, 1, 2, 3, 4)),
    ]
    assert len({setting.info.function_id for setting in found}) == 5
    for plain in (*settings(**keys), *settings(integrality=1, precision=0.5, **keys)):
        assert (plain.definition, plain.info.target) == (found[0].definition, 0)
        assert plain.instance_seed(0, 1) == found[0].instance_seed(0, 1)


def test_a_drawn_optimum_is_whole_only_where_it_must_be():
    spec = {"hessian": "sphere", "dimension": 4, "reals": 0.5, "optimum": "random", "runs": 30}
    tasks = load_experiment(spec | {"strategy": "random-search", "bounds": [-0.5, 1.5]}).tasks()
    centers = np.array([task.objective().optimum for task in tasks])
    assert set(centers[:, :2].flat) == {0, 1}
    assert (centers[:, 2:] % 1).all() and (abs(centers[:, 2:] - 0.5) <= 1).all()


def test_a_run_is_solved_within_the_precision_and_keeps_its_true_value(run):
    keys = {"hessian": "sphere", "dimension": 2, "reals": 0.5, "bounds": [0, 1], "budget": 2000}
    # The best integer is 0, which leaves 0.3².
    results = run(optimum=[0.3, 0.6], precision=0.01, **keys)
    assert results.runs["solved"].all()
    for record in results.records():
        (k, y), value = record.trace.best_point, record.trace.best_value
        assert value == pytest.approx((k - 0.3) ** 2 + (y - 0.6) ** 2, rel=1e-14)
        assert 0.09 < value <= record.target == pytest.approx(0.1)
        assert (record.trace.best_values[:-1] > 0.1).all() and record.proven
    with pytest.raises(intes.InputError, match=r"precision was 0\.01 and is now 1e-08"):
        run(optimum=[0.3, 0.6], **keys)


def test_the_precision_applies_to_a_proven_maximum(run):
    problem = {"matrix": [[-1, 0], [0, -1]], "linear": [0.6, 1.2], "maximize": True}
    results = run(problem=problem, integrality=[1, 0], bounds=[0, 1], precision=0.01, budget=2000)
    for record in results.records():
        assert (record.floor, record.target) == pytest.approx((0.36, 0.35))
        assert record.target == record.problem.target <= record.trace.best_value < 0.36


def test_a_stated_target_is_taken_as_it_is_unless_it_stands_for_the_optimum():
    with pytest.warns(intes.InputWarning, match="precision has no effect"):
        found = settings(hessian="sphere", dimension=2, reals=1, target=5, precision=1)
    assert found[0].info.target == 5
    own = {"problem": {"callable": sum}, "dimension": 2, "integrality": 0, "target": 5}
    assert [settings(**own, **more)[0].info.target for more in ({}, {"precision": 1})] == [5, 6]


@pytest.mark.parametrize("keys", [{"problem": {"mixint": 1}}, {"hessian": "sphere", "reals": 0.4}])
def test_a_mixed_problem_can_be_continued_at_another_dimension(run, keys):
    bounds = {"bounds": [-9.5, 9.5]} if "hessian" in keys else {}
    run(dimension=5, **keys, **bounds)
    assert run(dimension=10, **keys, **bounds).runs["function_id"].nunique() == 1


def test_a_mixed_file_keeps_its_kinds_and_rows_and_its_points_read_back_exactly(project, run):
    project.write("m.lp", MIXED_LP)
    spec = {"problem": {"file": "m.lp"}, "strategy": "random-search", "runs": 2, "budget": 100}
    tasks = list(load_experiment(spec).tasks())
    space = tasks[0].setting.space
    assert np.array_equal(space.bounds, [[-2, -0.25], [2, 2.75]])
    assert space.rows.matrix.toarray().tolist() == [[1, 1]]
    records = list(run(**spec).records())
    logged = json.loads(next(Path("out/ioh").rglob("*.json")).read_text())["scenarios"][0]["runs"]
    for task, record, log in zip(tasks, records, logged, strict=True):
        k, y = point = record.trace.best_point
        assert point.tolist() == execute(task).trace.best_point.tolist() == log["best"]["x"]
        assert type(log["best"]["x"][0]) is int and y % 1
        assert k + y >= 1.25 and k * k + y * y <= 9
        assert record.trace.best_value == pytest.approx(2 * k - y + y * y)
        assert (record.problem.real_places, record.problem.has_rows) == ((1,), True)
    manager = iohinspector.DataManager()
    manager.add_folder("out/ioh")
    assert manager.overview["best_y"].to_list() == [r.trace.best_value for r in records]
    project.write("m.lp", MIXED_LP.replace("[ k^2", "[ 2 k^2"))
    with pytest.raises(intes.InputError, match="file was content that has changed"):
        run(**spec)


def test_rows_that_no_point_meets_are_refused_whatever_the_strategy(project, run):
    project.write("m.lp", MIXED_LP.replace(">= 1.25", ">= 4.8"))
    with pytest.raises(intes.InputError, match=r"problem m: no point .* meets all the linear"):
        run(problem={"file": "m.lp"})
    assert not project.out.exists()


def test_a_run_that_meets_no_constraint_stores_its_least_violation(project, run):
    project.write("m.py", "def f(x): return -x[0]\ndef g(x): return [x[0] + 0.5, x[0] + 2, -1]")
    problem = {"callable": "m.py:f", "constraints": "m.py:g", "integrality": 0, "dimension": 1}
    for record in run(problem=problem, bounds=[0, 1]).records():
        trace = record.trace
        assert trace.best_value == math.inf and record.problem.constrained
        assert trace.violation == trace.best_point[0] + 2 < 2.1
    before = intes.load("out").runs
    project.write("moved.yaml", moved(read_campaign(Path("out")).spec, Path("out"), Path()))
    assert intes.run("moved.yaml", "out", report=False).runs.equals(before)


def test_scipys_constraints_serve_too_and_the_linear_ones_reach_the_space(project, run):
    project.write("m.py", SCIPYS)
    problem = {"callable": "m.py:f", "constraints": "m.py:both", "dimension": 2, "bounds": [0, 3]}
    assert settings(problem=problem)[0].space.rows.matrix.toarray().tolist() == [[1, 1]]
    assert {tuple(r.trace.best_point) for r in run(problem=problem).records()} == {(2, 1)}
    with pytest.raises(intes.InputError, match="constraints: constraint 1 has 2 columns"):
        settings(problem=problem | {"dimension": 3})


def test_a_released_store_migrates_and_its_violations_stay_unknown(project, run):
    shutil.copytree(ROOT / "tests/stored/infeasible-2", "out")
    for version in (2, 4):
        with closing(sqlite3.connect("out/runs.sqlite")) as store:
            assert store.execute("PRAGMA user_version").fetchone() == (version,)
        record = next(r for cell in read_cells(Path("out")) for r in cell if r.problem.has_rows)
        assert math.isnan(record.trace.violation) and record.trace.best_point.dtype == np.int64
        run(hessian="sphere", dimension=2, budget=5)


def test_the_folder_remembers_which_strategies_read_the_rows(project, run):
    project.write("a.py", "def blind(p): p([0, 0])\ndef seeing(p, rows): p([0, 0])")
    keys = {"hessian": "sphere", "dimension": 2, "budget": 1}
    run(strategy=[{"algorithm": "a.py:seeing"}, "random-search"], **keys)
    run(strategy={"algorithm": "a.py:blind"}, **keys)
    assert read_campaign(Path("out")).row_users == ["seeing"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"reals": 0.5, "strategy": "ines"}, "ines searches only integers.*sphere_r0.5"),
        ({"reals": 1.5}, "reals: should be less than or equal to 1"),
        ({"reals": [0.5, "5e-1"]}, "0.5 is listed twice"),
        ({"reals": 0.5, "integrality": 0}, "give only one of the two"),
        ({"integrality": [1, 0, 0]}, "integrality: has 3 entries, but the dimension is 2"),
        ({"precision": -1}, "precision: should be greater than or equal to 0"),
        ({"hessian": None, "problem": {"ioh": 1}, "reals": 0.5}, "others take `integrality`"),
        ({"hessian": None, "problem": {"ioh": 1}, "integrality": 0}, "applies to none"),
        ({"problem": {"ioh": 1, "integrality": 0}}, "goes only with the key matrix or"),
        (
            {"problem": {"callable": sum, "constraints": ["a.py:g"]}},
            "constraints: expected 'file.py:name'",
        ),
    ],
)
def test_what_cannot_be_meant_is_refused(keys, message):
    spec = {"hessian": "sphere", "dimension": 2} | keys
    with pytest.raises(intes.InputError, match=message):
        settings(**{key: value for key, value in spec.items() if value is not None})


def test_the_vessel_has_its_published_best_design():
    vessel = runpy.run_path(str(ROOT / "configs/examples/vessel.py"))
    best = [13, 7, 42.098446, 176.636596]
    assert vessel["cost"](best) == pytest.approx(6059.714335, rel=1e-7)
    assert vessel["limits"](best) == pytest.approx([0, -0.035881, 0], abs=1e-6)


def test_a_folder_whose_revision_takes_no_reals_says_how_to_go_on(project, run):
    Path("out").mkdir()
    shutil.copy(ROOT / "tests/stored/unfinished-1/half.sqlite", "out/runs.sqlite")
    with pytest.raises(intes.InputError, match=r"as revision 1.*sphere_r0\.5.*--redo lattice"):
        run(hessian="sphere", reals=0.5, dimension=2, strategy="lattice", budget=300)
