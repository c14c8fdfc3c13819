"""Users' quadratics, against their definitions in NumPy and in exact fractions."""

import itertools
import tracemalloc
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from conftest import count_asked
from scipy import sparse

import intes
from intes.engine.recorder import Recorder
from intes.engine.search import search
from intes.experiment.spec.resolve import load_experiment
from intes.problems.objective import Objective

RNG = np.random.default_rng(1)
KNAPSACK = """Maximize
 obj: 5 a + 4 b + 3 c + [ 2 a * b - 2 c^2 ] / 2 + 0.1
Subject To
 weight: 2 a + 3 b + c <= 7
 count: a + b + c = 4
Bounds
 a <= 3
 b <= 3
 c <= 3
General
 a b c
End
"""


def task_of(problem, **keys):
    return next(load_experiment({"problem": problem, "strategy": "random-search", **keys}).tasks())


def exactly(array):
    return np.vectorize(Fraction, [object])(array)


@pytest.mark.parametrize(("n", "density"), [(1, 1), (5, 1), (37, 1), (70, 0.05)])
@pytest.mark.parametrize("kind", [np.asarray, sparse.csr_array, pd.DataFrame])
def test_a_matrix_has_no_factor_of_a_half_and_no_value_depends_on_its_batch(n, density, kind):
    q, b = RNG.normal(size=(n, n)) * (RNG.random((n, n)) < density), RNG.normal(size=n)
    keys = {"matrix": kind(q), "linear": pd.Series(b), "constant": 3, "bounds": [-9, 9]}
    f, x = task_of(keys).objective(), RNG.integers(-9, 9, (50, n))
    np.testing.assert_allclose(f(x), ((x @ q) * x).sum(axis=1) + x @ b + 3, atol=1e-10)
    assert f(x).tolist() == [f(point) for point in x]
    assert task_of(keys | {"maximize": True}).objective()(x).tolist() == f(x).tolist()


def test_least_squares_keep_their_digits_far_from_the_origin():
    a, center = RNG.normal(size=(7, 4)), RNG.uniform(-1e9, 1e9, 4)
    x = np.rint(center).astype(int) + np.array([1, 0, -2, 1])
    v, h, observed = x - exactly(center), a.T @ a, a @ center
    residual = exactly(a) @ x.astype(object) - exactly(observed)
    near = v.astype(float)
    for keys, expected in [
        ({"matrix": h, "center": center}, v @ exactly(h) @ v),
        ({"covariance": h, "center": center}, near @ np.linalg.solve(h, near)),
        ({"design": a, "observed": observed}, residual @ residual),
    ]:
        task = task_of(keys)
        assert task.objective()(x) == pytest.approx(float(expected), rel=1e-13)
        assert np.abs(np.mean(task.setting.space.start, axis=0) - center).max() < 0.51


def test_a_sparse_problem_never_becomes_dense():
    n = 10_000
    q = sparse.diags_array([-1.0, 3.0, -1.0], offsets=[-1, 0, 1], shape=(n, n))
    tracemalloc.start()
    f = task_of({"matrix": q, "linear": np.ones(n)}).objective()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert f(np.ones(n, int)) == 2 * n + 2
    assert peak < 50e6


def test_the_compiled_loop_gives_the_trace_of_ask_and_tell():
    a = RNG.integers(-3, 4, (9, 9))
    f = task_of({"matrix": a.T @ a, "linear": a[0], "bounds": [-50, 50]}).objective()
    plain = Objective(lambda x: (a @ x) @ (a @ x) + a[0] @ x)
    one, other = (intes.create_strategy("(1+1)-DG", 9, seed=1) for _ in range(2))
    through_ask = count_asked(one)
    compiled, asked = search(one, f, 9, 2000), search(other, plain, 9, 2000)
    assert not through_ask
    assert compiled.best_values.tolist() == asked.best_values.tolist()


def knapsack_by_hand():
    x = np.array(list(itertools.product(range(4), repeat=3)))
    a, b, c = x.T
    excess = np.array([np.maximum(2 * a + 3 * b + c - 7, 0), abs(a + b + c - 4)])
    return x, 5 * a + 4 * b + 3 * c + a * b - c * c + 0.1, excess


def test_infeasible_points_rank_last_by_their_violation_and_are_never_the_best(project):
    x, values, excess = knapsack_by_hand()
    violation, path = excess.sum(axis=0), project.write("knapsack.lp", KNAPSACK)
    for penalty in (0, 0.01):
        recorder = Recorder(3, 100, None, maximize=True)
        told = recorder.score(task_of({"file": path, "penalty": penalty}).objective(), x)
        assert recorder.trace().best_value == pytest.approx(values[violation == 0].max())
        if penalty:
            np.testing.assert_allclose(told, penalty * (excess**2).sum(axis=0) - values)
        else:
            assert told[violation > 0].min() > told[violation == 0].max()
            assert np.array_equal(
                told[:, None] < told,
                np.less.outer(*[violation * 100 - values * (violation == 0)] * 2),
            )


