"""What every kind of problem provides: its keys in a spec, and a problem that a worker can take."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import BeforeValidator, Field

from intes.arrays import Mask
from intes.feasibility import ExplicitConstraints
from intes.inputs.labels import Name
from intes.inputs.user_code import UserCode
from intes.inputs.values import OneOrMore, Real, Settings
from intes.inputs.variables import Variables
from intes.problems.compiled import Quadratic
from intes.problems.objective import Objective
from intes.space import Box, Space, parse_dimension, plain, plain_box

AnyBox = Annotated[Any, BeforeValidator(plain_box)]
Integrality = Annotated[Any, BeforeValidator(plain)]
Precision = Annotated[Real, Field(ge=0)]
Share = Annotated[Real, Field(ge=0, le=1)]
Dimensions = OneOrMore[Annotated[int, BeforeValidator(parse_dimension)]]


@dataclass(frozen=True)
class Facts:
    """What is known about a problem at one dimension, without a search. No strategy sees it."""

    optimum: float | None = None  # the best value within the bounds
    proven: bool = False  # that optimum is certain, and not merely stated by someone
    floor: float | None = None  # a value that nothing beats
    tolerance: float = 0.0  # values this near the optimum differ from it only by rounding
    separable: bool | None = None
    maximize: bool = False
    constrained: bool = False  # by explicit constraints or by a function
    varies_by_run: bool = False
    relative: bool = False  # values are to be reported as f minus the instance's proven minimum
    unbounded: str | None = None  # why there is no best value, if that is so
    function_id: int | None = None  # its customary id in the logs, if it has one
    instance: int = 1  # and its customary instance number
    values: str | None = None  # how they are computed, where an earlier release had other ones
    small_units: bool = False  # a constraint has a finer tolerance than in earlier releases
    replications: int = 0  # of each run's recommended point, if it is declared noisy
    declared_exact: bool = False  # its spec says that it is not noisy


class Problem(ABC):
    quadratic: ClassVar[bool] = False  # `objective` gives a compiled `Quadratic`
    instances: tuple[int, ...] = ()  # run k gets the k-th, if the spec lists them

    @property
    @abstractmethod
    def definition(self) -> dict[str, object]:
        """What makes it this problem and no other, at any dimension."""

    @abstractmethod
    def objective(self, space: Space, seed: int) -> Objective | Quadratic:
        """The function for one run. `seed` is the same for all strategies.

        If the problem is `numbered`, the seed is the number of the run's instance.
        """

    @abstractmethod
    def facts(self, space: Space) -> Facts:
        """Raises `InputError` if the problem does not exist in this space."""

    @property
    def numbered(self) -> bool:
        """Whether its instances are chosen by number, and not drawn from the experiment's seed."""
        return bool(self.instances)

    @property
    def codes(self) -> list[UserCode]:
        """The user's code that it runs."""
        return []

    @property
    def named_variables(self) -> Variables | None:
        """If it has these, they alone say what its space is."""
        return None

    @property
    def caveat(self) -> str | None:
        """How `continuing` has made it differ from what the spec says, if it has."""
        return None

    def own_dimension(self, asked: int | None) -> int | None:
        return asked

    def own_integrality(self, dimension: int) -> Mask | None:
        """Which variables are integers, if the problem itself has real ones."""
        return None

    def explicit_constraints(self, dimension: int) -> ExplicitConstraints | None:
        """Its linear and quadratic constraints. Strategies may read the linear ones."""
        return None

    def own_bounds(self, dimension: int) -> Box | None:
        """Limits that hold whatever the spec's `bounds` say."""
        return None

    def own_start(self, bounds: Box) -> Box | None:
        """The start box if the spec gives none, unless that is the usual one."""
        return None

    def own_target(self, target: float, space: Space) -> tuple[float, float]:
        """A user's target among the recorded values, and how far rounding may miss it."""
        return target, 0.0

    def with_unit_one(self) -> "Problem":
        """The problem with the tolerance that earlier releases gave to every constraint."""
        return self

    def continuing(self, stored: Mapping[str, object]) -> "Problem":
        """The problem as it must be run beside runs that were stored under this definition."""
        return self


def facts_of_gaps(problem: Problem, space: Space, separable: bool, tolerance: float = 0.0) -> Facts:
    """The facts of a problem whose values are f minus each instance's minimum.

    That minimum, 0, is known only if the bounds do not exclude it.
    """
    whole = np.array_equal(space.bounds, problem.own_bounds(space.dimension) or ())
    return Facts(
        optimum=0.0 if whole else None,
        proven=whole,
        floor=0.0,
        tolerance=tolerance,
        separable=separable,
        varies_by_run=True,
    )


@dataclass(frozen=True)
class FileReference:
    """A path in a resolved spec, to be written relative to wherever that spec is saved."""

    path: Path
    suffix: str = ""


@dataclass(frozen=True)
class Loaded:
    problem: Problem
    name: str  # unless the spec gives one
    keys: dict[str, object] = field(default_factory=dict)  # as the resolved spec holds them


class Entry(Settings):
    """An item of `problem`. A kind adds its keys; these override the spec's own."""

    name: Name | None = None
    dimension: Dimensions | None = None
    target: Real | None = None
    precision: Precision | None = None
    start: AnyBox = None
    bounds: AnyBox = None

    paths: ClassVar[tuple[str, ...]] = ()  # the keys that name data files

    @abstractmethod
    def load(self, base: Path) -> list[Loaded]:
        """The problems that it names. Paths are relative to `base`."""


class AnyKindsEntry(Entry):
    """An item of `problem` in which the spec says which variables are integers."""

    integrality: Integrality = None


def last_are_real(share: float, dimension: int) -> Mask | None:
    """Mark this share of the variables as reals. Between 0 and 1, both kinds remain."""
    if share == 0:
        return None
    reals = max(1, min(int(share * dimension + 0.5), dimension - (share < 1)))
    return np.arange(dimension) < dimension - reals


def code_reference(code: UserCode) -> object:
    """How a resolved spec names a user's function or class."""
    if code.source is None:
        return code.reference
    return FileReference(Path(code.location), f":{code.attribute}")
