import pickle
import sys

import ioh
import numpy as np
import pytest

import intes
from intes.experiment.spec.resolve import load_experiment
from intes.experiment.workers.execute import execute

SPHERE = {"hessian": "sphere", "dimension": 3}
ONE_MAX = {"problem": {"ioh": "OneMax"}, "dimension": 12}


def outcome(algorithm, problem=SPHERE, budget=200, **options):
    """One run in this process, so that the algorithm can report to the test."""
    spec = problem | {"strategy": {"algorithm": algorithm, **options}, "budget": budget, "runs": 1}
    return execute(next(load_experiment(spec).tasks()))


class Climber:
    """Written for ioh.Experiment."""

    def __init__(self, budget=30):
        self.budget, self.rng = budget, np.random.default_rng(1)

    def __call__(self, problem):
        assert isinstance(problem, ioh.problem.IntegerSingleObjective)
        n, log = problem.meta_data.n_variables, []
        problem(self.rng.integers(problem.bounds.lb, problem.bounds.ub + 1).tolist())
        while problem.state.evaluations < self.budget and not problem.state.optimum_found:
            batch = problem.state.current_best.x ^ (self.rng.random((2, n)) < 1 / n)
            values, state = problem(batch.tolist()), problem.state
            log.append([*values, state.evaluations, state.has_improved, state.current.y])
            log[-1] += [state.current_best.y, *state.current_best.x, *state.current.x]
            assert state.current_best.y < problem.optimum.y
        return log


def test_code_for_ioh_sees_what_ioh_shows_it():
    logs = []
    record = outcome(lambda p: logs.append(Climber()(p)), ONE_MAX | {"dimension": 40}, budget=70)
    theirs = Climber()(ioh.get_problem("OneMax", 1, 40, ioh.ProblemClass.INTEGER))
    assert logs == [theirs, theirs]  # it returned early, and was started again
    assert record.trace.evaluations == 70
    assert record.trace.best_value == theirs[-1][5]


@pytest.mark.parametrize(
    ("algorithm", "options"), [(Climber, {"budget": 999}), (Climber(budget=999), {})]
)
def test_a_class_or_an_instance_is_stopped_at_the_target(algorithm, options):
    strategy = {"algorithm": algorithm, **options}
    (task,) = load_experiment(ONE_MAX | {"strategy": strategy, "runs": 1}).tasks()
    first, again = execute(task).trace, execute(task).trace
    assert first.best_value == 12
    assert first.evaluations == first.best_at == again.best_at


def test_nothing_names_the_problem_or_its_optimum_and_each_start_has_its_seed():
    seen = []

    def peek(problem):
        seen.append(problem)
        problem([2000, -2000, 99.0])

    record = outcome(peek, SPHERE | {"bounds": [None, 50]}, budget=3)
    assert record.trace.best_point.tolist() == [50, -2000, 50]
    assert [problem.budget for problem in seen] == [3, 2, 1]
    assert len({problem.seed for problem in seen}) == 3
    problem = seen[0]
    assert (problem.meta_data.name, problem.meta_data.problem_id) == ("hidden", 0)
    assert np.isnan(problem.optimum.x).all() and problem.optimum.y == -np.inf
    assert (problem.bounds.lb[0], problem.bounds.ub[0]) == (-1950, 50)
    with pytest.raises(TypeError, match="no other process"):
        pickle.dumps(problem)


@pytest.mark.parametrize("caught", [Exception, BaseException])
def test_an_optimiser_that_catches_everything_is_still_stopped(caught):
    def stubborn(problem):
        while True:
            try:
                problem(np.zeros((7, 3), int))
            except caught:
                continue

    def broken(x):
        return 1 / 0

    tracer = sys.gettrace()
    assert outcome(stubborn).trace.evaluations == 200
    failure = outcome(stubborn, {"problem": {"callable": broken}, "dimension": 3})
    assert failure.cause.startswith("ZeroDivisionError")
    assert sys.gettrace() is tracer


@pytest.mark.parametrize(
    ("algorithm", "cause"),
    [
        (lambda problem: None, "returned 10 times without evaluating"),
        (lambda problem: problem([0.5, 0, 0]), "must be given integers"),
        (lambda problem: problem([0, 0]), "the shape (k, 3)"),
        (lambda problem: {}["key"], "KeyError"),
    ],
)
def test_a_faulty_optimiser_fails_its_run(algorithm, cause):
    assert cause in outcome(algorithm).cause


def test_options_that_do_not_fit_are_refused_before_any_work():
    with pytest.raises(intes.InputError, match=r"built from its options, but.*'size'"):
        outcome(Climber, size=3)
