import _thread
import itertools
import signal
import threading
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.linalg import block_diag, hadamard

from intes import InputError
from intes.exact import convex, integers, proof
from intes.exact.convex import closest, solve
from intes.exact.proof import choose_penalties
from intes.exact.tree import Nodes, Tree

exactly = np.vectorize(Fraction, otypes=[object])


def ellipse(n, condition, seed=0, rotation=None):
    rng = np.random.default_rng(seed)
    if rotation is None:
        rotation = np.linalg.qr(rng.normal(size=(n, n))).Q
    return np.geomspace(1, condition**0.5, n)[:, None] * rotation, rng.uniform(-50, 50, n)


def box(n, reach):
    return np.array(list(itertools.product(range(-reach, reach + 1), repeat=n)))


def brute_force(h, center):
    """The minimum over the box around the ellipsoid through the rounded centre."""
    y = np.rint(center) - center
    reach = np.sqrt(y @ h @ y * np.linalg.inv(h).diagonal().max()) + 0.5
    ys = box(len(y), int(reach)) + y
    return np.einsum("ki,ij,kj->k", ys, h, ys).min()


def unimodular(n, rng, shears):
    u = np.eye(n, dtype=np.int64)
    for _ in range(shears):
        i, j = rng.choice(n, 2, replace=False)
        u[i] += rng.choice([-1, 1]) * u[j]
    return u


@pytest.fixture(params=["plain", "every stage"])
def stages(request, monkeypatch):
    """Small problems need no penalties, pruning or BKZ, unless they are made to."""
    if request.param != "plain":
        monkeypatch.setattr(proof, "_EASY_NODES", 1)


@pytest.mark.parametrize("seed", range(20))
def test_agrees_with_brute_force(seed, stages):
    factor, center = ellipse(2 + seed % 4, 20, seed)
    h = factor.T @ factor
    for result in (solve(h, center), closest(factor, center)):
        assert result.proven
        assert result.fun == pytest.approx(brute_force(h, center), rel=1e-12)
        assert result.fun == pytest.approx(np.square(factor @ (result.x - center)).sum())


@pytest.mark.parametrize("seed", range(10))
def test_every_stage_finds_the_minimum_of_a_plain_walk(seed, monkeypatch):
    factor, center = ellipse(24, 10 ** (1 + seed % 4), seed)
    plain = closest(factor, center)
    monkeypatch.setattr(proof, "_EASY_NODES", 1)
    staged = closest(factor, center)
    assert plain.proven
    assert staged.proven
    assert staged.x.tolist() == plain.x.tolist()


@pytest.mark.parametrize("seed", range(5))
def test_a_tree_holds_exactly_the_points_within_its_bound(seed):
    rng = np.random.default_rng(seed)
    triangle = np.eye(4) + np.triu(rng.uniform(-0.3, 0.3, (4, 4)))
    target, penalties, z = rng.uniform(-1, 1, 4), rng.uniform(-2, 2, 4), box(4, 6)
    costs = np.square(z @ triangle.T - target).sum(1) + z * (z - np.sign(penalties)) @ abs(
        penalties
    )
    tree, nodes, found = Tree(triangle, target, penalties), Nodes(10**6), []
    tree.bound(5.0)
    while not tree.exhausted:  # a walk goes on where it was stopped
        found += [point.tolist() for point, _ in tree.points(nodes, 64)]
    assert len(found) > 10
    assert sorted(found) == z[costs <= 5].tolist()


def test_penalties_nearly_close_the_gap_of_a_diagonal_form():
    rng = np.random.default_rng(0)
    weights, center = rng.uniform(1, 9, 30), rng.uniform(-0.45, 0.45, 30)
    p = choose_penalties(np.diag(weights), -weights * center)
    assert (abs(p) < weights).all()
    gap = np.sum((p / 2 - weights * center) ** 2 / (weights - abs(p)))
    assert gap < 0.02 * weights @ center**2


