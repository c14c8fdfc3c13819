"""lattice under black-box constraints, against closed forms and brute force."""

import itertools
import pickle

import numpy as np
import pytest

import intes
from intes.strategies.lattice.lagrangian import Lagrangian


def lowest(f, g, integrality, target, budget=6000, bounds=(-10, 10), **options):
    """The best feasible value that lattice finds. It is pickled on the way."""
    settings = {"seed": 1, "integrality": integrality, "bounds": bounds, **options}
    strategy, best = intes.create_strategy("lattice", len(integrality), **settings), np.inf
    for generation in range(budget):
        points = strategy.ask()
        if generation % 100 == 20:
            strategy = pickle.loads(pickle.dumps(strategy))
        values, limits = f(points), np.column_stack(g(points))
        strategy.tell(values, limits)
        best = min(best, values[(limits <= 1e-9).all(axis=1)].min(initial=np.inf))
        if best <= target or (budget := budget - len(points)) <= 0:
            break
    return best


def slope(x):
    return x.sum(axis=1)


def radius(x):
    return (x**2).sum(axis=1) - 20


# On the ball, the sum is least where the integer is -3 and the two reals are equal.
ON_BALL = -3 - 22**0.5


@pytest.mark.parametrize(("f_unit", "g_unit"), [(1, 1), (1e-12, 1e9), (1e12, 1e-2)])
def test_the_units_of_the_objective_and_the_constraint_do_not_matter(f_unit, g_unit):
    target = (ON_BALL + 1e-6) * f_unit
    best = lowest(lambda x: f_unit * slope(x), lambda x: [g_unit * radius(x)], [0, 1, 0], target)
    assert best == pytest.approx(ON_BALL * f_unit, rel=1e-6, abs=0)


def test_a_curved_equality_is_met_at_its_best_point():
    best = lowest(slope, lambda x: [radius(x), -radius(x)], [0, 1, 0], ON_BALL + 1e-6)
    assert best == pytest.approx(ON_BALL, rel=1e-6)


def test_an_optimum_on_as_many_constraints_as_variables():
    normals = np.random.default_rng(1).normal(size=(6, 6)) + 3 * np.eye(6)
    best = lowest(lambda x: -slope(x @ normals), lambda x: (x @ normals - 1).T, [0] * 6, -6 + 1e-7)
    assert best == pytest.approx(-6, abs=1e-7)


@pytest.mark.parametrize(
    "g",
    [
        lambda x: [np.where(x[:, 0] < -6, np.nan, radius(x))],
        lambda x: [radius(x), np.full(len(x), -np.inf), np.zeros(len(x))],
        lambda x: [radius(x)] * 40,
        lambda x: [np.maximum(radius(x), 0)],
        lambda x: [1.0 * (radius(x) > 0)],
    ],
    ids=["undefined", "constant", "repeated", "clipped", "yes or no"],
)
def test_awkward_constraints(g):
    assert lowest(slope, g, [0, 1, 0], ON_BALL + 1e-3, 10_000) == pytest.approx(ON_BALL, abs=1e-3)


@pytest.mark.parametrize("bounds", [(-6, 6), (0, 1)])
def test_integers_alone_reach_the_point_that_brute_force_finds(bounds):
    def f(x):
        return x @ [-3.1, -1.2, 0.7, -2.3]

    def g(x):
        return [x**2 @ [2, 1, 1, 3] - 5 * bounds[1] ** 2, x[:, 0] * x[:, 1] - bounds[1] + 1]

    grid = np.array(list(itertools.product(range(bounds[0], bounds[1] + 1), repeat=4)))
    best = f(grid[(np.column_stack(g(grid)) <= 0).all(axis=1)]).min()
    assert lowest(f, g, [1] * 4, best + 1e-9, bounds=bounds) == pytest.approx(best)


def test_constraints_that_contradict_each_other_do_no_harm():
    with np.errstate(over="raise", invalid="raise", divide="raise"):
        assert lowest(slope, lambda x: [1 - x[:, 0], x[:, 0]], [0, 1, 0], -99, 4000) == np.inf


def test_the_merits_cancel_the_slope_and_are_lowest_at_the_constrained_optimum():
    # f falls toward the corner (1, 2) of two constraints, and a third is far away.
    rng, lagrangian = np.random.default_rng(1), Lagrangian(np.ones(2))
    for _ in range(12):
        points = rng.normal([1.05, 2.05], 0.1, size=(30, 2))
        limits = np.column_stack([points - [1, 2], points[:, 0] - 50])
        merits = lagrangian.merits(points, points @ [-3.0, -500.0], limits)
    np.testing.assert_allclose(merits, -1003, atol=0.05)  # f itself varies by 50
    np.testing.assert_allclose(points[merits.argmin()], [1, 2], atol=0.07)
    assert lagrangian.active and not lagrangian.remote


def test_revision_2_still_ranks_infeasible_points_last():
    told, ranked = (intes.create_strategy("lattice", 3, seed=1, revision=2) for _ in range(2))
    for _ in range(50):
        np.testing.assert_array_equal(points := told.ask(), ranked.ask())
        told.tell(slope(points), radius(points)[:, None])
        ranked.tell(np.where(radius(points) > 0, 1e200 * (1 + radius(points)), slope(points)))
