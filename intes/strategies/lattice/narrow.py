"""The schedule for a narrow box: walks and the CMA-ES, side by side.

Walks are far better where single variables can move. Constraints can forbid that, and then the
CMA-ES, which moves several at once, comes out ahead.
"""

from intes.arrays import Floats, Points
from intes.strategies.lattice.alternation import Alternation
from intes.strategies.lattice.method import Method
from intes.strategies.lattice.phases.common import Ground
from intes.strategies.lattice.phases.gaussian import Search
from intes.strategies.lattice.phases.walk import Walks
from intes.strategies.lattice.rivalry import Rivalry


class Narrow(Rivalry):
    def __init__(self, ground: Ground, method: Method, walks: Walks) -> None:
        super().__init__(walks, ground.n)
        self._searches = Alternation(ground, method)

    @property
    def search(self) -> Search:
        return self._searches.search

    def propose(self) -> Points:
        return (self._walks if self.walking else self._searches).propose()

    def update(self, values: Floats) -> None:
        if self.walking:
            self._walked(values)
        else:
            self._searches.update(values)
            self._searched(values)
