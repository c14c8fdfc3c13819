"""What only the earlier revisions of `lattice` need, so that stored campaigns can be finished."""

import math
from dataclasses import replace

from intes.strategies.lattice.alternation import Alternation
from intes.strategies.lattice.method import Method
from intes.strategies.lattice.phases.common import Ground


def first_revision(ground: Ground, method: Method) -> Alternation:
    """The CMA-ES alone, with long quenches, and steps that widen without limit on a plateau."""
    return Alternation(ground, replace(method, lull=20.0, plateau_reach=math.inf))
