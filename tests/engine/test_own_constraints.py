"""What users' own strategies learn of the kinds of variable, the rows and the constraints."""

import numpy as np
import pytest

import intes
from intes.experiment.spec.resolve import load_experiment
from intes.experiment.workers.execute import execute

LP = """Minimize
 obj: - 3 a - 2 r
Subject To
 budget: a + r <= 4.5
 disc: [ r ^2 ] <= 4
Bounds
 a <= 5
 r <= 3
General
 a
End
"""
POINTS = [[5, 3], [1, 0.5], [0, 2.5]]


def run(project, **strategy):
    problem = {"file": str(project.write("small.lp", LP))}
    spec = {"problem": problem, "strategy": strategy, "budget": 6, "runs": 1}
    return execute(next(load_experiment(spec).tasks()))


def test_a_class_gets_what_it_has_parameters_for(project):
    seen = {}

    class Fixed:
        def __init__(self, dimension, start, bounds, seed, integrality, rows):
            seen.update(integrality=integrality.tolist(), rows=rows.A.toarray().tolist())

        def ask(self):
            return POINTS

        def tell(self, values, constraints):
            seen.update(values=values.tolist(), constraints=constraints.tolist())

    assert run(project, **{"class": Fixed}).trace.best_point.tolist() == [1, 0.5]
    assert seen == {
        "integrality": [True, False],
        "rows": [[1, 1]],
        "values": [-21, -4, -5],
        "constraints": [[3.5, 5], [-3, -3.75], [-2, 2.25]],
    }


def test_a_class_that_cannot_learn_the_kinds_is_refused_by_name(project):
    class Blind:
        ask = tell = None

        def __init__(self, **keywords):
            pass

    with pytest.raises(intes.InputError, match="Blind searches only integers"):
        run(project, **{"class": Blind})


def test_an_algorithm_gets_the_constraints_in_the_same_evaluation(project):
    seen = []

    def solve(problem):
        value, constraints = problem.evaluate(POINTS[0])
        seen.append((value, constraints.tolist(), problem.integrality.tolist()))
        seen.append((problem(POINTS) > 1e100).tolist())
        seen.append((problem.state.evaluations, problem.state.current_best.y))
        problem(np.array([0.5, 0.5]))

    assert "whole where `integrality` is true" in run(project, algorithm=solve).cause
    assert seen == [(-21, [3.5, 5], [True, False]), [True, False, True], (4, -4)]
