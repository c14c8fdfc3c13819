"""An experiment as a list of runs, each with a seed that no other run can change."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from intes.experiment.records import (
    OWN_BOUNDS,
    Cell,
    Grid,
    InstanceKey,
    Optimum,
    ProblemInfo,
    RunKey,
    RunRecord,
    suite_of,
)
from intes.experiment.spec.budget import Budget
from intes.inputs.user_code import UserCode
from intes.problems.base import Facts, Problem
from intes.problems.compiled import Quadratic
from intes.problems.kinds.bbob import drawn_instance
from intes.problems.kinds.builtin import BuiltinProblem
from intes.problems.kinds.selection import as_ranges, from_ranges
from intes.problems.objective import Objective
from intes.problems.quadratics import DRAWN_OPTIMA
from intes.space import Box, Space, compact
from intes.strategies.own.algorithm import OwnLoop
from intes.strategies.own.custom import CustomStrategy
from intes.strategies.registry import BuiltinStrategy

AnyStrategy = BuiltinStrategy | CustomStrategy | OwnLoop
FIRST_DERIVED_ID, DERIVED_IDS = 1000, 2**16 - 1000
DEFAULT_PRECISION = 1e-8
_SEEDS = 2**53  # the logs hold a seed as a double


def digest(*parts: object) -> int:
    """A number from JSON values that is the same in every process, release and machine."""
    text = json.dumps(parts, sort_keys=True)
    return int.from_bytes(hashlib.sha256(text.encode()).digest()) % _SEEDS


def identity(problem: Problem, space: Space) -> dict[str, object]:
    """The properties of a problem from which its function id and its seeds are derived."""
    defining = problem.definition
    if space.mixed and problem.own_integrality(space.dimension) is None:
        defining["integrality"] = space.integer.astype(int).tolist() if space.integer.any() else 0
    if space.bounded:
        defining["bounds"] = _described(space.bounds, problem, space)
    if defining.get("optimum") in DRAWN_OPTIMA:
        defining["start"] = _described(space.start, problem, space)
    return defining


def _described(box: Box, problem: Problem, space: Space) -> object:
    """Describe a box in a way that stays the same when the problem gets another dimension."""
    if not space.mixed:
        return compact(box)
    if (own := problem.own_bounds(space.dimension)) and np.array_equal(box, own):
        return OWN_BOUNDS
    kinds = {"integers": space.integer, "reals": ~space.integer}
    return {kind: compact((box[0][of], box[1][of])) for kind, of in kinds.items() if of.any()}


def _for_seeds(definition: dict[str, object], codes: list[UserCode]) -> dict[str, object]:
    names = {code.definition: code.seed_name for code in codes}
    return {k: names.get(v, v) if isinstance(v, str) else v for k, v in definition.items()}


def derived_id(*parts: object) -> int:
    return FIRST_DERIVED_ID + digest(*parts) % DERIVED_IDS


def instance_number(
    definition: Mapping[str, Any], experiment_seed: int, dimension: int, run: int
) -> int | None:
    """The number of a run's instance in its suite, or None if it has no such number.

    It follows from a `Setting.definition`, so it is known for the folders of every release.
    """
    if "instances" in definition:
        listed = from_ranges(definition["instances"])
        return listed[(run - 1) % len(listed)]
    if "mixint" in definition:
        return run
    if "bbob" in definition:
        defining = {key: definition[key] for key in ("bbob", "bounds")}
        return drawn_instance(digest(experiment_seed, defining, dimension, run))
    return definition.get("instance")


@dataclass(frozen=True)
class Setting:
    """One problem at one dimension, ready to be run."""

    problem: Problem
    space: Space
    info: ProblemInfo
    definition: dict[str, object]  # what must not change once it has stored runs
    facts: Facts
    stated_target: float | None  # as the spec gives it
    tolerance: float  # of `info.target`

    @classmethod
    def of(
        cls,
        problem: Problem,
        name: str,
        space: Space,
        stated_target: float | None,
        precision: float | None = None,
    ) -> Self:
        facts, defining = problem.facts(space), identity(problem, space)
        builtin = problem if isinstance(problem, BuiltinProblem) else None
        target, tolerance = facts.optimum, facts.tolerance
        if stated_target is not None:
            target, tolerance = problem.own_target(stated_target, space)
            tolerance = max(tolerance, facts.tolerance * (target == facts.optimum))
        if (builtin or space.mixed) and stated_target == facts.optimum:
            stated_target = None
        if stated_target is None:
            seeks_optimum = facts.optimum is not None or problem.quadratic
        else:  # with a precision, it stands for an optimum that only the user knows
            seeks_optimum = precision is not None and facts.floor is None
        precision = DEFAULT_PRECISION if precision is None else precision
        info = ProblemInfo(
            name=name,
            function_id=facts.function_id or derived_id(defining),
            dimension=space.dimension,
            hessian=builtin.hessian if builtin else None,
            condition=builtin.condition if builtin else None,
            separable=facts.separable,
            maximize=facts.maximize,
            target=target,
            floor=target if facts.floor is None else facts.floor,
            varies_by_run=facts.varies_by_run,
            constrained=facts.constrained,
            proven=facts.proven and target == facts.optimum,
            quadratic=problem.quadratic,
            instance=facts.instance,
            real_places=tuple(np.flatnonzero(~space.integer).tolist()),
            reals=builtin.reals if builtin and "integrality" not in defining else None,
            precision=precision if space.mixed and seeks_optimum else 0.0,
            has_rows=space.rows is not None,
            variables=problem.named_variables,
            numbered=problem.numbered,
            suite=suite_of(defining),
            replications=facts.replications,
            declared_exact=facts.declared_exact,
        )
        info = replace(info, target=info.target_for(target))
        start = _described(space.start, problem, space)
        definition = defining | {"start": start, "target": stated_target}
        if problem.instances:
            definition["instances"] = as_ranges(problem.instances)
        if facts.replications:  # no part of `identity`, so declaring noise changes no seed
            definition |= {"noisy": True, "replications": facts.replications}
        if facts.values:
            definition["values"] = facts.values
        if facts.small_units:
            definition["tolerance"] = "in each constraint's unit"
        if info.precision:
            definition["precision"] = info.precision
        return cls(problem, space, info, definition, facts, stated_target, tolerance)

    @property
    def needs_proof(self) -> bool:
        unknown = self.stated_target is None and self.facts.optimum is None
        return self.problem.quadratic and (unknown or self.facts.relative)

    def instance_seed(self, experiment_seed: int, run: int) -> int:
        defining = _for_seeds(identity(self.problem, self.space), self.problem.codes)
        if not (listed := self.problem.instances):
            return digest(experiment_seed, defining, self.space.dimension, run)
        # The instance stands for the run, so its place in the list does not change the seed.
        rounds, place = divmod(run - 1, len(listed))
        instance = listed[place]
        earlier = rounds * listed.count(instance) + listed[:place].count(instance)
        repeat = [earlier] if earlier else []
        return digest(experiment_seed, defining, self.space.dimension, instance, *repeat)

    def with_unit_one(self) -> "Setting":
        """With the tolerance that earlier releases gave to every constraint."""
        rows, name = self.space.rows, self.info.name
        space = replace(self.space, rows=rows and rows.with_unit_one())
        precision = self.info.precision
        return Setting.of(self.problem.with_unit_one(), name, space, self.stated_target, precision)

    def continuing(self, definition: Mapping[str, object], info: ProblemInfo | None) -> "Setting":
        """Adapt it to the stored runs of its name, which have this definition and this `info`."""
        problem, setting = self.problem.continuing(definition), self
        if problem is not self.problem:
            name, precision = self.info.name, self.info.precision
            setting = Setting.of(problem, name, self.space, self.stated_target, precision)
        same = info and json.loads(json.dumps(setting.definition)) == definition
        return replace(setting, info=info.as_declared_in(self.info)) if info and same else setting


@dataclass(frozen=True, slots=True)
class Task:
    """One run, with all that a worker needs."""

    label: str
    strategy: AnyStrategy
    setting: Setting
    run: int
    budget: int
    experiment_seed: int
    optimum: Optimum | None = None  # of this run's instance, if the exact solver was asked
    timeout: float | None = None  # seconds, after which it fails
    max_time: float | None = None  # seconds, after which a trial is cut short
    revisited: RunRecord | None = None  # a finished run, whose point it evaluates without a search

    @property
    def key(self) -> RunKey:
        return RunKey(self.label, self.setting.info.name, self.setting.info.dimension, self.run)

    @property
    def instance(self) -> InstanceKey:
        return self.setting.info.instance_of(self.run)

    @property
    def codes(self) -> list[UserCode]:
        """The user's own code that it runs."""
        own = [] if isinstance(self.strategy, BuiltinStrategy) else [self.strategy.code]
        return own + self.setting.problem.codes

    @property
    def libraries(self) -> set[str]:
        """The modules that it uses and other tasks may not."""
        return _libraries([self.strategy], [self.setting])

    @property
    def target(self) -> float | None:
        """The value at which the run stops. Under noise there is none, as luck could reach it."""
        if (info := self.setting.info).replications:
            return None
        return info.target_for(self.optimum.target) if self.optimum else info.target

    @property
    def tolerance(self) -> float:
        """How far from the target a value may lie through rounding alone."""
        return self.optimum.tolerance if self.optimum else self.setting.tolerance

    def objective(self) -> Objective | Quadratic:
        problem, space = self.setting.problem, self.setting.space
        number = problem.numbered and instance_number(
            self.setting.definition, self.experiment_seed, space.dimension, self.run
        )
        f = problem.objective(space, number or self.seeds()[0])
        least = self.optimum.value if self.optimum and self.setting.facts.relative else None
        return f.lowered(least) if least is not None and isinstance(f, Quadratic) else f

    def seeds(self) -> tuple[int, int]:
        """The seed of the problem's instance, which all strategies share, and the strategy's."""
        instance = self.setting.instance_seed(self.experiment_seed, self.run)
        return instance, digest(instance, _for_seeds(self.strategy.definition, self.codes))


