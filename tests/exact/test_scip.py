import itertools
from dataclasses import replace

import numpy as np
import pytest
from hard_programs import KINDS, Judge, draw, exactly, program, solved_by_scip
from scipy.sparse import csr_array

from intes import InputError
from intes.exact import scip
from intes.feasibility import ExplicitConstraints

pytest.importorskip("pyscipopt")


@pytest.mark.parametrize("scale", [1e-12, 1, 1e12])
@pytest.mark.parametrize("seed", range(4))
def test_agrees_with_brute_force_at_any_scale(seed, scale, capfd):
    rng = np.random.default_rng(seed)
    q, b, rows = rng.normal(size=(4, 4)), rng.normal(size=4), rng.integers(1, 4, (2, 4))
    q, b, maximize = scale * (q + q.T), scale * b, bool(seed % 2)
    sides = [[rows[0].sum(), -np.inf], [rows[0].sum(), 12]]
    result = solved_by_scip(program(q, b, -2.5, 3, rows, sides, scale, maximize))
    points = np.array(list(itertools.product(range(-2, 4), repeat=4)))
    points = points[(points @ rows[0] == rows[0].sum()) & (points @ rows[1] <= 12)]
    values = np.einsum("ki,ij,kj->k", points, q, points) + points @ b + scale
    best = values.argmax() if maximize else values.argmin()
    assert result.proven
    assert result.x.tolist() == points[best].tolist()
    assert result.fun == pytest.approx(values[best], rel=1e-12, abs=0)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("bound", [1e10, 1e15, np.inf])
@pytest.mark.parametrize("shift", [0, 10**6])
def test_huge_bounds_and_a_far_optimum(bound, shift):
    q, center = np.array([[2, 1], [1, 3]]), np.array([3.25, -4.25]) + shift
    result = solved_by_scip(program(q, -2 * q @ center, -bound, bound))
    assert result.proven
    assert (result.x - shift).tolist() == [3, -4]


def test_a_huge_bound_that_binds_is_kept():
    result = solved_by_scip(program([[0]], [-1], 0, 1e10))
    assert (result.x.tolist(), result.fun, result.proven) == ([10**10], -1e10, True)


def test_a_narrow_box_far_from_zero():
    result = solved_by_scip(program([[1, -1], [-1, 1]], [3, -3.5], 1e9, 1e9 + 5))
    assert result.proven
    assert (result.x - 10**9).tolist() == [3, 5]


def test_infeasible_and_unbounded_programs():
    odd = solved_by_scip(program(np.eye(2), [0, 0], 0, 9, [[2, 2]], [[3], [3]]))
    assert (odd.x, odd.fun, odd.proven) == (None, np.inf, True)
    empty = solved_by_scip(program([[1]], [0], 0.2, 0.8, maximize=True))
    assert (empty.x, empty.fun, empty.proven) == (None, -np.inf, True)
    with pytest.raises(InputError, match="unbounded"):
        solved_by_scip(program([[0]], [1], -np.inf, np.inf))


@pytest.mark.parametrize("limit", [{"seconds": 0}, {"node_limit": 0}])
def test_a_limit_leaves_it_unproven(limit):
    q = np.random.default_rng(0).normal(size=(12, 12))
    hard = program(q + q.T, np.ones(12), -3, 3)
    assert not solved_by_scip(replace(hard, maximize=None), **limit).proven


def test_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr(scip, "available", lambda: False)
    with pytest.raises(InputError, match=r"pip install \"\.\[exact\]\""):
        solved_by_scip(program([[1]], [0], 0, 1))


