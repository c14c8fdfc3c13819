"""The paper's five findings, tested on any results by the rules in docs/results/reproduction.md."""

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.stats import binomtest

from intes.analysis.prose.wording import counted, p_text
from intes.analysis.statistics.ranking import Contest, Lead
from intes.analysis.statistics.samples import Sample
from intes.paper.pooling import pool
from intes.paper.verdict import Outcome, Verdict

POPULATION = ("uncorrelatedDG", "correlatedDG", "uncorrelatedTN", "correlatedTN")
SIX = ("(1+1)-DG", "(1+1)-TN", *POPULATION)
FAMILIES = {"sphere": ("sphere",), "separable": ("H-1", "H-2"), "non-separable": ("H-3", "H-4")}
RUNS_FOR_A_TIE = 20  # if so many all end alike, under 15% of further runs would differ


@dataclass(frozen=True)
class _Part:
    outcome: Outcome
    text: str


def judge_folders(folders: Sequence[Path], budget: float | str | None = None) -> list[Verdict]:
    """Pool the runs of the paper's strategies in these folders, and judge them."""
    samples, changed_options = pool(folders, budget)
    notes = {name: f"Here {name} has {options}." for name, options in changed_options.items()}

    def noted(verdict: Verdict) -> Verdict:
        named = set(re.split(r"[\s,:]+", " ".join(verdict.evidence)))
        due = (note for name, note in notes.items() if name in named)
        return replace(verdict, evidence=(*verdict.evidence, *due))

    return list(map(noted, judge(samples)))


def judge(samples: list[Sample]) -> list[Verdict]:
    """The five findings, on samples whose `strategy` is a name of the paper's."""
    sphere = _contests(samples, "sphere", SIX)
    separable, non_separable = (_contests(samples, f, POPULATION) for f in list(FAMILIES)[1:])
    everything = [contest for family in FAMILIES for contest in _contests(samples, family)]
    findings: dict[str, Iterable[_Part]] = {
        "1. On the sphere (1+1)-DG is the best of the six, and all six miss the optimum in most "
        "runs.": (part for contest in sphere for part in _sphere_parts(contest)),
        "2. On separable problems uncorrelatedDG is first and correlatedDG second.": (
            _podium(contest, "uncorrelatedDG", "correlatedDG") for contest in separable
        ),
        "3. On non-separable problems correlatedDG is first and uncorrelatedDG second.": (
            _podium(contest, "correlatedDG", "uncorrelatedDG") for contest in non_separable
        ),
        "4. DG strategies always beat TN strategies.": (
            part for contest in everything for part in _duels(contest, _dg_tn_pairs(contest))
        ),
        "5. DU is not competitive.": (
            part for contest in everything for part in _duels(contest, _du_pairs(contest))
        ),
    }
    return [_verdict(statement, list(parts)) for statement, parts in findings.items()]


def _verdict(statement: str, parts: list[_Part]) -> Verdict:
    evidence = tuple(f"[{part.outcome}] {part.text}" for part in parts)
    missing = ("These results lack the strategies or the problems that it is about.",)
    return Verdict(statement, Outcome.of_all(part.outcome for part in parts), evidence or missing)


def _contests(
    samples: list[Sample], family: str, strategies: tuple[str, ...] = ()
) -> Iterator[Contest]:
    """One per dimension. If `strategies` are named, only where all of them ran."""
    rankings = {
        (name, sample.problem.dimension)
        for sample in samples
        for name, hessians in FAMILIES.items()
        if sample.problem.hessian in hessians
    }
    chosen = [sample for sample in samples if sample.problem.hessian in FAMILIES[family]]
    for n in sorted({sample.problem.dimension for sample in chosen}):
        table: dict[str, dict[str, Sample]] = {}
        for s in chosen:
            if s.problem.dimension == n and s.strategy in (strategies or [s.strategy]):
                # By id: in different folders, one name can mean different problems.
                table.setdefault(s.strategy, {})[str(s.problem.function_id)] = s
        if set(table) >= set(strategies):
            yield Contest(family, n, table, rankings=len(rankings))


def _where(contest: Contest) -> str:
    return f"{contest.subset}, n = {contest.dimension}"


def _ahead(contest: Contest, strategy: str, opponent: str, lead: Lead) -> tuple[Outcome, str]:
    """Whether the data show the lead, and if not, a few words on what they show."""
    meetings = contest.meetings(strategy, opponent)
    runs = sum(min(len(a.runs), len(b.runs)) for a, b in meetings)
    alike = all(len({*a.final_costs, *b.final_costs}) == 1 for a, b in meetings)
    if alike and runs >= RUNS_FOR_A_TIE:
        return Outcome.FAILS, "every run ends alike"
    outcomes = {1: Outcome.HOLDS, -1: Outcome.FAILS, 0: Outcome.UNDECIDED}
    margin = f"lead {lead.margin:+.2f} ({lead.low:+.2f} to {lead.high:+.2f})"
    return outcomes[lead.verdict], f"{margin}, {p_text(lead.p_corrected)}"


def _podium(contest: Contest, first: str, second: str) -> _Part:
    others = [name for name in contest.samples if name not in (first, second)]
    pairs = [(first, second), *itertools.product((first, second), others)]
    judged = {pair: _ahead(contest, *pair, contest.lead(*pair)) for pair in pairs}
    scores = ", ".join(
        f"{row['strategy']} {row['score']:.2f} ({row['score_low']:.2f}–{row['score_high']:.2f})"
        for row in contest.table.to_dict("records")
    )
    doubts = "".join(
        f"\n          {a} above {b}: {outcome}, {words}"
        for (a, b), (outcome, words) in judged.items()
        if outcome != Outcome.HOLDS
    )
    text = f"{_where(contest)}, {counted(len(contest.problems), 'problem')}: {scores}{doubts}"
    return _Part(Outcome.of_all(outcome for outcome, _ in judged.values()), text)


def _duels(contest: Contest, pairs: Iterable[tuple[str, str]]) -> Iterator[_Part]:
    for a, b in pairs:
        if a in contest.samples and b in contest.samples and contest.meetings(a, b):
            lead = contest.head_to_head(a, b)
            outcome, words = _ahead(contest, a, b, lead)
            share = f"fraction {lead.margin + 0.5:.2f}"
            yield _Part(outcome, f"{_where(contest)}: {a} against {b}: {share}, {words}")


def _sphere_parts(contest: Contest) -> Iterator[_Part]:
    yield from _duels(contest, ((SIX[0], other) for other in SIX[1:]))
    for name in SIX:
        samples = contest.samples[name].values()
        solved = np.concatenate([np.isfinite(sample.hitting_times) for sample in samples])
        low, high = binomtest(int(solved.sum()), len(solved)).proportion_ci()
        outcome = Outcome.HOLDS if high < 0.5 else Outcome.FAILS if low > 0.5 else Outcome.UNDECIDED
        share = f"{solved.sum()} of {len(solved)} runs ({low:.0%}–{high:.0%})"
        yield _Part(outcome, f"{_where(contest)}: {name} solves {share}")


def _dg_tn_pairs(contest: Contest) -> list[tuple[str, str]]:
    if contest.subset == "sphere":  # a (1+1) against a population says nothing about the law
        return [(name, name.replace("DG", "TN")) for name in SIX if name.endswith("DG")]
    return list(itertools.product(POPULATION[:2], POPULATION[2:]))


def _du_pairs(contest: Contest) -> list[tuple[str, str]]:
    uniform = (name for name in contest.samples if name.endswith("DU"))
    return [(name.replace("DU", law), name) for name in uniform for law in ("DG", "TN")]
