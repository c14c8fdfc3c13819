"""How an experiment goes on in a folder that already holds runs."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path

from intes.errors import InputError, InputWarning, suggest
from intes.experiment.plan import Experiment, Setting
from intes.experiment.records import Cell, RunKey
from intes.experiment.store.manifest import ConflictError, Manifest
from intes.inputs.labels import quoted
from intes.strategies.registry import BuiltinStrategy


def continued(
    experiment: Experiment, stored: Manifest, finished: set[RunKey]
) -> tuple[Experiment, list[str]]:
    """Adapt the experiment to how the `finished` runs were made. Also return notes for the user.

    Where a release has changed a strategy or a problem, old and new runs must not share a name.
    Users' code keeps the seeds that the folder began with, even before its first run has finished.
    """
    labels, problems = (
        {key.strategy for key in finished},
        {key.problem_and_dimension for key in finished},
    )
    strategies, notes = dict(experiment.strategies), []
    for label, strategy in experiment.strategies.items():
        if not isinstance(strategy, BuiltinStrategy):
            began_as = next(iter(stored.strategies.get(label, {}).values()), None)
            strategies[label] = replace(strategy, code=strategy.code.continuing(began_as))
        elif label in labels:
            strategies[label] = older = strategy.continuing(stored.strategies[label])
            if older is not strategy:
                _check_older(label, older, experiment)
                notes.append(
                    f"{label} goes on as revision {older.revision}, which made its stored runs. "
                    f"For the current one, add --redo {quoted(label)}"
                )
    settings = [_continued(setting, stored, problems) for setting in experiment.settings]
    caveats = list(dict.fromkeys(filter(None, (setting.problem.caveat for setting in settings))))
    caveats += dict.fromkeys(
        f"{new.info.name} goes on as this folder began it, with an older intes that let a point "
        "miss even a constraint in small units by 1e-9. To change that, add --redo with the "
        "problem's name, or choose another folder"
        for new, continuing in zip(experiment.settings, settings, strict=True)
        if new.facts.small_units and not continuing.facts.small_units
    )
    for caveat in caveats:
        warnings.warn(caveat, InputWarning, stacklevel=1)
    warned = experiment.warnings + caveats
    return replace(experiment, strategies=strategies, settings=settings, warnings=warned), notes


def _continued(setting: Setting, stored: Manifest, finished: set[tuple[str, int]]) -> Setting:
    name, _ = key = setting.info.name, setting.info.dimension
    if any(name == other for other, _ in finished):
        info = stored.problems[key] if key in finished else None
        if setting.facts.small_units and "tolerance" not in stored.definitions[name]:
            setting = setting.with_unit_one()
        return setting.continuing(stored.definitions[name], info)
    if setting.problem.codes and name in stored.definitions:  # only its seeds stay
        return setting.continuing({"callable": stored.definitions[name].get("callable")}, None)
    return setting


def _check_older(label: str, older: BuiltinStrategy, experiment: Experiment) -> None:
    """The spec was checked with the current revision, which may take more kinds of problems."""
    for setting in experiment.settings:
        try:
            older.kind.check(setting.space, older.options)
        except InputError as error:
            raise InputError(
                f"{label} would go on as revision {older.revision}, which made its stored runs, "
                f"but {error} (on {setting.info.name}). To replace those runs, add --redo "
                f"{quoted(label)}. To keep them, give it a new label, or choose another "
                "folder with -o"
            ) from None


def cells_to_redo(experiment: Experiment, cells: set[Cell], redo: Sequence[str]) -> set[Cell]:
    """The cells that --redo names: by label, pattern of labels, grid title or problem name."""
    problems, dropped = {setting.info.name for setting in experiment.settings}, set()
    for word in redo:
        labels = {word} & experiment.strategies.keys()
        labels |= {label for g in experiment.grids if g.title == word for label in g.labels}
        if not labels and word in problems:
            dropped |= {cell for cell in cells if cell.problem == word}
            continue
        labels = labels or {label for label in experiment.strategies if fnmatchcase(label, word)}
        if not labels:
            hint = suggest(word, [*experiment.strategies, *sorted(problems)])
            raise InputError(f"--redo: the spec has no strategy or problem {word!r}; {hint}")
        dropped |= {cell for cell in cells if cell.strategy in labels}
    return dropped


def refusal(folder: Path, conflict: ConflictError, spared: set[Cell]) -> InputError:
    """The error for a spec that conflicts with the stored runs, with advice on how to go on.

    `spared` are the cells that --redo names, but that the spec would not run again.
    """
    advice = "Restore that, or choose another folder with -o"
    if lost := sorted(cell for cell in spared if {*cell[:2]} & {*conflict.names}):
        advice = (
            "--redo would lose runs that this spec does not repeat, such as those of "
            "{} on {} at n = {}. Add them to the spec, or give what changed a new label or name"
        ).format(*lost[0])
    elif conflict.names:
        flags = " ".join(f"--redo {quoted(name)}" for name in conflict.names[:4])
        advice = (
            f"To replace just those runs, add {flags}{' ...' * (len(conflict.names) > 4)}. To keep "
            "them, give what changed a new label or name, or choose another folder with -o"
        )
    return InputError(
        f"{folder} holds runs that this spec would give another meaning: {conflict}. {advice}"
    )
