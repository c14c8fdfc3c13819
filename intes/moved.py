"""Keeps the names that modules had in earlier releases, for programs and pickles that use them."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

# Each old name, and the new one.
MOVED = {
    "intes.optimize": "intes.jobs.minimizing",
    "intes.workflow": "intes.jobs.running",
    "intes.reporting": "intes.jobs.reporting",
    "intes.solving": "intes.jobs.solving",
    "intes.strategies.correlated": "intes.strategies.paper.correlated",
    "intes.strategies.one_plus_one": "intes.strategies.paper.one_plus_one",
    "intes.strategies.steps": "intes.strategies.paper.steps",
    "intes.strategies.uncorrelated": "intes.strategies.paper.uncorrelated",
}


class _OldNames:
    """The finder and loader that Python asks last, once no file has the name."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(MOVED[module.__name__])


def keep_old_names() -> None:
    sys.meta_path.append(_OldNames())