@dataclass(frozen=True)
class Experiment:
    name: str
    output: Path
    strategies: dict[str, AnyStrategy]  # by label
    settings: list[Setting]
    runs: int
    budget: Budget
    seed: int
    resolved: dict[str, object]  # the spec with its defaults filled in, but for the strategies
    rank_by: str = "final"
    grids: list[Grid] = field(default_factory=list)
    timeout: float | None = None
    warnings: list[str] = field(default_factory=list)  # that reading the spec gave

    @property
    def cells(self) -> set[Cell]:
        infos = [setting.info for setting in self.settings]
        return {Cell(label, i.name, i.dimension) for label in self.strategies for i in infos}

    @property
    def row_users(self) -> list[str]:
        """The labels of the strategies that read a problem's linear constraints."""
        return [label for label, strategy in self.strategies.items() if strategy.uses_rows]

    @property
    def libraries(self) -> set[str]:
        return _libraries(self.strategies.values(), self.settings)

    def tasks(self) -> Iterator[Task]:
        for label, strategy in self.strategies.items():
            for setting in self.settings:
                budget = self.budget.at(setting.info.dimension)
                for run in range(1, self.runs + 1):
                    yield Task(label, strategy, setting, run, budget, self.seed, None, self.timeout)


def _libraries(strategies: Iterable[AnyStrategy], settings: Iterable[Setting]) -> set[str]:
    """The modules of third-party optimisers, and those that users' code imports."""
    codes, modules = [code for setting in settings for code in setting.problem.codes], set()
    for strategy in strategies:
        if not isinstance(strategy, BuiltinStrategy):
            codes.append(strategy.code)
        elif package := getattr(strategy.kind, "package", None):
            modules.add(package.module)
    return modules.union(*(code.libraries for code in codes))
