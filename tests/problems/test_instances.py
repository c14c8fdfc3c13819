"""The key `instances`: which function a run meets, and what the outputs say of it."""

import json
from pathlib import Path

import ioh
import numpy as np
import pytest

import intes
from intes.errors import InputError, InputWarning
from intes.experiment.spec.resolve import load_experiment
from intes.problems.kinds.selection import as_ranges, parse_instances

SMALL = {"hessian": None, "dimension": 5, "strategy": "random-search", "budget": 20}


def tasks_of(problem, **keys):
    spec = {"problem": problem, "dimension": 5, "strategy": "random-search", "runs": 3, **keys}
    return list(load_experiment(spec).tasks())


def values(task):
    return task.objective().function(np.array([[0, 1, 2, 3, 4], [1, 0, 1, 0, 1]])).tolist()


@pytest.mark.parametrize(
    ("typed", "numbers"),
    [
        (7, (7,)),
        ("16-18", (16, 17, 18)),
        ("2 to 3, 1", (2, 3, 1)),
        ([4, 4, "1..2", 3.0], (4, 4, 1, 2, 3)),
        (range(1, 3), (1, 2)),
    ],
)
def test_instances_keep_their_order_and_repeats(typed, numbers):
    assert parse_instances(typed) == numbers == parse_instances(as_ranges(numbers))


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        *(({"nk": 1, "instances": bad}, "expected") for bad in (0, -1, 1.5, [], "all", True)),
        ({"mixint": 1, "instances": "1-999999999"}, "from 1 to 65535"),
        ({"bbob": 1, "instances": "5-1"}, "backwards"),
        ({"ioh": 2000, "instances": "1-2"}, "no other instances"),
        ({"ioh": 10001, "instances": "1-2"}, "differ in scale"),
        ({"ioh": 1, "instances": "1-2", "bounds": [1, 1]}, "narrower bounds"),
    ],
)
def test_bad_instances_are_refused(problem, cause):
    with pytest.raises(InputError, match=f"instances: .*{cause}"):
        tasks_of(problem)


def test_instances_that_get_no_run_are_warned_of():
    with pytest.warns(InputWarning, match="leaves out 19-30 of the instances 16-30.*runs: 15"):
        tasks_of({"mixint": 1, "instances": "16-30"})
    assert len(tasks_of({"mixint": 1, "instances": [1, 2, 3, 1]})) == 3


@pytest.mark.parametrize("kind", ["mixint", "bbob", "nk"])
def test_an_instance_is_the_same_at_any_place_and_seed(kind):
    first, second, again = tasks_of({kind: 2, "instances": [9, 4]})
    assert values(first) == values(again) != values(second)
    assert first.seeds()[1] != again.seeds()[1]
    assert values(tasks_of({kind: 2, "instances": 4}, seed=5)[0]) == values(second)


def test_listing_the_default_instances_of_mixint_changes_no_run():
    default, listed = tasks_of({"mixint": 7}), tasks_of({"mixint": 7, "instances": [3, 1, 2]})
    for task, place in zip(listed, (2, 0, 1), strict=True):
        assert (task.seeds(), values(task)) == (default[place].seeds(), values(default[place]))


def test_each_instance_of_an_ioh_problem_has_its_own_optimum_at_the_raw_target():
    tasks = tasks_of({"ioh": "LeadingOnes", "instances": "1-3"}, dimension=12)
    for instance, task in enumerate(tasks, 1):
        best = ioh.get_problem(2, instance, 12, ioh.ProblemClass.INTEGER).optimum.x
        found = [other.objective().function(best) == task.target == 12 for other in tasks]
        assert found == [other is task for other in tasks]


def test_the_table_and_the_logs_name_the_instances(project):
    problems = [
        {"mixint": 1, "instances": "16-17", "name": "held-out"},
        {"mixint": 1},
        {"ioh": 1, "instances": [51, 2]},
        {"ioh": 2, "instance": 4},
        {"nk": 1},
        {"bbob": 1},
    ]
    project.run(problem=problems, **SMALL)
    runs = intes.load("out").runs.fillna({"instance": 0})
    found = runs.groupby("problem").instance.agg(list).to_dict()
    drawn = found.pop("bbob-f01-Sphere")
    assert found.pop("nk_K1") == [0, 0, 0]
    assert found == {
        "held-out": [16, 17, 16],
        "bbob-mixint_f1": [1, 2, 3],
        "OneMax": [51, 2, 51],
        "LeadingOnes": [4, 4, 4],
    }
    for task, number in zip(tasks_of({"bbob": 1}), drawn, strict=True):
        best = np.rint(10 * ioh.get_problem(1, number, 5).optimum.x)
        assert task.objective().function(best[None]) == 0
    logs = [json.loads(path.read_text()) for path in Path("out/ioh").rglob("*.json")]
    logged = {i["function_name"]: [r["instance"] for r in i["scenarios"][0]["runs"]] for i in logs}
    assert found.items() <= logged.items()
    project.cli("run", "out/experiment.yaml", "-o", "again", "--no-report")
    assert project.logs("again") == project.logs()


def test_a_folder_refuses_other_instances_under_one_name(project):
    project.run(problem={"mixint": 1, "instances": "1-2"}, **SMALL)
    refused = project.run(problem={"mixint": 1, "instances": "3-4"}, code=2, **SMALL)
    assert "instances was 1-2 and is now 3-4" in refused.output
    project.cli("run", "spec.yaml", "-o", "other", "--no-report")
    with pytest.raises(InputError, match="instances was 1-2 and is now 3-4"):
        intes.report(["out", "other"], "both")
