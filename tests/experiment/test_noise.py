"""Campaigns on noisy functions: declared with `noisy: true`, and not."""

import json
import sqlite3
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import LinearConstraint

import intes
from benchmarks.noisy_winners import winner_rates
from intes.analysis.contents import ReportContents
from intes.analysis.page.render import render_page
from intes.analysis.statistics.rank_sums import Stratum, single_tests
from intes.analysis.tables.latex import latex_tables
from intes.engine.generators import seed_generators
from intes.engine.replication import draw
from intes.errors import InputError
from intes.experiment.plan import Task
from intes.experiment.spec.resolve import load_experiment
from intes.experiment.workers import local
from intes.experiment.workers.execute import execute
from intes.problems.objective import Objective
from intes.strategies.registry import BuiltinStrategy

MODEL = """
import numpy as np

calls, own = [], np.random.default_rng(5)

def cost(x):
    calls.append((x.tolist(), abs(x - 3).sum() + 5 * np.random.normal()))
    return calls[-1][1]

def gain(x):
    return -cost(x)

def exact(x):
    return abs(x - 3).sum()

def counted(x):
    calls.append(x)
    return exact(x)

def seeded(x):
    calls.append(own.normal())
    return exact(x) + calls[-1]

def rounding(x):
    return (exact(x) + 0.1) * (1 + 1e-15 * own.normal())

def vanishing(x):
    return np.floor(exact(x)) * own.lognormal()

def rare(x):
    return exact(x) - 50 * (own.random() < 0.1)

def failing(x):
    return np.nan if own.random() < 0.5 else np.inf if x[0] > 6 else exact(x)

def limited(x):
    return exact(x), [x[0] - 5.5 + np.random.normal()]

def stays(problem, at=6):
    while True:
        problem([at, at])

def recommends(problem, x):
    problem.recommend(x)
    stays(problem, 0)

class Knows:
    def __init__(self, dimension, start, bounds, seed):
        pass

    def ask(self):
        return [[9, 9]]

    def tell(self, values):
        pass

    def recommend(self):
        return [2.8, 3.1]
"""
STAYS = {"algorithm": "model.py:stays", "label": "stays"}
KNOWS = {"class": "model.py:Knows", "label": "knows"}


@pytest.fixture(autouse=True)
def in_this_process(project, monkeypatch):
    """Workers take seconds to start, and would hide the calls."""

    def run_here(tasks, jobs, afterwards):
        yield from ([execute(task)] for task in tasks)
        yield from ([execute(task)] for task in afterwards())

    project.write("model.py", MODEL)
    monkeypatch.setattr(local, "run_locally", run_here)


def spec(function="cost", strategy=(STAYS, KNOWS), runs=5, **keys):
    problem = {"callable": f"model.py:{function}", **keys}
    shared = {"dimension": 2, "bounds": [0, 9], "runs": runs, "budget": 60}
    return {"problem": problem, "strategy": list(strategy), **shared}


def run(given, folder="out", **keywords):
    return intes.run(given, folder, **({"report": False} | keywords))


def calls():
    return load_experiment(spec()).settings[0].problem.code.load().__globals__["calls"]


def recommending(x):
    return {"algorithm": "model.py:recommends", "label": str(x).strip("[]"), "x": x}


@pytest.mark.parametrize(("function", "sign"), [("cost", 1), ("gain", -1)])
def test_runs_are_judged_by_fresh_means(function, sign):
    given = spec(function, noisy=True, replications=30, maximize=sign < 0, target=sign * 3)
    results = run(given | {"rank_by": "runtime"})
    runs, best = results.runs, results.best.iloc[0]
    assert len(calls()) == 10 * (60 + 30) + 30 + 4 and (runs.evaluations == 60).all()
    values = sign * np.array([value for _, value in calls()[:-4]])  # the rest compare two copies
    fresh = values[:-30].reshape(10, 90)[:, 60:]
    assert sorted(runs.best_f) == pytest.approx(sorted(fresh.mean(axis=1)))
    assert sorted(runs.best_f_se) == pytest.approx(sorted(stats.sem(fresh, axis=1)))
    by_strategy = runs.pivot(index="run", columns="strategy", values="best_f")
    assert (by_strategy.stays - by_strategy.knows).tolist() == pytest.approx([sign * 6] * 5)
    assert (best.x, best.strategy) == ("3 3", "knows")
    assert best.best_f == pytest.approx(values[-30:].mean())
    assert best.best_f_se == pytest.approx(stats.sem(values[-30:]))
    assert results.winner == "knows" and (runs.solved == (sign * runs.best_f <= 3)).all()
    assert results.summary[["ert", "aocc", "aocc_best_found"]].isna().all(axis=None)
    assert results.targets.empty
    run(given)
    assert len(calls()) == 934
    early = intes.load("out", budget=30)
    assert early.winner is None and not early.runs.solved.any() and early.best.best_f.isna().all()
    for own, kind in ((results, "replicated"), (early, "observed")):
        assert {*own.runs.value_kind, *own.summary.value_kind, *own.best.value_kind} == {kind}
    tables = dict(latex_tables(ReportContents(early)))
    assert f"{function} (observed)" in tables["final_d2.tex"]
    assert "rank-sum" not in tables["methods.tex"] and results.by == "final"
    final = ReportContents(results).finals[2].rows[function][0]
    assert float(final.text.split("±")[1]) == pytest.approx(results.summary.mean_f_se[0], rel=0.05)


