import itertools

import numpy as np
import pytest
from fractions_algebra import exact_determinant
from scipy import stats

import intes
from intes.errors import InputError
from intes.kernels.lattice.covariance import DIAGONAL_PATH, FULL_PATH, weigh
from intes.kernels.lattice.nearest_plane import place
from intes.space import LIMIT
from intes.strategies.lattice.cma import Parameters
from intes.strategies.lattice.distribution import LatticeGaussian, double_geometric_steps
from intes.strategies.lattice.variables import BoundaryTransformation


def best_value(f, n, budget, target=0.0, seed=1, **settings):
    strategy = intes.create_strategy("lattice", dimension=n, seed=seed, **settings)
    low, high = strategy.space.bounds
    best = np.inf
    while budget > 0 and best > target:
        points = strategy.ask()
        assert ((low <= points) & (points <= high)).all()
        values = f(points)
        strategy.tell(values)
        best, budget = min(best, values.min()), budget - len(points)
    return best


def distance_to(optimum):
    return lambda x: ((x - optimum).astype(float) ** 2).sum(axis=1)


@pytest.mark.parametrize("hessian", ["H-1", "H-2", "H-3", "H-4", "random-ellipse"])
def test_it_finds_the_exact_optimum_at_the_highest_condition(hessian):
    f = intes.quadratic(hessian, dimension=32, condition=1e6, optimum="random", seed=5)
    assert best_value(f, 32, 60_000) == 0


def test_a_random_ellipse_in_64_dimensions_needs_reduction_and_the_floor():
    f = intes.quadratic("random-ellipse", dimension=64, condition=1e6, optimum="random", seed=5)
    assert best_value(f, 64, 150_000) == 0
    # Later revisions have a surrogate, which makes up for either.
    assert best_value(f, 64, 150_000, revision=1, reduction=False) > 0
    assert best_value(f, 64, 150_000, revision=1, floor=False) > 0


@pytest.mark.parametrize("option", [{"distribution": "DG"}, {"rounding": "plain"}, {"lambda": 40}])
def test_the_variants_solve_a_rotated_problem(option):
    f = intes.quadratic("H-4", dimension=16, condition=1e4)
    assert best_value(f, 16, 60_000, **option) == 0


def test_only_ranks_matter():
    f = intes.quadratic("H-4", dimension=8, condition=1e4, optimum=[0.4] * 7 + [-3.3])
    plain, bent = (intes.create_strategy("lattice", dimension=8, seed=2) for _ in range(2))
    sizes = set()
    for _ in range(1500):
        points = plain.ask()
        np.testing.assert_array_equal(points, bent.ask())
        values = np.ceil(f(points) * 1e4)  # whole numbers, so that the logarithm merges none
        plain.tell(values)
        bent.tell(np.log(values) - 50)
        sizes.add(len(points))
    assert max(sizes) > 2 * min(sizes)  # the comparison went through restarts


@pytest.mark.parametrize("seed", range(4))
def test_a_fractional_optimum_gives_the_point_that_enumeration_gives(seed):
    optimum = np.random.default_rng(seed).uniform(-1, 1, 3)
    f = intes.quadratic("random-ellipse", 3, 1e3, optimum=optimum, seed=seed)
    lowest = f(np.array(list(itertools.product(range(-20, 21), repeat=3)))).min()
    assert best_value(f, 3, 10_000, target=lowest) == lowest


def island(x):
    return np.where(np.abs(x).max(axis=1) <= 4, distance_to(3)(x), np.inf)


def plateau(x):
    return np.where(x[:, 0] < 500, 1e12, distance_to(1000)(x))


AWKWARD = {
    "1-D": (distance_to(7), 1, {}),
    "2-D": (intes.quadratic("random-ellipse", 2, 1e6), 2, {}),
    "binary": (distance_to(1), 40, {"bounds": (0, 1)}),
    "fixed": (distance_to([9, 5, 0]), 3, {"bounds": ([0, 5, -9], [9, 5, 9])}),
    "all-fixed": (distance_to(3), 2, {"bounds": (3, 3)}),
    "edge": (intes.quadratic("H-4", 8, 1e4), 8, {"bounds": (-7, None)}),
    "far": (distance_to(10**9), 5, {"start": (0, 0)}),
    "near": (distance_to(3), 5, {"start": (10**14, 10**14)}),
    "limit": (distance_to(LIMIT - 5), 4, {}),
    "slope": (lambda x: (LIMIT - x).astype(float).sum(axis=1), 4, {}),
    "island": (island, 8, {"start": (0, 0)}),
    "plateau": (plateau, 3, {"start": (0, 0)}),
}


@pytest.mark.parametrize(("f", "n", "settings"), AWKWARD.values(), ids=AWKWARD)
def test_awkward_spaces_and_scales(f, n, settings):
    assert best_value(f, n, 30_000, **settings) == 0


