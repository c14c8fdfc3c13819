"""bbob-mixint against COCO, NK landscapes against brute force, and how suites are picked from."""

import itertools

import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator

import intes
from intes.experiment.spec.resolve import load_experiment


def tasks_of(problem, **keys):
    return list(load_experiment({"problem": problem, "strategy": "random-search", **keys}).tasks())


def names_of(problem):
    return [task.key.problem for task in tasks_of(problem, dimension=5, runs=1)]


@pytest.mark.parametrize(("n", "runs"), [(5, 15), (10, 15), (20, 3), (40, 1)])
def test_run_k_of_mixint_is_cocos_instance_k(n, runs, project):
    cocoex = pytest.importorskip("cocoex")
    suite = cocoex.Suite("bbob-mixint", "", f"dimensions:{n} instance_indices:1-{runs}")
    rng = np.random.default_rng(n)
    for task, theirs in zip(
        tasks_of({"mixint": "all"}, dimension=n, runs=runs, seed=n), suite, strict=True
    ):
        space = task.setting.space
        assert (theirs.id_function, theirs.id_instance) == (task.setting.info.function_id, task.run)
        np.testing.assert_array_equal(space.bounds, [theirs.lower_bounds, theirs.upper_bounds])
        assert space.integer.tolist() == [i < theirs.number_of_integer_variables for i in range(n)]
        theirs._best_parameter("print")
        best = np.loadtxt("._bbob_problem_best_parameter.txt")
        near = best + ~space.integer * rng.normal(0, 1e-3, n)
        points = np.vstack([best, near.clip(*space.bounds), space.sample_start(rng, 3)])
        gaps = np.array([theirs(point) for point in points]) - theirs(best)
        assert task.objective().function(points) == pytest.approx(gaps, rel=1e-8, abs=1e-10)
        assert task.target == 1e-8


@pytest.mark.parametrize(("n", "k"), [(1, 0), (5, 0), (2, 1), (7, 1), (9, 2), (8, 5), (6, 5)])
@pytest.mark.parametrize("reals", [0, 0.5, 1])
def test_the_best_corner_of_an_nk_landscape_is_zero_and_nothing_is_lower(n, k, reals):
    for task in tasks_of({"nk": k, "reals": reals}, dimension=n, runs=3):
        f, space = task.objective().function, task.setting.space
        corners = np.array(list(itertools.product(*zip(*space.bounds, strict=True))))
        assert abs(f(corners).min()) <= task.tolerance
        assert f(space.sample_start(np.random.default_rng(0), 100)).min() >= -task.tolerance


def test_an_nk_landscape_is_the_mean_of_multilinear_terms():
    first, second = tasks_of({"nk": 2}, dimension=6, runs=2)
    space = first.setting.space
    assert space.integer.tolist() == [True] * 3 + [False] * 3
    points, sides = space.sample_start(np.random.default_rng(0), 20), np.transpose(space.bounds)
    terms = [
        RegularGridInterpolator(sides[members], values.reshape(2, 2, 2))(points[:, members])
        for members, values in zip(*first.setting.problem.terms(6, first.seeds()[0]), strict=True)
    ]
    assert np.ptp(first.objective().function(points) - np.mean(terms, axis=0)) < 1e-14
    assert np.ptp(first.objective().function(points) - second.objective().function(points)) > 0.01


@pytest.mark.parametrize(
    ("picked", "numbers"),
    [
        ("1-3", [1, 2, 3]),  # and not 13
        ("f08", [8]),
        ("f1 – f3", [1, 2, 3]),
        ("22..24", [22, 23, 24]),
        ("1, 5-6", [1, 5, 6]),
        ([3, "1-4", "bent cigar"], [3, 1, 2, 4, 12]),
        ("1-24", range(1, 25)),
        ("All", range(1, 25)),
    ],
)
def test_every_suite_is_picked_from_alike(picked, numbers):
    assert names_of({"mixint": picked}) == [f"bbob-mixint_f{k}" for k in numbers]
    assert [name[:8] for name in names_of({"bbob": picked})] == [f"bbob-f{k:02}" for k in numbers]


@pytest.mark.parametrize("picked", [[1, 2, 3], "1-3", ["onemax", "2-3"]])
def test_ioh_takes_lists_and_ranges(picked):
    assert names_of({"ioh": picked}) == ["OneMax", "LeadingOnes", "Linear"]


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        ({"mixint": "1-25"}, "expected 1 to 24"),
        ({"mixint": -1}, "expected 1 to 24"),
        ({"mixint": []}, "empty list"),
        ({"bbob": "5-1"}, "write 1-5"),
        ({"ioh": 26}, "expected 1 to 25, 30 to 59"),
        ({"ioh": "OneMx"}, "did you mean 'OneMax'"),
        ({"mixint": 1, "dimension": 80}, "dimensions 5, 10, 20 and 40"),
        ({"nk": 5}, "K = 5 needs 6 to"),
        ("OneMax", "written {ioh: OneMax}"),
        ("rastrigin", "written {bbob: rastrigin}"),
        ("bbob-mixint", "written {mixint: all}"),
        ("model.lp", "written {file: model.lp}"),
    ],
)
def test_refusals_show_the_right_spelling(problem, cause):
    with pytest.raises(intes.InputError, match=cause):
        names_of(problem)