@given(arrays(float, (3, 4), elements=st.floats(-1e300, 1e300)))
def test_integer_products_are_exact(matrix):
    whole, unit = integers.from_floats(matrix)
    assert (integers.product(whole, whole.T) * unit**2 == exactly(matrix) @ exactly(matrix.T)).all()


@pytest.mark.parametrize("shears", [20, 120, 200])
def test_a_skewed_basis_hides_nothing(shears):
    """The lattice is that of a diagonal form; the condition rises past 1e20."""
    rng = np.random.default_rng(shears)
    u, center = unimodular(8, rng, shears), rng.integers(-500, 500, 8) / 1024
    weights, image = rng.integers(1, 9, 8), u @ center
    expected = weights**2 @ (image - np.rint(image)) ** 2
    factor = weights[:, None] * u
    for result in (closest(factor, center), solve(factor.T @ factor, center)):
        assert (result.fun, result.proven) == (expected, True)


def test_a_centre_near_1e9_loses_no_digit():
    factor, center = ellipse(10, 1e8)
    far = center + 10**9
    result, near = closest(factor, far), closest(factor, far - 10**9)
    assert (result.x - 10**9).tolist() == near.x.tolist()
    residual = exactly(factor) @ (result.x - exactly(far))
    assert result.fun == float(residual @ residual)


def test_a_huge_term_does_not_hide_the_small_ones():
    factor, center = ellipse(12, 30)
    h = block_diag(factor.T @ factor, 1e24)
    h[0, -1] = h[-1, 0] = 1e-9
    result = solve(h, [*center, 0.3])
    assert result.proven
    assert result.x[:-1].tolist() == closest(factor, center).x.tolist()


@pytest.mark.parametrize("scale", [1e-300, 1e300])
def test_the_scale_does_not_matter(scale):
    factor, center = ellipse(6, 100)
    result = solve(scale * (factor.T @ factor), center)
    assert result.proven
    assert result.x.tolist() == closest(factor, center).x.tolist()


@pytest.mark.parametrize("seed", range(12))
def test_weights_of_any_size_never_give_a_false_proof(seed, stages):
    rng = np.random.default_rng(seed)
    u, center = unimodular(7, rng, 40), rng.uniform(-5, 5, 7)
    weights, image = exactly(2.0 ** rng.integers(-60, 60, 7)), u @ exactly(center)
    result = closest(weights[:, None] * u, center, 10**4)
    value = sum((weights * (u @ result.x - image)) ** 2)
    assert result.fun == pytest.approx(float(value))
    assert not result.proven or value == sum((weights * (image - list(map(round, image)))) ** 2)


def test_columns_too_unequal_for_any_proof_still_give_a_point():
    rng = np.random.default_rng(0)
    factor, center = rng.normal(size=(6, 6)) * np.geomspace(1e-30, 1e30, 6), rng.random(6)
    result = closest(factor, center)
    assert not result.proven
    assert result.fun <= np.square(factor @ (np.rint(center) - center)).sum() * (1 + 1e-12)


def test_the_size_of_a_tree_is_estimated():
    triangle = np.linalg.qr(ellipse(12, 4)[0]).R
    tree, nodes = Tree(triangle, np.full(12, 0.3)), Nodes(10**7)
    tree.bound(6.0)
    estimate = tree.estimate_size()
    assert len(list(tree.points(nodes, 10**7))) > 100
    assert estimate == pytest.approx(nodes.used, rel=0.3)


def test_a_near_tie_is_decided_exactly():
    for nudge, expected in ((2.0**-53, [1, 0]), (-(2.0**-53), [0, 1])):
        assert solve([[2, 1], [1, 2]], [0.5 + nudge, 0.5]).x.tolist() == expected


def test_exact_ties_need_no_visit():
    """Any 20 of the 40 coordinates may be rounded up."""
    result = solve(np.eye(40) + 1, np.full(40, 0.5), node_limit=10**6)
    assert (result.fun, result.x.sum()) == (10, 20)
    assert result.proven


