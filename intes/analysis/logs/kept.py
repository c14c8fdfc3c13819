"""The copy that a result folder keeps of the runs that it took from logs."""

import gzip
import itertools
import json
import os
import warnings
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from intes.analysis.logs.files import ARCHIVE_SUFFIX
from intes.analysis.logs.reader import LoggedCell, LoggedRun
from intes.analysis.prose.wording import counted
from intes.errors import InputError, InputWarning
from intes.experiment.store.folder import IMPORTED, replacing

_HEADER = {"format": 1}


def read_kept(folder: Path) -> list[LoggedCell]:
    if not (path := folder / IMPORTED).is_file():
        return []
    try:
        header, *cells = map(json.loads, gzip.decompress(path.read_bytes()).splitlines())
        if header == _HEADER:
            return [LoggedCell(**c | {"runs": [LoggedRun(*r) for r in c["runs"]]}) for c in cells]
    except (OSError, EOFError, ValueError, TypeError, KeyError, zlib.error):
        pass
    raise InputError(f"{path} is damaged, or from a newer intes. Delete it and name the logs again")


def keep(folder: Path, cells: list[LoggedCell]) -> None:
    text = "\n".join(map(json.dumps, [_HEADER, *map(vars, cells)]))
    with replacing(folder / IMPORTED) as draft:
        draft.write_bytes(gzip.compress(text.encode(), compresslevel=3, mtime=0))


def unrenewed(kept: list[LoggedCell], sources: Iterable[list[LoggedCell]]) -> list[LoggedCell]:
    """The cells stored in the folder earlier that none of the new sources replaces."""
    fresh = defaultdict(list)
    for cell in itertools.chain.from_iterable(sources):
        fresh[cell.source, cell.function_id, cell.dimension].append(cell)

    def renews(new: LoggedCell, old: LoggedCell) -> bool:
        has_moved = not old.location or not os.path.lexists(old.location)
        named_alike = f"{old.algorithm} (".startswith(f"{new.algorithm} (")
        return named_alike and (new.location == old.location or has_moved)

    return [
        old
        for old in kept
        if not any(renews(new, old) for new in fresh[old.source, old.function_id, old.dimension])
    ]


def joined(sources: Iterable[list[LoggedCell]]) -> list[LoggedCell]:
    """Where two sources give one name to runs on one problem, both are kept apart."""
    cells: dict[tuple[str, str, int, bool], LoggedCell] = {}
    for source in sources:
        source = _without_repeats(source, cells.values())
        for name in dict.fromkeys(cell.algorithm for cell in source):
            own, label = [cell for cell in source if cell.algorithm == name], name
            while any(cell.key in cells for cell in own):
                label += f" ({own[0].source})"
                own = [replace(cell, algorithm=label) for cell in own]
            if label != name:
                advice = "To pool them, put both logs into one folder"
                _warn(f"two logs hold runs of {name}, so one is called {label}. {advice}")
            cells |= {cell.key: cell for cell in own}
    return list(cells.values())


def _without_repeats(source: list[LoggedCell], earlier: Iterable[LoggedCell]) -> list[LoggedCell]:
    """Drop the runs that were read before. A repeat has equal values and the same file."""
    known = defaultdict(list)
    for cell in earlier:
        for run in cell.runs:
            known[cell.key[1:], run.evaluations, run.best_values[-1]].append((cell, run))
    left, repeats = [], Counter[tuple[str, str]]()
    for cell in source:
        runs = []
        for run in cell.runs:
            alike = known[cell.key[1:], run.evaluations, run.best_values[-1]]
            if twin := next((other for other in alike if _is_same(cell, run, *other)), None):
                repeats[cell.location or cell.source, twin[0].location or twin[0].source] += 1
            else:
                runs.append(run)
        left += [replace(cell, runs=runs)] * bool(runs)
    for (second, first), count in repeats.items():
        _warn(f"{counted(count, 'run')} of {second} already came from {first}; each counts once")
    return left


def _is_same(cell: LoggedCell, run: LoggedRun, other: LoggedCell, twin: LoggedRun) -> bool:
    # Older copies lack the instance.
    if run._replace(origin=twin.origin, instance=twin.instance) != twin:
        return False
    if not (cell.location and other.location):
        return (cell.source, cell.key, len(cell.runs)) == (other.source, other.key, len(other.runs))
    paths = [
        f"{ARCHIVE_SUFFIX.sub('', c.location)}/{r.origin}" for c, r in ((cell, run), (other, twin))
    ]
    return (
        paths[0] == paths[1]
        or _packs(cell, run, other, paths[1])
        or _packs(other, twin, cell, paths[0])
    )


def _packs(archive: LoggedCell, run: LoggedRun, folder: LoggedCell, path: str) -> bool:
    """Whether the archive holds the file at that path, under the name of the file's folder."""
    if not ARCHIVE_SUFFIX.search(archive.location) or ARCHIVE_SUFFIX.search(folder.location):
        return False
    return path.endswith(
        f"/{run.origin}" if "/" in run.origin else f"/{archive.source}/{run.origin}"
    )


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)
