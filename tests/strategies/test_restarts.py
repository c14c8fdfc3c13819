"""A search from x0 begins there with the steps given, and restarts there and over the bounds."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint

import intes
from intes.space import Space
from intes.strategies.lattice.cma import CmaSettings
from intes.strategies.lattice.schedules import CmaAlone
from intes.strategies.lattice.variables import FreeVariables
from intes.strategies.lattice.walks import BinaryLocalSearch

# The strategies that restart, and the last revision of each that restarted at x0.
RESTARTING = {"lattice": 3, "model": 2, "anneal": 2, "cma-ih": 3, "cma-margin": 1, "ines": 2}


@pytest.mark.parametrize(
    ("start", "bounds", "box"),
    [
        ((7, 7), (-500, 900), (-500, 900)),
        ((7, 7), (0, 1e6), (0, 1e6)),
        ((7, 7), (0, None), (0, 67)),
        ((-400, -400), None, (-1200, 400)),
        ((1e8, 1e8), (0, 1e9), (0, 1e9)),
        ((0, 9), (-500, 900), (0, 9)),
        ((3, 3), (3, 3), (3, 3)),
    ],
)
@pytest.mark.parametrize("integrality", [0, 1])
def test_the_box_of_restarts(start, bounds, box, integrality):
    space = Space.create(1, start, bounds, integrality).for_restarts()
    assert np.ravel(space.start).tolist() == list(box)
    assert space.start[0].dtype == space.dtype


def test_far_bounds_count_as_open_only_for_an_integer_and_whatever_the_other_variables():
    x0 = [7, 7, 1e7]
    space = Space.create(3, (x0, x0), (0, 1e9), [1, 0, 0]).for_restarts()
    assert space.start[1][0] < 1e8
    assert space.start[1][1:].tolist() == [1e9, 1e9]


def two_basins(x):
    """A shallow basin at 0, and a deep one at 4000 that neither bound lies in."""
    return np.minimum(np.abs(x) + 1000, 5 * np.abs(x - 4000.0)).sum(axis=-1) + 0.0


@pytest.mark.parametrize(("name", "earlier"), RESTARTING.items())
def test_restarts_leave_the_basin_of_x0_but_not_in_earlier_revisions(name, earlier):
    settings = {"bounds": (-1000, 7000), "vectorized": True, "target": 999, "seed": 1}
    result = intes.minimize(two_basins, [0], name, budget=5000, **settings)
    assert abs(result.x[0] - 4000) < 200
    stuck = intes.minimize(two_basins, [0], name, budget=5000, revision=earlier, **settings)
    assert stuck.fun == 1000


@pytest.mark.parametrize("name", RESTARTING)
def test_restarts_within_loose_bounds_also_return_to_x0(name):
    def two_bowls(x):
        """The bowl at x0 is far too small to be found from the bounds."""
        return np.minimum(np.abs(x), 500 + np.abs(x - 5e5) / 1e4).sum(axis=1)

    strategy = intes.create_strategy(name, 1, start=(0, 0), bounds=(-1e6, 1e6), seed=1)
    far, near_again = 0, 0
    for _ in range(10_000):
        strategy.tell(two_bowls(points := strategy.ask()))
        far += (np.abs(points) > 1e5).sum()
        near_again += (np.abs(points) < 500).sum() * (far > 100)
        if near_again >= 100:
            break
    assert near_again >= 100


@pytest.mark.parametrize("seed", range(3))
def test_rosenbrock_is_solved_from_a_good_x0_within_loose_bounds(seed):
    def rosenbrock(x):
        return (100 * (x[:, 1:] - x[:, :-1] ** 2.0) ** 2 + (1.0 - x[:, :-1]) ** 2).sum(axis=1)

    settings = {"bounds": (-1e6, 1e6), "budget": 10_000, "target": 0, "seed": seed}
    assert intes.minimize(rosenbrock, [0] * 5, vectorized=True, **settings).success


@pytest.mark.parametrize("wide", [True, False])
def test_the_searches_of_binary_variables_restart_away_from_x0(wide):
    space = Space.create(20, (0, 0), (0, 1))
    variables = FreeVariables(
        space, np.random.default_rng(1), space.for_restarts() if wide else None
    )
    alone = CmaAlone(variables, CmaSettings(None, False, True, True, True))
    first = alone.cma
    while alone.cma is first:
        alone.update(alone.propose().sum(axis=1) + 0.0)
    assert alone.propose()[0].any() == wide  # a generation begins with its mean

    local = BinaryLocalSearch(variables)
    first = local.phase
    while local.phase is first:
        local.update(local.propose().sum(axis=1) + 0.0)
    assert (local.propose()[0].sum() > 3) == wide


@pytest.mark.parametrize(("name", "earlier"), RESTARTING.items())
def test_a_start_box_gives_the_run_of_the_earlier_revision(name, earlier):
    new, old = (
        intes.create_strategy(name, 2, bounds=(-50, 50), seed=1, **options)
        for options in ({}, {"revision": earlier})
    )
    for _ in range(300):
        np.testing.assert_array_equal(points := new.ask(), old.ask())
        for strategy in (new, old):
            strategy.tell(np.abs(points).sum(axis=1))


def schwefel(x):
    return (418.9829 - x * np.sin(np.sqrt(np.abs(x)))).sum(axis=-1)


@pytest.mark.parametrize(("integrality", "unit"), [(1, 1), (0, 1), (0, 1e-9), (0, 1e6)])
@pytest.mark.parametrize("seed", range(2))
def test_schwefels_function_is_solved_from_the_centre_in_any_unit(integrality, unit, seed):
    settings = {"integrality": integrality, "budget": 5e4, "target": 0.01, "seed": seed}
    bounds = (-500 * unit, 500 * unit)
    assert intes.minimize(
        lambda x: schwefel(x / unit), [0] * 5, bounds=bounds, vectorized=True, **settings
    ).success


@pytest.mark.parametrize("name", ["lattice", "anneal"])
def test_restarts_cover_the_bounds_within_an_equality(name):
    equal = LinearConstraint([1, -1], 0, 0)
    settings = {"bounds": (-1000, 5000), "constraints": equal, "target": 0, "seed": 1}
    assert intes.minimize(two_basins, [0, 0], name, budget=20_000, **settings).success


def test_bounds_that_stand_for_none_are_not_searched():
    seen = []

    def sphere(x):
        seen.append(np.abs(x).max())
        return (x * x).sum(axis=1)

    intes.minimize(sphere, [5, 5], bounds=(-1e15, 1e15), budget=3000, vectorized=True, seed=1)
    assert max(seen) < 1000


@pytest.mark.parametrize("seed", range(10))
def test_a_good_x0_pays_with_a_first_step_of_1(seed):
    best = np.random.default_rng(seed).integers(-900, 900, 10)
    x0, settings = best + np.eye(10, dtype=int)[:2].sum(axis=0), {"budget": 400, "seed": seed}
    result = intes.minimize(
        lambda x: np.square(x - best).sum(), x0, bounds=(-1000, 1000), initial_step=1, **settings
    )
    assert result.fun == 0


@pytest.mark.parametrize("seed", range(3))
def test_a_good_x0_pays_under_linear_constraints(seed):
    best, seen = np.arange(10) * 100 - 400, []

    def sphere(x):
        seen.append(np.abs(x - best).max())
        return np.square(x - best).sum(axis=1)

    settings = {"bounds": (-1000, 1000), "initial_step": 1, "target": 0, "seed": seed}
    equal, x0 = LinearConstraint(np.ones(10), 500, 500), best + np.pad([1, -1], (0, 8))
    result = intes.minimize(sphere, x0, constraints=equal, budget=1000, vectorized=True, **settings)
    assert result.success
    assert max(seen) < 50


@pytest.mark.parametrize("name", ["lattice", "model"])
def test_a_small_real_keeps_its_first_step_beside_a_large_one(name):
    x0, steps = np.array([1e9, 1e-9]), [1e6, 1e-12]
    settings = {"start": (x0, x0), "integrality": 0, "initial_step": steps, "seed": 1}
    strategy = intes.create_strategy(name, 2, **settings)
    while not getattr(strategy, "handed_over", True):
        strategy.tell(np.full(len(strategy.ask()), np.inf))
    np.testing.assert_allclose(np.log10((strategy.ask() - x0).std(axis=0)), [6, -12], atol=0.6)


@pytest.mark.parametrize("given", [list, np.array])
def test_the_first_generation_has_the_deviations_given(given):
    steps, x0 = [3, 1e-6, 200, 40.0, 5], [0, 0.5, 1000, -3, 7]
    settings = {"integrality": [1, 0, 1, 0, 1], "start": (x0, x0), "lambda_": 2000, "seed": 1}
    bounds = [-1e4] * 4 + [7], [1e4] * 4 + [7]
    strategy = intes.create_strategy(
        "lattice", 5, bounds=bounds, initial_step=given(steps), **settings
    )
    deviations = np.sqrt(np.square(strategy.ask() - x0).mean(axis=0))
    np.testing.assert_allclose(deviations, [*steps[:4], 0], rtol=0.06)


@pytest.mark.parametrize("step", [1e-300, 1e-9, 1e308])
@pytest.mark.parametrize("constraints", [None, LinearConstraint([1, 1, 0, 0], 14, 14)])
def test_a_poor_first_step_only_costs_time(step, constraints):
    settings = {"bounds": (-99, 99), "integrality": [1, 1, 0, 0], "target": 1e-6, "seed": 1}
    result = intes.minimize(
        lambda x: np.square(x - 7).sum(axis=1),
        [0, 14, -99, 0],
        initial_step=step,
        constraints=constraints,
        budget=20_000,
        vectorized=True,
        **settings,
    )
    assert result.success


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"initial_step": 0}, "initial_step.*a positive number"),
        ({"initial_step": [1, -1, 1]}, "initial_step.*a positive number"),
        ({"initial_step": "wide"}, "initial_step.*number"),
        ({"initial_step": [1, 2]}, "2 entries, but the dimension is 3"),
        ({"initial_step": 1, "revision": 3}, "only from revision 4"),
    ],
)
def test_a_wrong_first_step_is_refused(options, message):
    with pytest.raises(intes.InputError, match=message):
        intes.create_strategy("lattice", 3, **options)
