"""`anneal` and `lattice` within linear constraints, and their compiled loops."""

import hashlib
import itertools
import pickle

import numpy as np
import pytest
from conftest import count_asked
from scipy.optimize import LinearConstraint, NonlinearConstraint
from scipy.sparse import csr_array

import intes
from intes.engine.search import search
from intes.feasibility import ExplicitConstraints
from intes.problems.compiled import Quadratic

both = pytest.mark.parametrize("name", ["anneal", "lattice"])
COUPLINGS = np.random.default_rng(1).integers(-9, 10, (16, 16))
BITS = (np.arange(2**16)[:, None] >> np.arange(16)) & 1
WEIGHTS = np.random.default_rng(2).integers(1, 40, 16)
ASSIGNMENT = np.vstack([np.kron(np.eye(4), np.ones(4)), np.tile(np.eye(4), 4)])
# Two reals, each allowed only with its switch on, must sum to 3.
SWITCHED = LinearConstraint(
    [[-4, 0, 1, 0], [0, -4, 0, 1], [0, 0, 1, 1]], [-np.inf, -np.inf, 3], [0, 0, 3]
)
MIXED = {"bounds": {"low": 0, "high": [1, 1, None, None]}, "integrality": [1, 1, 0, 0]}


def coupled(x):
    return ((x @ COUPLINGS) * x).sum(axis=-1)


def points_until(strategy, f, target, budget=6000):
    asked = []
    while budget > 0:
        asked.append(strategy.ask())
        strategy.tell(values := f(asked[-1]))
        budget -= len(values)
        if values.min() <= target:
            break
    return np.vstack(asked)


def are_within(rows, points):
    sums = points @ rows.A.T
    return ((rows.lb - 1e-9 <= sums) & (sums <= rows.ub + 1e-9)).all(axis=1)


@both
@pytest.mark.parametrize(
    "rows",
    [
        LinearConstraint(np.ones(16), 5, 5),
        LinearConstraint(WEIGHTS, ub=70),
        LinearConstraint(WEIGHTS, 131, 131),
        LinearConstraint(ASSIGNMENT, 1, 1),
    ],
    ids=["choice", "knapsack", "subset sum", "assignment"],
)
def test_finds_what_enumeration_finds_and_never_leaves_the_constraints(name, rows):
    best = coupled(BITS[are_within(rows, BITS)]).min()
    strategy = intes.create_strategy(name, 16, bounds=(0, 1), constraints=rows, seed=1)
    points = points_until(strategy, coupled, best)
    assert are_within(rows, points).all()
    assert coupled(points).min() == best


