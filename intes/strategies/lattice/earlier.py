"""What only the earlier revisions of `lattice` need, so that stored campaigns can be finished."""

import math
from dataclasses import replace

from intes.kernels.walks.walking import AXIS, DUE
from intes.strategies.base import CompiledRun
from intes.strategies.lattice.alternation import Alternation
from intes.strategies.lattice.method import Method
from intes.strategies.lattice.phases.common import Ground
from intes.strategies.lattice.phases.gaussian import LULL
from intes.strategies.lattice.phases.walk import Walk, Walks


def first_revision(ground: Ground, method: Method) -> Alternation:
    """The CMA-ES alone, with long quenches, and steps that widen without limit on a plateau."""
    return Alternation(ground, replace(method, lull=LULL, plateau_reach=math.inf))


class EarlierWalk(Walk):
    """Takes its axes in the order that NumPy leaves them in, which depends on the processor."""

    def _choose_axes(self) -> None:
        axes = self.state.moves[AXIS]
        axes[:] = self.state.axes[DUE].argpartition(len(axes) - 1)[: len(axes)]


class EarlierWalks(Walks):
    """Revision 2, whose surveys keep their size."""

    _Walk = EarlierWalk

    def run_compiled(self, run: CompiledRun, allowed: int, goal: float) -> int:
        return 0

    def _next_size(self) -> int:
        return self._surveyed
