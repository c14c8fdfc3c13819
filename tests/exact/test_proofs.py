"""The whole choice of solvers without SCIP, against brute force in plain fractions."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hard_programs import KINDS, Judge, draw, exactly, program, solved
from scipy.sparse import csr_array

from intes import InputError
from intes.exact import scip
from intes.exact.polynomial import Polynomial
from intes.problems.optima import solve_convex


@pytest.fixture(autouse=True)
def without_scip(monkeypatch):
    monkeypatch.setattr(scip, "available", lambda: False)


@pytest.mark.parametrize("kind", KINDS)
def test_small_programs_are_proven_exactly(kind):
    for seed in range(25):
        judge = Judge(given := draw(kind, seed, n=5))
        result, least = solved(given), judge.least()
        assert result.proven
        assert judge.allows(exactly(result.x))
        assert judge.cost(exactly(result.x)) == least
        assert judge.sign * result.fun == pytest.approx(float(least), rel=1e-13, abs=0)


@pytest.mark.parametrize("weight", [1e6, 1e10, 1e13])
def test_the_convex_solver_keeps_a_linear_term_exact(weight):
    """The real minimum is no float, and rounding it would tilt the valley of the penalty."""
    for seed in range(10):
        rng = np.random.default_rng(seed)
        a, total = rng.integers(1, 4, 3), 10**4 + rng.integers(9)
        q = weight * np.outer(a, a) + np.diag(rng.integers(1, 4, 3))
        b = -2 * weight * total * a + rng.integers(-9, 9, 3)
        result = solved(given := program(q, b, -np.inf, np.inf), solve_convex)
        near, cost = np.indices((5, 5, 5)).reshape(3, -1).T - 2 + result.x, Judge(given).cost
        assert result.proven or weight > 1e10
        if result.proven:
            assert cost(result.x.astype(object)) == min(map(cost, near.astype(object)))


def test_a_million_points_under_a_penalty():
    """Choose 7 of 20 items at the least cost."""
    costs, ones = np.random.default_rng(0).permutation(20) + 1, np.ones((20, 20))
    result = solved(program(1e12 * ones, costs - 14e12, 0, 1, constant=49e12))
    assert (result.x.tolist(), result.fun, result.proven) == ((costs <= 7).tolist(), 28, True)


def test_rows_close_an_open_box():
    row, sides = [[1e9 + 1, 1e9]], [[2e9 + 1], [2e9 + 1]]
    result = solved(given := program(np.zeros((2, 2)), [2, 1], 0, np.inf, row, sides))
    assert (result.x.tolist(), result.fun, result.proven) == ([1, 1], 3, True)
    nothing = solved(replace(given, row_low=given.row_low + 2, row_high=given.row_high + 2))
    assert (nothing.x, nothing.proven) == (None, True)


def test_a_huge_cost_does_not_hide_the_small_ones():
    q = [[0, 0, 0], [0, 0, -1], [0, -1, 0]]
    result = solved(program(q, [-1e25, 1, 0.5], 0, 2, [[1, 1, 1]], [[-np.inf], [5]]))
    assert (result.x.tolist(), result.proven) == ([2, 1, 2], True)


def test_a_concave_variable_needs_only_its_ends():
    result = solved(program([[-2, 1], [1, -3]], [1e-9, 0], -1e12, 1e12))
    assert (result.x.tolist(), result.proven) == ([-(10**12), 10**12], True)


def test_a_separable_near_tie_is_decided_exactly():
    """The vertex lies just above 2^50 + ½, where the nearest float is the tie itself."""
    slope = -(3 * 2.0**51 + 4)
    result = solved(program(np.diag([3, 3]), [slope, -1], 0, np.inf, integrality=np.arange(2) < 1))
    assert (result.x.tolist(), result.proven) == ([2**50 + 1, 1 / 6], True)


def test_too_many_points_ask_for_scip():
    with pytest.raises(InputError, match="needs SCIP"):
        solved(program(-np.ones((30, 30)), np.ones(30), 0, 1))


@pytest.mark.parametrize("stored", [np.asarray, csr_array])
def test_polynomials_have_no_rounding(stored):
    rng = np.random.default_rng(0)
    matrix = rng.normal(size=(6, 6)) * 10.0 ** rng.integers(-40, 40, (6, 6))
    matrix, (shift, weights, origin, x) = matrix * (rng.random((6, 6)) < 0.3), rng.random((4, 6))
    point = exactly(origin) + exactly(x)
    y = exactly(matrix) @ point + exactly(shift)
    assert Polynomial.of(stored(matrix), shift).about(origin)(x) == y @ point
    squares = Polynomial.of_squares(stored(matrix), shift, weights).scaled(Fraction(-1, 3), 2)
    assert squares.about(origin)(x) == 2 - exactly(weights) @ (y * y) / 3