@pytest.mark.parametrize(
    ("factor", "center", "minimum"),
    [
        ([[1, 1]], [0.25, 0.5], 0.0625),
        ([[6, 10, 15]], [0.25, 0, 0], 0.25),
        ([[100003, 99991]], [0.5, 0], 0.25),
        ([[2, 4, 0], [1, 2, 0]], [0.25, 0, 0.5], 0.3125),
        ([[0, 0]], [0.3, 0.3], 0),
    ],
)
def test_a_rational_kernel_has_a_proven_minimum(factor, center, minimum):
    for result in (closest(factor, center), solve(np.transpose(factor) @ factor, center)):
        assert (result.fun, result.proven) == (minimum, True)


@pytest.mark.parametrize("n", [2, 3, 6, 20])
@pytest.mark.parametrize("seed", range(4))
def test_an_irrational_kernel_is_never_proven(n, seed):
    factor, center = ellipse(n, 10, seed)
    flat = factor[1:]
    rounded = np.square(flat @ (np.rint(center) - center)).sum()
    mixed = factor[:, 1:] @ flat
    assert not closest(mixed, center).proven
    for result in (closest(flat, center), solve(flat.T @ flat, center)):
        assert not result.proven
        assert 0 <= result.fun <= rounded + 1e-9


@pytest.mark.parametrize(
    "h", [[[-1, 0], [0, 1]], [[1, 2], [2, 1]], [[0, 1e-9], [1e-9, 1]], [[1, 1], [1, 1 - 1e-10]]]
)
@pytest.mark.parametrize("center", [[0, 0], [0.3, 0.1]])
def test_an_indefinite_matrix_is_refused(h, center):
    with pytest.raises(InputError, match="indefinite, so the problem is unbounded"):
        solve(h, center)


@pytest.mark.parametrize(
    ("h", "center", "cause"),
    [
        (np.eye(3), [0, 0], "must be 2×2"),
        ([[1, 1], [0, 1]], [0, 0], "symmetric"),
        ([[1, 0], [0]], [0, 0], "matrix of real numbers"),
        ([[1j]], [0], "matrix of real numbers"),
        ([[1]], ["a"], "vector of real numbers"),
        ([], [], "got shape"),
        ([[np.nan]], [0], "finite"),
        ([[1]], [1e17], "beyond the limit"),
    ],
)
def test_bad_input_is_named(h, center, cause):
    with pytest.raises(InputError, match=cause):
        solve(h, center)


def test_separate_coordinates_and_centres_on_the_lattice_take_no_search():
    rng = np.random.default_rng(0)
    center = rng.uniform(-9, 9, 1000)
    result = solve(np.diag(rng.uniform(0, 9, 1000)), center)
    assert (result.proven, result.nodes) == (True, 0)
    assert (result.x == np.rint(center)).all()
    factor = ellipse(450, 1e6)[0]
    for result in (closest(factor, np.arange(450)), solve(factor.T @ factor, np.arange(450))):
        assert (result.fun, result.proven, result.nodes) == (0, True, 0)


def test_groups_of_coordinates_are_solved_apart():
    factor, center = ellipse(4, 20)
    order = np.random.default_rng(0).permutation(200)
    result = closest(block_diag(*[factor] * 50)[:, order], np.tile(center, 50)[order])
    assert result.proven
    assert result.fun == pytest.approx(50 * brute_force(factor.T @ factor, center))


@pytest.mark.parametrize("condition", [10, 1e6])
def test_proves_a_hadamard_ellipse_in_64_dimensions(condition):
    assert closest(*ellipse(64, condition, rotation=hadamard(64) / 8), 10**7).proven


@pytest.mark.parametrize("limit", [0, 1000, 300_000])
def test_stops_at_the_node_limit_with_the_same_point_each_time(limit):
    factor, center = ellipse(56, 1e4)
    first, again = (closest(factor, center, limit) for _ in range(2))
    assert not first.proven
    assert first.nodes <= limit
    assert first.x.tolist() == again.x.tolist()
    assert first.fun < np.square(factor @ (np.rint(center) - center)).sum() / 2