def test_equal_points_tie_under_every_criterion():
    results = run(spec(strategy=[STAYS, recommending([6, 6])], noisy=True))
    assert results.runs.groupby("run").best_f.nunique().eq(1).all()
    for by in ("final", "runtime", "aocc"):
        assert intes.load("out", by=by).main.scores == {"stays": 0.5, "6, 6": 0.5}


HOLDER = """
import random
import numpy as np
import beside

legacy, plain = np.random.RandomState(), random.Random()

def f(x, normal=np.random.default_rng().normal):
    return normal(), [beside.rng.normal() - 9, legacy.normal() - 9, plain.random() - 9]

def limit(x):
    return beside.draw() - 9
"""
BESIDE = """
from numpy.random import default_rng

rng, other = default_rng(), default_rng()

def draw():
    return other.normal()
"""


def test_every_generator_that_the_code_holds_follows_the_seed(project):
    project.write("holder.py", HOLDER), project.write("beside.py", BESIDE)
    given = spec(noisy=True, callable="holder.py:f", constraints="holder.py:limit")
    objective, tables = next(load_experiment(given).tasks()).objective(), []
    for seed in (1, 1, 2):
        seed_generators(seed, objective.call)
        draws = draw(objective, np.zeros(2, int), 3)
        tables.append(np.column_stack([draws.costs, draws.overshoots.amounts]))
    assert (tables[0] == tables[1]).all() and len(np.unique(tables)) == 2 * 3 * 5


def test_isolated_children_draw_fresh_and_common_numbers_from_a_held_generator():
    given = spec("seeded", [STAYS, recommending([6, 6])], 2, noisy=True, on_error="skip")
    given["problem"]["replications"] = 5
    results = run(given | {"budget": 2})
    assert results.runs.groupby("run").best_f.nunique().eq(1).all()
    assert len({*results.runs.best_f, *results.best.best_f}) == 3


def test_a_generator_that_cannot_be_seeded_supports_no_winner(monkeypatch):
    def objective(task):
        numbers = iter(np.random.default_rng(1).normal(size=999))
        return Objective(lambda x: x.sum() + next(numbers))

    monkeypatch.setattr(Task, "objective", objective)
    results = run(spec(noisy=True))
    assert results.winner is None and "same random numbers" in " ".join(results.caveats)
    monkeypatch.setattr(Task, "objective", lambda task: Objective(sum))
    assert run(spec(noisy=True), redo="cost").winner == "knows"


def test_recommendations_are_clipped_checked_and_feasible_by_their_means():
    strategies = list(map(recommending, ([5, -4], [6, 3], [1, 2, 3])))
    results = run(spec("limited", strategies, runs=2, noisy=True))
    assert [record.x.tolist() for record in results.records()] == [[5, 0]] * 2 + [[6, 3]] * 2
    assert results.runs.feasible.tolist() == [True, True, False, False]
    assert results.runs.violation.tolist() == pytest.approx([0, 0, 0.5, 0.5], abs=0.3)
    assert "one point of 2 numbers" in results.failures[0].cause
    assert "mean of each constraint" in " ".join(results.caveats)


def test_a_best_point_that_misses_a_constraint_the_second_time_keeps_its_mean():
    run(spec("limited", [recommending([4, 3])], runs=1, noisy=True))
    with closing(sqlite3.connect("out/runs.sqlite")) as store, store:
        store.execute("UPDATE estimates SET violation = 0.16 WHERE round = 2")
    results = intes.load("out")
    assert results.best[["best_f", "violation"]].values.tolist() == [[1, 0.16]]
    assert "misses a constraint by 0.16" in " ".join(results.caveats)


def test_the_best_observed_point_replaces_one_that_breaks_a_linear_constraint():
    rows = LinearConstraint([1, 1], ub=9)
    results = run(spec(strategy=[recommending([9, 9])], runs=1, noisy=True, constraints=rows))
    assert results.best.x[0] == "0 0"


def test_shards_merge_with_the_second_replication(monkeypatch):
    monkeypatch.setattr("intes.analysis.report.write_report", lambda *arguments: None)
    given = spec(noisy=True, runs=2)
    whole = run(given)
    for part in "12":
        run(given, part, shard=f"{part}/2")
    assert intes.report(["1", "2"], "merged").best.equals(whole.best)
    assert not intes.report("out/ioh", "logs").main.matches[0].judged
    assert intes.load("out", only="stays").best.best_f.isna().all()


def test_undeclared_noise_supports_no_winner_until_it_is_declared(project):
    path = project.write("spec.yaml", json.dumps(spec(target=2)))
    printed = project.cli("run", path, "-o", "out", "--no-report").stdout
    assert "No winner" in printed and "noisy: true" in printed and "--redo cost" in printed
    results = intes.load("out")
    assert len(results.runs) == 10 and not results.runs.solved.any() and results.targets.empty
    assert all(b"observed" in text for name, text in project.logs().items() if ".json" in str(name))
    with pytest.raises(InputError, match="--redo cost"):
        run(spec(target=2, noisy=True))
    assert run(spec(target=2, noisy=True), redo="cost").winner == "knows"


