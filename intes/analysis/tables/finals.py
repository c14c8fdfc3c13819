"""The final values on each problem, and how each strategy fares against a reference."""

import itertools
import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from intes.analysis.prose import wording
from intes.analysis.prose.captions import noisy_values, relative_values
from intes.analysis.statistics.rank_sums import holm, least_p_value
from intes.analysis.statistics.ranking import ALPHA, Comparison
from intes.analysis.statistics.samples import Sample

BETTER, TIED, WORSE = "+", "≈", "−"
TOO_FEW_RUNS = "too few runs"  # in place of a mark: no result could have been significant
_DIGITS = range(3, 16)
_INFEASIBLE = "Infeasible runs rank last and are not in the mean; their median violation is given."


@dataclass(frozen=True)
class Final:
    """One strategy on one problem."""

    sample: Sample
    digits: int  # that tell the best mean from the others
    best: bool
    mark: str  # against the reference; empty for that one, and where it did not run

    @property
    def sign(self) -> str:
        """The mark as the table prints it."""
        return "" if self.mark == TOO_FEW_RUNS else self.mark

    @property
    def text(self) -> str:
        sample, feasible = self.sample, self.sample.feasible_part
        far = f" by {wording.rounded(sample.violation, 2)}" * (sample.violation > 0)
        if not feasible:
            return f"infeasible{far}"
        width = feasible.standard_error if sample.value_kind == "replicated" else feasible.spread
        spread = f" ± {wording.rounded(width, 2)}" * math.isfinite(width)
        others = f" [{sample.infeasible} infeasible{far}]" * bool(sample.infeasible)
        return wording.rounded(feasible.mean_value, self.digits) + spread + others


@dataclass(frozen=True)
class Finals:
    comparisons: list[Comparison]  # each on one problem, by final value
    strategies: list[str]
    reference: str

    @cached_property
    def rows(self) -> dict[str, list[Final | None]]:
        """By problem, with a cell for each strategy."""
        return {min(comparison.problems): self._row(comparison) for comparison in self.comparisons}

    def heading(self, problem: str) -> str:
        """The problem's name, with a label if its row holds lucky draws."""
        lucky = any(cell and not cell.sample.judged for cell in self.rows[problem])
        return problem + " (observed)" * lucky

    @property
    def tallies(self) -> list[str]:
        """Each strategy's wins, ties and losses against the reference."""
        columns = zip(*self.rows.values(), strict=True)
        marks = (Counter(cell.mark for cell in column if cell and cell.mark) for column in columns)
        named = zip(self.strategies, map(_tally, marks), strict=True)
        return ["reference" if name == self.reference else text for name, text in named]

    @property
    def note(self) -> str:
        cells = [cell for row in self.rows.values() for cell in row if cell]
        marks, samples = {cell.mark for cell in cells}, [cell.sample for cell in cells]
        sentences = [
            "The mean and standard deviation of each run's best f.",
            *noisy_values(samples),
            *relative_values(samples),
            "All that tie for the best mean are bold; runs that reach the target count as equal.",
        ]
        if marks & {BETTER, TIED, WORSE}:
            sentences.append(
                f"{BETTER} is better than {self.reference} and {WORSE} is worse, by a rank-sum "
                f"test at {ALPHA:.0%} with Holm's correction for the comparisons with it on that "
                f"problem, where the means agree with the test. {TIED} is neither. The last row "
                "counts the marks."
            )
        if TOO_FEW_RUNS in marks:
            rivals = max(len(comparison.samples) for comparison in self.comparisons) - 1
            sentences.append(
                f"An entry has no mark where there are {TOO_FEW_RUNS} for any difference from "
                f"{self.reference} on one problem to be significant. With equally many runs, that "
                f"takes {_runs_needed(rivals)} of each strategy."
            )
        if any(sample.infeasible for sample in samples):
            sentences.append(_INFEASIBLE)
        return " ".join(sentences)

    def _row(self, comparison: Comparison) -> list[Final | None]:
        (match,) = comparison.matches
        samples = {sample.strategy: sample for sample in match.samples}
        means = {n: part.mean_value for n, s in samples.items() if (part := s.feasible_part)}
        best = [name for name in match.best if name in means]
        top, rest = [means[n] for n in best], [means[n] for n in means if n not in best]

        def apart(digits: int) -> bool:
            texts = [{wording.rounded(mean, digits) for mean in own} for own in (top, rest)]
            return not texts[0] & texts[1]

        digits, marks = next(filter(apart, _DIGITS), _DIGITS[0]), self._marks(comparison)
        return [
            Final(samples[name], digits, name in best, marks.get(name, ""))
            if name in samples
            else None
            for name in self.strategies
        ]

    def _marks(self, comparison: Comparison) -> dict[str, str]:
        """Each rival's mark on one problem, corrected for the comparisons with the reference."""
        (match,) = comparison.matches
        runs = {sample.strategy: len(sample.runs) for sample in match.samples}
        if self.reference not in runs or not match.judged:
            return {}
        rivals = [name for name in runs if name != self.reference]
        p_values = holm(
            np.array([comparison.lead(name, self.reference).p_value for name in rivals])
        )
        least = holm(np.array([least_p_value(runs[name], runs[self.reference]) for name in rivals]))

        def ahead(strategy: str, opponent: str) -> bool:
            lead = comparison.lead(strategy, opponent)
            return lead.favourable and lead.fraction == 1

        marks = {}
        for name, p_value, least_possible in zip(rivals, p_values, least, strict=True):
            if p_value < ALPHA and ahead(name, self.reference):
                marks[name] = BETTER
            elif p_value < ALPHA and ahead(self.reference, name):
                marks[name] = WORSE
            else:
                marks[name] = TIED if least_possible < ALPHA else TOO_FEW_RUNS
        return marks


def _tally(marks: Counter[str]) -> str:
    undecided = marks[TOO_FEW_RUNS]
    if undecided == marks.total():
        return TOO_FEW_RUNS if undecided else wording.NOTHING
    rest = f" ({TOO_FEW_RUNS} on {undecided})" * bool(undecided)
    return f"{marks[BETTER]}/{marks[TIED]}/{marks[WORSE]}{rest}"


def _runs_needed(rivals: int) -> int:
    """The fewest runs of each strategy with which one result can pass Holm's correction."""
    return next(runs for runs in itertools.count(1) if rivals * least_p_value(runs, runs) < ALPHA)
