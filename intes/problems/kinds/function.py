"""`callable`: a user's own function."""

import copy
import functools
import inspect
import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator

from intes.arrays import Mask
from intes.errors import InputError, InputWarning
from intes.feasibility import ExplicitConstraints
from intes.inputs.user_code import UserCode, as_first_stored
from intes.inputs.values import FieldError, Flag, as_list, at, one_of
from intes.inputs.variables import Variables
from intes.inputs.yaml_reader import Unquoted, with_types
from intes.problems.base import AnyKindsEntry, Facts, Loaded, Problem, code_reference
from intes.problems.constraints import Between, BlackBox, check_linear_in, parse_constraints
from intes.problems.failures import ON_ERROR
from intes.problems.objective import DEFAULT_REPLICATIONS, Objective, parse_replications
from intes.space import Box, Space

Arguments = dict[str, object] | list[object]
REPLACED_BY_VARIABLES = ("bounds", "integrality", "start")

# Release 0.3.0 ignored these two. Each is a key of the definition of a problem that it affects.
_SHARED_ARGS, _KEEP_FEASIBLE = "args of the constraints", "keep_feasible"
_IN_WORDS = {_SHARED_ARGS: "the args of the constraints", _KEEP_FEASIBLE: "keep_feasible"}


@dataclass(frozen=True)
class CallableProblem(Problem):
    code: UserCode
    vectorized: bool
    maximize: bool
    arguments: Arguments | None = None  # plain values, which a spec can hold
    constraints: UserCode | None = None  # a function, or any of scipy's forms
    honoured: str | None = None  # which of the two keys above applies
    ignored: str | None = None  # which would, but for the folder's older runs
    shared_keywords: tuple[str, ...] = ()  # those of `args` that the constraints get
    variables: Variables | None = None
    skip_errors: bool = False  # no part of the definition: a finished run is the same either way
    unit_one: bool = False  # for the folder's older runs: see `with_unit_one`
    replications: int = 0  # none unless it is declared noisy
    declared_exact: bool = False  # no part of the definition either

    @property
    def definition(self) -> dict[str, object]:
        defining: dict[str, object] = {"callable": self.code.definition, "maximize": self.maximize}
        if self.arguments:
            defining["args"] = self.arguments
        if self.constraints:
            defining["constraints"] = self.constraints.definition
        if self.variables:  # as pairs, since their order matters
            defining["variables"] = list(map(list, self.variables.definition.items()))
        return defining | ({self.honoured: True} if self.honoured else {})

    @property
    def codes(self) -> list[UserCode]:
        return [self.code, self.constraints] if self.constraints else [self.code]

    @property
    def named_variables(self) -> Variables | None:
        return self.variables

    @property
    def caveat(self) -> str | None:
        return self.ignored and (
            f"{self.code.attribute} goes on as this folder began it, with an older intes that "
            f"ignored {_IN_WORDS[self.ignored]}. To change that, add --redo with the problem's "
            "name, or choose another folder"
        )

    def continuing(self, stored: Mapping[str, object]) -> Self:
        code = self.code.continuing(stored.get("callable"))
        problem = self if code is self.code else replace(self, code=code)
        older = replace(problem, honoured=None, ignored=self.honoured)
        return older if self.honoured and older._made(stored) else problem

    def _made(self, stored: Mapping[str, object]) -> bool:
        """Whether this very problem could run, and has made the runs with that definition."""
        found = self.constraints.load() if self.constraints else None
        if callable(found) and not _accepts(found, []):
            return False
        keys = ("callable", "maximize", "args", "constraints", "variables", *_IN_WORDS)
        own = self.definition
        return all(as_first_stored(stored.get(k)) == as_first_stored(own.get(k)) for k in keys)

    def objective(self, space: Space, seed: int) -> Objective:
        function = self.code.load()
        if self.arguments:  # a copy, so that no run can change them for the next
            function = _bound(function, copy.deepcopy(self.arguments))
        limits = self._constraints(space.dimension)[1]
        if isinstance(limits, BlackBox) and self.unit_one:
            limits = limits.with_unit_one()
        if isinstance(limits, BlackBox) and self.honoured != _KEEP_FEASIBLE:
            limits = limits.unguarded()
        if callable(limits):
            if self.honoured == _SHARED_ARGS:
                limits = _bound(limits, _arguments_in(function, self.shared_keywords))
            limits = BlackBox([Between.at_most_zero(limits)])
        objective = Objective(
            function, self.vectorized, self.maximize, limits, space.rows, self.skip_errors
        )
        return objective.on(self.variables)

    def facts(self, space: Space) -> Facts:
        if self.variables and space.rows:
            with at("constraints"):
                check_linear_in(self.variables, space.rows)
        limits, constrained = self._constraints(space.dimension)[1], self.constraints is not None
        small = isinstance(limits, BlackBox) and limits.has_small_units and not self.unit_one
        small = small or bool(space.rows and (space.rows.units < 1).any())
        return Facts(
            maximize=self.maximize,
            constrained=constrained,
            small_units=small,
            replications=self.replications,
            declared_exact=self.declared_exact,
        )

    def with_unit_one(self) -> Self:
        return replace(self, unit_one=True)

    def own_dimension(self, asked: int | None) -> int | None:
        return len(self.variables) if self.variables else asked

    def own_integrality(self, dimension: int) -> Mask | None:
        return self.variables.integrality if self.variables else None

    def own_bounds(self, dimension: int) -> Box | None:
        return self.variables.bounds if self.variables else None

    def explicit_constraints(self, dimension: int) -> ExplicitConstraints | None:
        return self._constraints(dimension)[0]

    def _constraints(
        self, dimension: int
    ) -> tuple[ExplicitConstraints | None, Callable[..., Any] | BlackBox | None]:
        found = self.constraints.load() if self.constraints else None
        with at("constraints"):
            return (None, found) if callable(found) else parse_constraints(found, dimension)


