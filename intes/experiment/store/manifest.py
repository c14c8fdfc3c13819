"""The manifest: the budget, seed, strategies and problems that a folder's runs were made with.

Runs are added to a folder only if their manifest agrees with the stored one.
"""

import contextlib
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import yaml

from intes.errors import InputError
from intes.experiment.plan import DERIVED_IDS, FIRST_DERIVED_ID, Experiment, derived_id
from intes.experiment.records import Cell, Grid, InstanceKey, Optimum, ProblemInfo, RunKey
from intes.experiment.spec.keys import PROVENANCE
from intes.inputs.user_code import as_first_stored
from intes.strategies.registry import BuiltinStrategy

Definition = dict[str, object]
_DIGEST = re.compile(r" [0-9a-f]{16}$")


class ConflictError(InputError):
    """Two sets of runs give one name two meanings."""

    def __init__(self, message: str, names: list[str] | None = None) -> None:
        super().__init__(message)
        self.names = names or []  # of the strategies and problems that differ, if only those do


@dataclass(frozen=True)
class Manifest:
    name: str
    budget: int | str  # a number, or a multiple such as 1000*n
    seed: int
    spec: str  # the text of experiment.yaml
    strategies: dict[str, Definition]  # by label
    definitions: dict[str, Definition]  # of problems, by name
    problems: dict[tuple[str, int], ProblemInfo]  # by name and dimension
    planned: dict[Cell, int]  # runs
    rank_by: str = "final"
    grids: list[Grid] = field(default_factory=list)
    row_users: list[str] = field(default_factory=list)  # those that read linear constraints
    warnings: list[str] = field(default_factory=list)  # that reading the spec gave
    versions: dict[str, list[str]] = field(default_factory=dict)  # that made its runs, by package

    @classmethod
    def of(cls, experiment: Experiment, spec: str) -> Self:
        strategies = {label: entry.definition for label, entry in experiment.strategies.items()}
        definitions = {setting.info.name: setting.definition for setting in experiment.settings}
        problems = {(s.info.name, s.info.dimension): s.info for s in experiment.settings}
        return cls(
            name=experiment.name,
            budget=experiment.budget.stated,
            seed=experiment.seed,
            spec=spec,
            strategies=json.loads(json.dumps(strategies)),  # as they come back from the store
            definitions=json.loads(json.dumps(definitions)),
            problems=_with_distinct_ids(problems),
            planned={
                Cell(label, *problem): experiment.runs
                for label in strategies
                for problem in problems
            },
            rank_by=experiment.rank_by,
            grids=experiment.grids,
            row_users=experiment.row_users,
            warnings=experiment.warnings,
            versions=versions_in(spec),
        )

    @property
    def options(self) -> dict[str, Definition]:
        """Each strategy's name and options, with the defaults of a built-in one filled in."""
        return {label: _all_options(definition) for label, definition in self.strategies.items()}

    def extended(self, new: Self, finished: Iterable[RunKey]) -> Self:
        """`new`, plus what the `finished` runs of this manifest need. Raises if they disagree."""
        cells = {key.cell for key in finished}
        if not cells:
            return new
        labels = {cell.strategy for cell in cells}
        used = {(cell.problem, cell.dimension) for cell in cells}
        strategies = {label: d for label, d in self.strategies.items() if label in labels}
        problems = {
            key: info.as_declared_in(new.problems.get(key, info))
            for key, info in self.problems.items()
            if key in used
        }
        definitions = {name: self.definitions[name] for name, _ in problems}
        general = list(
            _differences("", *({"budget": m.budget, "seed": m.seed} for m in (self, new)))
        )
        named = [
            *_changed("strategy", strategies, new.strategies),
            *_changed("problem", definitions, new.definitions),
        ]
        if differences := general + [text for _, text in named]:
            more = len(differences) - 4
            message = "; ".join(differences[:4]) + f"; and {more} more" * (more > 0)
            raise ConflictError(message, [] if general else list(dict(named)))
        added = {key: info for key, info in new.problems.items() if key not in problems}
        everyone = new.strategies if labels <= set(new.strategies) else strategies | new.strategies
        # An earlier spec's warnings stay as long as it has runs that the new spec does not cover.
        inherited = [] if cells <= new.planned.keys() else self.warnings
        return replace(
            new,
            warnings=list(dict.fromkeys(inherited + new.warnings)),
            versions=_joined_versions([self.versions, new.versions]),
            strategies=everyone,
            definitions=definitions | new.definitions,
            problems=_with_distinct_ids(problems | added),
            grids=_joined_grids([*self.grids, *new.grids], everyone),
            row_users=[
                label
                for label in everyone
                if label in (new if label in new.strategies else self).row_users
            ],
        )

    def with_optima(self, optima: Mapping[InstanceKey, Optimum]) -> Self:
        """With the targets that the exact solver gave, where all instances of a problem agree."""
        found: dict[tuple[str, int], list[Optimum]] = {}
        for key, optimum in optima.items():
            found.setdefault(key[:2], []).append(optimum)
        problems = dict(self.problems)
        for problem in problems.keys() & found.keys():
            info, targets = problems[problem], {optimum.target for optimum in found[problem]}
            target = targets.pop() if len(targets) == 1 else None
            stated = self.definitions[info.name]["target"] is not None
            problems[problem] = replace(
                info,
                target=info.target_for(target),
                floor=target if info.floor is None else info.floor,
                proven=not stated and all(optimum.proven for optimum in found[problem]),
            )
        return replace(self, problems=problems)


