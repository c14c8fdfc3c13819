from fractions import Fraction

import numpy as np
import pytest
from scipy.sparse import csr_array

from intes.engine.recorder import Recorder
from intes.feasibility import ExplicitConstraints
from intes.problems.quadratics import quadratic
from intes.space import Space


def one_row(weights, low, high, square=None):
    squares = {} if square is None else {0: csr_array(np.array(square, float))}
    return ExplicitConstraints(
        csr_array([np.array(weights, float)]), np.array([low]), np.array([high]), squares
    )


@pytest.mark.parametrize("scale", [1, 10**9, 10**15, 2**62])
def test_whole_rows_are_exact_even_where_their_sums_are_no_floats(scale):
    rng = np.random.default_rng(scale % 1000)
    for _ in range(50):
        big = float(int(rng.integers(1, 9)) * scale)
        x = np.array([far := rng.integers(1, 10**6), rng.integers(-2, 3), far])
        assert one_row([big, 1, -big], 0.0, 0.0).hold(x) == (x[1] == 0)
        assert one_row([big, 1, -big], -np.inf, 1.0).hold(x) == (x[1] <= 1)
    a = 2**30 + 1  # a² is no float
    assert one_row([0, 0], 2.0 * a + 1, 2.0 * a + 1, [[1, 0], [0, -1]]).hold([a + 1, a])
    assert not one_row([0, 0], -np.inf, 2.0 * a, [[1, 0], [0, -1]]).hold([a + 1, a])


@pytest.mark.parametrize("times", [1, 10**9, 10**12])
def test_decimal_weights_are_allowed_their_rounding_and_no_more(times):
    row = one_row([0.1, 0.2, -0.3], 0.0, 0.0)
    assert Fraction(0.1) + Fraction(0.2) != Fraction(0.3)
    assert row.hold([times] * 3) and not row.hold([times + 1, times, times])


def test_overshoots_match_plain_numpy_and_the_compiled_search_agrees():
    rng = np.random.default_rng(1)
    matrix, square = rng.integers(-3, 4, (3, 4)), rng.integers(-2, 3, (4, 4))
    low, high = np.array([-np.inf, -9, -30]), np.array([6, 9, np.inf])
    rows = ExplicitConstraints(csr_array(matrix), low, high, {1: csr_array(square + square.T)})
    points = rng.integers(-3, 4, (200, 4))
    sums = points @ matrix.T
    sums[:, 1] += 2 * np.einsum("ki,ij,kj->k", points, square, points)
    expected = np.array([sums[:, 0] - 6, -9 - sums[:, 1], sums[:, 1] - 9, -30 - sums[:, 2]]).T
    assert np.array_equal(rows.overshoots(points), expected)
    assert rows.linear_sides.tolist() == [True, False, False, True]
    assert len(Space.create(4, rows=rows).rows) == 2

    f, worst = quadratic("sphere", 4).subject_to(rows, 0), expected.max(axis=1)
    assert np.array_equal(Recorder(4, 999, None, False).score(f, points) < 1e100, worst <= 0)
    recorder = Recorder(4, 999, None, False)
    recorder.score(f, points[worst > 0])
    assert recorder.trace().violation == worst[worst > 0].min()
    assert rows.overshoots(recorder.trace().best_point).max() == recorder.trace().violation


def test_a_mixed_start_box_is_sampled_evenly():
    space = Space.create(2, bounds={"low": [-0.5, 0.25], "high": [3.7, 0.75]}, integrality=[1, 0])
    points = space.sample_start(np.random.default_rng(1), 4000)
    values, counts = np.unique(points[:, 0], return_counts=True)
    assert values.tolist() == [0, 1, 2, 3] and counts.min() > 900
    assert np.allclose(np.quantile(points[:, 1], [0, 0.5, 1]), [0.25, 0.5, 0.75], atol=0.02)


@pytest.mark.parametrize(
    ("weights", "limit", "high", "integer", "unit"),
    [
        ([1, 0.001], 5, 9, True, 1),
        ([1, 0.0005], 5, 9, True, 2**-11),
        ([1, 1e-17], 5, 9, True, 1),  # a coefficient that is a rounding error
        ([1, -1], 1.4e-14, 9, True, 1),  # and a limit
        ([1, -1], 1e-12, 9, False, 2**-40),
        ([1, -1], 0, 1e-12, False, 2**-40),
        ([1e12, -1e12], 0, 1e-12, False, 1),
    ],
)
def test_the_unit_follows_the_smallest_number_that_counts(weights, limit, high, integer, unit):
    row = one_row(weights, -np.inf, limit).on(np.zeros(2), np.full(2, high), np.full(2, integer))
    assert row.units.tolist() == row.linear.units.tolist() == [unit]


def test_a_small_coefficient_does_not_demand_more_than_twelve_digits_of_the_others():
    row = one_row([0.666666666667, 0.0005], -np.inf, 2.0)
    assert row.hold([3, 0]) and not row.hold([3, 1e-6])
    assert row.violations([3, 0]) == pytest.approx([1e-12], rel=1e-3)
    assert not one_row([1, 1e-12], -np.inf, 2.0).hold([2, 1])