def test_files_run_from_a_pattern_and_an_infeasible_one_says_so(project, monkeypatch):
    project.write("a.lp", KNAPSACK)
    project.write("b.lp", KNAPSACK.replace("= 4", "= 9"))
    _, values, excess = knapsack_by_hand()
    best = round(values[excess.sum(axis=0) == 0].max(), 1)
    keys = {
        "hessian": None,
        "problem": {"file": "*.lp", "target": float(best)},
        "strategy": "lattice",
    }
    assert "problem b: no point" in project.run(code=2, **keys).stderr
    with monkeypatch.context() as as_released:  # whose folders must go on
        as_released.setattr(
            "intes.experiment.campaign.check_linear_constraints", lambda space: None
        )
        project.run(**keys)
    runs = intes.load("out").runs.groupby("problem")
    assert runs["best_f"].max().to_dict() == {"a": best, "b": -np.inf}
    assert runs["solved"].mean().to_dict() == {"a": 1, "b": 0}
    project.cli("report", "out", "-o", "deep/er")
    again = project.cli("run", "deep/er/experiment.yaml", "-o", "out", "--no-report")
    assert "already done" in again.stderr


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"matrix": [[1, 2], [2, 1]]}, "unbounded.*not positive semidefinite"),
        ({"matrix": [[1, -2], [-2, 1]], "bounds": [0, None]}, "unbounded"),
        ({"matrix": [[1, 1], [1, 1]], "linear": [1, 0]}, "unbounded.*singular"),
        ({"matrix": [[1, 0], [0, 0]], "linear": [0, 1], "bounds": [None, 5]}, "variable 2 alone"),
        ({"matrix": [[2, 1], [1, 2]], "maximize": True}, "unbounded"),
        ({"matrix": [[1, 2, 3]]}, "expected a square matrix"),
        ({"matrix": [[1]], "center": [1], "linear": [1]}, "only one of the two"),
        ({"matrix": [[1]], "center": [1, 2]}, "center: expected 1 numbers"),
        ({"covariance": [[1, 2], [2, 1]], "center": [0, 0]}, "positive definite"),
        ({"covariance": [[2, 1], [0, 2]], "center": [0, 0]}, "symmetric"),
        ({"covariance": [[1]]}, "center: this key is required"),
        ({"design": [[1]], "observed": [1], "linear": [1]}, "goes only with the key matrix"),
        ({"file": "none/*.lp"}, "no file matches"),
        ({"ioh": 1, "dimension": 3, "bounds": [5, 10]}, "exclude the problem's own 0 to 1"),
        ({"bbob": 25}, "expected 1 to 24"),
        ({"bbob": 1, "dimension": 1}, "need 2 to"),
        ({"callable": "math:sqrt", "args": [1], "dimension": 1}, "cannot take them"),
    ],
)
def test_refusals(keys, cause):
    with pytest.raises(intes.InputError, match=cause):
        task_of(keys)


@pytest.mark.parametrize(
    "keys",
    [
        {"matrix": [[1, 2], [2, 1]], "bounds": [0, None]},
        {"matrix": [[1, 1], [1, 1]], "linear": [3, 3]},
        {"matrix": [[3, -3], [-3, 3]], "center": [0.1, 0.1]},
        {"matrix": [[1, 0], [0, 1e-18]], "linear": [0, 1e-9]},
    ],
)
def test_a_bounded_problem_is_not_called_unbounded(keys):
    assert task_of(keys).setting.facts.unbounded is None


def test_an_unbounded_problem_may_still_race_to_a_target():
    with pytest.warns(intes.InputWarning, match="unbounded"):
        assert task_of({"matrix": [[-1]], "target": -100}).target == -100


def test_beside_runs_of_format_1_a_matrix_keeps_numpys_rounding():
    q, b, x = RNG.normal(size=(6, 6)), RNG.normal(size=6), RNG.integers(-9, 9, (50, 6))
    setting = task_of({"matrix": q, "linear": b, "bounds": [-9, 9]}).setting
    stored = {key: value for key, value in setting.definition.items() if key != "values"}
    old = setting.continuing(stored, None)
    assert old.definition == stored != setting.definition
    assert np.array_equal(old.problem.objective(old.space, 0).function(x), ((x @ q + b) * x).sum(1))


def test_a_function_takes_arguments(project):
    project.write("model.py", "def cost(x, scale, shift=0): return scale * abs(x).sum() + shift")
    for args, value in [({"scale": 2, "shift": 0.5}, 6.5), ([3], 9), (np.array([4]), 12)]:
        f = task_of({"callable": "model.py:cost", "args": args}, dimension=2).objective()
        assert f.function(np.array([1, -2])) == value
    one, two = (task_of({"callable": "model.py:cost", "args": [k]}, dimension=2) for k in (1, 2))
    assert one.setting.definition != two.setting.definition


def test_a_problem_with_far_bounds_is_not_called_unbounded(project):
    problem = {"matrix": [[-1, 0], [0, 1]], "bounds": ["-1e18", "1e18"]}
    keys = {"hessian": None, "condition": None, "dimension": None}
    message = project.run(problem=problem, code=2, **keys).stderr
    assert (
        "keeps improving beyond ±2^52" in message and "unbounded" not in message.split(": ", 2)[2]
    )
