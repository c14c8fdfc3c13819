"""Turns the items of a spec's `strategy` into labelled strategies: grids and overrides included."""

import contextlib
import inspect
import itertools
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any, Self

from intes.errors import InputError, suggest
from intes.experiment.plan import AnyStrategy
from intes.experiment.records import Grid
from intes.inputs.labels import parse_label
from intes.inputs.user_code import UserCode
from intes.inputs.values import FieldError, as_list, at, fold, is_list, shown
from intes.inputs.yaml_reader import with_types
from intes.strategies.own.algorithm import OwnLoop
from intes.strategies.own.custom import CustomStrategy
from intes.strategies.registry import BuiltinStrategy

MAX_STRATEGIES = 1000


@dataclass(frozen=True)
class Item:
    """One item of `strategy`. With a grid, it stands for several strategies."""

    base: AnyStrategy  # without the options
    label: str | None
    options: dict[str, object]
    grid: dict[str, list[object]]

    @classmethod
    def parse(cls, entry: object, folder: Path) -> Self:
        options = {
            str(k): v for k, v in (entry if isinstance(entry, Mapping) else {"name": entry}).items()
        }
        name, kind, label = (_take(options, key) for key in ("name", "class", "label"))
        # Beside `class`, `algorithm` is just one of its options.
        algorithm = None if kind is not None else _take(options, "algorithm")
        if sum(given is not None for given in (name, kind, algorithm)) != 1:
            raise InputError(
                f"needs either a name or a class or an algorithm, got {shown(entry)}; "
                "a `label` is its title"
            )
        base: AnyStrategy
        if name is not None:
            base = BuiltinStrategy.parse(name, {})
            for key, meant in itertools.product(options, ("label", "grid")):
                if fold(key) != "grid" and get_close_matches(fold(key), [meant], cutoff=0.75):
                    raise FieldError((key,), f"unknown key; did you mean {meant!r}?")
        elif kind is not None:
            base = CustomStrategy(UserCode.find(kind, folder), {})
        else:
            base = OwnLoop(UserCode.find(algorithm, folder), {})
        with at("label"):
            title = None if label is None else parse_label(label)
        return cls(base, title, options, {})._with_grid()

    def _with_grid(self) -> Self:
        options = dict(self.options)
        grid = _take(options, "grid")
        own_option = not isinstance(self.base, BuiltinStrategy) and (
            self.option_named("grid") or not isinstance(grid, Mapping)
        )
        if grid is None or own_option:
            return self
        if not isinstance(grid, Mapping) or not grid:
            raise FieldError(("grid",), "expected options and their values, such as {mu: [5, 15]}")
        varied: dict[str, list[object]] = {}
        for typed, values in grid.items():
            key = self.option_named(str(typed)) or str(typed)
            if key in (*varied, *(self.option_named(k) or k for k in options)):
                raise FieldError(("grid", str(typed)), "is already set; give it in one place")
            if not as_list(values):
                raise FieldError(("grid", str(typed)), "needs at least one value")
            varied[key] = as_list(values)
        if (count := math.prod(map(len, varied.values()))) > MAX_STRATEGIES:
            cause = f"makes {count:,} strategies; the limit is {MAX_STRATEGIES:,}"
            raise FieldError(("grid",), cause)
        return replace(self, options=options, grid=varied)

    def __len__(self) -> int:
        return math.prod(map(len, self.grid.values()))

    @property
    def title(self) -> str:
        return self.label or self.base.name

    def option_named(self, key: str) -> str | None:
        """The strategy's own spelling of this option, if it is known to have it."""
        if isinstance(self.base, BuiltinStrategy):
            return self.base.options.spellings().get(fold(key))
        with contextlib.suppress(ValueError, TypeError):
            return key if key in inspect.signature(self.base.code.load()).parameters else None
        return None

    def is_called(self, word: str) -> bool:
        if fold(word) in (fold(self.title), fold(self.base.name)):
            return True
        with contextlib.suppress(InputError):
            return BuiltinStrategy.parse(word, {}).name == self.base.name
        return False

    def setting(self, key: str, value: object, varied: bool) -> Self:
        """A copy with this option replaced, whether it was given alone or in the grid."""
        key = self.option_named(key) or key
        options = {k: v for k, v in self.options.items() if (self.option_named(k) or k) != key}
        grid = {k: values for k, values in self.grid.items() if k != key}
        if varied:
            return replace(self, options=options | {"grid": grid | {key: value}})._with_grid()
        return replace(self, options=options | {key: value}, grid=grid)

    def strategies(self) -> list[tuple[str, AnyStrategy]]:
        found = []
        for values in itertools.product(*self.grid.values()):
            chosen = dict(zip(self.grid, values, strict=True))
            strategy = self._configured(self.options | chosen)
            words = [f"{key}={_short(value)}" for key, value in chosen.items()]
            with at("label"):
                found.append(
                    (parse_label(" ".join([self.label or strategy.name, *words])), strategy)
                )
        return found

    def _configured(self, options: dict[str, object]) -> AnyStrategy:
        if not isinstance(self.base, BuiltinStrategy):
            return replace(self.base, options=_plain_options(options))
        try:
            return BuiltinStrategy.parse(self.base.name, options)
        except FieldError as error:
            for key, value in options.items():
                if is_list(value) and error.path[:1] == (self.option_named(key),):
                    listed = ", ".join(map(_short, as_list(value)[:10]))
                    cause = (
                        f"takes one value; to compare several, write grid: {{{key}: [{listed}]}}"
                    )
                    raise FieldError((key,), cause) from None
            raise


