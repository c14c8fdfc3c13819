"""The examples that run the optimisers of other packages as an `algorithm`."""

import importlib

import numpy as np
import pytest
from test_own_loop import ONE_MAX, SPHERE, outcome

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")
PACKAGES = ["scipy", "nevergrad", "optuna", "pymoo"]


def example(package):
    pytest.importorskip(package)
    return importlib.import_module(f"configs.examples.with_{package}").solve


def points_asked(package, f, budget, **keys):
    points = []

    def noted(x):
        points.append(x)
        return f(x)

    spec = {"problem": {"callable": noted}, "dimension": 2} | keys
    assert outcome(example(package), spec, budget).trace.evaluations == budget
    return np.array(points)


@pytest.mark.parametrize("package", PACKAGES)
def test_they_minimise_and_maximise(package):
    solve = example(package)
    assert outcome(solve, SPHERE | {"bounds": [-9, 9]}, budget=5000).trace.best_value == 0
    assert outcome(solve, ONE_MAX | {"dimension": 8}, budget=5000).trace.best_value == 8


@pytest.mark.parametrize(
    ("package", "budget", "error"),
    [("scipy", 1500, 0.05), ("nevergrad", 1500, 0.05), ("optuna", 150, 0.2), ("pymoo", 600, 0.05)],
)
def test_they_search_reals_and_keep_to_constraints(package, budget, error):
    problem = {
        "callable": lambda x: -((x[0] - 2.2) ** 2) - (x[1] - 0.37) ** 2 - (x[2] - 3) ** 2,
        "constraints": lambda x: x[2] - 1.5,
        "maximize": True,
    }
    spec = {"problem": problem, "dimension": 3, "integrality": [1, 0, 0], "bounds": [-4, 4]}
    trace = outcome(example(package), spec, budget).trace
    assert trace.best_point == pytest.approx([2, 0.37, 1.5], abs=error)


@pytest.mark.parametrize("package", PACKAGES)
def test_the_seed_decides_the_run_and_the_start_box_stands_in_for_bounds(package):
    first, again, other = (
        points_asked(package, sum, 15, start=[-3, 2**40], seed=seed) for seed in (1, 1, 2)
    )
    assert first.tolist() == again.tolist() != other.tolist()
    assert first.min() >= -3 and 2**39 < first.max() <= 2**40


@pytest.mark.parametrize("package", PACKAGES)
def test_they_use_their_budget_on_four_points(package):
    assert len(np.unique(points_asked(package, sum, 16, bounds=[4, 5]), axis=0)) == 4


@pytest.mark.parametrize("package", ["optuna", "pymoo"])
def test_an_undefined_point_ranks_behind_an_infeasible_one(package):
    def f(x):
        return np.nan if x[0] < 0 else (0.0, [1.0 + abs(x[0] - 50)])

    points = points_asked(package, f, 80, bounds=[-100, 100])
    assert np.mean(points[30:, 0] < 0) < 0.2
    assert np.median(points[30:, 0]) == pytest.approx(50, abs=25)


def test_nevergrad_takes_undefined_points_without_a_warning():
    points = points_asked("nevergrad", lambda x: np.nan if x[0] < 0 else 1.0, 20, bounds=[-9, 9])
    assert points[:, 0].min() < 0


def test_nevergrad_recommends_on_a_noisy_problem():
    rng = np.random.default_rng(1)

    def f(x):  # a rare lucky draw far from the optimum is the best observed value
        return float(x @ x) + rng.normal() - 1000 * (x @ x > 50 and rng.random() < 0.05)

    spec = {"problem": {"callable": f, "noisy": True}, "dimension": 2, "bounds": [-20, 20]}
    record = outcome(example("nevergrad"), spec, budget=400, optimizer="TBPSA")
    assert abs(record.estimate.point).max() <= 2 < abs(record.trace.best_point).max()


def test_scipy_is_not_given_a_corner():
    spec = {"problem": {"callable": lambda x: sum(x)}, "dimension": 30, "bounds": [0, 200]}
    assert outcome(example("scipy"), spec, budget=20).trace.best_value > 1000