def versions_in(spec: str) -> dict[str, list[str]]:
    """The versions that an experiment.yaml states, also for the specs that were merged into it."""
    uncommented = re.sub(r"(?m)^(# )+", "", spec)
    blocks = re.findall(rf"(?m)^{PROVENANCE}:\n((?: .*\n)+)", uncommented)
    stated = (yaml.safe_load(block)["versions"] for block in blocks)
    return _joined_versions({name: [version] for name, version in own.items()} for own in stated)


def _joined_versions(parts: Iterable[Mapping[str, list[str]]]) -> dict[str, list[str]]:
    joined: dict[str, list[str]] = {}
    for part in parts:
        for name, versions in part.items():
            joined[name] = list(dict.fromkeys(joined.get(name, []) + versions))
    return joined


def _all_options(definition: Definition) -> Definition:
    (key, name), *changed = definition.items()
    if key == "name":
        with contextlib.suppress(InputError):  # a later release may have written it
            strategy = BuiltinStrategy.parse(name, dict(changed)).continuing(definition)
            return {"name": name, **strategy.options.model_dump(by_alias=True)}
    return {"name": str(name).partition(" ")[0], **dict(changed)}


def _joined_grids(grids: list[Grid], labels: Iterable[str]) -> list[Grid]:
    """Join the grids of one title, so that one which a later spec extends stays one grid."""
    members: dict[tuple[str, tuple[str, ...]], list[str]] = {}
    for grid in grids:
        members.setdefault((grid.title, grid.options), []).extend(grid.labels)
    joined = (
        Grid(*key, tuple(label for label in labels if label in own)) for key, own in members.items()
    )
    return [grid for grid in joined if grid.labels]


def _changed(
    what: str, old: Mapping[str, Definition], new: Mapping[str, Definition]
) -> Iterator[tuple[str, str]]:
    # Names that differ only in case would share a folder on Windows and macOS.
    old_names = {name.casefold(): name for name in old}
    for name, definition in new.items():
        if name in old:
            for text in _differences(f"{what} {name!r}: ", old[name], definition):
                yield name, text
        elif name.casefold() in old_names:
            yield name, f"{what} {name!r} was spelled {old_names[name.casefold()]!r}"


def _differences(
    prefix: str, old: Mapping[str, object], new: Mapping[str, object]
) -> Iterator[str]:
    for key in dict.fromkeys([*old, *new]):
        if as_first_stored(old.get(key)) != as_first_stored(new.get(key)):
            was, now = (str(as_first_stored(side.get(key))) for side in (old, new))
            edited = all(map(_DIGEST.search, (was, now))) and was.split()[0] == now.split()[0]
            change = "that has changed since" if edited else f"and is now {_in_words(now)}"
            yield f"{prefix}{key} was {_in_words(was)} {change}"


def _in_words(value: str) -> str:
    """The value for a message, without digests, which tell a reader nothing."""
    return _DIGEST.sub("", value).replace("None", "the default")[:80]


def _with_distinct_ids(
    problems: dict[tuple[str, int], ProblemInfo],
) -> dict[tuple[str, int], ProblemInfo]:
    """Two problems can ask for one id. The later one takes a derived id that is free."""
    ids: dict[str, int] = {}
    taken: set[int] = set()
    for info in problems.values():
        if info.name not in ids:
            free = info.function_id
            if free in taken and free < FIRST_DERIVED_ID:  # the sphere and OneMax both have 1
                free = derived_id(info.name, info.instance)
            while free in taken:
                free = FIRST_DERIVED_ID + (free + 1 - FIRST_DERIVED_ID) % DERIVED_IDS
            ids[info.name] = free
            taken.add(free)
    return {key: replace(info, function_id=ids[info.name]) for key, info in problems.items()}
