import itertools

import numpy as np
import pytest
from fractions_algebra import exact_determinant

from intes.kernels.lattice.nearest_plane import round_by_planes
from intes.kernels.lattice.reduction import DELTA, MAX_ENTRY, reduce_basis


def random_gram(n, condition, seed):
    rotation = np.linalg.qr(np.random.default_rng(seed).standard_normal((n, n))).Q
    return rotation * np.geomspace(1, condition, n) @ rotation.T


def reduced(gram, carried=None):
    columns, basis = np.linalg.cholesky(gram), np.eye(len(gram), dtype=np.int64)
    assert reduce_basis(
        columns, basis, np.empty((0, len(gram))) if carried is None else carried, 999
    )
    return columns, basis


@pytest.mark.parametrize(("n", "condition"), [(1, 1), (2, 1e6), (7, 1e4), (24, 1e6), (40, 1e8)])
def test_the_result_is_a_reduced_basis_of_the_same_lattice(n, condition):
    gram = random_gram(n, condition, seed=n)
    points = np.random.default_rng(0).normal(size=(3, n))
    carried = points.copy()
    columns, basis = reduced(gram, carried)

    assert abs(exact_determinant(basis)) == 1
    np.testing.assert_allclose(carried @ basis, points, atol=1e-8)
    expected = np.linalg.cholesky(basis @ gram @ basis.T)
    np.testing.assert_allclose(columns, expected, atol=1e-6 * expected.max())
    lengths = expected.diagonal()
    assert (np.abs(np.tril(expected / lengths, -1)) <= 0.5 + 1e-6).all()
    assert (lengths[1:] ** 2 + expected.diagonal(-1) ** 2 >= DELTA * lengths[:-1] ** 2).all()


@pytest.mark.parametrize("seed", range(5))
def test_the_first_vector_in_two_dimensions_is_the_shortest(seed):
    gram = random_gram(2, 1e4, seed)
    vectors = np.array([v for v in itertools.product(range(-40, 41), repeat=2) if any(v)])
    shortest = np.einsum("ki,ij,kj->k", vectors, gram, vectors).min()
    first = reduced(gram)[1][0]
    assert first @ gram @ first <= shortest / DELTA


def test_a_hidden_orthogonal_basis_is_recovered():
    rng, hidden = np.random.default_rng(3), np.eye(12, dtype=np.int64)
    for _ in range(60):
        i, j = rng.choice(12, 2, replace=False)
        hidden[i] += rng.choice([-1, 1]) * hidden[j]
    found = reduced((hidden @ hidden.T).astype(float))[1] @ hidden
    assert np.abs(hidden).max() > 5
    np.testing.assert_array_equal(found @ found.T, np.eye(12))


def test_entries_stay_small_enough_to_be_exact():
    columns = np.array([[1, 0, 0], [1e7 + 0.3, 1e-9, 0], [1e30, 1e-2 * np.pi, 1e-18]])
    basis = np.eye(3, dtype=np.int64)
    reduce_basis(columns, basis, np.empty((0, 3)), 99)
    assert 1e6 < np.abs(basis).max() <= MAX_ENTRY
    assert abs(exact_determinant(basis)) == 1


def test_nearest_plane_rounding_leaves_at_most_half_a_step_per_plane():
    gram = random_gram(10, 1e6, seed=1)
    columns = np.linalg.cholesky(gram)
    factor = np.ascontiguousarray(np.tril(np.linalg.inv(columns)))
    rng = np.random.default_rng(2)
    mean, steps = rng.uniform(-9, 9, 10), rng.normal(size=(50, 10))
    points = round_by_planes(steps, factor, mean, 0)
    assert (points == np.rint(points)).all()
    # Exactly one lattice point has its Gram-Schmidt coordinates within ½ of the steps.
    assert np.abs((points - mean) @ columns / columns.diagonal() - steps).max() <= 0.5 + 1e-9
