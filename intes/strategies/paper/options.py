"""The options that the paper's strategies share: those of their steps and of their selection."""

import math
import warnings
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.special import ndtri

from intes.arrays import Floats
from intes.distributions import CALIBRATIONS, DISTRIBUTIONS, new_sampler
from intes.errors import InputWarning
from intes.inputs.values import FieldError, Flag, Integer, Real, Settings, one_of
from intes.kernels.paper.rotation import Angles
from intes.kernels.paper.sampling import MAX_MEAN_STEP, MIN_MEAN_STEP
from intes.kernels.paper.stepping import Stepper, new_stepper
from intes.space import Space

Count = Annotated[Integer, Field(ge=1, le=100_000)]

_SMALL_RANGE = 3  # up to this high - low, every point is next to the optimum


class StepOptions(Settings):
    """Step sizes S are in whole-vector ℓ1 units: a coordinate's mean step is S/n."""

    distribution: Annotated[str, one_of(*DISTRIBUTIONS)] = Field(
        "DG", description="the distribution of steps: DG, TN, DU or SB"
    )
    initial_step: Real | None = Field(
        None, gt=0, description="the first S; by default the start box's width/6, or enough to move"
    )
    step_floor: Real = Field(1e-3, ge=0, description="the smallest S of integers")
    calibration: Annotated[str, one_of(*CALIBRATIONS)] = Field(
        "paper", description="TN's σ: paper, or exact to make the true mean step S/n"
    )
    redraw_zero: Flag = Field(
        False, description="draw a zero step again, √2 times wider each time, until it moves"
    )
    boundary: Annotated[str, one_of("clip", "reflect")] = Field(
        "clip", description="a step beyond a bound ends on it (clip), or bounces back (reflect)"
    )

    def __setstate__(self, state: dict[Any, Any]) -> None:
        """Options that an older pickle lacks get their defaults."""
        defaults = {name: field.default for name, field in type(self).model_fields.items()}
        super().__setstate__(state | {"__dict__": defaults | state["__dict__"]})

    def mean_steps(self, space: Space) -> tuple[Floats, Floats, Floats]:
        """The floor, first value and ceiling of every coordinate's mean step S/n."""
        n, (low, high) = space.dimension, space.bounds
        unit = space.integer.astype(np.float64)  # the shortest move: none for a real
        floor = (unit * self.step_floor / n).clip(MIN_MEAN_STEP, MAX_MEAN_STEP)
        # A step longer than the room only ever lands on an edge.
        ceiling = np.maximum(high - low, unit).clip(floor, MAX_MEAN_STEP)
        first = self.initial_step or np.maximum(space.widths / 6, unit * n * self._moving_step(n))
        return floor, np.clip(first / n, floor, ceiling), ceiling

    def _moving_step(self, n: int) -> float:
        """The smallest mean step at which about one of n coordinates moves, or more."""
        if self.distribution == "TN" and self.calibration == "paper":
            return math.sqrt(2 / math.pi) * -0.5 / float(ndtri(0.5 / max(n, 2)))
        return {"DU": 2 / 3, "SB": 1 / 2}.get(self.distribution, 1 / n)

    def warn_of_stall(self, name: str, space: Space) -> None:
        """For the 1/5th rule, which only shrinks the step if the variables have few values."""
        room, n = int((space.bounds[1] - space.bounds[0]).max()), space.dimension
        moves_on_floor = self.redraw_zero or self.step_floor / n >= self._moving_step(n) / 2
        if 0 < room <= _SMALL_RANGE and not (moves_on_floor or space.mixed):
            # Widened until they move at all, DU and SB move many coordinates at once.
            also = "" if self.distribution in ("DG", "TN") else " and distribution to DG"
            cause = (
                f"{name} soon cannot move in a box of at most {room + 1} values per coordinate, "
                f"as its steps shrink until they are zero; set its option redraw_zero to true{also}"
            )
            warnings.warn(cause, InputWarning, stacklevel=2)

    def stepper(self, space: Space, angles: Angles, rng: np.random.Generator) -> Stepper:
        sampler = new_sampler(self.distribution, self.calibration, rng)
        reflect = self.boundary == "reflect"
        return new_stepper(
            sampler, angles, space.bounds, self.redraw_zero, reflect, space.integrality
        )


class SelectionOptions(Settings):
    """The options of (μ, λ) and (μ + λ) selection."""

    mu: Count = Field(15, description="parents")
    lambda_: Count = Field(100, alias="lambda", description="offspring")
    selection: Annotated[str, one_of("comma", "plus")] = Field(
        "comma", description="comma, or plus to let parents survive"
    )

    @model_validator(mode="after")
    def _enough_offspring(self) -> Self:
        if self.selection == "comma" and self.mu > self.lambda_:
            cause = f"comma selection cannot take {self.mu} parents from lambda = {self.lambda_}"
            raise FieldError(("mu",), cause)
        return self
