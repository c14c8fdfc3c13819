"""Finished runs as the store returns them: everything that analysis may rely on."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from intes.arrays import Mask, Points
from intes.engine.trace import Estimate, Trace
from intes.inputs.labels import natural_order
from intes.inputs.variables import Value, Variables
from intes.moved import fills_new_fields

LOGGED_BY_COCO = "coco"  # the suite of a problem that is known only from COCO's logs
OWN_BOUNDS = "its own bounds"  # in a definition, for a box that equals the problem's own bounds


def suite_of(definition: Mapping[str, object]) -> str | None:
    """The key by which a spec names the suite that a problem belongs to."""
    return next((key for key in ("mixint", "bbob", "nk", "ioh") if key in definition), None)


class Cell(NamedTuple):
    """One strategy on one problem at one dimension."""

    strategy: str
    problem: str
    dimension: int


class RunKey(NamedTuple):
    strategy: str
    problem: str
    dimension: int
    run: int

    @property
    def cell(self) -> Cell:
        return Cell(*self[:3])

    @property
    def problem_and_dimension(self) -> tuple[str, int]:
        return self.problem, self.dimension

    def __str__(self) -> str:
        return f"{self.strategy} on {self.problem}, n = {self.dimension}, run {self.run}"


class InstanceKey(NamedTuple):
    problem: str
    dimension: int
    run: int  # 0 if all runs share the instance


@fills_new_fields
@dataclass(frozen=True, slots=True)
class ProblemInfo:
    """One problem at one dimension. (function_id, dimension) identifies it."""

    name: str
    function_id: int
    dimension: int
    hessian: str | None  # the built-in family, such as "H-3" or "sphere"
    condition: float | None
    separable: bool | None  # None if unknown: such a problem counts only in the subset "all"
    maximize: bool
    target: float | None  # a run stops, solved, at a value at least this good; None if unknown
    floor: float | None  # the value that distances are measured from: 0 for built-in problems
    varies_by_run: bool  # the runs have different instances
    constrained: bool = False  # an infeasible point is recorded as the worst value
    proven: bool = False  # the target is a proven optimum, give or take `precision`
    quadratic: bool = False
    instance: int = 1  # the number that the logs give it, unless it varies by run
    real_places: tuple[int, ...] = ()  # the variables that are not integers, counted from 0
    reals: float | None = None  # a built-in problem's share of those, as the spec gives it
    precision: float = 0.0  # by which the target falls short of the optimum, known or stated
    has_rows: bool = False  # linear constraints, which strategies may read
    variables: Variables | None = None  # their names, and the values that coordinates stand for
    numbered: bool = False  # its instances are chosen by number, and not drawn from the seed
    suite: str | None = None
    replications: int = 0  # of each run's recommended point, if it is declared noisy
    undeclared_noise: str | None = None  # what has shown it to be noisy, if it is not declared so
    repeats_noise: bool = False  # its runs draw the same numbers, so their means are not fresh
    declared_exact: bool = False  # by `noisy: false`, which turns the checks for noise off
    checked_for_noise: bool = False  # the calls that follow the last run have been made

    @property
    def noisy(self) -> bool:
        return bool(self.replications or self.undeclared_noise)

    @property
    def may_hide_noise(self) -> bool:
        """Whether it is still open if a user's function is noisy."""
        return not (self.noisy or self.declared_exact)

    def as_declared_in(self, new: Self) -> Self:
        """With the `noisy: false` of a later spec, which overrules what a check has found."""
        if new.declared_exact:
            return replace(
                self, declared_exact=True, undeclared_noise=None, checked_for_noise=False
            )
        return replace(self, declared_exact=False)

    @property
    def mixed(self) -> bool:
        return bool(self.real_places)

    @property
    def from_coco(self) -> bool:
        return self.suite in ("mixint", LOGGED_BY_COCO)

    @property
    def relative(self) -> bool:
        """Whether its suite gives values as f minus the optimum."""
        return self.from_coco or self.suite in ("bbob", "nk")

    @property
    def integer(self) -> Mask:
        return ~np.isin(np.arange(self.dimension), self.real_places)

    @property
    def sign(self) -> float:
        """The factor that turns a value into a cost, of which less is better."""
        return -1.0 if self.maximize else 1.0

    def target_for(self, optimum: float | None) -> float | None:
        """The worst value that still counts as finding this optimum."""
        return None if optimum is None else optimum + self.sign * self.precision

    def instance_of(self, run: int) -> InstanceKey:
        return InstanceKey(self.name, self.dimension, run if self.varies_by_run else 0)

    @property
    def order(self) -> tuple[int, bool, tuple[str | float, ...], float, float]:
        """Sorts by dimension, then the built-in problems by their factors, then by name."""
        family = "" if self.hessian == "sphere" else self.hessian or self.name
        return (
            self.dimension,
            self.hessian is None,
            natural_order(family),
            self.condition or 0.0,
            self.reals or 0.0,
        )


