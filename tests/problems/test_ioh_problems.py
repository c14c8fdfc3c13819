"""ioh's problems and the BBOB grid, against ioh itself."""

import itertools
import json
from pathlib import Path

import ioh
import numpy as np
import pytest

import intes
from intes.engine.search import search
from intes.experiment.spec.resolve import load_experiment
from intes.problems.objective import Objective

BINARY = [*range(1, 26), *range(10001, 10005)]


def task_of(problem, **keys):
    return next(load_experiment({"problem": problem, "strategy": "random-search", **keys}).tasks())


@pytest.mark.parametrize("number", BINARY)
def test_every_target_is_the_optimum_of_brute_force(number):
    checked = 0
    for n, instance, bounds in itertools.product((4, 5, 7, 9), (1, 2, 51), (None, "changed")):
        try:
            problem = ioh.get_problem(number, instance, n, ioh.ProblemClass.INTEGER)
        except (ValueError, RuntimeError):
            continue
        task = task_of({"ioh": number, "instance": instance}, dimension=n)
        setting, checked = task.setting, checked + 1
        if bounds:  # as beside runs that hold the instance's own values
            setting = setting.continuing({}, None)
        if setting.info.target is not None:
            f = setting.problem.objective(setting.space, 0).function
            best = max(map(f, np.array(list(itertools.product((0, 1), repeat=n)))))
            assert abs(best - setting.info.target) <= setting.tolerance, (problem, bounds)
    assert checked


def test_logs_are_those_of_a_logger_on_the_instance(project):
    problem = {"ioh": "OneMax", "instance": 2}
    project.run(hessian=None, problem=problem, dimension=12, strategy="uncorrDG", budget=300)
    theirs = ioh.get_problem("OneMax", 2, 12, ioh.ProblemClass.INTEGER)
    logger = ioh.logger.Analyzer(
        root="attached", algorithm_name="uncorrelatedDG", algorithm_info="intes"
    )
    logger.full_precision = True
    logger.add_run_attribute("seed", 0.0)
    theirs.attach_logger(logger)
    for task in load_experiment("spec.yaml").tasks():
        strategy = intes.create_strategy("uncorrDG", 12, seed=task.seeds()[1], bounds=(0, 1))
        f = Objective(lambda x: theirs(x.tolist()), maximize=True)
        search(strategy, f, 12, 300, theirs.optimum.y)
        logger.set_run_attribute("seed", float(task.seeds()[1]))
        theirs.reset()
    logger.close()
    attached = {
        path.name: path.read_bytes().replace(b"unknown_suite", b"intes")
        for path in Path("attached").rglob("IOHprofiler_*")
    }
    assert {path.name: content for path, content in project.logs().items()} == attached


def test_a_target_is_given_as_the_instance_returns_it():
    returned = ioh.get_problem("OneMax", 2, 12, ioh.ProblemClass.INTEGER).optimum.y
    assert task_of({"ioh": "OneMax", "instance": 2, "target": returned}, dimension=12).target == 12


def test_one_id_is_one_problem_within_a_folder(project):
    problems = [{"ioh": "OneMax"}, {"ioh": "OneMax", "instance": 2, "name": "second"}, {"ioh": 2}]
    project.run(hessian="sphere", problem=problems, strategy="uncorrDG", runs=1, budget=20)
    indexes = [json.loads(path.read_text()) for path in Path("out/ioh").rglob("*.json")]
    ids = {index["function_name"]: index["function_id"] for index in indexes}
    assert (ids["sphere"], ids["LeadingOnes"], len(set(ids.values()))) == (1, 2, 4)
    assert task_of({"ioh": 2, "bounds": [1, 1]}, dimension=4).setting.info.function_id >= 1000


def test_max_influence_follows_the_seed_and_the_law_of_iohs():
    task, theirs = task_of({"ioh": 2200}), ioh.get_problem(2200, 1, 1, ioh.ProblemClass.INTEGER)
    x = np.isin(np.arange(theirs.meta_data.n_variables), [0, 107]).astype(int)
    first, again = (
        [f.function(x) for _ in range(12)] for f in (task.objective(), task.objective())
    )
    assert first == again
    assert len(set(first)) > 1
    assert np.mean(first) == pytest.approx(
        np.mean([theirs(x.tolist()) for _ in range(12)]), rel=0.06
    )


def test_each_bbob_function_is_zero_at_a_grid_point_of_its_own_instance():
    spec = {"problem": {"bbob": "all"}, "dimension": 2, "strategy": "lattice", "runs": 2}
    grid, minima = np.array(list(itertools.product(range(-50, 51), repeat=2))), set()
    for task in load_experiment(spec).tasks():
        values = task.objective().function(grid)
        assert abs(values.min()) <= task.tolerance
        minima.add((task.key.problem, values.argmin()))
        if task.key.problem.endswith("f01-Sphere"):
            np.testing.assert_allclose(
                values, ((grid - grid[values.argmin()]) ** 2).sum(1) / 100, atol=1e-9
            )
    assert len(minima) > 44
