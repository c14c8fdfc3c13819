"""The (1+1)-IES. Its inner loop is `kernels.paper.one_plus_one`."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numba
import numpy as np

from intes.arrays import Floats, Points
from intes.kernels.paper.loops import climb
from intes.kernels.paper.one_plus_one import Climber, accept, mutate
from intes.kernels.paper.rotation import new_angles
from intes.kernels.paper.stepping import pad_means
from intes.kernels.vectors.buffers import pad
from intes.space import Space
from intes.strategies.base import CompiledRun, Strategy
from intes.strategies.paper.options import StepOptions


class OnePlusOne(Strategy[StepOptions]):
    """One parent, one child and one step size, under the 1/5th success rule.

    The rule's window of 50 and factor of 0.827 are those of the paper's authors' code.
    """

    Options = StepOptions
    takes_reals = True
    time_exponent = 1
    reads_old_pickles = True

    def __init__(self, space: Space, seed: int | None, options: StepOptions) -> None:
        super().__init__(space, seed, options)
        floor, first, ceiling = options.mean_steps(space)
        self.state = Climber(
            points=pad(space.sample_start(self.rng, 1).repeat(2, axis=0), space.dtype),
            # Drawing angles that go unused keeps each seed's run as it was released.
            stepper=options.stepper(space, new_angles(self.rng), self.rng)._replace(angles=None),
            floor=float(floor.min()),
            ceiling=float(ceiling.max()),
            mean_step=np.array([first.mean()]),
            values=np.zeros(2),
            counts=np.zeros(2, np.int64),
            floors=pad_means(floor) if space.mixed else None,
        )

    @property
    def step_size(self) -> float:
        return float(self.state.mean_step[0]) * self.space.dimension

    def run_compiled(self, run: CompiledRun) -> bool:
        run(climb, self.state, len(self.state.points))
        return True

    def _propose(self) -> Points:
        self._row = self._kernels[0](self.state)[0]
        return self.state.points[self._row : self._row + 1, : self.space.dimension]

    def _update(self, values: Floats) -> None:
        self.state.values[self._row] = values[0]
        self._kernels[1](self.state)

    @cached_property
    def _kernels(self) -> list[Callable[[Climber], Any]]:
        """`mutate` and `accept`, typed once: to type the state takes far longer than a step."""
        signature = (numba.typeof(self.state),)
        kernels: list[Any] = [mutate, accept]
        return [kernel.compile(signature) for kernel in kernels]

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_kernels"}

    def __setstate__(self, attributes: dict[str, Any]) -> None:
        if "_rows" in attributes:  # pickled by intes 0.1
            attributes["_row"] = attributes.pop("_rows").start
        vars(self).update(attributes)
        self.state = self.state._replace(stepper=self.state.stepper._replace(angles=None))
