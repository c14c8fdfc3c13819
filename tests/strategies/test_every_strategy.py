"""What every registered strategy must do. A new one is tested here by being registered."""

import pickle
import re

import numpy as np
import pytest
from scipy.optimize import Bounds, NonlinearConstraint

import intes
from intes.strategies.registry import STRATEGIES

pytestmark = pytest.mark.parametrize("name", STRATEGIES)
USE_VALUES = {"anneal", "model"}
# It spends milliseconds on each evaluation, and ten times as long with its models.
SLOW = "nomad"
KINDS = np.array([1, 0, 1, 0, 0], bool)


def sphere(x):
    return np.square(x - 7.0).sum(axis=-1)


def quick(name):
    return {"quadratic_models": False} if name == SLOW else {}


def unstalled(name):
    return {"redraw_zero": True} if STRATEGIES[name][1] else quick(name)


def points_of(name, values_of, evaluations=600, n=6, seed=1, **keywords):
    strategy, asked = intes.create_strategy(name, n, seed=seed, **keywords | quick(name)), []
    evaluations = np.clip(evaluations // 15, 20, 100) if name == SLOW else evaluations
    while evaluations > 0:
        asked.append(strategy.ask())
        evaluations -= len(asked[-1])
        strategy.tell(values_of(asked[-1]))
    assert 0 < strategy.step_size < np.inf
    return np.vstack(asked)


@pytest.mark.parametrize("n", [1, 2, 17])
def test_descends(name, n):
    x0 = np.full(min(n, 3) if name == SLOW else n, 500)
    result = intes.minimize(sphere, x0, name, budget=8000, target=0, seed=1, vectorized=True)
    assert result.fun < sphere(x0) / (1 if name == "random-search" else 1000)
    assert result.fun == sphere(result.x)


def test_points_are_integers_that_follow_the_seed(name):
    first, again, other = (points_of(name, sphere, seed=seed) for seed in (0, 0, 1))
    assert first.dtype == np.int64
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize("settings", [{"dimension": 5}, {"dimension": 1, "bounds": (0, 100)}])
def test_a_pickled_copy_continues_exactly(name, settings):
    settings = settings | quick(name)
    original, copy = (intes.create_strategy(name, seed=1, **settings) for _ in range(2))
    for generation in range(15 if name == SLOW else 40):
        if generation % 7 == 0:
            copy = pickle.loads(pickle.dumps(copy))
        points = original.ask()
        assert np.array_equal(points, copy.ask())
        if generation % 11 == 0:  # between ask and tell
            copy = pickle.loads(pickle.dumps(copy))
        original.tell(sphere(points))
        copy.tell(sphere(points))


def test_only_ranks_matter(name):
    plain, bent = points_of(name, sphere), points_of(name, lambda x: np.sqrt(sphere(x)) * 1024)
    assert np.array_equal(plain, bent) == (name not in USE_VALUES)


def test_copes_with_penalties_and_undefined_values(name):
    def fenced(x):
        violation = np.maximum(x.sum(axis=1) - 9.0, 0)
        values = np.where(violation > 0, 1e200 * (1 + violation), sphere(x))
        return np.where(x[:, 0] == 1, np.nan, np.where(x[:, 1] == 9, np.inf, values))

    points = points_of(name, fenced, 1500, n=3, bounds=(0, 9), **unstalled(name))
    assert np.nanmin(fenced(points)) <= sphere(np.array([2, 3, 4]))  # the best is 3, 3, 3


def test_stays_within_bounds_and_finds_an_optimum_on_the_edge(name):
    low, high = np.array([0, 3, -0.5, 9.2, -np.inf]), np.array([1, 3, 4.7, 20, 6])
    seen = []

    def recorded(x):
        seen.append(x)
        return sphere(x)

    best = np.array([1, 3, 4, 10, 6])
    keywords = {"bounds": Bounds(low, high), "target": sphere(best), "budget": 20_000, "seed": 1}
    result = intes.minimize(recorded, [0, 3, 0, 20, -30], name, **keywords, **unstalled(name))
    assert ((low <= seen) & (seen <= high)).all()
    assert result.success
    assert (result.x == best).all()


def test_never_overflows_on_an_endless_slope(name):
    points = points_of(name, lambda x: -x.sum(axis=1, dtype=float), 20_000, n=2)
    assert abs(points).max() <= 2**52


def test_nan_ranks_worst(name):
    def holed(fill):
        return lambda x: np.where(x[:, 0] % 3 == 0, fill, sphere(x))

    assert np.array_equal(points_of(name, holed(np.nan)), points_of(name, holed(np.inf)))


@pytest.mark.parametrize("budget", [1, 7, 333])
@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.filterwarnings("ignore:f is flat")  # a first population can be all x0
def test_uses_exactly_the_budget(name, budget, vectorized):
    calls, budget = [], min(budget, 30) if name == SLOW else budget

    def counted(x):
        calls.extend(np.atleast_2d(x))
        return sphere(x)

    result = intes.minimize(
        counted, [900, -900], name, budget=budget, vectorized=vectorized, seed=1, **quick(name)
    )
    assert len(calls) == result.nfev == budget
    assert calls[0].tolist() == [900, -900]


def test_an_objective_cannot_corrupt_the_search(name):
    def vandal(x):
        value = sphere(x)
        x[:] = 12345
        return value

    budget = 30 if name == SLOW else 500
    clean, spoiled = (
        intes.minimize(f, [90] * 4, name, budget=budget, seed=1, **quick(name))
        for f in (sphere, vandal)
    )
    assert (clean.x == spoiled.x).all()


def test_misuse_of_tell_is_refused(name):
    strategy = intes.create_strategy(name, 3, seed=1)
    with pytest.raises(intes.InputError, match="needs an ask"):
        strategy.tell([1.0])
    with pytest.raises(intes.InputError, match="values for"):
        strategy.tell(np.zeros(len(strategy.ask()) + 1))


@pytest.mark.filterwarnings("ignore:.*soon cannot move")
def test_leaves_its_first_point_in_a_binary_box(name):
    points = points_of(name, sphere, 50, n=64, start=(0, 0), bounds=(0, 1))
    assert len(np.unique(points, axis=0)) > 10


def refuses_reals(name):
    if STRATEGIES[name][0].takes_reals:
        return False
    with pytest.raises(intes.InputError, match=f"{re.escape(name)} searches only integers"):
        intes.create_strategy(name, 2, integrality=[1, 0])
    return True


@pytest.mark.parametrize("kinds", [KINDS, KINDS & False], ids=["mixed", "only reals"])
def test_descends_with_reals_or_is_refused_by_name(name, kinds):
    if refuses_reals(name):
        return
    low, high = np.array([-40, -40.5, 0, 0.25, 1.5]), np.array([40, 40.5, 5, 0.75, 1.5])
    seen = []

    def gap(x):  # the optimum is inside for three variables, and on a bound for two
        seen.append(x)
        return np.square(x - [7, 0.3, 6, 0.4, 1.5]).sum() - 1

    target = 30 if name == "random-search" else 1e-3
    keywords = {"bounds": Bounds(low, high), "integrality": kinds, "target": target, "seed": 1}
    assert intes.minimize(gap, [30, -30, 0, 0.7, 1.5], name, **keywords, **unstalled(name)).success
    points = np.array(seen)
    assert points.dtype == np.float64
    assert ((low <= points) & (points <= high)).all()
    assert ((points == points.round()).all(axis=0) == kinds).all()


def test_a_pickled_copy_continues_exactly_with_reals_and_constraints(name):
    if refuses_reals(name):
        return
    original = intes.create_strategy(name, 5, seed=1, integrality=KINDS, bounds=(-9, 9))
    for generation in range(10):
        if generation % 5 == 0:
            copy = pickle.loads(pickle.dumps(original))
        points = original.ask()
        assert np.array_equal(points, copy.ask())
        for strategy in (original, copy):
            strategy.tell(sphere(points), points[:, :2] - 3)


def test_finds_an_optimum_on_a_black_box_constraint(name):
    circle = NonlinearConstraint(lambda x: x @ x, -np.inf, 50)
    keywords = {"bounds": (-20, 20), "constraints": circle, "target": 8, "seed": 1}
    result = intes.minimize(sphere, [-15, 15], name, budget=20_000, **keywords, **unstalled(name))
    assert (result.x.tolist(), result.maxcv) == ([5, 5], 0)
