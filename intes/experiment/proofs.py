"""Gives a campaign its targets: each instance's optimum is proven once, and stored."""

import time
import warnings
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from intes.arrays import Points
from intes.errors import InputWarning
from intes.experiment.plan import Task
from intes.experiment.records import InstanceKey, Optimum
from intes.experiment.store.database import Store
from intes.problems.compiled import Quadratic
from intes.problems.expansion import expand
from intes.problems.optima import solve_convex

_NOTE_SECONDS = 5
_RECHECK_NODES = 10**7
_COARSE = 1e-3  # of the cheapest step from the optimum: beyond it, "solved" would mean little


def with_optima(tasks: list[Task], store: Store, note: Callable[[str], None]) -> list[Task]:
    """The tasks, each with what is known of its instance's optimum."""
    optima = store.optima()
    for key, task in {task.instance: task for task in tasks}.items():
        if key in optima and optima[key].proven and _is_refuted(task, optima[key]):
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


def _is_refuted(task: Task, stored: Optimum) -> bool:
    """Earlier releases rounded a linear term's centre and a row's sum, and could prove wrongly."""
    f = task.objective()
    if not isinstance(f, Quadratic) or stored.value is None or (f.centered and f.rows is None):
        return False
    with threadpool_limits(1):
        found = solve_convex(f, task.setting.space.bounds, _RECHECK_NODES)
    if found:
        gain = task.setting.info.sign * (stored.value - found.fun)
        if (abs(gain) if found.proven else gain) <= stored.tolerance:
            return False
    warnings.warn(
        f"the stored optimum of {task.setting.info.name}, {stored.value!r}, does not bear an exact "
        "check, and no longer counts as proven. It stays the target, so that all runs in this "
        "folder compare; a new folder gets a true one",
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
        (False, "Not convex, too large, or held by bounds or rows (`intes solve` may prove them)"),
    ):
        names = dict.fromkeys(
            key.problem
            for key, optimum in optima.items()
            if not optimum.proven and (optimum.value is not None) == applies
        )
        if names:
            text += f"\n{cause}: {', '.join(list(names)[:8])}{', ...' * (len(names) > 8)}."
    return text
