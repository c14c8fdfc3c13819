"""Incremental evaluation, against full evaluation and against exact fractions."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

import intes
from intes.engine.recorder import Recorder
from intes.engine.search import search
from intes.experiment.store.database import read_cells
from intes.feasibility import ExplicitConstraints
from intes.kernels.incremental import FRESH
from intes.problems import tracking
from intes.problems.compiled import Quadratic
from intes.problems.stated import bilinear

N = 260


def random_matrix(rng, density, whole=True, rows=N):
    entries = rng.integers(-9, 10, (rows, N)) if whole else rng.normal(size=(rows, N))
    return sparse.csr_array(entries * (rng.random((rows, N)) < density), dtype=float)


def random_quadratic(rng, density, whole=True, maximize=False):
    matrix, linear = random_matrix(rng, density, whole), random_matrix(rng, 1, whole, 1).toarray()
    return bilinear(matrix, np.zeros(N), linear[0], 3, maximize)


def walk(rng, steps, low, high, n=N):
    """Points as a local search makes them: most steps are undone, and a few are long jumps."""
    points, point = [], rng.integers(low, high + 1, n)
    for changes in rng.choice([0, 1, 2, 5, n], steps, p=[0.05, 0.6, 0.2, 0.14, 0.01]):
        trial = point.copy()
        trial[rng.integers(n, size=changes)] = rng.integers(low, high + 1, changes)
        points.append(trial)
        point = trial if rng.random() < 0.4 else point
    return np.array(points)


def scored(f, points, target=None):
    recorder = Recorder(f.dimension, len(points), target, f.maximize, dtype=points.dtype)
    return recorder.score(f, points), recorder


def scored_in_full(f, points):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tracking, "is_tracked", lambda f: False)
        return scored(f, points)


def assert_same_run(f, points):
    (values, recorder), (expected, in_full) = scored(f, points), scored_in_full(f, points)
    assert recorder.log.tracker is not None
    assert np.array_equal(values, expected)
    for part in ("improved_at", "best_values", "best_point", "last_value", "violation"):
        assert np.array_equal(getattr(recorder.trace(), part), getattr(in_full.trace(), part))
    return recorder.log.tracker


@pytest.mark.parametrize("density", [0.02, 1])
@pytest.mark.parametrize("box", [(0, 1), (-1000, 1000)])
def test_whole_numbers_give_the_values_and_trace_of_full_evaluations(density, box):
    rng = np.random.default_rng(1)
    f = random_quadratic(rng, density, maximize=density == 1)
    assert assert_same_run(f, walk(rng, 3000, *box)).counts[FRESH]


@pytest.mark.parametrize("density", [0.01, 1])
def test_a_sum_of_squares_with_halves_does_too(density):
    rng = np.random.default_rng(2)
    matrix, center = random_matrix(rng, density, rows=300) / 2, rng.integers(-5, 5, N) / 2
    f = Quadratic.of_matrix(matrix, center, rng.integers(-9, 9, 300) / 2, squared=True)
    assert assert_same_run(f, walk(rng, 1000, -20, 20)).counts[FRESH]


@pytest.mark.parametrize("bits", [44, 48, 50, 52, 53, 54, 60])
@pytest.mark.parametrize("by", ["points", "coefficients"])
def test_sums_near_the_limit_of_exactness_equal_full_evaluations(bits, by):
    rng = np.random.default_rng(bits)
    matrix = abs(random_matrix(rng, 0.02))
    large = int(2**bits / matrix.sum()) | 1
    matrix, reach = (matrix, int(large**0.5)) if by == "points" else (large * matrix, 1)
    f = bilinear(matrix, np.zeros(N), np.ones(N), 1, False)
    assert_same_run(f, reach - walk(rng, 500, 0, 1) * rng.choice([1, 2 * reach], N, p=[0.9, 0.1]))


def test_a_walk_may_leave_the_range_of_exact_sums_and_return():
    rng = np.random.default_rng(3)
    points = walk(rng, 500, -3, 3)
    points[100:200, 7], points[300, 9] = 10**9 + 1, -(10**15) - 1
    assert assert_same_run(random_quadratic(rng, 0.05), points).counts[FRESH]


@pytest.mark.parametrize("penalty", [0, 7, 1e15, 0.1])
@pytest.mark.parametrize("slack", [0, 12])
def test_whole_linear_constraints_are_judged_as_in_full(penalty, slack):
    rng = np.random.default_rng(4)
    points, matrix = walk(rng, 2000, 0, 1), random_matrix(rng, 0.03, rows=6)
    middle = np.rint(np.median(points @ matrix.T, axis=0))
    rows = ExplicitConstraints(matrix, np.append(middle[:3] - slack, [-np.inf] * 3), middle + slack)
    f = random_quadratic(rng, 0.02).subject_to(rows, penalty)
    assert assert_same_run(f, points).activities is not None


@pytest.mark.parametrize("scale", [1e-12, 0.1, 1e7 + 0.1])
def test_fractional_constraints_give_the_same_feasible_points(scale):
    rng = np.random.default_rng(5)
    points, matrix = walk(rng, 2000, 0, 1), np.zeros((2, N))
    matrix[0, :6], matrix[1, 3:9] = [1, 2, 3, 1, 2, 3], 1
    low, high = scale * np.array([[6, 0], [6, 3]])
    rows = ExplicitConstraints(sparse.csr_array(scale * matrix), low, high)
    f = random_quadratic(rng, 0.02).subject_to(rows, 0)
    (values, recorder), (expected, _) = scored(f, points), scored_in_full(f, points)
    assert recorder.log.tracker.activities is not None
    assert 0 < np.mean(expected < 1e100) < 1
    assert values == pytest.approx(expected, rel=1e-12)


def exactly(matrix, linear, constant, x):
    x = list(map(Fraction, x.tolist()))
    terms = (Fraction(q) * x[i] * x[j] for i, j, q in zip(*sparse.find(matrix), strict=True))
    return float(
        sum(terms) + sum(Fraction(c) * y for c, y in zip(linear, x, strict=True)) + constant
    )


@pytest.mark.parametrize("density", [0.01, 0.25])
def test_huge_penalties_that_cancel_leave_no_error(density):
    rng, penalty = np.random.default_rng(6), 10**12
    costs = random_matrix(rng, density) * 0.1
    # The penalty is on (x0 + x1 - 1)², and every tenth point has to pay none.
    pair = sparse.csr_array(([1.0, 2.0, 1.0], ([0, 0, 1], [0, 1, 1])), shape=(N, N))
    matrix = sparse.triu(costs + penalty * pair, format="csr")
    linear = np.where(np.arange(N) < 2, -2.0 * penalty, 0.3)
    points = walk(rng, 5000, 0, 1)
    points[:, :2] = rng.integers(2, size=(5000, 2))
    points[9::10, :2] = 0, 1
    values, recorder = scored(f := bilinear(matrix, np.zeros(N), linear, penalty, False), points)
    expected = [exactly(matrix, linear, penalty, x) for x in points[999::1000]]
    assert values[999::1000] == pytest.approx(expected, rel=1e-14)
    trace = recorder.trace()
    assert trace.best_value == recorder.kept_value == f(trace.best_point)
    assert (np.diff(trace.best_values) < 0).all()


def test_reals_that_come_from_far_away_leave_no_error():
    rng = np.random.default_rng(7)
    matrix, center = sparse.triu(random_matrix(rng, 0.02) * 0.1, format="csr"), rng.normal(size=N)
    f = bilinear(matrix, center, np.zeros(N), 0, False).with_integrality(np.zeros(N, bool))
    near, far = center + 1e-6 * rng.normal(size=N), 1e3 * rng.normal(size=N)
    points = np.where(np.tri(N + 2, N, -1), near, far)
    points[-1, 0] += 1e-6
    values, recorder = scored(f, points)
    assert recorder.log.tracker.counts[FRESH]
    assert values[-1] == pytest.approx(f(points[-1]), rel=1e-9, abs=0)


def test_a_full_evaluation_decides_whether_the_target_is_reached():
    rng = np.random.default_rng(8)
    f, points = random_quadratic(rng, 0.05, whole=False), walk(rng, 1000, 0, 1)
    full = scored_in_full(f, points)[1].trace()
    for at, target in zip(full.improved_at, full.best_values, strict=True):
        trace = scored(f, points, target)[1].trace()
        assert (trace.evaluations, trace.best_value) == (at, target)


def test_without_new_rounding_fractions_are_evaluated_in_full():
    rng = np.random.default_rng(9)
    f, points = random_quadratic(rng, 0.05, whole=False), walk(rng, 300, 0, 1)
    assert not np.array_equal(scored(f, points)[0], f(points))
    assert np.array_equal(scored(f.without_new_rounding(), points)[0], f(points))


def test_threads_can_share_a_quadratic_and_its_pickle_holds_no_run():
    f = random_quadratic(np.random.default_rng(10), 0.05)
    before = pickle.dumps(f)

    def run(seed):
        strategy = intes.create_strategy("anneal", N, bounds=(0, 1), seed=seed)
        return search(strategy, f, N, 200_000).best_values.tolist()

    alone = list(map(run, range(4)))
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(run, range(4))) == alone
    assert pickle.dumps(f) == before


def test_a_folder_that_began_with_full_evaluations_goes_on_with_them(tmp_path, monkeypatch):
    edges = zip(
        *sparse.find(sparse.triu(random_matrix(np.random.default_rng(11), 0.05, False), 1)),
        strict=True,
    )
    lines = [f"{i + 1} {j + 1} {weight}" for i, j, weight in edges]
    (tmp_path / "graph.txt").write_text("\n".join([f"{N} {len(lines)}", *lines]))
    problem = {"file": tmp_path / "graph.txt", "format": "maxcut"}

    def values(folder, runs):
        spec = {"problem": problem, "strategy": "anneal", "runs": runs, "budget": 3000}
        intes.run(spec, tmp_path / folder, jobs=1, report=False)
        (cell,) = read_cells(tmp_path / folder)
        return [record.trace.best_values.tolist() for record in cell]

    with monkeypatch.context() as older_release:
        older_release.setattr(tracking, "is_tracked", lambda f: False)
        in_full = values("whole", 2)
        values("begun", 1)
    assert values("begun", 2) == in_full
    assert values("new", 1) == values("new", 2)[:1] != in_full[:1]
