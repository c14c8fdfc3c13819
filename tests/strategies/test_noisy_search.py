"""The search of `lattice` on noisy problems, and the points that strategies recommend."""

import pickle

import numpy as np
import pytest
from scipy.optimize import LinearConstraint

import intes
from intes.strategies.lattice import recommendation
from intes.strategies.lattice.regression import Regression, widest_sound_fit

CENTRE = np.array([7, -12, 20, 3])
HESSIAN = np.array([[4, 3, 0, 1], [3, 4, 1, 0], [0, 1, 6, 2], [1, 0, 2, 3.0]])


def ellipse(x):
    return (((x - CENTRE) @ HESSIAN) * (x - CENTRE)).sum(axis=-1)


def noisy(f, deviation=50):
    rng = np.random.default_rng(0)
    return lambda x: f(x) + deviation * rng.standard_normal(np.shape(f(x)))


def searched(f, budget, n=4, g=None, name="lattice", **keywords):
    options = {"noisy": True} if name in ("lattice", "model") else {}
    strategy = intes.create_strategy(
        name, n, **{"seed": 1, "bounds": (-50, 50)} | options | keywords
    )
    while budget > 0:
        budget -= len(points := strategy.ask())
        strategy.tell(f(points), None if g is None else g(points))
    return strategy


@pytest.mark.parametrize("name", ["lattice", "model"])
def test_finds_an_optimum_that_the_noise_hides(name):
    assert np.array_equal(searched(noisy(ellipse), 1000, name=name).recommend(), CENTRE)


@pytest.mark.parametrize(("unit", "offset"), [(1e-200, 0), (1e100, 0), (1, -1e9)])
def test_the_unit_and_offset_of_f_do_not_matter(unit, offset):
    f = noisy(ellipse)
    other = searched(lambda x: unit * f(x) + offset, 500, integrality=0).recommend()
    assert other == pytest.approx(searched(noisy(ellipse), 500, integrality=0).recommend(), 1e-5)


def test_the_population_grows_only_with_noise():
    assert len(searched(noisy(ellipse), 2000).ask()) > 60
    assert len(searched(noisy(ellipse, 1e-9), 500, integrality=0).ask()) <= 10


def test_steps_that_are_too_short_to_show_a_slope_widen():
    strategy = searched(noisy(ellipse), 3000, integrality=0, start=(0, 0), initial_step=0.1)
    assert ellipse(strategy.recommend()) < 2


def test_many_variables_narrow_their_steps_at_a_lopsided_minimum():
    f = noisy(lambda x: np.maximum(x - 9, 4 * (9 - x)).sum(axis=1), 10)
    assert np.abs(searched(f, 2000, n=6).recommend() - 9).max() <= 2


def test_without_noise_it_stands_by_the_best_observed_point():
    assert searched(ellipse, 300).recommend() is None


def test_with_little_noise_reals_converge():
    assert ellipse(searched(noisy(ellipse, 1e-9), 1200, integrality=0).recommend()) < 1e-6


def test_with_little_noise_a_restart_keeps_the_result():
    f = noisy(ellipse, 1e-6)
    strategy = searched(f, 600)
    first = strategy.model
    for _ in range(100):
        strategy.tell(f(strategy.ask()))
        assert np.array_equal(strategy.recommend(), CENTRE)
    assert strategy.model is not first


def test_mixed_variables_with_an_optimum_on_a_bound():
    f = noisy(lambda x: ellipse(x) + 100 * (x[:, 0] - 7))
    bounds = {"low": [7, -50, -50, 3], "high": [50, 50, 50, 3]}
    x = searched(f, 1500, bounds=bounds, integrality=[0, 1, 0, 1]).recommend()
    assert x[[0, 1, 3]].tolist() == [7, -12, 3]
    assert x[2] == pytest.approx(20, abs=0.5)


def test_binary_variables():
    ones = searched(noisy(lambda x: x.sum(axis=1), 2), 3000, n=20, bounds=(0, 1)).recommend()
    assert not ones.any()


def test_an_optimum_far_from_the_start_without_bounds():
    f = noisy(lambda x: ellipse(x - 5000))
    assert ellipse(searched(f, 2000, bounds=None, start=(0, 0)).recommend() - 5000) < 10


@pytest.mark.parametrize("kind", ["heavy tails", "multiplicative", "undefined", "penalty"])
def test_noise_that_least_squares_cannot_bear(kind):
    rng = np.random.default_rng(0)

    def f(x):
        true, normal = ellipse(x), rng.standard_normal(len(x))
        if kind == "heavy tails":
            return true + 20 * rng.standard_cauchy(len(x))
        if kind == "multiplicative":
            return true * np.exp(normal / 2)
        return np.where(x[:, 0] > 9, np.nan if kind == "undefined" else 1e308, true + 20 * normal)

    x = searched(f, 3000, integrality=0).recommend()
    assert ellipse(x) < 15
    assert x[0] <= 9