def overridden(items: list[Item], key: str, value: object) -> list[Item]:
    """Apply `[strategy.][LABEL.][grid.]OPTION`. Without a label it reaches all that have it."""
    *path, option = key.split(".")
    varied = bool(path) and fold(path[-1]) == "grid"
    path = path[: len(path) - varied]
    label = ".".join(path[bool(path) and fold(path[0]) in ("strategy", "strategies") :])
    if label:
        titled = [fold(item.title) == fold(label) for item in items]
        chosen = titled if any(titled) else [item.is_called(label) for item in items]
        cause = f"no strategy is called {label!r}; {suggest(label, (i.title for i in items))}"
    else:
        chosen = [
            bool(item.option_named(option)) or option in item.options | item.grid for item in items
        ]
        cause = f"no strategy of the spec has the option {option!r}"
    if not any(chosen):
        raise InputError(cause)
    changed = [
        i.setting(option, value, varied) if c else i for i, c in zip(items, chosen, strict=True)
    ]
    for item in itertools.compress(changed, chosen):
        item.strategies()  # so that a bad value is blamed on the override
    return changed


def grids_of(items: list[Item]) -> list[Grid]:
    return [
        Grid(item.title, tuple(item.grid), tuple(label for label, _ in item.strategies()))
        for item in items
        if item.grid
    ]


def _take(options: dict[str, object], name: str) -> Any:
    keys = [key for key in options if fold(key) == name]
    if len(keys) > 1:
        raise FieldError((keys[1],), f"duplicate key: {name!r} is already set")
    return options.pop(keys[0]) if keys else None


def _short(value: object) -> str:
    """The value as it was typed, but without the characters that a label cannot hold."""
    if isinstance(value, Mapping):
        return "{" + ",".join(f"{_short(k)}:{_short(v)}" for k, v in value.items()) + "}"
    if is_list(value):
        return f"[{','.join(map(_short, as_list(value)))}]"
    text = f"{value:.12g}" if isinstance(value, float) else str(value)
    return (text.lower() if isinstance(value, bool) else text).replace('"', "'").replace("\\", "/")


def _plain_options(options: dict[str, object]) -> dict[str, object]:
    def listed(value: Any) -> object:
        if not hasattr(value, "tolist"):
            raise InputError(
                f"options must be numbers, text, lists or mappings: got {shown(value)}"
            )
        return value.tolist()

    return dict(json.loads(json.dumps(with_types(options), default=listed)))
