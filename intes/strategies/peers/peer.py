"""What the public optimisers share here: the start box, the bounds and restarts."""

import importlib.metadata
import importlib.util
import math
import re
from abc import abstractmethod
from typing import Annotated, ClassVar, TypeVar

import numpy as np
from pydantic import Field

from intes.arrays import Floats, Ints
from intes.errors import InputError
from intes.inputs.values import Integer, Settings
from intes.space import Space
from intes.strategies.base import Strategy

MAX_POPULATION = 4096
MAX_MATRIX_DIMENSION = 2048
# The packages subtract objective values from each other, which infinity does not survive.
_LARGEST_VALUE = 1e300


def _numbers(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)]


class PeerOptions(Settings):
    population: Annotated[Integer, Field(ge=4, le=MAX_POPULATION)] | None = Field(
        None, alias="lambda", description="first population size (default: the method's own)"
    )


PeerOptionsT = TypeVar("PeerOptionsT", bound=PeerOptions)


class Peer(Strategy[PeerOptionsT]):
    """Runs an optimiser on the coordinates that are not fixed, and restarts it when it stalls."""

    Options: ClassVar[type[PeerOptions]] = PeerOptions
    package: ClassVar[str | None] = None  # the CMA-ES package that does the work, if one does
    oldest_version: ClassVar[str] = ""

    def __init__(self, space: Space, seed: int | None, options: PeerOptionsT) -> None:
        super().__init__(space, seed, options)
        self._free = np.flatnonzero(space.bounds[1] > space.bounds[0])
        self.low, self.high = (side[self._free] for side in space.bounds)
        self.widths = space.widths[self._free]
        self.population = options.population or 0
        if len(self._free):
            self._start()

    @classmethod
    def check(cls, space: Space, options: PeerOptionsT) -> None:
        if cls.package is None:
            return
        found = importlib.util.find_spec(cls.package) and importlib.metadata.version(cls.package)
        if not found or _numbers(found) < _numbers(cls.oldest_version):
            raise InputError(
                f"this strategy needs the package {cls.package!r}, {cls.oldest_version} or newer; "
                'in the intes folder, run: pip install ".[peers]"'
            )
        if space.dimension > MAX_MATRIX_DIMENSION:
            raise InputError(
                f"{cls.package} keeps n×n matrices, so the limit is {MAX_MATRIX_DIMENSION} "
                f"dimensions, got {space.dimension}"
            )

    @property
    def step_size(self) -> float:
        return float(self._mean_steps().sum()) if len(self._free) else 0.0

    @property
    def stagnant(self) -> bool:
        """Whether this start has long stopped improving, for methods with no such rule."""
        return self._idle > 120 + 30 * len(self._free) / self.population

    def _start(self) -> None:
        self._best, self._idle = math.inf, 0
        start = self.space.sample_start(self.rng, 1)[0, self._free]
        self.population = self._begin(start, self.population or None)

    def _propose(self) -> Ints:
        if not len(self._free):
            return self.space.bounds[0][None]
        drawn = self._draw()
        points = np.tile(self.space.bounds[0], (len(drawn), 1))
        points[:, self._free] = np.clip(np.rint(drawn), self.low, self.high)
        return points

    def _update(self, values: Floats) -> None:
        if not len(self._free):
            return
        self._idle = 0 if values.min() < self._best else self._idle + 1
        self._best = min(self._best, float(values.min()))
        stalled = self._learn(values.clip(-_LARGEST_VALUE, _LARGEST_VALUE))
        if stalled:
            self.population = min(2 * self.population, MAX_POPULATION)
            self._start()

    @abstractmethod
    def _begin(self, start: Ints, population: int | None) -> int:
        """Set up a fresh search. Return its population size, its own choice if None is given."""

    @abstractmethod
    def _draw(self) -> Floats:
        """One generation, in the free coordinates."""

    @abstractmethod
    def _learn(self, values: Floats) -> bool:
        """Learn from the generation's values. Return whether the search has stalled."""

    @abstractmethod
    def _mean_steps(self) -> Floats:
        """The mean absolute step of each free coordinate."""
