"""The way into the linear rows: bounds, repairs, projections and the refusal of impossible rows."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linprog, nnls
from scipy.sparse import csr_array

from intes.errors import InputError
from intes.feasibility import ExplicitConstraints
from intes.space import Space
from intes.strategies.linear_constraints.box import tightened
from intes.strategies.linear_constraints.equalities import null_space_basis
from intes.strategies.linear_constraints.region import Region
from intes.strategies.linear_constraints.repaired import NullSpaceCoordinates
from intes.strategies.linear_constraints.start import check_linear_constraints

INF = np.inf


def space_of(matrix, low, high, bounds=None, integrality=None):
    matrix = np.array(matrix, float, ndmin=2)
    sides = (np.broadcast_to(side, len(matrix)).astype(float) for side in (low, high))
    rows = ExplicitConstraints(csr_array(matrix), *sides)
    return Space.create(matrix.shape[1], None, bounds, integrality, rows)


def test_small_integer_problems_agree_with_enumeration():
    rng, grid = np.random.default_rng(1), np.array(list(itertools.product(range(-1, 3), repeat=4)))
    refused = 0
    for _ in range(60):
        scale = rng.choice([1, 0.1, 1e-7, 1e11], size=3)
        matrix, low = rng.integers(-6, 7, (3, 4)), rng.integers(-8, 9, 3)
        high = low + rng.choice([0, 2, INF], size=3)
        met = grid[((low <= grid @ matrix.T) & (grid @ matrix.T <= high)).all(axis=1)]
        space = space_of(matrix * scale[:, None], low * scale, high * scale, (-1, 2))
        if not len(met):
            refused += 1
            with pytest.raises(InputError, match="no point within the bounds meets"):
                check_linear_constraints(space)
            continue
        check_linear_constraints(space)
        region = Region.of(space, rng)
        assert ((region.space.bounds[0] <= met) & (met <= region.space.bounds[1])).all()
        points, repaired = region.repair(grid)
        assert {*map(tuple, points[repaired]), tuple(region.start(region.space))} == set(
            map(tuple, met)
        )
    assert 10 < refused < 50


@pytest.mark.parametrize(
    ("matrix", "low", "high", "bounds"),
    [
        ([1e-12, 1], 0.5, 0.5, None),  # the solver would drop the small entry
        ([1e-12, 1e-12], 2e-12, 2e-12, (0, 1)),  # within the tolerance
        ([1, -1e12], 1, 1, (2, None)),
        ([2, 3], 10**15 + 1, 10**15 + 1, (0, None)),
        ([1e18, -1e18], 1e18, 1e18, (0, 1)),
    ],
)
def test_rows_of_extreme_numbers_are_not_falsely_refused(matrix, low, high, bounds):
    assert check_linear_constraints(space_of(matrix, low, high, bounds)) is None


@pytest.mark.parametrize(
    ("matrix", "low", "high", "integrality", "fractions"),
    [
        ([2, -2], 1, 1, None, True),
        ([[1, 1], [1, 1]], [3, -INF], [INF, 2], [0, 0], False),
        ([0, 0], 1, 2, None, False),
    ],
)
def test_a_refusal_says_whether_fractions_would_do(matrix, low, high, integrality, fractions):
    with pytest.raises(InputError) as refusal:
        check_linear_constraints(space_of(matrix, low, high, None, integrality))
    assert ("fractions" in str(refusal.value)) == fractions


def test_bounds_are_carried_through_the_rows():
    bounds = {"low": 0, "high": [1, 1e15, None, None]}
    rows = [[-5, 1, 0, 0], [0, -1, 2, 0], [0, 0, 1, -1]]
    box = tightened(space_of(rows, -INF, 0, bounds, [1, 0, 1, 0]))
    assert box.bounds[1] == pytest.approx([1, 5, 2, 2**52])
    assert box.start[1] == pytest.approx([1, 5, 2, 2000])


@pytest.mark.parametrize("scale", [1e-4, 1, 1e8])
def test_reals_are_projected_onto_the_nearest_point(scale):
    rng, projected = np.random.default_rng(2), 0
    for _ in range(30):
        matrix = rng.integers(-3, 4, (9, 6)) * (rng.random((9, 6)) < 0.6)
        matrix[:, 0], matrix[-1] = rng.integers(-1, 2, 9), 2 * matrix[0]  # and one dependent row
        high = scale * rng.integers(-1, 5, 9)
        low = np.where(np.arange(9) < 2, high, -INF)
        space = space_of(matrix, low, high, (-2 * scale, 2 * scale), 0)
        normals = np.vstack([matrix, -matrix[:2], np.eye(6), -np.eye(6)])
        limits = np.concatenate([high, -high[:2], np.full(12, 2 * scale)])
        region = Region.of(space, rng)
        possible = linprog(np.zeros(6), normals, limits / scale, bounds=(None, None)).success
        assert (region is not None) == possible
        if not possible or (region.space.widths < scale / 10).any():
            continue
        drawn = region.space.sample_start(rng, 5)
        points, repaired = region.repair(drawn)
        assert repaired.all()
        for x, origin in zip(points, drawn, strict=True):
            slack = (limits - normals @ x) / scale
            assert slack.min() > -1e-8
            # The nearest point is left along a positive sum of the normals that it touches.
            pull = (origin - x) * scale / region.space.widths**2
            assert nnls(np.vstack([normals[slack < 1e-8], np.zeros(6)]).T, pull)[1] < 1e-7
            projected += 1
    assert projected > 20


@pytest.mark.parametrize("row", [[6, 10, 15], [0.1, 0.25, 0.7, 1], [12223, 12224, 36674, 61119]])
def test_kernel_vectors_span_every_step_that_keeps_an_equality(row):
    space = space_of(row, 0, 0)
    vectors, whole = null_space_basis(space), np.rint(np.multiply(row, 20)).astype(int)
    assert not (vectors @ whole).any()
    # The kernel's determinant is the length of the row, once that has no common factor.
    volume = np.linalg.det(vectors @ vectors.T) ** 0.5
    assert volume == pytest.approx(np.linalg.norm(whole) / np.gcd.reduce(whole))
    coordinates = NullSpaceCoordinates(space, vectors, np.zeros(len(row), int))
    assert not (
        coordinates.points(coordinates.space(space).sample_start(np.random.default_rng(1), 9))
        @ whole
    ).any()
