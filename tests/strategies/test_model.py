import hashlib
import itertools
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint, lsq_linear

import intes
from intes.exact.convex import closest
from intes.space import LIMIT, Space
from intes.strategies.lattice.strategy import Lattice, LatticeOptions
from intes.strategies.model.strategy import Model, ModelOptions


def count(n):
    return (n + 1) * (n + 2) // 2


def inquire(f, n, seed=0, start=None, bounds=None, integrality=None):
    """The points and values of a run, up to where lattice takes over."""
    space = Space.create(n, start, bounds, integrality)
    model, points, values = Model(space, seed, ModelOptions()), [], []
    while not model.handed_over:
        asked = model.ask()
        assert ((space.bounds[0] <= asked) & (asked <= space.bounds[1])).all()
        assert not (asked[:, space.integer] % 1).any()
        assert 0 < model.step_size < np.inf
        points += list(asked)
        values += list(f(asked))
        model.tell(values[-len(asked) :])
        assert len(values) < 2 * count(n) + 30 * n + 200
    return np.array(points), np.array(values)


def solved_at(values, target):
    assert np.nanmin(values) <= target
    return (values <= target).argmax() + 1


def ellipse(n, condition, rng, center):
    factor = np.geomspace(1, condition**0.5, n)[:, None] * np.linalg.qr(rng.normal(size=(n, n))).Q
    return factor, lambda x: np.square((x - center) @ factor.T).sum(axis=-1)


def polynomial(q, b):
    return lambda x: ((x @ q + b) * x).sum(axis=-1)


def lowest(f, low, high):
    return f(np.array(list(itertools.product(*map(range, low, np.add(high, 1)))))).min()


@pytest.mark.parametrize("n", [2, 16, 128])
@pytest.mark.parametrize("family", ["H-1", "H-2", "H-3", "H-4"])
def test_solves_the_papers_families_within_the_count(family, n):
    values = inquire(intes.quadratic(family, n, 1e6, optimum="random"), n)[1]
    assert solved_at(values, 0) <= (4 * n + 20 if family < "H-3" else 1.1 * count(n) + 20)


@pytest.mark.parametrize("family", ["H-1", "H-2"])
def test_measures_again_where_rounding_hid_the_flat_coordinates(family):
    assert solved_at(inquire(intes.quadratic(family, 8, 1e30), 8)[1], 0) <= 4 * 8 + 20


@pytest.mark.parametrize("n", [3, 24])
@pytest.mark.parametrize(
    ("offset", "start"), [(0, None), (1e9, (1e9 - 99, 1e9 + 99)), (1e9, (0, 0))]
)
def test_finds_the_proven_minimum_of_a_fractional_centre(n, offset, start):
    rng = np.random.default_rng(n)
    factor, f = ellipse(n, 1e6, rng, center := offset + rng.uniform(-50, 50, n))
    points, values = inquire(f, n, start=start)
    assert points[values.argmin()].tolist() == closest(factor, center).x.tolist()
    assert values.argmin() < 1.1 * count(n) + 20 + 4 * n * (start == (0, 0))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("convex", [False, True])
def test_finds_the_minimum_of_a_small_box(seed, convex):
    """Fixed, binary and narrow coordinates, in any mixture."""
    rng = np.random.default_rng(seed)
    low = rng.integers(-5, 5, 6)
    high, q = low + rng.choice([0, 1, 2, 4, 7], 6), rng.normal(size=(6, 6))
    f = ellipse(6, 1e4, rng, low + rng.uniform(-2, 6, 6))[1] if convex else polynomial(q, q[0])
    values = inquire(f, 6, seed, bounds=(low, high))[1]
    assert values.min() == pytest.approx(lowest(f, low, high), rel=1e-12)


@pytest.mark.parametrize("seed", range(5))
def test_solves_a_binary_quadratic(seed):
    rng = np.random.default_rng(seed)
    f = polynomial(rng.integers(-9, 10, (14, 14)), rng.integers(-9, 10, 14))
    values = inquire(f, 14, seed, bounds=(0, 1))[1]
    assert solved_at(values, lowest(f, [0] * 14, [1] * 14)) <= 1.2 * count(14) + 20


