import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from scipy import stats
from synthetic import records, sample

import intes
from benchmarks.false_leads import Design, false_lead_rates, winner_rate
from intes.analysis.prose import wording
from intes.analysis.prose.remarks import linear_constraint_use, remarks
from intes.analysis.prose.verdicts import dissents, verdict
from intes.analysis.prose.wording import rank_text
from intes.analysis.statistics.ranking import Comparison, comparisons_of, main_of
from intes.analysis.statistics.samples import Sample
from intes.analysis.tables.finals import Final
from intes.analysis.tables.frames import (
    best_table,
    pairwise_table,
    ranking_table,
    runs_table,
    summary_table,
)
from intes.experiment.records import Optimum

OWN = {"hessian": None, "target": None, "floor": None}


def comparison(by="final", **runs):
    return comparisons_of([sample(name, own) for name, own in runs.items()], by)[0]


def standings(ranking):
    return {h: [e.text for e in column] for h, column in wording.standings(ranking).items()}


def solved_at(*times):
    return [{1: 9.0, time: 0.0} for time in times]


def test_ties_do_not_chain_through_neighbours():
    rng = np.random.default_rng(1)
    samples = [
        sample(f"s{place}", rng.lognormal(0.25 * place, 1, 10), number)
        for place in range(10)
        for number in range(4)
    ]
    ladder = comparisons_of(samples)[0]
    table = ladder.table.set_index("strategy")
    assert sum(b in ladder.beaten[a] for a, b in itertools.pairwise(ladder.scores)) <= 2
    assert table["tier"]["s0"] == 1 < table["tier"]["s5"] < table["tier"]["s9"]
    assert table["score"].between(table["score_low"], table["score_high"]).all()
    assert table["rank"].between(table["best_rank"], table["worst_rank"]).all()
    for pair in pairwise_table([ladder]).query("supported == 1").itertuples():
        assert table["tier"][pair.strategy] < table["tier"][pair.opponent]
        assert rank_text(ladder, pair.strategy) != rank_text(ladder, pair.opponent)


def test_the_published_runs_are_not_called_tied_across_a_wide_gap():
    runs = pd.read_csv(ROOT / "results/published/paper/sensitivity-start/runs.csv")
    cells = runs.groupby(["strategy", "function_id", "hessian"])["best_f"]
    for ranking in comparisons_of([sample(s, list(f), *problem) for (s, *problem), f in cells]):
        table = ranking.table
        assert table["score"].between(table["score_low"], table["score_high"]).all()
        if ranking.subset == "separable":
            apart = "correlatedDG", "correlatedTN/wide"
            assert [round(ranking.scores[name], 2) for name in apart] == [0.96, 0.43]
            assert len({ranking.tiers[name] for name in apart}) == 2
            assert len({rank_text(ranking, name) for name in apart}) == 2


def test_a_collection_of_problems_gets_one_overall_ranking():
    def collection(*sizes):
        return [
            sample(name, [value, value + 1], number, problem={"dimension": n})
            for name, value in (("a", 1), ("b", 5))
            for number, n in sizes
        ]

    *each, overall = comparisons_of(collection(*enumerate(range(10, 16))))
    assert (overall.dimension, len(overall.problems), overall.beaten["a"]) == (0, 6, {"b"})
    assert not any(comparison.beaten["a"] for comparison in each)
    sweep = comparisons_of(collection((1, 4), (1, 8), (1, 16)))
    assert (len(main_of(sweep).problems), main_of(sweep).winner) == (3, "a")
    assert ranking_table(sweep).query("main")["dimension"].tolist() == [0, 0]


def test_a_clean_tie_reads_as_one():
    clean = comparison(a=range(1, 11), b=range(20, 30), c=range(20, 30), d=range(40, 50))
    assert standings(clean)["rank"] == ["1", "=2", "=2", "4"]
    assert verdict(clean) == ["a wins, ahead of every other strategy (p < 0.001)."]
    overlapping = comparison(a=range(1, 11), b=range(3, 13), c=range(6, 16))
    assert standings(overlapping)["rank"] == ["1–2", "1–3", "2–3"]
    assert verdict(overlapping)[0] == "No winner: a and b may each be first."


def test_a_winner_needs_no_correction_and_has_first_place_alone():
    field = comparison(top=range(1, 6), **{f"s{i}": np.arange(10, 15) + i / 10 for i in range(9)})
    assert field.lead("top", "s0").p_corrected > 0.05
    assert standings(field)["rank"] == ["1", *["=2"] * 9]
    assert field.table["winner"].tolist() == [True, *[False] * 9]


