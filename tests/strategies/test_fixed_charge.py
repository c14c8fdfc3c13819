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
