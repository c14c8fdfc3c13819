"""The options of `lattice`, and its ask/tell interface. A schedule does the searching."""

import math
from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator, Field

from intes.arrays import Floats, Points
from intes.errors import InputError
from intes.inputs.values import Flag, Integer, Settings, one_of, parse_real, shown
from intes.space import LIMIT, Space, plain
from intes.strategies.base import CompiledRun, Strategy
from intes.strategies.lattice import old_revisions
from intes.strategies.lattice.binary import LARGE, is_large_and_binary
from intes.strategies.lattice.cma import MAX_POPULATION, CmaSettings
from intes.strategies.lattice.distribution import LatticeGaussian
from intes.strategies.lattice.schedules import choose_schedule
from intes.strategies.lattice.variables import STEPS_PER_WIDTH
from intes.strategies.revisions import revision_field

MAX_DIMENSION = 2048
NEWEST_REVISION = 4
# A real's first search is at least this share of its start wide, and this wide at a start of 0.
_FINEST_SHARE, _FINEST_WIDTH = 1e-14, 1e-30


def _parse_steps(given: object) -> float | list[float]:
    steps = plain(given)
    numbers = [parse_real(step) for step in (steps if isinstance(steps, list) else [steps])]
    if not numbers or min(numbers) <= 0:
        raise InputError(
            f"expected a positive number, or one for each variable, got {shown(given)}"
        )
    return numbers if isinstance(steps, list) else numbers[0]


InitialStep = Annotated[
    Annotated[float | list[float], BeforeValidator(_parse_steps)] | None,
    Field(description="the deviation of the first steps: one number, or one for each variable"),
]
Noisy = Annotated[
    Flag | None,
    Field(description="search by averages, in the newest revision (default: the problem's noisy)"),
]


class LatticeOptions(Settings):
    population: Annotated[Integer, Field(ge=4, le=MAX_POPULATION)] | None = Field(
        None, alias="lambda", description="first population size (default 4 + 3 ln n); it grows"
    )
    distribution: Annotated[str, one_of("TN", "DG")] = Field(
        "TN", description="integer steps: TN (normal, then rounded) or DG (double geometric)"
    )
    reduction: Flag = Field(True, description="learn a reduced basis; false keeps the axes")
    rounding: Annotated[str, one_of("nearest-plane", "plain")] = Field(
        "nearest-plane", description="nearest-plane, or plain for each coordinate on its own"
    )
    floor: Flag = Field(
        True, description="keep a lower bound on the integers' steps while learning"
    )
    initial_step: InitialStep = None
    noisy: Noisy = None
    revision: Integer = revision_field(
        NEWEST_REVISION, "3 restarts at x0; 2 has no reals or constraints; 1 is the CMA-ES alone"
    )


class Lattice(Strategy[LatticeOptions]):
    """CMA-ES in a learned unimodular basis, for exact optima of ill-conditioned problems."""

    Options = LatticeOptions
    takes_reals = True

    def __init__(self, space: Space, seed: int | None, options: LatticeOptions) -> None:
        super().__init__(space, seed, options)
        self.takes_constraints = old_revisions.takes_constraints(options.revision)
        settings = CmaSettings(
            population=options.population,
            double_geometric=options.distribution == "DG",
            nearest_plane=options.rounding == "nearest-plane",
            reduction=options.reduction,
            floor=options.floor,
        )
        if options.initial_step is not None:
            steps = np.broadcast_to(options.initial_step, space.dimension).clip(max=LIMIT)
            # A search must be wide enough to move: by 1 for an integer, or beyond rounding.
            finest = np.maximum(_FINEST_SHARE * np.abs(space.start).max(axis=0), _FINEST_WIDTH)
            least = np.where(space.integer, 1, finest)
            space = replace(space, given_widths=np.maximum(STEPS_PER_WIDTH * steps, least))
        if options.revision == NEWEST_REVISION:
            self.schedule = choose_schedule(space, settings, self.rng, bool(options.noisy))
        else:
            self.schedule = old_revisions.schedule(options.revision, space, settings, self.rng)

    @classmethod
    def check(cls, space: Space, options: LatticeOptions) -> None:
        if space.dimension > MAX_DIMENSION and not cls.is_linear_on(space, options):
            raise InputError(
                f"lattice keeps n×n matrices and takes at most {MAX_DIMENSION} dimensions, "
                f"got {space.dimension}; anneal and uncorrelatedDG have no such limit, and nor has "
                "lattice from revision 4 on, if all variables are binary or ternary, and at "
                f"least {LARGE} of them are not fixed, unless it searches with noisy"
            )
        steps, n = options.initial_step, space.dimension
        if isinstance(steps, list) and len(steps) not in (1, n):
            raise InputError(f"initial_step has {len(steps)} entries, but the dimension is {n}")
        old_revisions.check(options.revision, space, steps is not None)

    @classmethod
    def is_linear_on(cls, space: Space, options: LatticeOptions) -> bool:
        return options.revision >= 4 and not options.noisy and is_large_and_binary(space)

    @classmethod
    def uses_rows(cls, options: LatticeOptions) -> bool:
        return old_revisions.takes_constraints(options.revision)

    @property
    def step_size(self) -> float:
        # A normal step's mean length is √(2/π) times its standard deviation.
        return math.sqrt(2 / math.pi) * float(self.schedule.deviations.sum())

    @property
    def model(self) -> LatticeGaussian:
        """The distribution that the CMA-ES now samples, with its reduced `basis`."""
        return self.schedule.cma.gaussian

    def run_compiled(self, run: CompiledRun) -> bool:
        return self._asked is None and self.schedule.run_compiled(run)

    def recommend(self) -> Points | None:
        return self.schedule.recommend()

    def _propose(self) -> Points:
        return self.schedule.propose()

    def _update(self, values: Floats) -> None:
        self.schedule.update(values)

    def _update_constrained(self, values: Floats, constraints: Floats) -> None:
        self.schedule.update(values, constraints)
