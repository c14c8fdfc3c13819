"""Constraints whose numbers are far below the usual tolerance."""

import shutil
import warnings

import numpy as np
import pytest
from conftest import ROOT
from scipy.optimize import LinearConstraint, NonlinearConstraint
from scipy.sparse import csr_array

import intes
from intes.errors import InputWarning
from intes.feasibility import ExplicitConstraints
from intes.jobs.solving import solve_all

UNITS = [1e-6, 1e-12, 1e-30]


def explicit(weights, high):
    return ExplicitConstraints(csr_array([weights]), np.array([-np.inf]), np.array([high]))


@pytest.mark.parametrize("unit", [1, *UNITS])
def test_the_unit_of_a_constraint_does_not_change_which_points_meet_it(unit):
    points = np.indices((12, 12)).reshape(2, -1).T
    for weights, limit in ([0.3, 0.1], 1.5), ([1, -1e9], 0), ([1e7 + 1, 1e7], 3e7 + 1):
        met = explicit(unit * np.array(weights), unit * limit).overshoots(points)[:, 0] <= 0
        assert np.array_equal(met, np.rint(10 * points @ weights) <= 10 * limit)


def test_the_rounding_error_of_a_zero_shows_no_scale():
    assert explicit([np.cos(np.pi / 2), 1], 3).hold([5, 3])
    assert explicit([1, -1], 0.3 - 0.1 - 0.2).hold([2, 2])


@pytest.mark.parametrize("strategy", ["lattice", "de"])
def test_a_tiny_limit_sets_the_tolerance_of_a_black_box(strategy):
    risk = NonlinearConstraint(lambda x: 0.25 ** x[0], -np.inf, 1e-15)
    result = intes.minimize(
        sum, [70], strategy, bounds=[1, 90], constraints=risk, budget=900, seed=1
    )
    assert (result.x.tolist(), result.maxcv, result.success) == ([25], 0, True)


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize("linear", [True, False])
def test_a_mixed_search_keeps_a_constraint_in_small_units(unit, linear):
    """The most of 3a + 2y with 2a + 4y ≤ 11 is 15.5, at a = 5."""
    weights = unit * np.array([2, 4])
    limit = LinearConstraint(weights, ub=11 * unit)
    result = intes.minimize(
        lambda x: -(3 * x[0] + 2 * x[1]),
        [20, 20],
        bounds=[0, 20],
        integrality=[1, 0],
        constraints=limit if linear else NonlinearConstraint(weights.dot, -np.inf, 11 * unit),
        budget=2000,
        seed=1,
    )
    assert result.fun == pytest.approx(-15.5, abs=1e-3)
    assert weights @ result.x <= 11 * unit * (1 + 1e-9)


def test_an_infeasible_result_has_its_true_violation():
    options = {"bounds": [3, 9], "budget": 50, "seed": 1}
    limit = NonlinearConstraint(np.sum, -np.inf, 1e-12)
    result = intes.minimize(sum, [5], constraints=limit, **options)
    assert (result.maxcv, result.success) == (3 - 1e-12, False)
    with pytest.raises(intes.InputError, match="no point"):
        intes.minimize(sum, [5], constraints=LinearConstraint([1e-12], ub=1e-12), **options)


@pytest.mark.parametrize(
    "g", [lambda x: 1e-15 - 0.25 ** x[0], lambda x: 1e-20 * (x[0] - 25)], ids=["risk", "line"]
)
def test_an_answer_that_only_the_tolerance_allows_gets_a_warning(g):
    options = {"bounds": [1, 90], "budget": 300, "seed": 1}
    with pytest.warns(InputWarning, match="feasible only through the tolerance"):
        result = intes.minimize(sum, [70], constraints={"type": "ineq", "fun": g}, **options)
    assert result.maxcv == -g(result.x) > 0


def test_tiny_bounds_show_the_scale_of_a_linear_constraint():
    result = intes.minimize(
        lambda x: x[1] - x[0],
        [0, 0],
        "random-search",
        bounds=[0, 1e-14],
        integrality=0,
        constraints=LinearConstraint([1, -1], ub=0),
        budget=50,
        seed=1,
    )
    assert result.x[0] <= result.x[1] and result.maxcv == 0


@pytest.mark.parametrize("integrality", [1, 0])
def test_rounding_and_an_ordinary_boundary_get_no_warning(integrality):
    limit = NonlinearConstraint(lambda x: 0.1 * x[0] - 0.3, -np.inf, 0)
    options = {"bounds": [0, 9], "integrality": integrality, "budget": 2000, "seed": 1}
    with warnings.catch_warnings(action="error"):
        result = intes.minimize(lambda x: -x[0], [0], constraints=limit, **options)
    assert result.x[0] == pytest.approx(3)
    assert result.maxcv == max(limit.fun(result.x), 0)