def test_one_sided_bounds_that_bind():
    """At 0 the gradient points outward, so the planted point is the minimum."""
    rng = np.random.default_rng(0)
    best = rng.integers(1, 50, 16) * (np.arange(16) % 2)
    bowl = ellipse(16, 1e4, rng, best)[1]
    values = inquire(lambda x: bowl(x) + 30 * x[:, ::2].sum(axis=1), 16, bounds=(0, None))[1]
    assert solved_at(values, 0) <= 1.1 * count(16) + 20


@pytest.mark.parametrize("seed", range(10))
def test_a_single_cross_term_is_not_missed(seed):
    def f(x):
        return x.sum(axis=1) - 3.0 * x[:, 4] * x[:, 17]

    assert inquire(f, 30, seed, bounds=(0, 1))[1].min() == -1


def test_a_flat_valley_has_its_minimum_found():
    values = inquire(lambda x: np.square(x @ [6.0, 10, 15] - 1.25), 3)[1]
    assert values.min() == 0.0625


NOT_QUADRATIC = {
    "l1": (lambda x: np.abs(x - 7).sum(axis=1), None),
    "quartic": (lambda x: np.square(x - 7.0).sum(axis=1) ** 2, None),
    "ripples": (lambda x: (np.square(x) + np.cos(x)).sum(axis=1), None),
    "one product of three": (lambda x: np.square(x).sum(axis=1) + x[:, :3].prod(axis=1), None),
    "narrow cubes": (lambda x: (x**3).sum(axis=1), (0, 3)),
    "leading ones": (lambda x: -x.cumprod(axis=1).sum(axis=1), (0, 1)),
    "one binary product": (lambda x: x.sum(axis=1) ** 2 + x[:, :3].prod(axis=1), (0, 1)),
    "even in the spins": (lambda x: (2 * x - 1).sum(axis=1) ** 4, (0, 1)),
    "needle": (lambda x: -1.0 * x.all(axis=1), (0, 1)),
    "holes": (lambda x: np.where(x[:, 0] % 2, np.nan, x.sum(axis=1) ** 2), None),
    "infeasible": (lambda x: 1e200 * (1 + np.abs(x.sum(axis=1))), (0, 1)),
}


@pytest.mark.parametrize("name", NOT_QUADRATIC)
def test_loses_at_most_4n_evaluations_on_other_functions(name):
    f, bounds = NOT_QUADRATIC[name]
    assert all(len(inquire(f, 96, seed, bounds=bounds)[1]) <= 4 * 96 for seed in range(5))


def test_symmetry_does_not_pass_for_a_quadratic():
    f, bounds = NOT_QUADRATIC["even in the spins"]
    assert np.median([len(inquire(f, 40, seed, bounds=bounds)[1]) for seed in range(9)]) == 8


def test_a_wrong_answer_hands_over():
    """It is a quadratic wherever the probes fall, but not around its apparent minimum."""

    def f(x):
        return np.square(x).sum(axis=1) + 50.0 * (np.abs(x).max(axis=1) == 0)

    assert len(inquire(f, 10)[1]) <= 4 * 10


def test_after_the_handover_it_is_lattice():
    space, f = Space.create(5), NOT_QUADRATIC["l1"][0]
    model, lattice = Model(space, 3, ModelOptions()), Lattice(space, 3, LatticeOptions.parse({}))
    model.tell(f(model.ask()))
    for _ in range(30):
        points = model.ask()
        assert np.array_equal(points, lattice.ask())
        model.tell(f(points))
        lattice.tell(f(points))


@pytest.mark.parametrize("bounds", [None, (0, 1)])
def test_pickles_at_every_stage(bounds):
    f = ellipse(5, 100, np.random.default_rng(0), 0.4)[1]
    points, values = inquire(f, 5, bounds=bounds)
    model, done = Model(Space.create(5, None, bounds), 0, ModelOptions()), 0
    while done < len(points):
        asked = model.ask()
        assert np.array_equal(asked, points[done : done + len(asked)])
        model = pickle.loads(pickle.dumps(model))
        model.tell(values[done : done + len(asked)])
        done += len(asked)


EDGES = st.sampled_from([-LIMIT, -(10**9), -3, 0, 1, 2, 5, 10**15, LIMIT])
SCALES = st.sampled_from([0, 1e-300, 1e-20, 1, -1, 1e100])