def test_a_hole_at_the_mean_is_not_recommended():
    f = noisy(lambda x: np.where(x[:, 0] == 0, np.inf, x[:, 0] ** 2.0), 200)
    assert 0 < abs(searched(f, 600, n=1).recommend()[0]) < 8


@pytest.mark.parametrize("low", [-np.inf, 0])
@pytest.mark.parametrize("integrality", [0, 1])
def test_keeps_to_linear_constraints(low, integrality):
    limit = LinearConstraint(np.ones((1, 4)), low, 0)
    x = searched(noisy(ellipse), 4000, constraints=limit, integrality=integrality).recommend()
    least = CENTRE.sum() ** 2 / np.linalg.inv(HESSIAN).sum()
    assert low - 1e-9 <= x.sum() <= 1e-9
    assert ellipse(x) < least + 40


@pytest.mark.parametrize("deviation", [0, 3])
@pytest.mark.parametrize("seed", range(3))
def test_recommends_a_point_whose_constraint_is_met_on_average(deviation, seed):
    g = noisy(lambda x: x[:, 2:3] - 15.0, deviation)
    x = searched(noisy(ellipse), 2000, g=g, integrality=0, seed=seed).recommend()
    assert 13 < x[2] <= 15


def test_a_constraint_that_only_says_yes_or_no():
    x = searched(noisy(ellipse), 1000, g=lambda x: 1.0 * (x[:, 2:3] > 15)).recommend()
    assert 10 < x[2] <= 15


def test_its_memory_is_bounded(monkeypatch):
    monkeypatch.setattr(recommendation, "MOST_EVALUATIONS", 500)
    early, late = (searched(noisy(ellipse), budget) for budget in (600, 3000))
    assert len(pickle.dumps(late)) < 2 * len(pickle.dumps(early))
    assert ellipse(late.recommend()) < 20


@pytest.mark.parametrize(
    ("name", "keywords"),
    [
        ("lattice", {}),
        ("lattice", {"constraints": LinearConstraint([[1, 1, 1, 1]], 0, 0)}),
        ("lattice", {"bounds": (3, 3)}),
        ("cma-ih", {}),
        ("cma-margin", {}),
    ],
)
def test_recommending_and_pickling_change_nothing(name, keywords):
    pytest.importorskip({"cma-ih": "cma", "cma-margin": "cmaes"}.get(name, "intes"))
    keywords = {"name": name, "integrality": [1, 0, 1, 0], **keywords}
    plain, asked, f = searched(None, 0, **keywords), searched(None, 0, **keywords), noisy(ellipse)
    for _ in range(12):
        asked.recommend()
        points = plain.ask()
        assert np.array_equal(points, asked.ask())
        asked.recommend()
        asked = pickle.loads(pickle.dumps(asked))
        plain.tell(values := f(points))
        asked.tell(values)
    x, (low, high) = asked.recommend(), asked.space.bounds
    assert np.array_equal(x, plain.recommend())
    assert np.array_equal(x, x.clip(low, high))
    assert np.array_equal(x[::2], x[::2].round())


@pytest.mark.parametrize(("name", "package"), [("cma-ih", "cma"), ("cma-margin", "cmaes")])
def test_a_third_party_mean_survives_a_restart(name, package):
    pytest.importorskip(package)

    def f(x):
        return np.square(x - [7, -12]).sum(axis=1)

    strategy = searched(f, 0, n=2, name=name)
    while len(points := strategy.ask()) < 12:  # a restart doubles the population
        strategy.tell(f(points))
    for _ in range(12):
        assert strategy.recommend().tolist() == [7, -12]
        strategy.tell(f(strategy.ask()))
    assert strategy.recommend().dtype == np.int64


def test_a_regression_is_that_of_plain_least_squares():
    rng = np.random.default_rng(0)
    x, values = rng.standard_normal((40, 2)) * [1e-6, 1e6], rng.standard_normal(40)
    a, b = (x / [1e-6, 1e6]).T
    terms = np.column_stack([a**0, a, b, a * a, a * b, b * b])
    projection = terms @ np.linalg.pinv(terms)
    fitted, variances = Regression(x, values).predict(x)
    assert fitted == pytest.approx(projection @ values, abs=1e-6)
    assert variances == pytest.approx(projection.diagonal(), abs=1e-6)


@pytest.mark.parametrize(("cubic", "is_whole"), [(0, True), (0.01, False)])
def test_a_window_is_only_as_wide_as_the_function_is_quadratic(cubic, is_whole):
    rng = np.random.default_rng(0)
    x = rng.standard_normal((1000, 1)) * np.maximum(np.geomspace(30, 0.01, 1000), 1)[:, None]
    values = x[:, 0] ** 2 + cubic * x[:, 0] ** 3 + rng.standard_normal(1000)
    fit = widest_sound_fit(x, values, 500, noise=1)
    assert (fit.freedom == 1000 - 3) == is_whole
    assert abs(fit.minimum((np.array([-50.0]), np.array([50.0])), np.array([False]))[0]) < 0.2