@pytest.mark.parametrize(("kind", "fewest"), list(zip(KINDS, [4, 1, 0, 4, 1, 1], strict=True)))
def test_hard_numbers_get_a_true_proof_or_a_reason(kind, fewest, capfd):
    """These convex penalties are too large for a proof, but must get no false one."""
    proofs = 0
    for seed in range(4):
        judge = Judge(given := draw(kind, seed, n=5))
        result = solved_by_scip(given)
        assert result.proven != bool(result.reason)
        if result.proven:
            proofs += 1
            assert judge.allows(exactly(result.x))
            assert judge.cost(exactly(result.x)) == judge.least()
    assert proofs >= fewest
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("kind", ["scale", "penalty", "big M", "large row"])
def test_a_proof_with_reals_holds_within_its_gap(kind):
    proofs = 0
    for seed in range(4):
        judge = Judge(given := draw(kind, seed, n=4, reals=2))
        result, least = solved_by_scip(given, node_limit=100), judge.least()
        assert result.proven != bool(result.reason)
        assert ExplicitConstraints.of(given).hold(result.x)
        if result.proven:
            proofs += 1
            assert result.gap <= 1e-6 * max(abs(least), 1)
            assert result.fun * judge.sign == pytest.approx(float(least), rel=1e-9, abs=0)
    assert proofs or kind == "penalty"


def test_reals_on_a_quadratic_row_are_polished():
    """The most of r + s + 1.5z within r² + s² + z² ≤ 7 is 3 + √6, at z = 2."""
    ball = {"row_quadratics": {0: csr_array(np.eye(3))}, "integrality": np.arange(3) == 2}
    given = program(np.zeros((3, 3)), [1, 1, 1.5], -9, 9, [[0] * 3], [[-np.inf], [7]], **ball)
    result = solved_by_scip(replace(given, maximize=True))
    assert result.proven
    assert result.x == pytest.approx([1.5**0.5, 1.5**0.5, 2], rel=1e-14)
    assert result.fun == pytest.approx(3 + 6**0.5, rel=1e-15)


def test_a_convex_mixed_program_with_binary_variables_needs_few_nodes():
    rng, integer = np.random.default_rng(0), np.arange(8) % 2 == 0
    a, b = rng.normal(size=(8, 8)), 10 * rng.normal(size=8)
    given = program(a @ a.T, b, np.where(integer, 0, -0.3), 1, integrality=integer)
    assert solved_by_scip(given, node_limit=300).proven


@pytest.mark.parametrize(
    ("q", "b", "row"),
    [
        ([[0, 0], [0, 0]], [-1, -1], [1, -1]),
        ([[1, -1], [-1, 1]], [-1, 0], [1, -2]),
        ([[-1, 0], [0, 1]], [0, 0], [1, -2]),
    ],
)
def test_only_open_sides_make_a_program_unbounded(q, b, row):
    with pytest.raises(InputError, match="unbounded"):
        solved_by_scip(program(q, b, 0, np.inf, [row], [[-np.inf], [3]]))
    bounded = program(q, b, 0, [4e15, 3e15], [row], [[-np.inf], [3]])
    assert solved_by_scip(bounded, node_limit=50).x is not None


def test_a_narrow_wedge_is_not_called_unbounded():
    rows, sides = [[1, -1], [-1e9, 1e9 + 1]], [[-np.inf] * 2, [0, 1e5]]
    result = solved_by_scip(program(np.zeros((2, 2)), [-1, -1], 0, np.inf, rows, sides))
    assert result.fun == -2e5 or not result.proven


def test_far_corners_that_nearly_tie_give_no_false_proof():
    given = program([[-2, 1], [1, -3]], [1e-6, 0], -1e6, 1e6)
    result = solved_by_scip(given, node_limit=200)
    assert result.x.tolist() == [-(10**6), 10**6] or not result.proven


def test_coefficients_beyond_its_range_are_named():
    given = program(np.zeros((3, 3)), [-1e25, -1, 3], 0, 1000, [[1, 2, 3]], [[-np.inf], [2001]])
    result = solved_by_scip(given, node_limit=50)
    assert (result.x[0], result.proven) == (1000, False)
    assert "in the objective, variable 2 contributes only 1e-26" in result.reason