def test_a_campaign_sees_the_scale_in_the_bounds_of_tiny_reals_or_warns(project):
    text = "Maximize\n 1e12 p\nSubject To\n p - q <= 0\n{}\n p <= 5e-12\n q <= 2e-12\nEnd\n"
    project.write("bounded.lp", text.format("Bounds"))
    spec = {"problem": {"file": "bounded.lp"}, "strategy": "de", "budget": 300, "runs": 1}
    assert intes.run(spec, "out", report=False).best.best_f[0] == pytest.approx(2, abs=0.01)

    project.write("open.lp", text.format(""))
    spec |= {"problem": {"file": "open.lp"}, "start": [0, 1e-11], "strategy": "random-search"}
    with pytest.warns(InputWarning, match="on open, .* only through the tolerance"):
        intes.run(spec, "other", report=False)


def test_a_folder_of_release_0_3_0_keeps_its_tolerance_until_it_is_redone(project):
    """That release made the store, and took 9 for feasible although the limit is 4."""
    stored = ROOT / "tests/stored/tolerance-3"
    for name in "tiny.lp", "spec.yaml":
        shutil.copy(stored / name, project.path)
    project.write("model.py", (stored / "model.txt").read_text())
    project.out.mkdir()
    shutil.copy(stored / "runs.sqlite", project.out)
    options = {"overrides": {"runs": 2}, "report": False}
    with pytest.warns(InputWarning, match="an older intes that let a point miss"):
        assert intes.run("spec.yaml", "out", **options).runs.best_f.tolist() == [9] * 6
    redone = intes.run("spec.yaml", "out", redo=["tiny", "linear", "nonlinear"], **options)
    assert redone.runs.best_f.tolist() == [4] * 6


@pytest.mark.parametrize("zero", [0.1 + 0.2 - 0.3, 100.3 - 100.1 - 0.2])
@pytest.mark.parametrize("linear", [True, False])
def test_an_equality_with_a_rounding_error_as_its_limit_can_be_met(zero, linear):
    kind, sums = (LinearConstraint, [1, -1]) if linear else (NonlinearConstraint, np.diff)
    options = {"bounds": {"low": 1, "high": 4}, "budget": 200, "seed": 1}
    result = intes.minimize(
        sum, [3, 3], "random-search", constraints=kind(sums, zero, zero), **options
    )
    assert (result.x.tolist(), result.success) == ([1, 1], True)


@pytest.mark.parametrize(
    ("objective", "constraint", "bounds", "least"),
    [
        ("-x", "1e-12 x + a - b <= 4e-12", "a = 1\n b = 1", -4),
        ("-x", "x + 1e15 a <= 1000000000000001", "a = 1", -1),
        ("-x", "1e-12 x + 0.5 a <= 0.500000000004", "a = 1", -4),
        ("x + y", "x + 0.0005 y + 12345.6 a + 45678.7 b = 58026.3", "a = 1\n b = 1", 2),
        ("-x", "x + 0.0005 y + 0.666666666667 a <= 4", "a = 3", -2),
        ("-y", "0.5 x + 1e-12 y <= 1.5", "x >= 3", 0),
        ("y", "0.0001 y + a = 5000.0003", "a = 5000", 3),
        ("-y", "0.0001 y + 100000 x <= 100000.0003", "x >= 1", -3),
        ("x", "a + b = 1.000000000001", "a = 0\n b = 1", 0),
    ],
)
def test_fixed_and_tiny_terms_keep_their_meaning_in_a_proof(
    project, objective, constraint, bounds, least
):
    solution = solved(project, objective, constraint, bounds)
    assert solution.proven and solution.fun == least


def test_a_tiny_limit_beside_an_integer_gives_no_false_proof(project):
    solution = solved(project, "1e12 c + 100 x", "c + x >= 5e-12", "c <= 1")
    assert solution.fun >= 5 - 1e-6
    assert not solution.proven or solution.fun == pytest.approx(5)


def solved(project, objective, constraint, bounds):
    path = project.write(
        "model.lp",
        f"Minimize\n {objective} + 0 x + 0 y\nSubject To\n {constraint}\n"
        f"Bounds\n x <= 9\n y <= 9\n {bounds}\nGeneral\n x y\nEnd\n",
    )
    return next(solve_all(path, {}, None, 3, lambda *_: None)).solution
