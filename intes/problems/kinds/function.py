"""`callable`: a user's own function."""

import copy
import functools
import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from intes.errors import InputError
from intes.feasibility import ExplicitConstraints
from intes.inputs.user_code import UserCode
from intes.inputs.values import Flag, at
from intes.inputs.yaml_reader import Unquoted, with_types
from intes.problems.base import AnyKindsEntry, Facts, Loaded, Problem, code_reference
from intes.problems.constraints import parse_constraints
from intes.problems.objective import Objective
from intes.space import Space

Arguments = dict[str, object] | list[object]


@dataclass(frozen=True)
class CallableProblem(Problem):
    code: UserCode
    vectorized: bool
    maximize: bool
    arguments: Arguments | None = None  # plain values, which a spec can hold
    constraints: UserCode | None = None  # a function, or any of scipy's forms

    @property
    def definition(self) -> dict[str, object]:
        defining: dict[str, object] = {"callable": self.code.definition, "maximize": self.maximize}
        if self.arguments:
            defining["args"] = self.arguments
        if self.constraints:
            defining["constraints"] = self.constraints.definition
        return defining

    @property
    def codes(self) -> list[UserCode]:
        return [self.code, self.constraints] if self.constraints else [self.code]

    def continuing(self, stored: Mapping[str, object]) -> Self:
        code = self.code.continuing(stored.get("callable"))
        return self if code is self.code else replace(self, code=code)

    def objective(self, space: Space, seed: int) -> Objective:
        function = self.code.load()
        if self.arguments:  # a copy, so that no run can change them for the next
            function = _bound(function, copy.deepcopy(self.arguments))
        rows, limits = self._constraints(space.dimension)
        return Objective(function, self.vectorized, self.maximize, constraints=limits, rows=rows)

    def facts(self, space: Space) -> Facts:
        return Facts(maximize=self.maximize, constrained=self.constraints is not None)

    def explicit_constraints(self, dimension: int) -> ExplicitConstraints | None:
        return self._constraints(dimension)[0]

    def _constraints(
        self, dimension: int
    ) -> tuple[ExplicitConstraints | None, Callable[..., Any] | None]:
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

    def load(self, base: Path) -> list[Loaded]:
        code = UserCode.find(self.callable, base)
        name, arguments = code.attribute, None
        if self.args is not None:
            with at("args"):
                arguments = self._arguments(code)
                if not _is_plain(arguments):  # objects travel, and are told apart, with the code
                    code, arguments = UserCode.find(_bound(code.load(), arguments), base), None
        keys, constraints = {"callable": code_reference(code), "args": arguments}, None
        if self.constraints is not None:
            with at("constraints"):
                constraints = UserCode.find(self.constraints, base, called=False)
            keys["constraints"] = code_reference(constraints)
        problem = CallableProblem(code, self.vectorized, self.maximize, arguments, constraints)
        return [Loaded(problem, name, keys)]

    def _arguments(self, code: UserCode) -> Arguments:
        """Keywords from a mapping. Else positions, where an array is one argument, as in scipy."""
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


def _call_with(function: Callable[..., Any], arguments: list[object], x: object) -> Any:
    return function(x, *arguments)
