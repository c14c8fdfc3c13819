import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_array

from intes import InputError
from intes.exact import scip
from intes.inputs.program import Program

pytest.importorskip("pyscipopt")


def program(q, b, low, high, rows=None, sides=((), ()), constant=0.0, maximize=False):
    n = len(b)
    return Program(
        csr_array(np.array(q, float)),
        np.array(b, float),
        constant,
        maximize,
        np.full(n, low, float),
        np.full(n, high, float),
        csr_array(np.zeros((0, n)) if rows is None else np.array(rows, float)),
        *np.array(sides, float),
    )


@pytest.mark.parametrize("scale", [1e-12, 1, 1e12])
@pytest.mark.parametrize("seed", range(4))
def test_agrees_with_brute_force_at_any_scale(seed, scale, capfd):
    rng = np.random.default_rng(seed)
    q, b, rows = rng.normal(size=(4, 4)), rng.normal(size=4), rng.integers(1, 4, (2, 4))
    q, b, maximize = scale * (q + q.T), scale * b, bool(seed % 2)
    sides = [[rows[0].sum(), -np.inf], [rows[0].sum(), 12]]
    result = scip.solve_program(program(q, b, -2.5, 3, rows, sides, scale, maximize))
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
    result = scip.solve_program(program(q, -2 * q @ center, -bound, bound))
    assert result.proven
    assert (result.x - shift).tolist() == [3, -4]


def test_a_huge_bound_that_binds_is_kept():
    result = scip.solve_program(program([[0]], [-1], 0, 1e10))
    assert (result.x.tolist(), result.fun, result.proven) == ([10**10], -1e10, True)


def test_a_narrow_box_far_from_zero():
    result = scip.solve_program(program([[1, -1], [-1, 1]], [3, -3.5], 1e9, 1e9 + 5))
    assert result.proven
    assert (result.x - 10**9).tolist() == [3, 5]


def test_infeasible_and_unbounded_programs():
    odd = scip.solve_program(program(np.eye(2), [0, 0], 0, 9, [[2, 2]], [[3], [3]]))
    assert (odd.x, odd.fun, odd.proven) == (None, np.inf, True)
    empty = scip.solve_program(program([[1]], [0], 0.2, 0.8, maximize=True))
    assert (empty.x, empty.fun, empty.proven) == (None, -np.inf, True)
    with pytest.raises(InputError, match="unbounded"):
        scip.solve_program(program([[0]], [1], -np.inf, np.inf))


@pytest.mark.parametrize("limit", [{"seconds": 0}, {"node_limit": 0}])
def test_a_limit_leaves_it_unproven(limit):
    q = np.random.default_rng(0).normal(size=(12, 12))
    hard = program(q + q.T, np.ones(12), -3, 3)
    assert not scip.solve_program(replace(hard, maximize=None), **limit).proven


def test_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr(scip, "available", lambda: False)
    with pytest.raises(InputError, match=r"pip install \"\.\[exact\]\""):
        scip.solve_program(program([[1]], [0], 0, 1))
