"""Turns a spec into an experiment, and refuses here whatever could not run."""

import contextlib
import itertools
import sys
import threading
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from intes.errors import InputError, InputWarning
from intes.experiment.plan import AnyStrategy, Experiment, Setting
from intes.experiment.spec.keys import Spec, SpecFile, SpecSource
from intes.experiment.spec.strategy_items import Item, grids_of, overridden
from intes.inputs.labels import folder_name, name_from, parse_name
from intes.inputs.values import FieldError, at, fold
from intes.problems.base import AnyKindsEntry, Entry, Loaded, Problem, last_are_real
from intes.problems.kinds.builtin import BuiltinProblem
from intes.problems.kinds.function import REPLACED_BY_VARIABLES
from intes.problems.kinds.selection import as_ranges
from intes.space import Space, has_far_side

MAX_RUNS, MAX_SETTINGS = 1_000_000, 20_000
_RECORDING = threading.RLock()  # `catch_warnings` must not overlap in two threads


def load_experiment(
    source: SpecSource, overrides: Mapping[str, object] | None = None
) -> Experiment:
    """Read and check a spec: a YAML file's path, or a mapping with the same keys."""
    with _recorded_warnings() as messages:
        experiment = _resolve(SpecFile.read(source, overrides or {}))
    return replace(experiment, warnings=messages)


@contextlib.contextmanager
def _recorded_warnings() -> Iterator[list[str]]:
    """Give the block's warnings after it ends, and fill the list with those about the input."""
    messages: list[str] = []
    filters: Any = warnings.filters
    try:
        with _RECORDING, warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", InputWarning)
            before = list(warnings.filters)
            yield messages
            # Those that the user's code sets as it is imported must outlast the block.
            filters[:0] = [entry for entry in warnings.filters if entry not in before]
    finally:
        for text, warning in {str(warning.message): warning for warning in caught}.items():
            if issubclass(warning.category, InputWarning):
                messages.append(text)
            warnings.warn_explicit(text, warning.category, warning.filename, warning.lineno)


def _resolve(file: SpecFile) -> Experiment:
    with file.locating_errors():
        for key in file.values:
            if fold(key) in ("noisy", "replications"):
                raise FieldError((key,), "belongs in the item of `problem`, beside `callable`")
        spec = Spec.parse(file.values)
        _check_size(spec, _count_settings(spec), len(spec.strategy))
        settings, problems = load_problems(spec, file.base)
        items = _items(spec, file)
        _check_size(spec, len(settings), sum(len(item) for item in items))
        strategies = _strategies(items, settings)
        _warn_of_unused_instances(settings, spec.runs)
        with at("budget"):
            for n in {setting.info.dimension for setting in settings}:
                spec.budget.at(n)
    name = spec.name or file.default_name
    resolved = dict(spec) | {"name": name, "problem": problems, "budget": spec.budget.stated}
    del resolved["output"]
    return Experiment(
        name=name,
        output=Path(spec.output).expanduser() if spec.output else Path("results", _folder(name)),
        strategies=strategies,
        settings=settings,
        runs=spec.runs,
        budget=spec.budget,
        seed=spec.seed,
        resolved={key: value for key, value in resolved.items() if not _is_unset(value)},
        rank_by=spec.rank_by,
        grids=grids_of(items),
        timeout=spec.timeout,
    )


def load_problems(spec: Spec, base: Path) -> tuple[list[Setting], list[dict[str, object]]]:
    """Every problem at every dimension, and the items of `problem` for the resolved spec."""
    settings, resolved = list(_builtin_settings(spec)), []
    directions = {False} if spec.hessian else set()
    for index, entry in enumerate(spec.problem):
        with at("problem", index):
            problems = entry.load(base)
            for loaded in problems:
                name = _name(entry, loaded, among_many=len(problems) > 1)
                own = list(_settings(spec, entry, loaded.problem, name))
                settings += own
                directions |= {setting.info.maximize for setting in own if entry.target is None}
                keys = {key: value for key, value in entry if key in entry.model_fields_set}
                keys |= loaded.keys | {"name": name}
                if "instances" in keys:
                    keys["instances"] = as_ranges(keys["instances"])
                resolved.append({key: value for key, value in keys.items() if value is not None})
    if spec.target is not None and len(directions) > 1:
        cause = "cannot serve both minimised and maximised problems; give each problem its own"
        raise FieldError(("target",), cause)
    _check_names(settings)
    _check_used(spec, settings)
    return settings, resolved


