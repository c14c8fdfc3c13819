"""Proofs that do not depend on the units of the variables, the constraints or the objective."""

import sqlite3

import numpy as np
import pandas as pd
import pytest
from hard_programs import Judge, draw, draw_mixed, in_other_units, program, solved_by_scip

import intes
from intes.errors import InputWarning

pytest.importorskip("pyscipopt")


@pytest.mark.parametrize("seed", range(12))
def test_a_change_of_units_changes_neither_the_answer_nor_that_it_is_proven(seed):
    given = draw_mixed(seed) if seed < 8 else draw("quadratic row", seed, n=4)
    least, rng = Judge(given).least(), np.random.default_rng(seed)
    proofs = set()
    for changed, unit in (given, 1), in_other_units(given, rng), in_other_units(given, rng):
        result = solved_by_scip(changed, node_limit=200)
        proofs.add(result.proven)
        assert result.proven != bool(result.reason)
        if result.proven:
            expected = np.inf if least is None else float(least)
            cost = -result.fun if given.maximize else result.fun
            assert cost / unit == pytest.approx(expected, rel=1e-7, abs=1e-12)
    assert proofs == {seed not in (8, 9)}  # the terms of those two differ too much in any unit


@pytest.mark.parametrize(
    ("a", "b", "high", "x", "y"),
    [
        (27183, 21444, 10**4, 7743, 1469),
        (2709, 1000, 10**5, 51261, 97782),
        (265046, 265050, 10**4, 9358, 9350),
        (1045306, 2615881, 10**4, 6707, 8050),
        (120918893, 198729994, 1000, 310, 46),
    ],
)
@pytest.mark.parametrize("form", ["equality", "two limits", "through a real"])
def test_an_equality_on_wide_integers_gets_no_false_proof(a, b, high, x, y, form):
    total, xs = a * x - b * y, np.arange(high + 1)
    ys, rests = np.divmod(a * xs - total, b)
    least = (xs - 3 * ys)[(rests == 0) & (ys >= 0) & (ys <= high)].min()
    rows, sides = {
        "equality": ([[a, -b, 0]], [[total], [total]]),
        "two limits": ([[a, -b, 0], [-a, b, 0]], [[-np.inf] * 2, [total, -total]]),
        "through a real": ([[a, 0, -1], [0, b, -1]], [[total, 0], [total, 0]]),
    }[form]
    highs, kinds = [high, high, np.inf], np.arange(3) < 2
    given = program(np.zeros((3, 3)), [1, -3, 0], 0, highs, rows, sides, integrality=kinds)
    result = solved_by_scip(given, node_limit=100)
    assert result.fun == least or not result.proven
    assert result.proven or a != 27183 or form == "through a real"


def solve_file(project, objective, constraints, bounds, integers):
    parts = f"Minimize\n {objective}\nSubject To\n {constraints}\nBounds\n {bounds}\nGeneral"
    project.write("model.lp", f"{parts}\n {integers}\nEnd\n".replace("; ", "\n "))
    said = project.cli("solve", "model.lp", "-o", "optima.csv").stdout
    return said, pd.read_csv("optima.csv").iloc[0]


@pytest.mark.parametrize(
    ("objective", "constraints", "bounds", "integers", "least"),
    [
        ("2 k - 1e-9 t", "t - 3 s - k <= 4; 2 k >= 1", "k <= 4; t <= 3e10", "k t s", -28),
        ("k - 2e-11 t", "t - 3 s - k <= 4; 2 k >= 1", "k <= 4; t <= 1e9", "k", 0.98),
        ("k", "[ r * c ] + 0.002 k >= 0.006", "r <= 5e9; c <= 1e-12; k <= 9", "k", 1),
        ("k", "k + 1e6 y >= 2.0002", "k <= 2; y <= 3e-10", "k", 2),
        ("-5 a - 4 b", "3e-13 a + 2e-13 b <= 1.2e-12", "a <= 9; b <= 9", "a b", -24),
        ("k - 1e12 p + 5e11 q", "p - q <= 0; 2 k >= 1", "p <= 4e-12; q <= 2e-12", "k", 0),
        ("-3 a - 5 b - 4 c", "7 a + 11 b + 9 c <= 200000003", "a >= 0", "a b c", -90909092),
    ],
    ids=[
        "far bound",
        "small cost",
        "picofarads",
        "narrow real",
        "tiny constraint",
        "tiny reals",
        "wide",
    ],
)
def test_models_in_odd_units_are_proven(project, objective, constraints, bounds, integers, least):
    _, row = solve_file(project, objective, constraints, bounds, integers)
    assert row.proven and row.best_f == pytest.approx(least, abs=1e-12)


