"""Gives a campaign its targets: each instance's optimum is proven once, and stored."""

import contextlib
import json
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import yaml
from threadpoolctl import threadpool_limits

from intes.arrays import Points
from intes.errors import InputError, InputWarning, warnings_ignored
from intes.experiment.plan import Setting, Task
from intes.experiment.records import InstanceKey, Optimum, RunRecord
from intes.experiment.spec.keys import Spec
from intes.experiment.spec.resolve import load_problems
from intes.experiment.store.database import Store, read_cells, require_manifest
from intes.experiment.store.manifest import Manifest
from intes.problems.compiled import Quadratic
from intes.problems.expansion import expand
from intes.problems.objective import Objective
from intes.problems.optima import solve_convex

_NOTE_SECONDS = 5
_RECHECK_NODES = 10**7
_COARSE = 1e-3  # of the cheapest step from the optimum: beyond it, "solved" would mean little


def with_optima(tasks: list[Task], store: Store, note: Callable[[str], None]) -> list[Task]:
    """The tasks, each with what is known of its instance's optimum."""
    optima = store.optima()
    for key, task in {task.instance: task for task in tasks}.items():
        stored = optima.get(key)
        if stored and stored.proven and _is_refuted(task.setting, task.objective(), stored):
            store.withdraw_proof(key)
            optima[key] = replace(optima[key], proven=False)
    # Runs that were stored without a proof did not stop at the optimum. Further ones must not.
    settled = {key[1:3] for key in store.finished()} - {key[:2] for key in optima}
    missing = {
        task.instance: task
        for task in tasks
        if task.setting.needs_proof and task.instance[:2] not in settled
        if task.instance not in optima
    }
    if missing:
        note(f"Seeking the exact optimum of {len(missing):,} instance{'s' * (len(missing) > 1)}.")
        shown = time.monotonic()
        for done, key in enumerate(sorted(missing), 1):
            optima[key] = _prove(missing[key])
            store.add_optima({key: optima[key]})
            if time.monotonic() - shown > _NOTE_SECONDS and done < len(missing):
                note(f"{done:,}/{len(missing):,} instances")
                shown = time.monotonic()
        note(_summary({key: optima[key] for key in missing}))
    return [replace(t, optimum=optima[t.instance]) if t.instance in optima else t for t in tasks]


def checked_cells(folder: Path) -> Iterator[list[RunRecord]]:
    """The runs of each cell of a result folder, without the stored proofs that prove false.

    The folder stays as it is. A proof is checked if its problem has constraints, and is a file that
    is still there unchanged.
    """
    with Store.open(folder) as store:
        manifest, optima = require_manifest(store, folder), store.optima()
    refuted = set()
    for key, stored in optima.items():
        info = manifest.problems.get(key[:2])
        if not (stored.proven and info and info.constrained):
            continue
        setting = _file_setting(manifest, info.name, folder)
        if setting and _is_refuted(setting, setting.problem.objective(setting.space, 0), stored):
            refuted.add(key[:2])
    for cell in read_cells(folder):
        is_refuted = (cell[0].problem.name, cell[0].problem.dimension) in refuted
        yield list(map(_unproven, cell)) if is_refuted else cell


def _unproven(record: RunRecord) -> RunRecord:
    optimum = record.optimum and replace(record.optimum, proven=False)
    return replace(record, problem=replace(record.problem, proven=False), optimum=optimum)


def _file_setting(manifest: Manifest, name: str, folder: Path) -> Setting | None:
    """The problem of this name, read again from its instance file. No user's code is run."""
    stated = yaml.safe_load(manifest.spec)
    entries = [item for item in stated.get("problem") or () if item.get("name") == name]
    if not (entries and "file" in entries[0]):
        return None
    with contextlib.suppress(InputError), warnings_ignored(InputWarning):
        shared = {key: stated[key] for key in ("bounds", "start") if stated.get(key) is not None}
        spec = Spec.parse({"problem": entries, "strategy": "lattice", **shared})
        setting = load_problems(spec, folder)[0][0]
        stored, now = manifest.definitions[name], json.loads(json.dumps(setting.definition))
        if all(stored.get(key) == now.get(key) for key in ("file", "maximize", "bounds")):
            return setting
    return None


def _is_refuted(setting: Setting, f: Objective | Quadratic, stored: Optimum) -> bool:
    """Whether a stored proof fails when it is made again, in which case there is a warning.

    Earlier releases rounded the minimum of a quadratic with a linear term, and accepted points that
    miss a constraint in small units.
    """
    if not isinstance(f, Quadratic) or stored.value is None or (f.centered and f.rows is None):
        return False
    with threadpool_limits(1):
        found = solve_convex(f, setting.space.bounds, _RECHECK_NODES)
    if found:
        gain = setting.info.sign * (stored.value - found.fun)
        if (abs(gain) if found.proven else gain) <= stored.tolerance:
            return False
    warnings.warn(
        f"the stored optimum of {setting.info.name}, {stored.value!r}, does not pass an exact "
        "check, and no longer counts as proven. It stays the target in this folder, whose stored "
        "runs are kept as they are; a new folder gets a true one",
        InputWarning,
        stacklevel=1,
    )
    return True


def _prove(task: Task) -> Optimum:
    setting, f = task.setting, task.objective()
    assert isinstance(f, Quadratic)
    with threadpool_limits(1):  # threads would change sums
        found = solve_convex(f, setting.space.bounds)
    if found is None or found.x is None:
        return Optimum(None, False, setting.stated_target, 0.0)
    relative = setting.facts.relative
    tolerance = (f.lowered(found.fun) if relative else f).rounding_error(found.x)
    target = setting.stated_target
    if target is None and found.proven:
        target = 0.0 if relative else found.fun
    if tolerance and tolerance > _COARSE * _cheapest_step(f, found.x):
        warnings.warn(
            f"the values of {setting.info.name} lose too many digits to tell its optimum from the "
            "points near it, so it gets no target. State it with `center`, and no large constant",
            InputWarning,
            stacklevel=1,
        )
        return Optimum(found.fun, False, setting.stated_target, 0.0)
    return Optimum(found.fun, found.proven, target, tolerance)


def _cheapest_step(f: Quadratic, point: Points) -> float:
    """The smallest curvature along an axis, leaving out axes that do not matter."""
    curvatures = abs(expand(f, (point, point))[0].quadratic.diagonal())
    return float(curvatures[curvatures > 0].min(initial=np.inf))


def _summary(optima: dict[InstanceKey, Optimum]) -> str:
    text = f"Proven: {sum(optimum.proven for optimum in optima.values()):,} of {len(optima):,}."
    for applies, cause in (
        (True, "Not proven within the node limit or the precision"),
        (False, "Not convex, too large, or held by bounds or constraints (try `intes solve`)"),
    ):
        names = dict.fromkeys(
            key.problem
            for key, optimum in optima.items()
            if not optimum.proven and (optimum.value is not None) == applies
        )
        if names:
            text += f"\n{cause}: {', '.join(list(names)[:8])}{', ...' * (len(names) > 8)}."
    return text