def test_the_table_agrees_with_the_sentence():
    rng, winners = np.random.default_rng(1), 0
    for _ in range(60):
        samples = [
            sample(f"s{i}", rng.lognormal(rng.normal(i, 1), 1, 6), number)
            for i in range(4)
            for number in range(3)
            if rng.random() < 0.7
        ]
        ranking = comparisons_of(samples)[0]
        alone = [name for name in ranking.scores if rank_text(ranking, name) == "1"]
        assert verdict(ranking)[0].split(" wins, ")[:-1] == alone
        winners += len(alone)
    assert 10 < winners < 50


@pytest.mark.parametrize(
    ("runs", "advice"),
    [
        ({"a": [1, 2, 3], "b": [7, 8, 9]}, "at least 4 each"),
        ({"a": range(1, 11), "b": range(3, 13)}, "about 45 runs each"),
        ({"a": [0] * 9, "b": [0] * 9}, "--by runtime"),
        ({"a": [5] * 9, "b": [5] * 9}, "More runs will not settle it"),
        ({"a": [5] * 9, "b": [1] * 8 + [99]}, "outliers"),
    ],
)
def test_without_a_winner_the_verdict_says_what_would_settle_it(runs, advice):
    sentences = verdict(comparison(**runs))
    assert sentences[0].startswith("No winner")
    assert advice in sentences[-1]


def test_only_a_subset_that_disagrees_gets_a_line():
    def split(*orders):
        return comparisons_of(
            [
                sample(name, np.arange(1, 9) + 10 * place, number, "H-3" if number else "H-1")
                for number, order in enumerate(orders)
                for place, name in enumerate(order)
            ]
        )

    def lines(*orders):
        return [f"{c.subset}: {line}" for c, line in dissents(split(*orders)).items()]

    assert lines("abc", "abc", "abc") == []
    assert lines("bac", *["abc"] * 4) == ["separable: b wins."]
    assert lines("acb", *["abc"] * 4) == ["separable: c is ahead of b."]
    assert "depends on the problem" in verdict(split("ab", "ba")[0])[-1]


def test_the_ert_over_problems_stays_finite_and_is_marked_as_a_bound():
    samples = [sample("a", solved_at(2, 6), 1), sample("a", [3, 3], 2)]
    samples += [sample("b", [3, 3], 1), sample("b", [4, 4], 2)]
    ranking = comparisons_of(samples)[0]
    assert ranking.table["ert"].tolist() == [pytest.approx((4 * 200) ** 0.5), np.inf]
    assert (standings(ranking)["solved"], standings(ranking)["ERT"]) == (
        ["50%", "0%"],
        [">28", "–"],
    )


def test_a_clear_leader_is_mostly_named():
    assert winner_rate(Design(10, 10), leaders=1, campaigns=40) >= 0.75


@pytest.mark.parametrize(("design", "campaigns"), [((3, 8, 1, 1), 60), ((6, 5, 2, 1), 30)])
def test_equal_strategies_are_rarely_separated(design, campaigns):
    assert max(false_lead_rates(Design(*design), campaigns).values()) <= 0.05


def test_the_correction_counts_the_pairs_of_its_own_ranking():
    three = comparison(a=range(1, 7), b=range(11, 17), c=range(21, 27))
    assert three.lead("a", "c").p_value == pytest.approx(2 / 924)
    assert three.lead("a", "c").p_corrected == pytest.approx(3 * 2 / 924)
    samples = [
        sample(name, range(first, first + 6), number, hessian)
        for name, first in (("a", 1), ("b", 11))
        for number, hessian in enumerate(["H-1", "H-3"])
    ]
    assert comparisons_of(samples)[1].lead("a", "b").p_corrected == pytest.approx(2 / 924)


def test_the_exact_test_counts_every_reshuffling():
    pairs = [([0, 0], [0, 1, 1, 3]), ([1, 2], [2, 2, 5, 7])]
    sums = []
    for first, second in pairs:
        ranks = stats.rankdata(first + second) - 3.5
        sums.append([sum(chosen) for chosen in itertools.combinations(ranks, 2)])
    totals = abs(np.add.outer(*sums))
    samples = [
        sample(s, runs, i)
        for i, pair in enumerate(pairs)
        for s, runs in zip("ab", pair, strict=True)
    ]
    lead = comparisons_of(samples)[0].lead("a", "b")
    assert (lead.p_value, lead.direction) == (pytest.approx((totals >= totals[0, 0]).mean()), 1)


