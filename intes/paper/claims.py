"""The paper's five findings, tested on any results by the rules in docs/results/reproduction.md."""

import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.stats import binomtest

from intes.analysis.prose.wording import counted, p_text, rank_text
from intes.analysis.statistics.ranking import ALPHA, Contest
from intes.analysis.statistics.samples import Sample
from intes.paper.pooling import pool
from intes.paper.verdict import Outcome, Verdict

POPULATION = ("uncorrelatedDG", "correlatedDG", "uncorrelatedTN", "correlatedTN")
SIX = ("(1+1)-DG", "(1+1)-TN", *POPULATION)
FAMILIES = {"sphere": ("sphere",), "separable": ("H-1", "H-2"), "non-separable": ("H-3", "H-4")}
RUNS_FOR_A_TIE = 20  # if so many all end alike, under 15% of further runs would differ
_Ahead = Callable[[Contest, str, str], bool]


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
    chosen = [
        # By id: in different folders, one name can mean different problems.
        replace(s, problem=replace(s.problem, name=str(s.problem.function_id)))
        for s in samples
        if s.problem.hessian in FAMILIES[family] and s.strategy in (strategies or [s.strategy])
    ]
    for n in sorted({sample.problem.dimension for sample in chosen}):
        contest = Contest.among(family, n, (s for s in chosen if s.problem.dimension == n))
        if set(contest.samples) >= set(strategies):
            yield contest


def _where(contest: Contest) -> str:
    return f"{contest.subset}, n = {contest.dimension}"


def _judged(contest: Contest, a: str, b: str, ahead: _Ahead) -> tuple[Outcome, str]:
    """Whether `a` is ahead of `b`, and a few words on what the data show."""
    meetings = contest.meetings(a, b)
    runs = sum(min(len(ours.runs), len(theirs.runs)) for ours, theirs in meetings)
    lead = contest.lead(a, b)
    if not lead.tested and runs >= RUNS_FOR_A_TIE:
        return Outcome.FAILS, "every run ends alike"
    outcome = Outcome.FAILS if ahead(contest, b, a) else Outcome.UNDECIDED
    p_value = lead.p_value if ahead is _in_rank and contest.winner in (a, b) else lead.p_corrected
    words = f"fraction {lead.fraction:.2f}, {p_text(p_value)}"
    return Outcome.HOLDS if ahead(contest, a, b) else outcome, words


def _in_rank(contest: Contest, a: str, b: str) -> bool:
    return b in contest.beaten[a]


def _head_to_head(contest: Contest, a: str, b: str) -> bool:
    """Whatever the two do against third strategies."""
    lead = contest.lead(a, b)
    return lead.p_corrected < ALPHA and lead.direction > 0 and lead.fraction > 0.5


def _podium(contest: Contest, first: str, second: str) -> _Part:
    others = [name for name in contest.samples if name not in (first, second)]
    pairs = [(first, second), *itertools.product((first, second), others)]
    judged = {pair: _judged(contest, *pair, _in_rank) for pair in pairs}
    scores = ", ".join(
        f"{name} {score:.2f} (rank {rank_text(contest, name)})"
        for name, score in contest.scores.items()
    )
    doubts = "".join(
        f"\n          {a} above {b}: {outcome}, {words}"
        for (a, b), (outcome, words) in judged.items()
        if outcome != Outcome.HOLDS
    )
    text = f"{_where(contest)}, {counted(len(contest.problems), 'problem')}: {scores}{doubts}"
    return _Part(Outcome.of_all(outcome for outcome, _ in judged.values()), text)


def _duels(
    contest: Contest, pairs: Iterable[tuple[str, str]], ahead: _Ahead = _head_to_head
) -> Iterator[_Part]:
    for a, b in pairs:
        if a in contest.samples and b in contest.samples and contest.meetings(a, b):
            outcome, words = _judged(contest, a, b, ahead)
            yield _Part(outcome, f"{_where(contest)}: {a} against {b}: {words}")


def _sphere_parts(contest: Contest) -> Iterator[_Part]:
    yield from _duels(contest, ((SIX[0], other) for other in SIX[1:]), _in_rank)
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