@pytest.mark.parametrize(
    ("function", "noisy"),
    [("seeded", 1), ("vanishing", 1), ("rare", 1), ("limited", 1), ("rounding", 0), ("failing", 0)],
)
def test_noise_is_found_where_no_run_repeats_a_point(function, noisy):
    given = spec(function, ["random-search"], runs=2, integrality=0)
    results = run(given | {"bounds": [2, 7]})
    assert bool(results.samples[0].problem.undeclared_noise) == noisy


def test_the_check_takes_few_calls_and_none_of_the_runs_random_numbers():
    given = spec("seeded", ["random-search"], runs=3, integrality=0)
    experiment = load_experiment(given)
    found = [record.trace.best_value for record in run(given).records()]
    assert 180 < len(calls()) <= 185
    experiment.settings[0].problem.code.load().__globals__["own"] = np.random.default_rng(5)
    assert found == [execute(task).trace.best_value for task in experiment.tasks()]


def test_a_folder_that_was_never_checked_shows_noise_in_its_runs():
    run(spec())
    with closing(sqlite3.connect("out/runs.sqlite")) as store, store:
        unchecked = "json_remove(content, '$.problems[0].undeclared_noise')"
        store.execute(f"UPDATE manifest SET content = {unchecked}")
    assert intes.load("out").winner is None


def test_a_check_that_was_missed_is_made_once(monkeypatch):
    given = spec("seeded", ["random-search"], runs=1, integrality=0)
    with monkeypatch.context() as patched:
        patched.setattr("intes.experiment.campaign.revisits", lambda *arguments: [])
        assert run(given).samples[0].judged
    assert not run(given).samples[0].judged
    for _ in range(2):
        before = len(calls())
        run(spec("counted"), "other")
    assert len(calls()) == before


def test_noisy_false_overrules_the_checks_and_keeps_the_runs():
    assert not run(spec()).samples[0].judged
    made = len(calls())
    assert run(spec(noisy=False)).samples[0].judged and len(calls()) == made
    assert run(spec(noisy=False), "new").samples[0].judged and len(calls()) == made + 600
    assert not run(spec(), "new").samples[0].judged


def test_a_report_on_exact_and_noisy_problems_says_which_is_which():
    given = spec(strategy=[STAYS, recommending([3, 3]), "random-search"], runs=4)
    given["problem"] = [
        {"callable": "model.py:exact", "target": 0},
        {"callable": "model.py:cost", "noisy": True, "target": 1},
        {"callable": "model.py:seeded", "target": 1},
    ]
    results = run(given)
    assert set(results.targets.problem) == {"exact"}
    assert results.runs.groupby("problem").best_f_se.count().tolist() == [12, 0, 0]
    page = render_page(ReportContents(results))
    assert "noisy: true" in page and "best observed f" in page
    assert "early progress; on noisy problems, by" in page
    assert "valued by the mean of 100 fresh" in page  # in the methods


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (spec(replications=10), "only with `noisy: true`"),
        (spec(noisy=True, replications=1), "expected 2 to"),
        (spec() | {"noisy": True}, "beside `callable`"),
    ],
)
def test_misplaced_keys_are_refused(given, message):
    with pytest.raises(InputError, match=message):
        load_experiment(given)


@pytest.mark.parametrize(("options", "told"), [({}, True), ({"noisy": False}, False)])
def test_a_strategy_learns_of_the_noise_with_its_seed_unchanged(monkeypatch, options, told):
    strategy, seen, create = {"name": "lattice", **options}, [], BuiltinStrategy.create
    noisy, exact = (
        next(load_experiment(spec(strategy=[strategy], noisy=n)).tasks()) for n in (True, False)
    )
    monkeypatch.setattr(
        BuiltinStrategy, "create", lambda s, *a: seen.append(s.options.noisy) or create(s, *a)
    )
    assert execute(replace(noisy, budget=1)).seed == exact.seeds()[1] and seen == [told]


def test_repeating_a_point_wins_only_by_observed_values():
    fresh, observed = winner_rates("normal", [5], campaigns=20)
    assert fresh <= 0.1 and observed > 0.8


def test_opposite_responses_to_common_random_numbers_are_no_lead():
    def significant(costs):
        plain = Stratum.of(list(costs[:, None]))
        return [single_tests(stratum)[0, 1] < 0.05 for stratum in (plain, plain.paired(costs))]

    draws = np.random.default_rng(1).normal(size=(400, 10))
    plain, paired = np.mean([significant(np.array([row, -row])) for row in draws], axis=0)
    assert plain > 0.1 and paired < 0.06
    with_outlier = np.array([np.arange(10.0), [*range(20, 29), 1e6]])
    assert stats.ttest_rel(*with_outlier).pvalue > 0.3 and all(significant(with_outlier))
