"""`de` and `nomad` against their packages, and what they leave behind."""

import gc
import signal
import subprocess
import sys
import threading

import numpy as np
import psutil
import pytest
from scipy.optimize import NonlinearConstraint, differential_evolution

import intes

KINDS, BOUNDS = [1, 0, 1], [(-4, 6), (-5, 5), (0, 9)]


def f(x):
    return float(np.square(x - [1.2, 0.7, 3.4]).sum() + np.sin(x[0] * x[1]))


def g(x):
    return [x[0] + x[1] + 5.5, 4 - x[2]]  # few points meet it


def first_points(name, count, constrained):
    strategy, points = intes.create_strategy(name, 3, bounds=BOUNDS, integrality=KINDS, seed=1), []
    for _ in range(count):
        points.append(x := strategy.ask()[0])
        strategy.tell([f(x)], [g(x)] if constrained else None)
    return np.array(points), strategy._seed


@pytest.fixture(params=["de", "nomad"])
def optimiser(request):
    if request.param == "nomad":
        pytest.importorskip("PyNomad")
    return request.param


@pytest.mark.parametrize("constrained", [False, True])
def test_de_evaluates_what_scipy_does_and_each_point_once(constrained, monkeypatch):
    given = {}

    def spy(function, **keywords):
        given.update(keywords, state=keywords["seed"].bit_generator.state)
        differential_evolution(function, **keywords)

    monkeypatch.setattr("scipy.optimize.differential_evolution", spy)
    ours, seen, rng = first_points("de", 150, constrained)[0], [], np.random.default_rng()
    rng.bit_generator.state = given["state"]

    def noted(function):
        return lambda x: seen.append(tuple(x)) or function(x)

    keywords = {"integrality": KINDS, "init": given["init"], "seed": rng, "polish": False, "tol": 0}
    if constrained:
        keywords["constraints"] = NonlinearConstraint(noted(g), -np.inf, 0)
    differential_evolution(f if constrained else noted(f), BOUNDS, maxiter=15, **keywords)
    theirs = list(dict.fromkeys(seen)) if constrained else seen
    np.testing.assert_allclose(ours, theirs[:150], atol=1e-14)


def test_nomad_evaluates_what_the_package_does_at_its_defaults(tmp_path):
    pytest.importorskip("PyNomad")
    ours, seed = first_points("nomad", 25, constrained=True)
    parameters = ["BB_INPUT_TYPE (I R I)", "BB_OUTPUT_TYPE OBJ PB PB", "DISPLAY_DEGREE 0"]
    parameters += ["MAX_BB_EVAL 25", f"SEED {seed % 100_000}", "DIMENSION 3"]
    program = f"""
import PyNomad, numpy as np
def evaluate(point):
    x = np.array([point.get_coord(i) for i in range(3)])
    print(*x)
    f = np.square(x - [1.2, 0.7, 3.4]).sum() + np.sin(x[0] * x[1])
    point.setBBO(f"{{f}} {{x[0] + x[1] + 5.5}} {{4 - x[2]}}".encode())
    return 1
PyNomad.optimize(evaluate, {ours[0].tolist()}, *{np.transpose(BOUNDS).tolist()}, {parameters})
"""
    printed = subprocess.check_output([sys.executable, "-c", program], text=True, cwd=tmp_path)
    np.testing.assert_array_equal(ours, np.loadtxt(printed.splitlines()))


@pytest.mark.parametrize("error", [None, ZeroDivisionError, KeyboardInterrupt])
def test_nothing_is_left_behind(optimiser, error, project, capfd):
    def alive():
        return set(threading.enumerate()), set(psutil.Process().children())

    def objective(x):
        calls.append(x)
        if error and len(calls) == 5:
            raise error
        return f(x)

    gc.collect()
    before, calls = alive(), []
    if error:
        with pytest.raises(error):
            intes.minimize(objective, [0, 0, 0], optimiser, budget=8, seed=1)
    else:
        intes.minimize(objective, [0, 0, 0], optimiser, budget=8, seed=1)
    assert all(now <= earlier for now, earlier in zip(alive(), before, strict=True))
    assert not list(project.path.iterdir())
    assert capfd.readouterr() == ("", "")


