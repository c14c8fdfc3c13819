"""lattice with real variables, against closed forms and brute force."""

import copy
import itertools
import pickle

import numpy as np
import pytest
from test_lattice import best_value

import intes
from intes.space import LIMIT
from intes.strategies.lattice.distribution import LatticeGaussian, OffspringSampler
from intes.strategies.lattice.rank_fit import ReducedQuadratic
from intes.strategies.lattice.variables import BoundaryTransformation


def ellipse(n, condition, seed):
    rng = np.random.default_rng(seed)
    root = np.linalg.qr(rng.normal(size=(n, n))).Q * np.geomspace(condition**-0.5, 1, n)
    return root @ root.T, rng.uniform(-2, 2, n)


def form(hessian, centre):
    return lambda x: (((x - centre) @ hessian) * (x - centre)).sum(axis=1)


def brute_force(hessian, centre, integer, reach=12):
    """The best point, from the best reals for each choice of the integers."""
    grid = np.array(list(itertools.product(range(-reach, reach + 1), repeat=integer.sum())))
    follow = np.linalg.solve(hessian[~integer][:, ~integer], hessian[~integer][:, integer])
    points = np.empty((len(grid), len(centre)))
    points[:, integer] = grid
    points[:, ~integer] = centre[~integer] - (grid - centre[integer]) @ follow.T
    return points[form(hessian, centre)(points).argmin()]


@pytest.mark.parametrize("options", [{}, {"distribution": "DG"}, {"rounding": "plain"}])
@pytest.mark.parametrize("seed", range(2))
def test_a_mixed_ellipse_is_solved_to_the_minimum_that_brute_force_finds(seed, options):
    (hessian, centre), integer = ellipse(6, 1e3, seed), np.array([1, 0, 0, 1, 1, 0], bool)
    f = form(hessian, centre)
    lowest = f(brute_force(hessian, centre, integer)[None])[0]
    found = best_value(f, 6, 8000, lowest + 1e-11, integrality=integer, **options)
    assert lowest - 1e-14 <= found <= lowest + 1e-11


def test_twenty_variables_at_the_highest_condition():
    (hessian, centre), integer = ellipse(20, 1e6, 3), np.arange(20) % 2
    f = form(hessian, centre)
    target = f(intes.solve(hessian, centre, integrality=integer).x[None])[0] + 1e-10
    assert best_value(f, 20, 20_000, target, integrality=integer) <= target


def rosenbrock(x):
    return (100 * (x[:, 1:] - x[:, :-1] ** 2) ** 2 + (1 - x[:, :-1]) ** 2).sum(axis=1)


def near(point, unit=1.0):
    return lambda x: (((x - point) / unit) ** 2).sum(axis=1)


AWKWARD = {
    "one real": (near(0.3), [0], {}),
    "curved": (rosenbrock, [0] * 4, {"start": (-2, 2)}),
    "corner": (lambda x: (x - [0, -1.5, 2]).sum(axis=1), [1, 0, 0], {"bounds": ([0, -1.5, 2], 7)}),
    "open side": (lambda x: x[:, 0] + (x[:, 1] - 3) ** 2, [0, 1], {"bounds": (0, None)}),
    "tiny": (near([3e-13, 2], [1e-12, 1]), [0, 1], {"bounds": {"low": 0, "high": [1e-12, 9]}}),
    "huge": (near([3e12, 2], [1e12, 1]), [0, 1], {"bounds": {"low": 0, "high": [1e13, 9]}}),
    "far": (near([1e7, 1e7 + 0.5, 3]), [1, 0, 0], {"start": (0, 0)}),
    "binary": (near([1, 0, 1, 0.25]), [1, 1, 1, 0], {"bounds": (0, 1)}),
    "idle integer": (lambda x: (x[:, 1] - 0.7) ** 2, [1, 0], {}),
    "idle real": (lambda x: (x[:, 0] - 7) ** 2, [1, 0], {}),
    "fixed real": (near([4, 0.5, 2]), [1, 0, 1], {"bounds": ([0, 0.5, 0], [9, 0.5, 9])}),
    "fixed integer": (near([4, 0.5, 2]), [1, 0, 0], {"bounds": ([4, 0, 0], [4, 9, 9])}),
    "all fixed": (near([0.5, 2, 1]), [0, 1, 1], {"bounds": ([0.5, 2, 1], [0.5, 2, 1])}),
    "plateau": (lambda x: np.minimum(near(150)(x), 4000), [1, 0], {"start": (0, 0)}),
    "island": (
        lambda x: np.where(np.abs(x).max(axis=1) < 4, near(3)(x), np.inf),
        [0, 1, 0],
        {"start": (0, 0)},
    ),
}


@pytest.mark.parametrize(("f", "integrality", "settings"), AWKWARD.values(), ids=AWKWARD)
def test_awkward_mixed_spaces(f, integrality, settings):
    assert (
        best_value(f, len(integrality), 8000, 1e-12, integrality=integrality, **settings) <= 1e-12
    )


