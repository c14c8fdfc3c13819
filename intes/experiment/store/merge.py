"""Merges result folders, such as shards, into what one campaign would have given."""

from dataclasses import replace
from pathlib import Path

from intes.errors import InputError
from intes.experiment.records import RunKey
from intes.experiment.store.database import Store, require_manifest
from intes.experiment.store.manifest import ConflictError, Manifest
from intes.experiment.store.provenance import moved


def merged_manifest(folders: list[Path], target: Path) -> Manifest:
    """The manifest of these folders' runs, for `target`. Raises if they do not belong together."""
    merged: Manifest | None = None
    finished: set[RunKey] = set()
    for folder in folders:
        with Store.open(folder) as store:
            manifest, runs = require_manifest(store, folder), store.finished()
        manifest = replace(manifest, spec=moved(manifest.spec, folder, target))
        try:
            merged = manifest if merged is None else _joined(merged, manifest, finished)
        except ConflictError as conflict:
            cause = f"{folder} cannot be merged with the folders before it"
            raise InputError(f"{cause}: {conflict}. Report on it separately") from None
        finished |= runs
    assert merged is not None
    return merged


def copy_runs(sources: list[Path], target: Store) -> int:
    """Copy each run once, however many folders hold it. Returns how many only `target` holds."""
    foreign = target.finished()
    for source in sources:
        with Store.open(source) as store:
            target.add_optima(store.optima())
            target.add(store.records())
            foreign -= store.finished()
            finished = target.finished()
            target.add(failure for failure in store.failures() if failure.key not in finished)
    if target.manifest:
        target.set_manifest(target.manifest)  # with the targets that those optima give
    return len(foreign)


def _joined(first: Manifest, second: Manifest, finished: set[RunKey]) -> Manifest:
    planned = {
        cell: max(first.planned.get(cell, 0), second.planned.get(cell, 0))
        for cell in first.planned | second.planned
    }
    # What only a plan names must be kept too, as if it had a run.
    named = finished | {RunKey(*cell, 1) for cell in first.planned}
    spec = first.spec
    if first.planned != second.planned:
        comment = "".join(f"# {line}\n" for line in second.spec.splitlines())
        spec += "" if comment in spec else f"\n# Merged with the runs of:\n{comment}"
    return replace(first.extended(second, named), name=first.name, spec=spec, planned=planned)
