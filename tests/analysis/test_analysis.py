import numpy as np
import pandas as pd
import pytest
from scipy import stats
from synthetic import sample

import intes
from intes.analysis.statistics.matches import matches_of, rank_tests_table
from intes.analysis.statistics.rank_sums import holm
from intes.analysis.statistics.ranking import comparisons_of
from intes.analysis.tables.frames import pairwise_table, ranking_table, summary_table, targets_table


def test_summary_by_hand():
    runs = [{1: 1e8, 10: 1.0, 40: 0.0}, {1: 1e9, 50: 1e4}, {1: 1.0, 20: 0.0}]
    row = summary_table([sample("a", runs)]).iloc[0]
    assert row["ert"] == (40 + 100 + 20) / 2
    assert row["success_rate"] == pytest.approx(2 / 3)
    assert (row["mean_f"], row["median_f"]) == pytest.approx((1e4 / 3, 0))
    assert row["aocc"] == pytest.approx(((30 / 2 + 60) + 50 / 4 + (20 / 2 + 80)) / 300)
    assert row["ert_low"] <= row["ert"] <= row["ert_high"]
    assert sample("a", runs, budget=30).ert == 30 + 30 + 20
    assert sample("a", runs, target=1.0).ert == (10 + 100 + 1) / 2
    assert sample("a", runs, budget=5).ert == np.inf


def test_targets_by_hand():
    runs = [{1: 50, 10: 1.0, 40: 0.0}, {1: 50, 50: 0.05}, {1: 11}]
    table = targets_table([sample("a", runs)])
    assert table["gap"].tolist() == [10, 1, 0.1, 0.01, 1e-3, 1e-5, 1e-7, 0]
    assert table["ert"].tolist() == [80, 80, 95, *[240] * 5]
    assert table["successes"].tolist() == [2, 2, 2, *[1] * 5]
    mirrored = [{at: 7 - value for at, value in run.items()} for run in runs]
    peak = {"target": 7.0, "floor": 7.0}
    maximised = targets_table([sample("a", mirrored, maximize=True, problem=peak)])
    assert maximised["ert"].tolist() == table["ert"].tolist()


def test_gaps_beyond_where_the_runs_stopped_are_left_out():
    table = targets_table([sample("a", [{1: 50, 10: 0.001}], problem={"target": 0.1})])
    assert (table["gap"].tolist(), table["ert"].tolist()) == ([10, 1, 0.1], [10] * 3)


@pytest.mark.parametrize("optimum", [0.0, -1234.567])
def test_with_reals_the_optimum_is_reached_within_the_precision(optimum):
    mixed = {"floor": optimum, "target": optimum + 1e-5, "precision": 1e-5, "proven": True}
    cell = sample("a", [{1: optimum + 0.5, 10: optimum + 2e-6}], problem=mixed)
    erts = {gap: ert for gap, (_, ert) in cell.at_gaps.items()}
    assert erts == {10: 1, 1: 1, 0.1: 10, 0.01: 10, 1e-3: 10, 1e-5: 10, 0: 10}
    assert (cell.runs[0].gap, cell.runs[0].beats_target) == (pytest.approx(2e-6), False)


def test_chosen_gaps_agree_with_the_traces_at_that_target(project):
    project.run()
    table = intes.load("out", gaps="1e5, 3e3").targets
    assert table["gap"].unique().tolist() == [1e5, 3e3, 0]
    for gap, rows in table.groupby("gap"):
        assert rows["ert"].tolist() == intes.load("out", target=gap).summary["ert"].tolist()
    assert "gaps: expected" in project.cli("report", "out", "--gaps", "1,-1", code=2).stderr
    assert "did you mean" in project.cli("report", "out", "--reference", "corrTN", code=2).stderr


def test_pairs_meet_only_on_shared_problems_and_ties_count_half():
    samples = [
        *(sample("a", [1, 3], 1), sample("a", [0.1] * 3, 2), sample("a", [9], 3, "H-3")),
        *(sample("b", [2, 4], 1), sample("b", [0.1] * 7, 2)),
        sample("c", [1], 3, "H-3"),
    ]
    table = pairwise_table(comparisons_of(samples)).set_index(["subset", "strategy", "opponent"])
    fraction = table["fraction"].to_dict()
    assert (fraction["all", "a", "b"], fraction["all", "b", "a"]) == (0.75, 0.25)
    assert fraction["non-separable", "c", "a"] == fraction["all", "c", "a"] == 1
    assert np.isnan(fraction["all", "b", "c"])


def test_larger_is_better_on_a_maximised_problem():
    samples = [sample("low", [-9, -8], maximize=True), sample("high", [-2, 0], maximize=True)]
    assert ranking_table(comparisons_of(samples))["strategy"][0] == "high"
    assert summary_table(samples)["mean_f"].tolist() == [-8.5, -1]


def tiers(rng, shift, runs, problems):
    samples = [
        sample(name, rng.lognormal(mean, 1, runs), number)
        for name, mean in (("a", 0), ("b", shift))
        for number in range(problems)
    ]
    return comparisons_of(samples)[0].tiers


@pytest.mark.parametrize(("runs", "problems"), [(1, 1), (3, 1), (1, 12), (10, 6)])
def test_equal_strategies_are_shown_as_a_tie(runs, problems):
    rng = np.random.default_rng(1)
    false_winners = sum(2 in tiers(rng, 0, runs, problems).values() for _ in range(100))
    assert false_winners <= 5


def test_a_real_lead_is_supported():
    assert tiers(np.random.default_rng(1), 2, 5, 6) == {"a": 1, "b": 2}


def test_rank_tests_agree_with_scipy():
    rng = np.random.default_rng(1)
    values = {"a": rng.integers(1, 6, 12), "b": rng.integers(2, 9, 15), "c": rng.random(5) + 9}
    samples = [sample(*entry) for entry in values.items()]
    for row in rank_tests_table(matches_of(samples, "final")).itertuples():
        ours, theirs = values[row.strategy], values[row.opponent]
        expected = stats.mannwhitneyu(theirs, ours)
        assert row.p_value == pytest.approx(expected.pvalue)
        assert row.a12 == pytest.approx(expected.statistic / len(ours) / len(theirs))
    assert holm(np.array([0.04, 0.01, 0.03])) == pytest.approx([0.06, 0.03, 0.06])


def test_with_one_run_per_problem_the_stratified_test_is_the_sign_test():
    samples = [sample("a", [2], i) for i in range(40)]
    samples += [sample("b", [3 if i < 28 else 1], i) for i in range(40)]
    lead = comparisons_of(samples)[0].lead("a", "b")
    assert lead.direction == 1
    assert lead.p_value == pytest.approx(stats.binomtest(28, 40).pvalue, rel=0.1)


def test_a_smaller_budget_is_what_a_shorter_campaign_gives(project):
    project.run(budget=3000, target=5)
    project.cli("run", project.spec(budget=1234, target=5), "-o", "short", "--no-report")
    seen, short = intes.load("out", budget=1234), intes.load("short")
    pd.testing.assert_frame_equal(seen.summary, short.summary)
    pd.testing.assert_frame_equal(*(r.runs.drop(columns="seconds") for r in (seen, short)))
    assert intes.load("out", target=1e9).summary["ert"].max() == 1
    assert "above the 3000" in project.cli("report", "out", "--budget", "1e4", code=2).stderr
    assert "stopped at the target 5" in project.cli("report", "out", "--target", 0, code=2).stderr