@pytest.mark.filterwarnings("error")
@settings(max_examples=30)
@given(st.lists(st.tuples(EDGES, EDGES), min_size=1, max_size=4), SCALES, SCALES, st.integers(0, 7))
def test_any_box_and_any_scale_end_within_the_bounds(edges, bend, slope, seed):
    low, high = np.sort(edges).T
    low, high = np.minimum(low, LIMIT - 9), np.maximum(high, 9 - LIMIT)
    q = np.random.default_rng(seed).integers(-2, 3, (len(low), len(low)))
    f = polynomial(float(bend) * (q @ q.T if seed % 2 else q), float(slope) * q[0])
    inquire(f, len(low), seed, bounds=(low, high))
    inquire(f, len(low), seed, bounds=(low, high), integrality=np.arange(len(low)) % 2)


@pytest.mark.parametrize(("n", "share"), [(10, 2), (24, 2), (6, 1)])
@pytest.mark.parametrize(("offset", "start"), [(0, None), (1e6, (1e6 - 0.1, 1e6 + 99))])
def test_solves_a_mixed_ellipse(n, share, offset, start):
    rng, integer = np.random.default_rng(n), np.arange(n) % share > 0
    factor, f = ellipse(n, 1e6, rng, center := offset + rng.uniform(-50, 50, n))
    values = inquire(f, n, start=start, integrality=integer)[1]
    least = closest(factor, center, integrality=integer).fun
    assert solved_at(values, least + 1e-8) <= 1.5 * count(n) + 20


@pytest.mark.parametrize("seed", range(4))
def test_finds_the_minimum_of_a_mixed_box(seed):
    rng, integer = np.random.default_rng(seed), np.arange(6) < 3
    factor, f = ellipse(6, 1e3, rng, center := rng.uniform(-1, 3, 6))
    low, high = np.where(integer, 0, -0.1), np.array([1, 2, 3, 0.3, 0.9, 2.7])
    least = min(
        2 * lsq_linear(factor[:, 3:], sums, (low[3:], high[3:]), "bvls").cost
        for z in itertools.product(range(2), range(3), range(4))
        for sums in [factor @ center - factor[:, :3] @ z]
    )
    values = inquire(f, 6, seed, bounds=(low, high), integrality=integer)[1]
    assert solved_at(values, least + 1e-8) <= 1.5 * count(6) + 20


def test_rows_that_forbid_its_probes_cost_nothing():
    settings = {"bounds": (0, 9), "constraints": LinearConstraint([[1] * 5], 12, 12), "seed": 2}
    model, lattice = (intes.create_strategy(name, 5, **settings) for name in ("model", "lattice"))
    for _ in range(20):
        points = model.ask()
        assert np.array_equal(points, lattice.ask())
        model.tell(values := np.square(points - 3.3).sum(axis=1))
        lattice.tell(values)


def test_lattice_gets_the_values_of_constraints():
    model, lattice = (intes.create_strategy(name, 3, seed=2) for name in ("model", "lattice"))
    model.tell(np.square(points := model.ask()).sum(axis=1), 2000 - points)
    for _ in range(30):
        points = model.ask()
        assert np.array_equal(points, lattice.ask())
        for strategy in (model, lattice):
            strategy.tell(np.square(points).sum(axis=1), 2000 - points)


@pytest.mark.parametrize(
    ("bounds", "shift", "seed", "n", "released"),
    [(None, 0, 0, 6, "e7ab9a8e06b0"), ((0, 5), 3, 1, 8, "5a7171ac7a3d")],
)
def test_revision_1_asks_for_the_released_points(bounds, shift, seed, n, released):
    rng, digest = np.random.default_rng(seed), hashlib.sha256()
    factor, center = rng.integers(-9, 10, (n, n)), rng.integers(-20, 20, n) / 4 + shift
    model = intes.create_strategy("model", n, seed=1, bounds=bounds, revision=1)
    for _ in range(80):
        digest.update((points := model.ask()).astype("<i8").tobytes())
        model.tell(np.square((points - center) @ factor).sum(axis=1))
    assert digest.hexdigest()[:12] == released
    with pytest.raises(intes.InputError, match="revision 2"):
        intes.create_strategy("model", 2, integrality=[1, 0], revision=1)