@both
def test_meets_an_equality_that_no_two_unbounded_integers_can_keep_with_short_steps(name):
    rows, center = LinearConstraint([101, 137, 211], 1000, 1000), np.array([40.3, -70.1, 11.7])
    x, y = np.array(list(itertools.product(range(-150, 150), repeat=2))).T
    grid = np.column_stack([x, y, (1000 - 101 * x - 137 * y) // 211])

    def f(points):
        return np.square(points - center).sum(axis=1)

    best = f(grid[are_within(rows, grid)]).min()
    points = points_until(intes.create_strategy(name, 3, constraints=rows, seed=1), f, best)
    assert are_within(rows, points).all()
    assert f(points).min() == best


@both
def test_reals_follow_the_integers(name):
    def f(x):
        return 2 * x[0] + 7 * x[1] + x[2] ** 2 + 0.5 * x[3] ** 2

    settings = {"constraints": SWITCHED, "budget": 1500, "seed": 1}
    result = intes.minimize(f, [0, 0, 0, 0], name, **MIXED, **settings)
    assert result.x == pytest.approx([1, 0, 3, 0], abs=1e-9)  # 11, against 11.5 and 12


@both
@pytest.mark.parametrize(("second", "best"), [([1, -1, 2], [1, 2, 1]), ([1, 0, 2], [1, 3, 0])])
def test_equalities_that_share_a_real_tie_the_integers(name, second, best):
    rows = LinearConstraint([[1, 1, 1], second], [4, 1], [4, 1])
    settings = {"constraints": rows, "integrality": [0, 1, 1], "budget": 150, "seed": 1}
    result = intes.minimize(lambda x: np.square(x - best).sum(), [0, 40, 0], name, **settings)
    assert result.x == pytest.approx(best)


@both
def test_finds_the_nearest_point_of_a_simplex(name):
    center = np.array([0.9, 0.5, -0.2, 0.1, 0.35])
    settings = {"bounds": (0, None), "integrality": 0, "budget": 4000, "seed": 1}
    rows = LinearConstraint(np.ones(5), 1, 1)
    result = intes.minimize(
        lambda x: np.square(x - center).sum(), np.ones(5), name, constraints=rows, **settings
    )
    assert result.x == pytest.approx((center - 0.25).clip(0), abs=1e-5)


def test_lattice_follows_a_rotated_valley_to_a_corner_of_the_constraints():
    rng, n = np.random.default_rng(3), 6
    turn, matrix = np.linalg.qr(rng.normal(size=(n, n))).Q, rng.integers(-9, 10, (3, n))
    hessian, best = turn * np.geomspace(1e-4, 1, n) @ turn.T, rng.uniform(-9, 9, n)

    def f(x):  # its slope at `best` presses on all three constraints
        return ((x - best) @ hessian * (x - best)).sum(axis=1) - (x - best) @ matrix.sum(axis=0)

    rows = LinearConstraint(matrix, ub=matrix @ best)
    strategy = intes.create_strategy("lattice", n, integrality=0, constraints=rows, seed=1)
    points = points_until(strategy, f, 1e-8, budget=10_000)
    assert are_within(rows, points).all()
    assert abs(f(points).min()) <= 1e-8


def test_linear_constraints_compose_with_black_box_constraints():
    ball = NonlinearConstraint(lambda x: x @ x, -np.inf, 6)
    settings = {"integrality": 0, "budget": 4000, "seed": 1}
    plane = LinearConstraint(np.ones(3), 0, 0)
    result = intes.minimize(lambda x: x[0], [9, 9, 9], constraints=[plane, ball], **settings)
    assert result.x == pytest.approx([-2, 1, 1], abs=1e-2)
    assert result.success and result.maxcv <= 1e-9  # the tolerance of feasibility


@both
def test_linear_constraints_that_leave_one_point(name):
    rows = LinearConstraint([[1, 1], [1, -1]], [7, 1], [7, 1])
    strategy = intes.create_strategy(name, 2, constraints=rows, seed=1)
    assert (points_until(strategy, lambda x: x.sum(axis=1), 0, 300) == [4, 3]).all()


@both
def test_a_pickled_copy_continues_exactly_within_the_constraints(name):
    original, copy = (
        intes.create_strategy(name, 4, constraints=SWITCHED, seed=1, **MIXED) for _ in range(2)
    )
    for step in range(400):
        points = original.ask()
        assert np.array_equal(points, copy.ask())
        copy = pickle.loads(pickle.dumps(copy)) if step % 50 == 0 else copy
        original.tell(np.square(points).sum(axis=1))
        copy.tell(np.square(points).sum(axis=1))


def assert_compiled_as_asked(name, f, **settings):
    compiled, asked = (intes.create_strategy(name, f.dimension, seed=1, **settings) for _ in "ab")
    asked.__class__ = type("Uncompiled", (type(asked),), {})
    through_ask = count_asked(compiled)
    one, other = (search(strategy, f, f.dimension, 5000) for strategy in (compiled, asked))
    assert sum(through_ask) < 4000
    for part in ("improved_at", "best_values", "last_value", "best_point", "step_sizes"):
        assert np.array_equal(getattr(one, part), getattr(other, part))
    assert compiled.rng.random() == asked.rng.random()


@both
@pytest.mark.parametrize("bounds", [(0, 1), (-1, 1), (0, [0] + [1] * 15)])
def test_the_compiled_loop_gives_the_trace_of_ask_and_tell(name, bounds):
    f = Quadratic.of_matrix(COUPLINGS * 1.0, np.zeros(16), np.zeros(16))
    assert_compiled_as_asked(name, f, bounds=bounds)


def test_the_compiled_loop_gives_that_trace_within_linear_constraints():
    rows = LinearConstraint(WEIGHTS, 131, 131)
    f = Quadratic.of_matrix(COUPLINGS * 1.0, np.zeros(16), np.zeros(16))
    f = f.subject_to(ExplicitConstraints(csr_array(rows.A), rows.lb, rows.ub), 0.0)
    assert_compiled_as_asked("lattice", f, bounds=(0, 3), constraints=rows)


@pytest.mark.parametrize("revision", [1, 2, 3])
@pytest.mark.parametrize(
    ("bounds", "released"), [((0, 1), "6fe21698bae0"), ((-50, 90), "9f173520abf5")]
)
def test_without_constraints_anneal_asks_for_the_released_points(revision, bounds, released):
    strategy = intes.create_strategy("anneal", 16, bounds=bounds, seed=1, revision=revision)
    points = points_until(strategy, coupled, -np.inf, 2000)
    assert hashlib.sha256(points.astype("<i8").tobytes()).hexdigest()[:12] == released
