"""A search from x0 begins there, with the first steps given, and its restarts cover the bounds."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint

import intes
from intes.space import Space

# The strategies that restart, and the last revision of each that restarted at x0.
RESTARTING = {"lattice": 3, "model": 2, "anneal": 2, "cma-ih": 3, "cma-margin": 1, "ines": 2}


@pytest.mark.parametrize(
    ("start", "bounds", "box"),
    [
        ((7, 7), (-500, 900), (-500, 900)),
        ((7, 7), (0, 1e6), (0, 1e6)),
        ((7, 7), (0, 1e9), (0, 67)),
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


def two_basins(x):
    """A shallow basin at 0, and a deep one that fills the box's upper quarter."""
    return np.minimum(np.abs(x) + 1000, np.abs(x - 4000.0)).sum(axis=-1) + 0.0


@pytest.mark.parametrize(("name", "earlier"), RESTARTING.items())
def test_restarts_leave_the_basin_of_x0_but_not_in_earlier_revisions(name, earlier):
    settings = {"bounds": (-1000, 5000), "vectorized": True, "target": 0, "seed": 1}
    result = intes.minimize(two_basins, [0], name, budget=20_000, **settings)
    assert result.x.tolist() == [4000]
    if name not in ("lattice", "model"):  # their bound search and surrogate also look afar
        stuck = intes.minimize(two_basins, [0], name, budget=2000, revision=earlier, **settings)
        assert stuck.fun == 1000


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


@pytest.mark.parametrize("integrality", [1, 0])
@pytest.mark.parametrize("seed", range(3))
def test_schwefels_function_is_solved_from_the_centre(integrality, seed):
    settings = {"bounds": (-500, 500), "integrality": integrality, "budget": 5e4, "seed": seed}
    assert intes.minimize(schwefel, [0] * 5, target=0.01, vectorized=True, **settings).success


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


@pytest.mark.parametrize("step", [1e-300, 1e-9, 1e300])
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