@pytest.mark.parametrize(
    "f",
    [
        lambda x: np.zeros(len(x)),
        lambda x: np.sin(1e9 * x).sum(axis=1),
        lambda x: x[:, 0] - x[:, 1],
    ],
    ids=["flat", "chaotic", "divergent"],
)
@pytest.mark.parametrize("integrality", [[0, 1, 0], [0, 0, 0]])
def test_points_stay_valid_without_a_reachable_target(f, integrality):
    strategy = intes.create_strategy("lattice", 3, seed=3, integrality=integrality)
    with np.errstate(over="raise", invalid="raise", divide="raise"):
        for _ in range(1200):
            points = strategy.ask()
            assert (np.abs(points) <= LIMIT).all() and not (points % 1 * integrality).any()
            strategy.tell(f(points))


def test_with_reals_too_only_ranks_matter_and_every_phase_can_be_copied():
    f, settings = form(*ellipse(4, 100, 1)), {"integrality": [0, 1, 0, 1], "bounds": (-9, 9)}
    plain, bent = (intes.create_strategy("lattice", 4, seed=1, **settings) for _ in range(2))
    met = set()
    for _ in range(700):
        points = plain.ask()
        np.testing.assert_array_equal(points, bent.ask())
        if (name := type(bent.schedule.phase).__name__) not in met:
            met.add(name)
            bent = pickle.loads(pickle.dumps(copy.deepcopy(bent)))
        plain.tell(values := np.ceil(1e6 * (f(points) + np.abs(points).max(axis=1))))
        bent.tell(np.log(values) - 50)
    assert met >= {
        "BoundSearch",
        "CmaWithFloor",
        "SurrogateSearch",
        "CmaWithoutFloor",
        "CmaOnReals",
        "Descent",
        "CoordinateSearch",
    }


def model_of(hessian, reals):
    """A model whose covariance is the Hessian's inverse."""
    n = len(hessian)
    bounds = np.full(n, -1e9), np.full(n, 1e9)
    transformation = BoundaryTransformation(bounds[0][:reals], bounds[1][:reals], np.ones(reals))
    model = LatticeGaussian(np.zeros(n), np.ones(n), bounds, transformation)
    model.factor = np.linalg.inv(np.linalg.cholesky(hessian))
    model.refactor(reduce=True)
    return model


def test_a_reduction_keeps_the_covariance_and_lets_the_reals_follow_each_move():
    hessian, _ = ellipse(7, 1e6, 2)
    model = model_of(hessian, reals=2)
    steps = model.factor @ model.basis
    assert np.abs(model.basis).max() > 1
    np.testing.assert_allclose(steps.T @ steps @ hessian, np.eye(7), atol=1e-7)
    np.testing.assert_allclose(model.inverse @ model.factor, np.eye(7), atol=1e-9)
    np.testing.assert_allclose((model.moves @ hessian)[:, :2], 0, atol=1e-12)


def test_the_reals_make_up_for_the_rounding():
    hessian, centre = ellipse(7, 1e6, 2)
    model = model_of(hessian, reals=2)
    model.vectors[:2] = np.linalg.solve(model.basis.T, centre)
    point = model.points(
        OffspringSampler(5, np.random.default_rng(1), False, True).rounded_mean(model)
    )[0]
    assert not (point[2:] % 1).any()
    np.testing.assert_allclose(((point - centre) @ hessian)[:2], 0, atol=1e-12)


def test_a_reduced_quadratic_gives_the_mixed_minimum_and_its_runner_up():
    (hessian, centre), endless = ellipse(5, 100, 4), np.full(5, np.inf)
    factor = np.linalg.cholesky(hessian).T
    found = ReducedQuadratic(factor, factor @ centre, -endless, endless, reals=2).closest(
        10_000, slack=3.0
    )
    np.testing.assert_allclose(found[0], brute_force(hessian, centre, np.arange(5) >= 2))
    best, second = form(hessian, centre)(np.array(found[:2]))
    assert best < second <= 4 * best


def test_the_boundary_transformation_is_smooth_keeps_the_bounds_and_can_be_undone():
    transformation = BoundaryTransformation(np.array([1.0]), np.array([3.0]), np.array([2.0]))
    line = np.linspace(-9, 9, 18_001)
    x = transformation(line[:, None])[:, 0]
    assert (x.min(), x.max()) == (1, 3)
    assert np.abs(np.diff(x, 2)).max() < 1e-5
    assert np.mean(np.sign(np.gradient(x)) == transformation.directions(line)) > 0.999
    np.testing.assert_allclose(transformation(transformation.inverse(x)[:, None])[:, 0], x)


def test_earlier_revisions_refuse_reals():
    with pytest.raises(intes.InputError, match="real variables only from revision 3"):
        intes.create_strategy("lattice", 3, integrality=[1, 0, 1], revision=2)
