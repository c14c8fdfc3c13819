"""The paper's five findings, tested on any results by the rules in docs/results/reproduction.md."""

import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.stats import binomtest

from intes.analysis.prose.wording import counted, p_text, rank_text
from intes.analysis.statistics.ranking import ALPHA, Comparison
from intes.analysis.statistics.samples import Sample
from intes.paper.pooling import pool
from intes.paper.verdict import Conclusion, Verdict

POPULATION = ("uncorrelatedDG", "correlatedDG", "uncorrelatedTN", "correlatedTN")
SIX = ("(1+1)-DG", "(1+1)-TN", *POPULATION)
FAMILIES = {"sphere": ("sphere",), "separable": ("H-1", "H-2"), "non-separable": ("H-3", "H-4")}
RUNS_FOR_A_TIE = 20  # if so many all end alike, under 15% of further runs would differ
_Ahead = Callable[[Comparison, str, str], bool]


@dataclass(frozen=True)
class _Part:
    outcome: Conclusion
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
    sphere = _comparisons(samples, "sphere", SIX)
    separable, non_separable = (_comparisons(samples, f, POPULATION) for f in list(FAMILIES)[1:])
    everything = [comparison for family in FAMILIES for comparison in _comparisons(samples, family)]
    findings: dict[str, Iterable[_Part]] = {
        "1. On the sphere (1+1)-DG is the best of the six, and all six miss the optimum in most "
        "runs.": (part for comparison in sphere for part in _sphere_parts(comparison)),
        "2. On separable problems uncorrelatedDG is first and correlatedDG second.": (
            _podium(comparison, "uncorrelatedDG", "correlatedDG") for comparison in separable
        ),
        "3. On non-separable problems correlatedDG is first and uncorrelatedDG second.": (
            _podium(comparison, "correlatedDG", "uncorrelatedDG") for comparison in non_separable
        ),
        "4. DG strategies always beat TN strategies.": (
            part
            for comparison in everything
            for part in _duels(comparison, _dg_tn_pairs(comparison))
        ),
        "5. DU is not competitive.": (
            part for comparison in everything for part in _duels(comparison, _du_pairs(comparison))
        ),
    }
    return [_verdict(statement, list(parts)) for statement, parts in findings.items()]


def _verdict(statement: str, parts: list[_Part]) -> Verdict:
    evidence = tuple(f"[{part.outcome}] {part.text}" for part in parts)
    missing = ("These results lack the strategies or the problems that it is about.",)
    return Verdict(
        statement, Conclusion.of_all(part.outcome for part in parts), evidence or missing
    )


def _comparisons(
    samples: list[Sample], family: str, strategies: tuple[str, ...] = ()
) -> Iterator[Comparison]:
    """A comparison for each dimension. If `strategies` are named, only where all of them ran."""
    chosen = [
        # By id: in different folders, one name can mean different problems.
        replace(s, problem=replace(s.problem, name=str(s.problem.function_id)))
        for s in samples
        if s.problem.hessian in FAMILIES[family] and s.strategy in (strategies or [s.strategy])
    ]
    for n in sorted({sample.problem.dimension for sample in chosen}):
        comparison = Comparison.among(family, n, (s for s in chosen if s.problem.dimension == n))
        if set(comparison.samples) >= set(strategies):
            yield comparison


def _where(comparison: Comparison) -> str:
    return f"{comparison.subset}, n = {comparison.dimension}"


def _judged(comparison: Comparison, a: str, b: str, ahead: _Ahead) -> tuple[Conclusion, str]:
    """Whether `a` is ahead of `b`, and a few words on what the data show."""
    meetings = comparison.meetings(a, b)
    runs = sum(min(len(ours.runs), len(theirs.runs)) for ours, theirs in meetings)
    lead = comparison.lead(a, b)
    if not lead.tested and runs >= RUNS_FOR_A_TIE:
        return Conclusion.FAILS, "every run ends alike"
    outcome = Conclusion.FAILS if ahead(comparison, b, a) else Conclusion.UNDECIDED
    p_value = (
        lead.p_value if ahead is _in_rank and comparison.winner in (a, b) else lead.p_corrected
    )
    words = f"fraction {lead.fraction:.2f}, {p_text(p_value)}"
    return Conclusion.HOLDS if ahead(comparison, a, b) else outcome, words


def _in_rank(comparison: Comparison, a: str, b: str) -> bool:
    return b in comparison.beaten[a]


def _head_to_head(comparison: Comparison, a: str, b: str) -> bool:
    """Whether `a` beats `b` directly, whatever the two do against other strategies."""
    lead = comparison.lead(a, b)
    return lead.p_corrected < ALPHA and lead.direction > 0 and lead.fraction > 0.5


def _podium(comparison: Comparison, first: str, second: str) -> _Part:
    others = [name for name in comparison.samples if name not in (first, second)]
    pairs = [(first, second), *itertools.product((first, second), others)]
    judged = {pair: _judged(comparison, *pair, _in_rank) for pair in pairs}
    scores = ", ".join(
        f"{name} {score:.2f} (rank {rank_text(comparison, name)})"
        for name, score in comparison.scores.items()
    )
    doubts = "".join(
        f"\n          {a} above {b}: {outcome}, {words}"
        for (a, b), (outcome, words) in judged.items()
        if outcome != Conclusion.HOLDS
    )
    text = f"{_where(comparison)}, {counted(len(comparison.problems), 'problem')}: {scores}{doubts}"
    return _Part(Conclusion.of_all(outcome for outcome, _ in judged.values()), text)


def _duels(
    comparison: Comparison, pairs: Iterable[tuple[str, str]], ahead: _Ahead = _head_to_head
) -> Iterator[_Part]:
    for a, b in pairs:
        if a in comparison.samples and b in comparison.samples and comparison.meetings(a, b):
            outcome, words = _judged(comparison, a, b, ahead)
            yield _Part(outcome, f"{_where(comparison)}: {a} against {b}: {words}")


def _sphere_parts(comparison: Comparison) -> Iterator[_Part]:
    yield from _duels(comparison, ((SIX[0], other) for other in SIX[1:]), _in_rank)
    for name in SIX:
        samples = comparison.samples[name].values()
        solved = np.concatenate([np.isfinite(sample.hitting_times) for sample in samples])
        low, high = binomtest(int(solved.sum()), len(solved)).proportion_ci()
        outcome = Conclusion.FAILS if low > 0.5 else Conclusion.UNDECIDED
        if high < 0.5:
            outcome = Conclusion.HOLDS
        share = f"{solved.sum()} of {len(solved)} runs ({low:.0%}–{high:.0%})"
        yield _Part(outcome, f"{_where(comparison)}: {name} solves {share}")


def _dg_tn_pairs(comparison: Comparison) -> list[tuple[str, str]]:
    # A (1+1) against a population says nothing about the distribution.
    if comparison.subset == "sphere":
        return [(name, name.replace("DG", "TN")) for name in SIX if name.endswith("DG")]
    return list(itertools.product(POPULATION[:2], POPULATION[2:]))


def _du_pairs(comparison: Comparison) -> list[tuple[str, str]]:
    uniform = (name for name in comparison.samples if name.endswith("DU"))
    return [(name.replace("DU", other), name) for name in uniform for other in ("DG", "TN")]
