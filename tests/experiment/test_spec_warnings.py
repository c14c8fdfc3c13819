"""Warnings from reading a spec stay with its results."""

import pytest

import intes

AMBIGUOUS = {"hessian": "sphere", "dimension": 2, "bounds": [[1, 5], [10, 100]], "runs": 2}
AMBIGUOUS |= {"strategy": "random-search", "budget": 20}
WARNING = "bounds can be read in two ways"


def is_remembered(folder="out"):
    return sum(WARNING in caveat for caveat in intes.load(folder).caveats) == 1


def test_they_reach_the_report_of_merged_shards(project):
    for shard in (1, 2):
        arguments = "-o", f"part{shard}", "--shard", f"{shard}/2", "--no-report"
        assert WARNING in project.cli("run", project.spec(**AMBIGUOUS), *arguments).stderr
    assert WARNING in project.cli("report", "part1", "part2", "-o", "out").stdout
    assert WARNING in (project.out / "report.html").read_text(encoding="utf-8")
    assert is_remembered()


@pytest.mark.filterwarnings("ignore::intes.InputWarning")
def test_they_stay_until_a_spec_without_them_covers_the_stored_runs(project):
    clear = AMBIGUOUS | {"bounds": {"low": [1, 5], "high": [10, 100]}}
    intes.run(AMBIGUOUS, "out", report=False)
    intes.run(clear | {"hessian": "H-1", "condition": 10}, "out", report=False)
    assert is_remembered()
    intes.run(clear | {"hessian": ["sphere", "H-1"], "condition": 10}, "out", report=False)
    assert not is_remembered()