def test_speed_is_told_in_a_tie_and_ranked_on_request():
    runs = {"slow": solved_at(*range(80, 89)), "fast": solved_at(*range(17, 26))}
    assert standings(comparison(**runs))["rank"] == ["=1", "=1"]
    assert standings(comparison(**runs))["ERT"] == ["84", "21"]
    assert "fast has the best ERT, 21: 4.0 times as fast as slow." in verdict(comparison(**runs))[1]
    for by in ("runtime", "aocc"):
        assert comparison(by, **runs).beaten == {"fast": {"slow"}, "slow": set()}
    assert "not significant" in verdict(comparison(a=solved_at(20, 50), b=solved_at(30, 45)))[1]


def test_runtime_puts_the_value_first_and_ignores_overshooting():
    assert next(iter(comparison("runtime", early=[{1: 5}], good=[{1: 9, 90: 4}]).scores)) == "good"
    goal = {"target": 5.0}
    samples = [sample("lucky", [{1: 9, 50: 1}], problem=goal), sample("quick", [5], problem=goal)]
    assert list(comparisons_of(samples, "runtime")[0].scores) == ["quick", "lucky"]


@pytest.mark.parametrize("by", ["final", "runtime", "aocc"])
@pytest.mark.parametrize("sign", [1, -1])
def test_runs_that_reach_the_target_are_equal_in_value(by, sign):
    def overshooting(name, ends):
        runs = [{1: sign * 900, 50: sign * end} for end in ends]
        return sample(name, runs, maximize=sign < 0, problem={"target": sign * 100.0})

    ranking = comparisons_of([overshooting("a", range(9)), overshooting("b", range(90, 99))], by)[0]
    assert ranking.scores == {"a": 0.5, "b": 0.5}
    assert not ranking.lead("a", "b").tested


@pytest.mark.parametrize("by", ["final", "runtime", "aocc"])
@pytest.mark.parametrize(
    ("a", "b"), [(0.3, 0.1 + 0.2), (0.3e12 + 0.1, 0.3e12 + 0.1002), (0, 0.1 + 0.2 - 0.3)]
)
def test_values_that_differ_only_by_rounding_tie(by, a, b):
    found = {("p1", 8, 0): a}
    samples = [
        sample("a", [{1: 9e12, 20: b, 70: a}] * 9, problem=OWN, best_found=found),
        sample("b", [{1: 9e12, 20: b}] * 9, problem=OWN, best_found=found),
    ]
    assert comparisons_of(samples, by)[0].scores == {"a": 0.5, "b": 0.5}


@pytest.mark.parametrize(
    ("a", "b"),
    [(1e15, 1e15 + 1), (1e-30, 2e-30), (1e9, 1e9 + 1e-3), ({1: 1, 5: 1e-9, 9: 1e-20}, 1e-14)],
)
def test_small_true_differences_do_not_tie(a, b):
    samples = [sample("a", [a] * 9, problem=OWN), sample("b", [b] * 9, problem=OWN)]
    assert comparisons_of(samples)[0].winner == "a"


@pytest.mark.parametrize(("a", "b"), [([0.1, 0.5], [0.2, 0.4]), ([1, 2, 4], [2, 2, 3])])
def test_means_that_differ_only_by_rounding_tie(a, b):
    assert comparison(a=a, b=b).scores == {"a": 0.5, "b": 0.5}


@pytest.mark.parametrize("by", ["final", "runtime", "aocc"])
def test_infeasible_runs_are_ordered_by_their_violation_behind_the_feasible_ones(by):
    def violating(name, violation, value=np.inf, **view):
        cell = records(name, [value] * 6, changes=OWN | {"constrained": True})
        return Sample.of(
            [replace(r, trace=replace(r.trace, violation=violation)) for r in cell], **view
        )

    samples = [violating("far", 7.0), violating("near", 0.5), violating("poor", 0.0, 1e30)]
    shown = standings(comparisons_of(samples, by)[0])
    assert (shown["strategy"], shown["rank"]) == (["poor", "near", "far"], ["1", "2", "3"])
    assert shown["violation"] == ["0", "0.5", "7"]
    best = best_table(samples[:2]).iloc[0]
    assert (best["strategy"], best["violation"], best["best_f"]) == ("near", 0.5, np.inf)
    both = replace(samples[1], runs=samples[1].runs[:2] + violating("", 0.0, 3).runs)
    texts = [Final(cell, 3, False, "").text for cell in (samples[0], both)]
    assert texts == ["infeasible by 7", "3 ± 0 [2 infeasible by 0.5]"]
    unknown = [violating("far", 7.0, budget=50), violating("near", 0.5, budget=50)]
    assert comparisons_of(unknown, by)[0].winner is None


