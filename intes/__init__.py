"""Benchmark optimisers on integer and mixed-integer problems."""

import importlib
from typing import TYPE_CHECKING, Any

from intes.errors import CampaignError, InputError, InputWarning
from intes.moved import keep_old_names

if TYPE_CHECKING:
    from intes import distributions, mutation
    from intes.analysis.results import Results, load
    from intes.exact.convex import solve
    from intes.jobs.minimizing import create_strategy, minimize
    from intes.jobs.reporting import report
    from intes.jobs.running import run
    from intes.problems.quadratics import quadratic

keep_old_names()

__version__ = "0.4.0"
__all__ = [
    "CampaignError",
    "InputError",
    "InputWarning",
    "Results",
    "create_strategy",
    "distributions",
    "load",
    "minimize",
    "mutation",
    "quadratic",
    "report",
    "run",
    "solve",
]

# Names are imported on first use: numba and pandas would make `intes --help` take seconds.
_HOMES = {
    "Results": "analysis.results",
    "create_strategy": "jobs.minimizing",
    "load": "analysis.results",
    "minimize": "jobs.minimizing",
    "quadratic": "problems.quadratics",
    "report": "jobs.reporting",
    "run": "jobs.running",
    "solve": "exact.convex",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(importlib.import_module(f"intes.{_HOMES[name]}"), name)
    if name in __all__:
        return importlib.import_module(f"intes.{name}")
    raise AttributeError(f"module 'intes' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
