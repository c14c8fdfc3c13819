"""What only the earlier revisions of `lattice` need, so that stored campaigns can be finished.

Revision 1 is the CMA-ES alone. Revision 2 has all phases, but takes no reals and no constraints.
Revision 3 takes those. All three restart in the start box, even if that is a single point,
and have no moves for a real that an integer constrains. Their local search on binary variables
moves in batches, and never runs alone.

To add a revision, give `CmaSettings` a field for each change of a rule or a constant, with today's
behaviour as its default. Set the old value in `schedule` below, and raise `NEWEST_REVISION` and the
revision of `model`. `python -m benchmarks.released` shows that the old runs have stayed the same.
"""

import math
from dataclasses import replace

import numpy as np

from intes.errors import InputError
from intes.kernels.walks.rank_annealing import AXIS, DUE
from intes.space import Space
from intes.strategies.base import CompiledRun
from intes.strategies.lattice.cma import CmaSettings
from intes.strategies.lattice.interfaces import Schedule
from intes.strategies.lattice.portfolio import Portfolio
from intes.strategies.lattice.schedules import BudgetSplit, CmaAlone, choose_schedule
from intes.strategies.lattice.variables import FreeVariables
from intes.strategies.lattice.walks import BinaryLocalSearch, RankAnnealing


def takes_constraints(revision: int) -> bool:
    return revision >= 3


def check(revision: int, space: Space, has_initial_step: bool) -> None:
    if has_initial_step and revision < 4:
        raise InputError("lattice takes initial_step only from revision 4 on")
    if space.mixed and revision < 3:
        raise InputError("lattice takes real variables only from revision 3 on")


def schedule(
    revision: int, space: Space, settings: CmaSettings, rng: np.random.Generator
) -> Schedule:
    if revision < 4:
        settings = replace(
            settings,
            wide_restarts=False,
            jumps=False,
            sweeps=False,
            limits_slack=False,
            polishes_every_gain=False,
        )
    if revision >= 3:
        return choose_schedule(space, settings, rng)
    variables = FreeVariables(space, rng)
    if revision == 1:
        # It is as patient in few dimensions as in many, and widens without limit on a plateau.
        unlimited = replace(settings, patience_per_variable=math.inf, plateau_widening=math.inf)
        return CmaAlone(variables, unlimited)
    if variables.binary_or_ternary:
        return BudgetSplit(_Revision2BinarySearch(variables), CmaAlone(variables, settings))
    return Portfolio(variables, settings)


class _Revision2Annealing(RankAnnealing):
    """Takes its axes in the order that NumPy leaves them in, which depends on the processor."""

    def _choose_axes(self) -> None:
        axes = self.state.moves[AXIS]
        axes[:] = self.state.axes[DUE].argpartition(len(axes) - 1)[: len(axes)]


class _Revision2BinarySearch(BinaryLocalSearch):
    """Revision 2 has no compiled loop, and its later surrogates are as large as the first."""

    annealing = _Revision2Annealing

    def __init__(self, variables: FreeVariables) -> None:
        super().__init__(variables)
        self._surrogates.later_fitted = variables.n

    def run_compiled(self, run: CompiledRun, allowed: int, goal: float) -> int:
        return 0