@dataclass(frozen=True, slots=True)
class Optimum:
    """What the exact solver found for one instance, and what follows for its runs."""

    value: float | None  # the best value that it found, if it applies to the problem at all
    proven: bool
    target: float | None  # before the problem's `precision` is allowed for
    tolerance: float  # values this near the target differ from it only by rounding


@fills_new_fields
@dataclass(frozen=True, slots=True)
class RunRecord:
    strategy: str  # the label
    problem: ProblemInfo
    run: int  # from 1
    seed: int
    budget: int
    seconds: float
    trace: Trace
    optimum: Optimum | None = None
    instance: int | None = None  # its number in the problem's suite, if it has one
    estimate: Estimate | None = None  # of its recommended point, if the problem is declared noisy
    confirmation: Estimate | None = None  # a second one, which only the best run gets

    @property
    def target(self) -> float | None:
        """This run's target, which can differ from run to run if each has its own instance."""
        return self.problem.target_for(self.optimum.target) if self.optimum else self.problem.target

    @property
    def proven(self) -> bool:
        """Whether its target is known to be the optimum, which a user's or a stated one is not."""
        problem, optimum = self.problem, self.optimum
        if optimum:
            return optimum.proven and optimum.target in (optimum.value, problem.floor)
        return problem.proven or bool(problem.hessian and problem.target == problem.floor)

    @property
    def floor(self) -> float | None:
        if self.problem.floor is not None:
            return self.problem.floor
        return self.optimum.target if self.optimum else self.target

    @property
    def x(self) -> Points | dict[str, Value]:
        """The best point, or under noise the recommended one, as the problem's function gets it."""
        variables = self.problem.variables
        point = self.estimate.point if self.estimate else self.trace.best_point
        return variables.decode(point) if variables else point

    @property
    def key(self) -> RunKey:
        return RunKey(self.strategy, self.problem.name, self.problem.dimension, self.run)


@dataclass(frozen=True, slots=True)
class Failure:
    key: RunKey
    traceback: str

    @property
    def cause(self) -> str:
        return self.traceback.strip().splitlines()[-1]


@dataclass(frozen=True, slots=True)
class Grid:
    """Strategies that are the product of some options' values."""

    title: str
    options: tuple[str, ...]  # the varied ones
    labels: tuple[str, ...]


@fills_new_fields
@dataclass(frozen=True, slots=True)
class Campaign:
    """What a result folder holds, apart from the runs themselves."""

    name: str
    strategies: dict[str, dict[str, object]]  # by label, in spec order: name and changed options
    problems: dict[str, dict[str, object]]  # by name: what defines each, its start box and target
    finished: int
    missing: int  # runs that the spec plans but that are not finished, failed ones included
    failures: list[Failure]
    spec: str  # the text of experiment.yaml: the resolved spec, versions and machine
    rank_by: str = "final"
    # By label: the strategy's name and all its options, defaults included.
    options: dict[str, dict[str, object]] = field(default_factory=dict)
    grids: list[Grid] = field(default_factory=list)
    row_users: list[str] = field(default_factory=list)  # those that read linear constraints
    warnings: list[str] = field(default_factory=list)  # that reading the spec gave
    seed: int | None = None  # None if it holds only imported logs
    versions: dict[str, list[str]] = field(default_factory=dict)  # that made its runs, by package