def _folder(name: str) -> str:
    return folder_name(name) if sys.platform == "win32" else name  # it reserves aux, con and more


def _is_unset(value: object) -> bool:
    return value is None or (isinstance(value, list) and not value)


def _count_settings(spec: Spec) -> int:
    """Count the problems at all dimensions without loading any, so a pattern counts as one."""
    families = sum(1 if name == "sphere" else len(spec.condition) for name in spec.hessian)
    families *= len(spec.reals) or 1
    others = sum(len(entry.dimension or spec.dimension) or 1 for entry in spec.problem)
    return families * len(spec.dimension) + others


def _check_size(spec: Spec, settings: int, strategies: int) -> None:
    if settings > MAX_SETTINGS:
        cause = f"the spec has {settings:,} problems over its dimensions; the limit is"
        raise FieldError(("dimension",), f"{cause} {MAX_SETTINGS:,}")
    if (runs := settings * strategies * spec.runs) > MAX_RUNS:
        raise FieldError(("runs",), f"the spec has {runs:,} runs in all; the limit is {MAX_RUNS:,}")


def _builtin_settings(spec: Spec) -> Iterator[Setting]:
    if spec.hessian and not spec.dimension:
        raise FieldError(("hessian",), "needs the key dimension")
    for n, share in itertools.product(spec.dimension if spec.hessian else (), spec.reals or [0.0]):
        integrality = last_are_real(share, n) if share else spec.integrality
        space = Space.create(n, spec.start, spec.bounds, integrality)
        for hessian in spec.hessian:
            for condition in [None] if hessian == "sphere" else spec.condition:
                problem = BuiltinProblem(
                    hessian, condition, spec.optimum, spec.spectrum, spec.angle, share
                )
                yield Setting.of(problem, problem.name, space, spec.target, spec.precision)


def _name(entry: Entry, loaded: Loaded, among_many: bool) -> str:
    own = name_from(loaded.name)
    if entry.name and among_many:
        return parse_name(f"{entry.name}-{own}")
    return entry.name or own


def _settings(spec: Spec, entry: Entry, problem: Problem, name: str) -> Iterator[Setting]:
    def own(key: str) -> Any:
        return getattr(spec if getattr(entry, key) is None else entry, key)

    for n in dict.fromkeys(map(problem.own_dimension, own("dimension") or [None])):
        if n is None:
            raise InputError(f"{name} needs the key dimension")
        if entry.dimension and n not in entry.dimension:
            raise FieldError(("dimension",), f"{name} has the fixed dimension {n}")
        if variables := problem.named_variables:
            space = _space(problem, n, None, variables.bounds, variables.integrality)
        else:
            free = isinstance(entry, AnyKindsEntry)
            kinds = own("integrality") if free else problem.own_integrality(n)
            space = _space(problem, n, own("start"), own("bounds"), kinds)
        setting = Setting.of(problem, name, space, own("target"), own("precision"))
        if cause := setting.facts.unbounded:
            message = f"{name} is unbounded, with no best value: {cause}"
            if has_far_side(own("bounds")):
                message = f"{name} keeps improving beyond ±2^52, the range that intes searches"
            if setting.stated_target is None:
                raise InputError(f"{message}. Give it bounds within ±2^52, or a target to reach")
            warnings.warn(f"{message}. Runs stop at its target", InputWarning, stacklevel=1)
        yield setting