@pytest.mark.filterwarnings("ignore:NOMAD crashed")  # as version 4.6 does here
def test_a_tiny_space_without_a_feasible_point_uses_up_the_budget(optimiser):
    never, budget = NonlinearConstraint(lambda x: x.sum(), 5, 6), 300 if optimiser == "de" else 12
    result = intes.minimize(sum, [0, 0], optimiser, bounds=(0, 1), constraints=never, budget=budget)
    assert (result.nfev, result.x.tolist(), result.maxcv) == (budget, [1, 1], 3)


def test_an_undefined_start_is_left(optimiser):
    def holed(x):
        return np.nan if x[0] == 0 else float(x @ x)

    assert intes.minimize(holed, [0, 0], optimiser, bounds=(-3, 3), target=1, seed=1).success


def test_nomad_says_why_it_did_not_start(monkeypatch):
    pytest.importorskip("PyNomad")
    strategy = intes.create_strategy("nomad", 3, seed=1, quadratic_models=False)
    point = strategy.ask()[0]
    with monkeypatch.context() as patch:
        patch.setattr(
            "intes.strategies.third_party.nomad._WITHOUT_MODELS", ["DIRECTION_TYPE askew"]
        )
        with pytest.raises(RuntimeError, match=r"(?s)NOMAD did not start.*DIRECTION_TYPE"):
            strategy.tell([f(point)])
    assert (strategy.ask() == point).all()  # and nothing is lost
    strategy.tell([f(point)])
    assert (strategy.ask() != point).any()


def search_while_nomad_gets(number):
    before, calls = set(psutil.Process().children()), []

    def objective(x):
        calls.append(x)
        if len(calls) == 5:
            (process,) = set(psutil.Process().children()) - before
            process.send_signal(number)
        return f(x)

    return intes.minimize(objective, [0, 0, 0], "nomad", budget=10, seed=1)


def test_a_killed_nomad_ends_the_search_and_keeps_its_result():
    pytest.importorskip("PyNomad")
    with pytest.raises(RuntimeError, match="NOMAD's process was killed") as raised:
        search_while_nomad_gets(signal.SIGKILL)
    assert (raised.value.result.nfev, raised.value.result.success) == (5, False)


def test_a_crash_of_nomad_is_reported_before_the_restart():
    pytest.importorskip("PyNomad")
    with pytest.warns(RuntimeWarning, match="NOMAD crashed before it had converged"):
        assert search_while_nomad_gets(signal.SIGUSR1).nfev == 10


def test_on_windows_nomad_gets_a_process_group_that_ctrl_c_does_not_reach(monkeypatch):
    pytest.importorskip("PyNomad")
    start, flags = subprocess.Popen, []

    def spy(*arguments, creationflags=0, **keywords):
        flags.append(creationflags)
        return start(*arguments, **keywords)

    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0x200, raising=False)
    monkeypatch.setattr(subprocess, "Popen", spy)
    intes.minimize(f, [0, 0, 0], "nomad", budget=4, seed=1)
    assert flags == [0x200]


def test_nomad_follows_the_violation_where_f_must_not_be_called():
    pytest.importorskip("PyNomad")
    ball = NonlinearConstraint(lambda x: ((x - 20) ** 2).sum(), -np.inf, 4, keep_feasible=True)
    options = {"constraints": ball, "budget": 150, "seed": 1, "quadratic_models": False}
    assert intes.minimize(sum, [0, 0, 0], "nomad", **options).success


@pytest.mark.parametrize("strategy", ["de", "cma-margin"])
def test_a_search_that_ends_at_the_edge_of_its_reach_is_no_success(strategy):
    pytest.importorskip("cmaes")
    result = intes.minimize(lambda x: x[0], [0, 0], strategy, budget=3000, seed=1)
    assert not result.success and "seems unbounded" in result.message
