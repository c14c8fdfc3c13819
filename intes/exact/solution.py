"""What an exact solver returns."""

from dataclasses import dataclass

from intes.arrays import Points

EXACT, SCIP = "exact", "scip"  # who proved it: our exact arithmetic, or SCIP within its tolerances


@dataclass(frozen=True)
class Solution:
    """The best point found, its value, and whether it is proven that no point is better.

    `x` is None if no feasible point was found; `proven` then says that there is none.
    `nodes` counts the partial assignments that the search visited.
    """

    x: Points | None
    fun: float
    proven: bool
    nodes: int
    reason: str = ""  # why it is not proven
    gap: float = 0.0  # SCIP may prove only that no point is better by more than this
    method: str = ""  # who proved it: `EXACT` or `SCIP`
