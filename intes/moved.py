"""What programs and pickles from earlier releases need: old names, new fields, or a refusal."""

import dataclasses
import importlib
import pickle
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, TypeVar

import intes

Kind = TypeVar("Kind", bound=type)

# Each new folder, and the modules that went there from the folder above it.
_REGROUPED = {
    "intes.jobs": "reporting solving",
    "intes.kernels.paper": "one_plus_one population rotation sampling stepping",
    "intes.kernels.vectors": "streams",
    "intes.strategies.paper": "correlated one_plus_one uncorrelated",
    "intes.strategies.own": "algorithm custom",
    "intes.experiment.spec": "budget resolve",
    "intes.experiment.store": "continuation folder ioh_logs manifest merge provenance",
    "intes.experiment.workers": "cluster execute local relay versions",
}
# The modules within a renamed folder follow it.
_RENAMED = {
    "intes.analysis.exhibits": "intes.analysis.contents",
    "intes.analysis.figures.pens": "intes.analysis.figures.line_styles",
    "intes.analysis.figures.ranks": "intes.analysis.figures.files",
    "intes.analysis.figures.sheet": "intes.analysis.figures.drawing",
    "intes.analysis.logs.comparison": "intes.analysis.logs.alignment",
    "intes.analysis.statistics.standings": "intes.analysis.statistics.ranking",
    "intes.optimize": "intes.jobs.minimizing",
    "intes.workflow": "intes.jobs.running",
    "intes.experiment.contenders": "intes.experiment.spec.strategy_items",
    "intes.experiment.spec.contenders": "intes.experiment.spec.strategy_items",
    "intes.experiment.worker": "intes.experiment.workers.local",
    "intes.experiment.workers.worker": "intes.experiment.workers.local",
    "intes.experiment.parcel": "intes.experiment.workers.serialising",
    "intes.experiment.workers.parcel": "intes.experiment.workers.serialising",
    "intes.kernels.rows": "intes.kernels.constraints",
    "intes.strategies.paper.selection": "intes.strategies.paper.options",
    "intes.strategies.paper.steps": "intes.strategies.paper.options",
    "intes.strategies.steps": "intes.strategies.paper.options",
    "intes.strategies.peers": "intes.strategies.third_party",
    "intes.strategies.peers.peer": "intes.strategies.third_party.base",
    "intes.strategies.rows": "intes.strategies.linear_constraints",
}
MOVED = _RENAMED | {
    f"{folder.rpartition('.')[0]}.{module}": f"{folder}.{module}"
    for folder, modules in _REGROUPED.items()
    for module in modules.split()
}
# Their objects hold another state now, so an old pickle of one could only go wrong later.
_REBUILT = {
    "intes.strategies": "anneal cma ines peer phases random",
    "intes.analysis": "criteria ranking runs samples",
}


def outdated(name: str) -> ImportError:
    return ModuleNotFoundError(
        f"{name} belongs to intes 0.2.0 and earlier, and this is intes {intes.__version__}. "
        "A pickle that holds it loads only in the version that wrote it",
        name=name,
    )


def _new_name(old: str) -> str | None:
    folder, _, module = old.rpartition(".")
    return MOVED.get(old) or (f"{MOVED[folder]}.{module}" if folder in MOVED else None)


class _OldNames:
    """The finder and loader that make an old name import today's module."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        folder, _, module = name.rpartition(".")
        if module.partition("_")[0] in _REBUILT.get(folder, "").split():
            raise outdated(name)
        return ModuleSpec(name, self) if _new_name(name) else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(str(_new_name(module.__name__)))


def keep_old_names() -> None:
    # First, or a module in a renamed folder would be loaded a second time under its old name.
    sys.meta_path.insert(0, _OldNames())


@dataclasses.dataclass(frozen=True)
class PickledBy:
    """The argument that a strategy's pickle passes to `__new__`, to tell which version wrote it."""

    version: str = dataclasses.field(default_factory=lambda: intes.__version__)


def check_pickle(name: str, arguments: tuple[object, ...]) -> None:
    """Refuse a call of a strategy's `__new__` that comes from the pickle of another version."""
    if not arguments:
        writer = "0.3.0 or earlier"  # whose pickles pass no argument
    elif isinstance(arguments[0], PickledBy) and arguments[0] != PickledBy():
        writer = arguments[0].version
    else:
        return
    raise pickle.UnpicklingError(
        f"this {name} strategy was pickled by intes {writer}, and this is intes "
        f"{intes.__version__}. Its state loads only in the version that wrote it"
    )


def fills_new_fields(kind: Kind) -> Kind:
    """For a dataclass with slots: the fields that an older pickle lacks get their defaults."""

    def restore(self: Any, state: list[object]) -> None:
        for at, field in enumerate(dataclasses.fields(self)):
            default = field.default_factory() if callable(field.default_factory) else field.default
            object.__setattr__(self, field.name, state[at] if at < len(state) else default)

    kind.__setstate__ = restore  # type: ignore[attr-defined]
    return kind