@pytest.mark.parametrize(
    ("objective", "constraints", "bounds", "least"),
    [
        ("x", "0.1 a + 0.2 b <= 0.3; x + a >= 3", "a = 1; b = 1; x <= 9", 2),
        ("x", "y + 12.3 a + 45.6 b <= 57.9; x + y >= 3", "a = 1; b = 1; x <= 9", 3),
        ("x", "0.333333333333 a = 1; x + a >= 5", "a = 3; x <= 9", 2),
        ("x + y", "x - y = 1.42e-14; x >= 2", "x <= 9; y <= 9", 4),
        ("- x", "0.666666666667 x + 0.0005 y <= 2", "y <= 9", -3),
        ("3 x - 2 y", "x - y >= 1.5; x + y >= 4", "y >= 0", 6),
        ("x + 2 y", "x + y >= 3.5; y - x >= -1", "x free; y free", 5),
        ("x", "a - b >= 0.5; b - a + x >= 0.2", "1e9 <= a <= 1000000001; b >= 1e9; x <= 5", 1),
        ("a + b + x", "[ a * b ] = 1", "a <= 1e12; b <= 1e12; x <= 1", 2),
    ],
)
def test_rounded_limits_open_bounds_and_offsets(project, objective, constraints, bounds, least):
    _, row = solve_file(project, objective, constraints, bounds, "x")
    assert row.proven and row.best_f == pytest.approx(least, abs=1e-9)


def test_the_command_says_who_proved_it_or_why_nobody_did(project):
    said, row = solve_file(project, "k", "2 k >= 1", "k <= 4", "k")
    assert "method: exact arithmetic" in said and (row.index[-1], row.method) == ("method", "exact")
    said, row = solve_file(project, "3 k - y", "y - 7 k <= 0", "k <= 4; y <= 9", "k")
    assert "method: SCIP, within its tolerances" in said and (row.best_f, row.method) == (
        -4,
        "scip",
    )
    said, row = solve_file(project, "3 k - y", "y - 1e12 k <= 0", "k <= 4; y <= 9", "k")
    assert "not proven" in said and "in constraint 1, variable 2 contributes only" in row.reason
    assert pd.isna(row.method)


def test_no_feasible_point_is_claimed_only_under_the_same_condition(project):
    constraints = "2 a - 2 b + {} y = 1; a + b - y >= 1"
    said, _ = solve_file(project, "a", constraints.format(0.1), "a <= 99; b <= 99; y <= 1", "a b")
    assert "no feasible point exists" in said
    said, _ = solve_file(project, "a", constraints.format(1e-12), "a <= 99; b <= 99; y <= 1", "a b")
    assert "no feasible point found, not proven" in said


def test_a_stored_proof_that_a_tiny_constraint_refutes_is_not_shown(project):
    """Release 0.3.0 overlooked the constraint, and stored the best corner as proven."""
    text = "Maximize\n a\nSubject To\n 1e-12 a <= {}\nBounds\n a <= 9\nGeneral\n a\nEnd\n"
    for name, limit in ("binding", 4e-12), ("slack", 2e-11):
        project.write(f"{name}.lp", text.format(limit))
    problems = [{"file": "binding.lp"}, {"file": "slack.lp"}]
    project.run(hessian=None, dimension=None, problem=problems, strategy="random-search")
    with sqlite3.connect("out/runs.sqlite") as store:
        store.execute("UPDATE optima SET value = 9, target = 9, proven = 1")
    store.close()
    with pytest.warns(InputWarning, match="binding, 9.0, does not pass an exact check"):
        shown = {(run.problem.name, run.proven) for run in intes.load("out").records()}
    assert shown == {("binding", False), ("slack", True)}
