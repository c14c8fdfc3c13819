"""Models in which a plant's flow needs the plant open, flow ≤ M·open, searched from all closed."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint

import intes

CAPACITY = 8
WAYS = pytest.mark.parametrize(
    ("name", "linear"), [("lattice", True), ("anneal", True), ("lattice", False)]
)


def solves(name, linear, gains, charges, m, budget, seed):
    """Whether the search reaches the optimum, at which just the plants that pay run in full."""
    k, costs = len(gains), np.append(np.negative(gains), charges)
    matrix, integrality = np.hstack([np.eye(k), -m * np.eye(k)]), np.repeat([0, 1], k)
    black_box = NonlinearConstraint(lambda x: matrix @ x, -np.inf, 0)
    return intes.minimize(
        lambda x: costs @ x,
        np.zeros(2 * k),
        name,
        bounds={"low": 0, "high": np.where(integrality, 1, CAPACITY)},
        integrality=integrality,
        constraints=LinearConstraint(matrix, ub=0) if linear else black_box,
        target=np.minimum(charges - CAPACITY * np.array(gains), 0).sum() + 1e-3,
        budget=budget,
        seed=seed,
    ).success


@WAYS
@pytest.mark.parametrize("m", [8, 100, 1e6])
def test_one_plant_is_opened_within_500_evaluations(name, linear, m):
    assert all(solves(name, linear, [2], [5], m, 500, seed) for seed in range(5))


@WAYS
@pytest.mark.parametrize("m", [8, 1e6])
def test_just_the_plants_that_pay_are_opened(name, linear, m):
    gains, charges = [2, 1, 3, 1.5], [5, 9, 22, 13]  # the third pays only near its capacity
    assert all(solves(name, linear, gains, charges, m, 3000, seed) for seed in range(2))


def least_value(name, linear, costs, row, highs, seed, **options):
    """What 500 evaluations find for one plant, the last variable, and one constraint row·x ≤ 0."""
    black_box = NonlinearConstraint(lambda x: np.dot(row, x), -np.inf, 0)
    return intes.minimize(
        lambda x: np.dot(costs, x),
        np.zeros(len(costs)),
        name,
        bounds={"low": 0, "high": [*highs, 1]},
        integrality=[0] * len(highs) + [1],
        constraints=LinearConstraint(row, ub=0) if linear else black_box,
        budget=500,
        seed=seed,
        **options,
    ).fun


@WAYS
@pytest.mark.parametrize(("high", "m"), [(8e-6, 1e-4), (8e6, 1e8), (np.inf, 8000)])
def test_the_plant_is_opened_whatever_the_flows_unit(name, linear, high, m):
    costs = [-16 / min(high, m), 5]
    for seed in range(3):
        assert least_value(name, linear, costs, [1, -m], [high], seed, target=-10) <= -10


@pytest.mark.parametrize("linear", [True, False])
def test_the_plant_is_opened_from_a_short_first_step(linear):
    options = {"initial_step": 0.1, "target": -10}
    for seed in range(3):
        assert least_value("lattice", linear, [-2, 5], [1, -100], [8], seed, **options) <= -10


@WAYS
def test_a_plant_is_opened_that_pays_only_with_both_of_its_products(name, linear):
    for seed in range(3):
        assert least_value(name, linear, [-1, -1, 12], [1, 1, -1e4], [8, 8], seed, target=-3) <= -3
