"""One strategy's results, summed up over the problems of a ranking."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from intes.analysis.statistics.samples import Sample


@dataclass(frozen=True)
class Standing:
    """A figure is NaN if it applies to no problem."""

    success_rate: float
    feasible_rate: float
    ert: float  # the geometric mean of `Sample.ert_bound`; infinite if no run at all was solved
    never_solved: int  # the problems that make it a lower bound

    @classmethod
    def of(cls, samples: Mapping[str, Sample], timed: Iterable[str]) -> Self:
        """`timed` names the problems that the ERT is taken over."""
        solved = [s.success_rate for s in samples.values() if s.has_target]
        constrained = [s for s in samples.values() if s.problem.constrained]
        feasible = [1 - sample.infeasible / len(sample.runs) for sample in constrained]
        aimed = [samples[problem] for problem in timed if samples[problem].has_target]
        erts = [sample.ert_bound for sample in aimed]
        ert = np.exp(np.log(erts).mean()) if len(erts) > 1 else next(iter(erts), np.nan)
        never = sum(sample.ert == np.inf for sample in aimed)
        rates = float(np.mean(solved or np.nan)), float(np.mean(feasible or np.nan))
        return cls(*rates, np.inf if 0 < never == len(aimed) else float(ert), never)