def test_a_group_beyond_the_size_limit_is_only_rounded(monkeypatch):
    monkeypatch.setattr(convex, "MAX_COUPLED", 10)
    factor, center = ellipse(30, 100)
    result = closest(factor, center)
    assert (result.proven, result.nodes) == (False, 0)
    assert result.fun == pytest.approx(np.square(factor @ (result.x - center)).sum())
    assert result.fun < np.square(factor @ (np.rint(center) - center)).sum()


def test_ctrl_c_gets_through_an_endless_walk():
    tree = Tree(np.eye(200), np.full(200, 0.5))
    tree.bound(49.9)
    list(tree.points(Nodes(1), 1))  # compiled before the signal comes
    # A shell's background job ignores SIGINT, and then there would be no interrupt.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        threading.Timer(0.05, _thread.interrupt_main).start()
        with pytest.raises(KeyboardInterrupt):
            list(tree.points(Nodes(10**11), 10**11))
    finally:
        signal.signal(signal.SIGINT, before)


def least_with_reals(factor, center, integer, reach=4):
    """Least squares for the reals, at each integer point of a box."""
    ys = box(integer.sum(), reach) + np.rint(center[integer]) - center[integer]
    sums = factor[:, integer] @ ys.T
    left = sums - factor[:, ~integer] @ np.linalg.lstsq(factor[:, ~integer], sums)[0]
    return np.square(left).sum(axis=0).min()


@pytest.mark.parametrize("scale", [1e-60, 1, 1e60])
@pytest.mark.parametrize("seed", range(6))
def test_reals_make_up_for_the_rounding(seed, scale):
    factor, center = ellipse(4 + 2 * seed, 50, seed)  # the longer eliminations cut bits
    factor *= scale
    integer = np.random.default_rng(seed).permutation(len(center)) < 3
    least = least_with_reals(factor, center, integer)
    h, kinds = factor.T @ factor, integer.astype(int).tolist()
    for result in solve(h, center, integrality=kinds), closest(factor, center, integrality=kinds):
        assert result.proven
        assert not (result.x[integer] % 1).any()
        at_x = np.square(factor @ (result.x - center)).sum()
        assert [result.fun, at_x] == pytest.approx([least] * 2, rel=1e-11, abs=0)


def test_with_only_reals_the_centre_is_the_minimum():
    result = solve([[2, 1], [1, 2]], [0.1, 1e9 + 0.25], integrality=0)
    assert (result.x.tolist(), result.fun, result.proven) == ([0.1, 1e9 + 0.25], 0, True)
    assert solve([[2, 1], [1, 2]], [0.1, 0.2], integrality=True).x.dtype == np.int64


def test_a_penalty_that_a_real_can_meet_hides_nothing():
    """2^44·(r − z)² + z² is least at r = z, which the Schur complement in floats would blur."""
    h = 2.0**44 * np.array([[1, -1], [-1, 1]]) + np.diag([0, 1])
    result = solve(h, [0.5, 0.25], integrality=[0, 1])
    assert (result.x.tolist(), result.fun, result.proven) == ([0.25, 0], 0.0625, True)


def test_singular_and_indefinite_matrices_with_reals():
    row = np.array([1.0, 3, 6])
    result = solve(np.outer(row, row), [0.5, 0.25, 0.125], integrality=[1, 0, 0])
    assert result.proven
    assert result.x @ row == pytest.approx(2, rel=1e-15)
    with pytest.raises(InputError, match="unbounded"):
        solve([[1, 2], [2, 1]], [0.5, 0.5], integrality=[1, 0])
    with pytest.raises(InputError, match="integrality: has 3 entries"):
        solve(np.eye(2), [0.5, 0.5], integrality=[1, 0, 0])


def test_a_large_mixed_group_is_rounded_with_its_reals_last(monkeypatch):
    monkeypatch.setattr(convex, "MAX_COUPLED", 3)
    (factor, center), integer = ellipse(6, 100), np.arange(6) == 2
    result = closest(factor, center, integrality=integer)
    assert "more than" in result.reason
    assert result.fun == pytest.approx(least_with_reals(factor, center, integer), rel=1e-6)