def test_reals_in_the_best_point_read_back_exactly():
    point = np.array([3.0, -0.0, 1e16, 0.1 + 0.2, -1e-300])
    x = best_table([replace(sample("a", [1]), best_point=point)])["x"][0].split()
    assert x[:3] == ["3", "0", "10000000000000000"]
    assert list(map(float, x)) == point.tolist()


def test_the_report_says_who_used_the_rows():
    samples = [sample(name, [1], problem={"has_rows": True}) for name in "abc"]
    assert list(linear_constraint_use(samples, ["b"])) == [
        "b used the linear constraints of p1 (n = 8). a and c did not."
    ]
    assert not list(linear_constraint_use([sample("b", [1])], ["b"]))


@pytest.mark.parametrize("by", ["final", "runtime", "aocc"])
def test_some_infinite_runs_are_better_than_all(by):
    ranking = comparison(by, never=[np.inf] * 20, mostly=[np.inf] * 4 + [3.0] * 16)
    assert ranking.beaten["mostly"] == {"never"}


def test_infeasible_runs_say_so():
    rows = OWN | {"constrained": True}
    samples = [sample("a", [np.inf, 4], problem=rows), sample("b", [np.inf] * 2, 2, problem=rows)]
    assert runs_table(samples)["feasible"].tolist() == [False, True, False, False]
    assert summary_table(samples)["feasible_runs"].tolist() == [1, 0]
    assert best_table(samples)["x"].isna().tolist() == [False, True]
    assert remarks(samples)[0].startswith("3 runs found no feasible point")
    assert standings(Comparison.among("all", 8, samples))["feasible"] == ["50%", "0%"]


def test_a_beaten_target_is_pointed_out():
    stated = OWN | {"target": 10.0, "floor": 10.0}
    samples = [sample("a", [10, 12], maximize=True, problem=stated)]
    assert runs_table(samples)["beats_target"].tolist() == [False, True]
    assert "Run 2 of a beats the target 10 on p1 (n = 8) with 12" in remarks(samples)[0]
    assert not remarks([sample("a", [0, 3], target=5)])


def test_each_run_is_judged_by_its_own_target():
    cell = records("a", [{1: 9, 10: 3}, 3, 3], changes=OWN | {"varies_by_run": True})
    optima = [Optimum(3.0, True, 3.0, 0), Optimum(1.0, True, 1.0, 0), Optimum(2.0, False, None, 0)]
    mixed = Sample.of([replace(r, optimum=o) for r, o in zip(cell, optima, strict=True)])
    assert (mixed.success_rate, mixed.ert) == (0.5, 110)
    assert runs_table([mixed])["gap_to"].tolist() == ["optimum", "optimum", "best found"]


def test_views_of_a_folder_without_a_target(project):
    project.write("f.py", "def f(x):\n    return float((x**2).sum()) + 7\n")
    strategies = ["lattice", {"name": "uncorrDG", "label": "u[1]"}, "uncorrTN"]
    own = {"problem": {"callable": "f.py:f"}, "hessian": None, "condition": None}
    printed = project.run("-j", 1, strategy=strategies, budget=600, dimension=2, **own).stdout
    results = intes.load("out")
    assert printed.split("Best values found")[1].split()[6:9] == ["f", "2", "7"]
    assert "Gaps there are to the best value found" in printed
    assert results.best[["best_f", "x"]].to_numpy().tolist() == [[7, "0 0"]]
    assert (results.runs["gap"] == results.runs["best_f"] - 7).all()
    assert set(results.summary["gap_to"]) == {"best found"}
    aimed = intes.load("out", target=7).summary["aocc"]
    assert aimed.tolist() == results.summary["aocc_best_found"].tolist()
    assert intes.load("out", budget="5*n").runs["evaluations"].max() == 10
    assert intes.load("out", budget=10).best["x"].isna().all()
    assert set(intes.load("out", by="aocc").ranking["by"]) == {"aocc"}
    assert intes.load("out", only=["u[1]", "*TN"]).labels == ["u[1]", "uncorrelatedTN"]
    assert "'lattice'?" in project.cli("report", "out", "--only", "latice", code=2).stderr
    assert "'runtime'?" in project.cli("report", "out", "--by", "time", code=2).stderr