class CallableEntry(AnyKindsEntry):
    """A Python function of x, as file.py:function or package.module:function."""

    callable: Any
    args: Any = None
    constraints: Any = None
    vectorized: Flag = False
    maximize: Flag = False
    variables: Any = None
    on_error: Annotated[str, one_of(*ON_ERROR)] = "raise"
    noisy: Flag | None = None
    replications: Annotated[int, BeforeValidator(parse_replications)] = DEFAULT_REPLICATIONS

    def load(self, base: Path) -> list[Loaded]:
        code = UserCode.find(self.callable, base)
        function, name, arguments, given = code.load(), code.attribute, None, None
        if self.args is not None:
            with at("args"):
                arguments = given = self._arguments(code)
                if not _is_plain(arguments):  # objects travel, and are told apart, with the code
                    code, arguments = UserCode.find(_bound(function, arguments), base), None
        problem = CallableProblem(code, self.vectorized, self.maximize, arguments)
        problem = replace(problem, variables=self._variables(), skip_errors=self.on_error == "skip")
        keys = {"callable": code_reference(code), "args": arguments}
        if problem.variables:
            keys["variables"] = problem.variables.definition
        problem = replace(problem, declared_exact=self.noisy is False)
        if self.noisy:
            problem = replace(problem, replications=self.replications)
            keys["replications"] = self.replications
        elif "replications" in self.model_fields_set:
            raise FieldError(("replications",), "goes only with `noisy: true`")
        if self.constraints is not None:
            with at("constraints"):
                constraints = UserCode.find(self.constraints, base, called=False)
                problem = _with_constraints(problem, constraints, function, given)
            keys["constraints"] = code_reference(constraints)
        return [Loaded(problem, name, keys)]

    def _variables(self) -> Variables | None:
        if self.variables is None:
            return None
        for key in REPLACED_BY_VARIABLES:
            if getattr(self, key) is not None:
                raise FieldError(
                    (key,), "cannot go with `variables`, which gives each range and kind"
                )
        with at("variables"):
            return Variables.parse(self.variables)

    def _arguments(self, code: UserCode) -> Arguments:
        """Read `args`: a mapping as keywords, and a list as positions. An array is one argument."""
        arguments: Arguments
        if isinstance(self.args, Mapping):
            arguments = {str(key): _typed(value) for key, value in self.args.items()}
        else:
            listed = self.args if isinstance(self.args, list | tuple) else [self.args]
            arguments = list(map(_typed, listed))
        try:
            signature = inspect.signature(code.load())
        except ValueError:  # compiled code may have none
            return arguments
        try:
            _bound(signature.bind, arguments)("x")
        except TypeError as error:
            raise InputError(f"{code.attribute} cannot take them after x: {error}") from None
        return arguments


