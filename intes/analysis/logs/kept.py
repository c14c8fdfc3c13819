"""The copy that a result folder keeps of the runs that it took from logs."""

import gzip
import json
import warnings
import zlib
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from intes.analysis.logs.reader import LoggedCell, LoggedRun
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


def joined(sources: Iterable[list[LoggedCell]]) -> list[LoggedCell]:
    """Where two sources give one name to different runs on one problem, both are kept apart."""
    cells: dict[tuple[str, str, int, bool], LoggedCell] = {}

    def clashes(own: list[LoggedCell]) -> bool:
        return any(cells.get(cell.key, cell).runs != cell.runs for cell in own)

    for source in sources:
        for name in dict.fromkeys(cell.algorithm for cell in source):
            own, label = [cell for cell in source if cell.algorithm == name], name
            while clashes(own):
                label += f" ({own[0].source})"
                own = [replace(cell, algorithm=label) for cell in own]
            if label != name:
                advice = "To pool them, put both logs into one folder"
                warnings.warn(
                    f"two logs hold runs of {name}, so one is called {label}. {advice}",
                    InputWarning,
                    2,
                )
            cells |= {cell.key: cell for cell in own}
    return list(cells.values())