def _space(problem: Problem, n: int, start: object, bounds: object, integrality: object) -> Space:
    asked = Space.create(n, start, bounds, integrality)
    low, high = asked.bounds
    if limits := problem.own_bounds(n):
        if (apart := (low > limits[1]) | (high < limits[0])).any():
            i = apart.argmax()
            cause = (
                f"exclude the problem's own {limits[0][i]} to {limits[1][i]} in coordinate {i + 1}"
            )
            raise FieldError(("bounds",), cause)
        low, high = low.clip(*limits), high.clip(*limits)
    first = problem.own_start((low, high)) if start is None else asked.start
    return Space.create(n, first, (low, high), integrality, problem.explicit_constraints(n))


def _check_names(settings: list[Setting]) -> None:
    owners: dict[str, Problem] = {}
    for setting in settings:
        owner = owners.setdefault(setting.info.name.casefold(), setting.problem)
        if owner is not setting.problem and not isinstance(setting.problem, BuiltinProblem):
            cause = f"duplicate name {setting.info.name!r}; give each problem its own `name`"
            raise FieldError(("problem",), cause)


def _check_used(spec: Spec, settings: list[Setting]) -> None:
    for key in REPLACED_BY_VARIABLES:
        if getattr(spec, key) is not None and all(s.problem.named_variables for s in settings):
            raise FieldError((key,), "cannot go with `variables`, which gives each range and kind")
    free = spec.hessian or any(isinstance(entry, AnyKindsEntry) for entry in spec.problem)
    if spec.integrality is not None and not free:
        cause = "applies to none of these problems: each says itself which variables are integers"
        raise FieldError(("integrality",), cause)
    given = any(keys.precision for keys in (spec, *spec.problem))
    mixed = [setting.info for setting in settings if setting.info.mixed]
    if given and mixed and not any(info.precision for info in mixed):
        message = "precision has no effect, since no problem here has an optimum as its target"
        warnings.warn(message, InputWarning, stacklevel=1)


def _warn_of_unused_instances(settings: list[Setting], runs: int) -> None:
    for listed in dict.fromkeys(setting.problem.instances for setting in settings):
        if unused := sorted(set(listed) - set(listed[:runs])):
            message = (
                f"`runs: {runs}` leaves out {as_ranges(unused)} of the instances "
                f"{as_ranges(listed)}; it takes `runs: {len(listed)}` to use them all"
            )
            warnings.warn(message, InputWarning, stacklevel=1)


def _items(spec: Spec, file: SpecFile) -> list[Item]:
    items = []
    for index, entry in enumerate(spec.strategy):
        with at("strategy", index):
            items.append(Item.parse(entry, file.base))
    for key, value in file.options.items():
        try:
            items = overridden(items, str(key), value)
        except InputError as error:
            cause = error.cause if isinstance(error, FieldError) else str(error)
            if near := get_close_matches(fold(key), Spec.spellings(), n=1, cutoff=0.75):
                cause = f"unknown key; did you mean {Spec.spellings()[near[0]]!r}?"
            raise InputError(f"in the override of {key}: {cause}") from None
    return items


def _strategies(items: list[Item], settings: list[Setting]) -> dict[str, AnyStrategy]:
    strategies: dict[str, AnyStrategy] = {}
    by_space = {id(setting.space): setting for setting in settings}.values()
    for index, item in enumerate(items):
        with at("strategy", index):
            for label, strategy in item.strategies():
                if label.casefold() in map(str.casefold, strategies):
                    raise InputError(
                        f"duplicate label {label!r}; give each strategy its own `label`"
                    )
                for setting in by_space:
                    _check_strategy(strategy, setting)
                strategies[label] = strategy
    return strategies


def _check_strategy(strategy: AnyStrategy, setting: Setting) -> None:
    try:
        strategy.check(setting.space)
    except InputError as error:
        if isinstance(error, FieldError) or not setting.space.mixed:
            raise
        raise InputError(f"{error} (on {setting.info.name})") from None
