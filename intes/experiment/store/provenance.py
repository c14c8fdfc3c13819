"""Writes experiment.yaml's text: the resolved spec, the versions and the machine."""

import contextlib
import os
import platform
from importlib import metadata
from pathlib import Path

import numpy as np
import yaml
from llvmlite.binding import get_host_cpu_name

import intes
from intes.experiment.plan import AnyStrategy, Experiment
from intes.experiment.spec.keys import PROVENANCE
from intes.experiment.workers.versions import packages_of
from intes.inputs.yaml_reader import Unquoted, with_types
from intes.problems.base import FileReference, code_reference
from intes.problems.registry import KINDS
from intes.strategies.own.custom import CustomStrategy
from intes.strategies.registry import BuiltinStrategy

_PACKAGES = ("numpy", "scipy", "numba", "pandas", "ioh", "cma", "cmaes")
_CODE_KEYS = ("callable", "constraints", "class", "algorithm")


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: object) -> bool:
        return True

    def represent_str(self, data: str) -> yaml.ScalarNode:
        # The reader takes more for a number than YAML does, such as 1e6.
        style = None
        if data[:1].isdigit() or with_types(Unquoted(data)) != data:
            style = "'"
        return self.represent_scalar("tag:yaml.org,2002:str", data, style)


_Dumper.add_representer(str, _Dumper.represent_str)


def describe(experiment: Experiment, folder: Path) -> str:
    versions = {"intes": intes.__version__, "python": platform.python_version()}
    for package in (*_PACKAGES, *packages_of(experiment.libraries - {*_PACKAGES}).values()):
        with contextlib.suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    machine = {
        "system": f"{platform.system()} {platform.machine()}",
        "processor": get_host_cpu_name(),
        "cores": os.cpu_count(),
    }
    provenance = {PROVENANCE: {"versions": versions, "machine": machine}}
    strategies = {"strategy": [_resolved(*entry) for entry in experiment.strategies.items()]}
    return _dump(_portable(experiment.resolved | strategies | provenance, folder.resolve()))


def _resolved(label: str, strategy: AnyStrategy) -> dict[str, object]:
    if isinstance(strategy, BuiltinStrategy):
        options = strategy.options.model_dump(by_alias=True, exclude_none=True)
        return {"name": strategy.name, "label": label, **options}
    key = "class" if isinstance(strategy, CustomStrategy) else "algorithm"
    return {key: code_reference(strategy.code), "label": label, **strategy.options}


def moved(text: str, source: Path, target: Path) -> str:
    """The text of `source`'s experiment.yaml, with its paths made relative to `target`."""
    spec = yaml.safe_load(text)
    data_keys = {key for kind in KINDS.values() for key in kind.paths}
    for entry in (*spec.get("problem", []), *spec["strategy"]):
        # A strategy's other keys are its options, whatever they are called.
        for key in list(entry)[:1] if "label" in entry else entry:
            if isinstance(value := entry[key], str) and not value.startswith("<"):
                is_code = key in _CODE_KEYS and value.rpartition(":")[0].casefold().endswith(".py")
                if is_code or key in data_keys:
                    entry[key] = _relative(source.resolve() / value, target.resolve())
    _, blank_line, comments = text.partition("\n\n# ")
    return _dump(spec) + blank_line[1:] + comments


def _dump(content: object) -> str:
    return yaml.dump(
        content, Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=None
    )


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive of Windows
        return path.as_posix()


def _portable(value: object, folder: Path) -> object:
    """Plain YAML values, with paths relative to the folder."""
    if isinstance(value, FileReference):
        return _relative(value.path, folder) + value.suffix
    if isinstance(value, dict):
        return {key: _portable(item, folder) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_portable(item, folder) for item in value]
    if hasattr(value, "__array__") or isinstance(value, range):
        return np.asarray(value).tolist()
    return with_types(value)
