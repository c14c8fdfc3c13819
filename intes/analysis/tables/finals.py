"""The final values on each problem, and how each strategy fares against a reference."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from intes.analysis.prose import wording
from intes.analysis.statistics.ranking import Comparison
from intes.analysis.statistics.samples import Sample

BETTER, TIED, WORSE = "+", "≈", "−"
_DIGITS = range(3, 16)
_INFEASIBLE = " Infeasible runs rank last and are not in the mean; their median violation is given."


@dataclass(frozen=True)
class Final:
    """One strategy on one problem."""

    sample: Sample
    digits: int  # that tell the best mean from the others
    best: bool
    mark: str  # against the reference; empty for that one, and where it did not run

    @property
    def text(self) -> str:
        sample, feasible = self.sample, self.sample.feasible_part
        far = f" by {wording.rounded(sample.violation, 2)}" * (sample.violation > 0)
        if not feasible:
            return f"infeasible{far}"
        spread = f" ± {wording.rounded(feasible.spread, 2)}" * math.isfinite(feasible.spread)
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

    @property
    def tallies(self) -> list[str]:
        """Each strategy's wins, ties and losses against the reference."""
        columns = zip(*self.rows.values(), strict=True)
        counts = (Counter(cell.mark for cell in column if cell and cell.mark) for column in columns)
        texts = (f"{n[BETTER]}/{n[TIED]}/{n[WORSE]}" for n in counts)
        named = zip(self.strategies, texts, strict=True)
        return ["reference" if name == self.reference else text for name, text in named]

    @property
    def note(self) -> str:
        return (
            "The mean and standard deviation of each run's best f. All that tie for the best mean "
            f"are bold; runs that reach the target count as equal. {BETTER} is better than "
            f"{self.reference} and {WORSE} is worse, where the ranking of that problem supports "
            f"it, and {TIED} is neither. The last row counts them."
        ) + _INFEASIBLE * any(s.infeasible for c in self.comparisons for s in c.matches[0].samples)

    def _row(self, comparison: Comparison) -> list[Final | None]:
        (match,) = comparison.matches
        samples = {sample.strategy: sample for sample in match.samples}
        means = {n: part.mean_value for n, s in samples.items() if (part := s.feasible_part)}
        best = [name for name in match.best if name in means]
        top, rest = [means[n] for n in best], [means[n] for n in means if n not in best]

        def apart(digits: int) -> bool:
            texts = [{wording.rounded(mean, digits) for mean in own} for own in (top, rest)]
            return not texts[0] & texts[1]

        digits = next(filter(apart, _DIGITS), _DIGITS[0])
        return [
            Final(samples[name], digits, name in best, self._mark(comparison, name))
            if name in samples
            else None
            for name in self.strategies
        ]

    def _mark(self, comparison: Comparison, strategy: str) -> str:
        if strategy == self.reference or self.reference not in comparison.samples:
            return ""
        if self.reference in comparison.beaten[strategy]:
            return BETTER
        return WORSE if strategy in comparison.beaten[self.reference] else TIED