@pytest.mark.parametrize(
    "f",
    [
        intes.quadratic("random-ellipse", 6, 1e14, optimum=[0.3] * 6),
        lambda x: np.full(len(x), np.inf),
        lambda x: (x * 2654435761 % 1009).sum(axis=1) % 1009,
        lambda x: -np.abs(x[:, 0] - x[:, 1]),
    ],
    ids=["ill-conditioned", "flat", "chaotic", "divergent"],
)
def test_the_state_stays_sound_without_a_reachable_target(f):
    strategy = intes.create_strategy("lattice", dimension=6, seed=3)
    with np.errstate(over="raise", invalid="raise", divide="raise"):
        for generation in range(4000):
            strategy.tell(f(strategy.ask()))
            model = strategy.model
            assert np.isfinite(model.factor).all() and np.isfinite(model.vectors).all()
            assert model.spreads.min() > 0
            if generation % 20 == 0:
                assert abs(exact_determinant(model.basis)) == 1


def fresh_model(n):
    bounds = np.full(n, -LIMIT), np.full(n, LIMIT)
    return LatticeGaussian(
        np.zeros(n, np.int64), np.ones(n), bounds, BoundaryTransformation(*np.empty((3, 0)))
    )


def test_a_change_of_basis_keeps_the_distribution_of_x():
    rng, model = np.random.default_rng(4), fresh_model(6)
    model.factor = np.tril(rng.normal(size=(6, 6)), -1) * 5 + np.diag(np.geomspace(1, 100, 6))
    model.vectors[:] = rng.normal(size=model.vectors.shape) * 9

    def seen_from_x():
        steps = model.factor @ model.basis
        paths = model.vectors[[FULL_PATH, DIAGONAL_PATH]] @ model.basis
        means = model.anchor + model.vectors[:2] @ model.basis
        return np.vstack([steps.T @ steps, means, paths, model.vectors[-1] @ steps])

    before = seen_from_x()
    model.refactor(reduce=True)
    assert np.abs(model.basis).max() > 1
    np.testing.assert_allclose(seen_from_x(), before, atol=1e-6)


def test_the_covariance_update_is_that_of_an_active_cma_es():
    rng, model = np.random.default_rng(5), fresh_model(5)
    model.factor = np.tril(rng.normal(size=(5, 5)), -1) + np.eye(5)
    model.refactor(reduce=False)
    usual = Parameters.create(5, 8)
    rates = usual.rates._replace(diagonal_rank_one=0.0, diagonal_rank_mu=0.0)
    normals, values = rng.normal(size=(8, 5)), rng.permutation(8).astype(float)
    steps, covariance = (normals @ model.factor)[values.argsort()], model.factor.T @ model.factor

    model.learn(
        normals, normals @ model.factor, values, values.argsort(), usual.weights, rates, 1.0
    )
    model.refactor(reduce=False)

    better, signed = usual.weights
    path = np.sqrt(rates.full_path * (2 - rates.full_path) / (better @ better)) * better @ steps
    covariance += rates.full_rank_one * (np.outer(path, path) - covariance)
    covariance += rates.full_rank_mu * (steps.T * signed) @ steps
    np.testing.assert_allclose(model.factor.T @ model.factor, covariance)
    np.testing.assert_allclose(model.anchor + model.vectors[0], better @ steps)


def test_tied_offspring_share_their_weights():
    values = np.array([5.0, np.inf, 1.0, 5.0, np.inf])
    weights = weigh(values, values.argsort(), np.array([[16.0, 8, 4, 2, 1]]))
    assert weights.tolist() == [[6, 1.5, 16, 6, 1.5]]


def test_points_are_mirrored_into_the_bounds():
    walk = np.arange(-4.0, 8)[:, None]
    points = place(walk, np.eye(1), np.array([10]), np.array([10]), np.array([12]))
    assert points.ravel().tolist() == [12, 12, 11, 10, 10, 11, 12, 12, 11, 10, 10, 11]


@pytest.mark.parametrize("deviation", [0.1, 1.0, 30.0])
def test_dg_steps_follow_the_discrete_laplace_distribution(deviation):
    count = 200_000
    normals = stats.norm.ppf((np.arange(count) + 0.5) / count)
    steps = double_geometric_steps(normals, np.array([deviation]))
    laplace = stats.dlaplace(np.arccosh(1 + 1 / deviation**2))
    assert laplace.std() == pytest.approx(deviation)
    values, counts = np.unique(steps, return_counts=True)
    np.testing.assert_allclose(counts / count, laplace.pmf(values), atol=2 / count)


def test_an_absurd_dimension_is_refused():
    with pytest.raises(InputError, match="at most 2048 dimensions"):
        intes.create_strategy("lattice", dimension=50_000)
