"""The versions of the code that decides a run, so that a worker with others can be refused."""

import functools
import hashlib
import importlib
import sys
from collections.abc import Iterable, Mapping
from importlib import metadata
from pathlib import Path

import intes

Versions = dict[tuple[str, str], str]  # by module, and the package that installs it

_ALWAYS = ("python", "intes", "numpy", "scipy", "numba", "ioh")


class OtherVersionError(Exception):
    """This process would give other runs than the one that sent the task."""


def installed(libraries: Iterable[str]) -> Versions:
    """The versions of what every run needs, and of those of these modules that pip installed."""
    names = [*((name, name) for name in _ALWAYS), *packages_of(libraries).items()]
    return {name: _version(*name) for name in names}


def packages_of(libraries: Iterable[str]) -> dict[str, str]:
    """The package that installed each of these modules, but for those that every run needs."""
    others = sorted(set(libraries) - {*_ALWAYS, *sys.stdlib_module_names})
    return {name: _packages()[name][0] for name in others if name in _packages()}


def require(versions: Versions) -> None:
    for (module, package), wanted in versions.items():
        if (found := _version(module, package)) != wanted:
            raise OtherVersionError(f"has {package} {found}, not {wanted}")


@functools.cache
def _packages() -> Mapping[str, list[str]]:
    return metadata.packages_distributions()


@functools.cache
def _version(module: str, package: str) -> str:
    if module == "python":
        return f"{sys.version_info.major}.{sys.version_info.minor}"
    if module == "intes":  # two checkouts share one version number
        files = sorted(Path(intes.__file__).parent.rglob("*.py"), key=Path.as_posix)
        source = b"".join(file.read_bytes() for file in files).replace(b"\r\n", b"\n")
        return f"{intes.__version__} with source {hashlib.sha256(source).hexdigest()[:8]}"
    try:
        listed = metadata.version(package)
        # A copy earlier on the path may hide the installed one.
        loaded = str(getattr(importlib.import_module(module), "__version__", listed))
    except ImportError:
        return "missing"
    return listed if loaded == listed else f"{loaded} (installed as {listed})"