def _with_constraints(
    problem: CallableProblem, constraints: UserCode, objective: Any, arguments: Arguments | None
) -> CallableProblem:
    """Add the constraints, and note what they get from the objective's `arguments`."""
    problem, found = replace(problem, constraints=constraints), constraints.load()
    if not callable(found):
        kept = any(np.any(getattr(item, "keep_feasible", False)) for item in as_list(found))
        return replace(problem, honoured=_KEEP_FEASIBLE if kept else None)
    if isinstance(arguments, dict):
        keywords = tuple(k for k, v in arguments.items() if _accepts(found, {k: v}, partly=True))
        return replace(
            problem, honoured=_SHARED_ARGS if keywords else None, shared_keywords=keywords
        )
    if not (arguments and (_accepts(found, arguments[:1]) or _accepts(found, arguments))):
        return problem
    if not _accepts(found, arguments):
        cause = f"cannot take all {len(arguments)} args"
    elif other := _unrelated_default(found, objective, len(arguments)):
        cause = f"has the parameter {other!r} where the objective has another"
    else:
        return replace(problem, honoured=_SHARED_ARGS)
    advice = "so it gets no args. To pass it some, give args as a mapping"
    warnings.warn(f"{constraints.attribute} {cause}, {advice}", InputWarning, stacklevel=1)
    return problem


def _unrelated_default(limits: Any, objective: Any, count: int) -> str | None:
    """A parameter with a default, such as tol=1e-6, that a position meant for f would fill."""
    own = list(inspect.signature(limits).parameters.values())[1 : count + 1]
    try:
        names = list(inspect.signature(objective).parameters)[1:]
    except ValueError:  # compiled code may have no signature
        names = []
    for place, parameter in enumerate(own):
        if parameter.kind is parameter.VAR_POSITIONAL:
            break
        if (
            parameter.default is not parameter.empty
            and [parameter.name] != names[place : place + 1]
        ):
            return parameter.name
    return None


def _accepts(function: Callable[..., Any], arguments: Arguments, partly: bool = False) -> bool:
    """Whether x and these make a valid call or, if `partly`, the beginning of one."""
    try:
        signature = inspect.signature(function)
        _bound(signature.bind_partial if partly else signature.bind, arguments)("x")
    except ValueError:  # compiled code may have no signature, and then gets x alone
        return not arguments
    except TypeError:
        return False
    return True


def _typed(value: object) -> object:
    return with_types(value) if _is_plain(value) else value


def _is_plain(value: object) -> bool:
    """Whether JSON gives it back unchanged."""
    if isinstance(value, dict):
        return all(isinstance(key, str) and _is_plain(item) for key, item in value.items())
    if isinstance(value, list):
        return all(map(_is_plain, value))
    if type(value) is float:
        return math.isfinite(value)
    return value is None or type(value) in (bool, int, str, Unquoted)


def _bound(function: Callable[..., Any], arguments: Arguments) -> Callable[..., Any]:
    if isinstance(arguments, dict):
        return functools.partial(function, **arguments)
    return functools.partial(_call_with, function, arguments)


def _arguments_in(bound: Any, keywords: tuple[str, ...]) -> Arguments:
    """These keywords of what `_bound` made or, without any, all its positions.

    They are taken from there since objects among them travel to the workers only within it.
    """
    return {key: bound.keywords[key] for key in keywords} if keywords else list(bound.args[1])


def _call_with(function: Callable[..., Any], arguments: list[object], x: object) -> Any:
    return function(x, *arguments)
