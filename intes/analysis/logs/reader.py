"""Reads IOHprofiler's and COCO's logs into runs. Nothing in a log is ever evaluated as code."""

import math
import posixpath
import re
import sys
from array import array
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from intes.analysis.logs.files import ARCHIVE_SUFFIX, Files, opened
from intes.analysis.logs.indexes import IndexEntry, Listed, entries, warn
from intes.arrays import Floats
from intes.errors import InputError
from intes.experiment.store.database import STORE
from intes.experiment.store.ioh_logs import NOISY_INFO

# The columns that hold the objective's own value, by preference.
_VALUES = ("raw_y", "raw_y_best", "best-so-far f(x)", "current f(x)", "transformed_y")
_COCO_COLUMN = 2
_NO_SUITE = ("", "unknown", "unknown_suite", "no suite", "none")
_MOST_EVALUATIONS = 2**53


class LoggedRun(NamedTuple):
    evaluations: int
    improved_at: list[int]
    best_values: list[float]
    best_point: list[float]
    origin: str = ""  # its index file's path in the source, and its place there
    instance: int | None = None


@dataclass(frozen=True)
class LoggedCell:
    """One algorithm's runs on one problem."""

    source: str
    algorithm: str
    problem: str
    function_id: int
    dimension: int
    maximize: bool
    six_digits: bool  # as the old layout rounds its values
    runs: list[LoggedRun]
    precision: float | None = None  # if its values are gaps: the one that counts as solved
    location: str = ""  # the source's whole path; older copies lack it, and their runs' origins
    noisy: bool = False  # intes wrote it, and noted that its values are lucky draws

    @property
    def key(self) -> tuple[str, str, int, bool]:
        return self.algorithm, self.problem, self.dimension, self.maximize


def read_logs(source: Path) -> list[LoggedCell]:
    """All logs in a folder or archive. One algorithm's runs on one problem are pooled."""
    title = _label(ARCHIVE_SUFFIX.sub("", source.resolve().name))
    cells: dict[tuple[str, str, int, bool], LoggedCell] = {}
    with opened(source) as files:
        by_file: dict[tuple[str, ...], IndexEntry] = {}
        for entry in entries(files):  # the old layout has a block for each instance
            earlier = by_file[entry.data_files].runs if entry.data_files in by_file else []
            by_file[entry.data_files] = replace(entry, runs=earlier + entry.runs)
        for entry in _told_apart(list(by_file.values()), title):
            cell = _cell(files, entry, title)
            pooled = cells[cell.key].runs if cell.key in cells else []
            cells[cell.key] = replace(cell, runs=pooled + cell.runs)
    if not cells:
        lack = f"it has no {STORE} of intes, and no runs in IOHprofiler's .json or .info files"
        packed = any(map(ARCHIVE_SUFFIX.search, files.openers))
        advice = ". To read the archives in it, name each of them" * packed
        raise InputError(f"{source} is not a result folder: {lack}{advice}")
    return list(cells.values())


def _label(text: str) -> str:
    """The text as a label that is printable, and that no spreadsheet takes for a formula."""
    printable = "".join(character if character.isprintable() else "_" for character in text)
    return re.sub(r"^(?=[=+@-])", "_", printable.strip()[:120]) or "unnamed"


def _told_apart(found: list[IndexEntry], title: str) -> Iterator[IndexEntry]:
    """With names under which only runs of one algorithm, or on one problem, come together."""
    infos, ids = defaultdict(set), defaultdict(set)
    for entry in found:
        infos[entry.algorithm, entry.name, entry.function_id, entry.dimension].add(entry.info)
        ids[entry.algorithm, entry.name, entry.dimension].add(entry.function_id)
    varied = {key[0] for key, own in infos.items() if len(own) > 1}
    ambiguous = {key[1] for key, own in ids.items() if len(own) > 1}
    for entry in found:
        name = entry.name
        if not name or name in ambiguous:  # an id means something only within its suite
            family = title if entry.suite.casefold() in _NO_SUITE else entry.suite
            name = f"{name or family}_f{entry.function_id}"
        algorithm = entry.algorithm + f" ({entry.info})" * (entry.algorithm in varied)
        yield replace(entry, algorithm=_label(algorithm), name=_label(name))


def _cell(files: Files, entry: IndexEntry, title: str) -> LoggedCell:
    blocks, data_file = _rows_of_runs(files, entry), entry.data_files[0]
    whole = [k for k, run in enumerate(entry.runs) if run.evaluations or run.best_at]
    if len(blocks) <= whole[-1]:
        raise files.error(data_file, f"holds {len(blocks)} runs; its index lists {len(entry.runs)}")
    if len(blocks) > len(whole):
        known = f"only the {len(whole)} in its index are known to be whole, and are read"
        warn(files, data_file, f"holds {len(blocks)} runs, but {known}")
    maximize = entry.maximize
    if maximize is None:  # the best value so far moves only one way
        trend = sum(
            int(rows[-1, 1] > rows[0, 1]) - int(rows[-1, 1] < rows[0, 1]) for rows in blocks
        )
        maximize = trend > 0 if trend else "bbob" not in entry.suite.casefold()
    name = posixpath.basename(data_file)
    try:
        runs = [
            _run(blocks[k], entry.runs[k], maximize)._replace(origin=f"{entry.index}:{name}:{k}")
            for k in whole
        ]
    except ValueError as error:
        raise files.error(data_file, str(error)) from None
    problem = entry.name, entry.function_id, entry.dimension, maximize
    six_digits, location = not entry.runs[0].best_at, files.source.resolve().as_posix()
    cell = LoggedCell(title, entry.algorithm, *problem, six_digits, runs, entry.precision, location)
    return replace(cell, noisy=entry.info == NOISY_INFO)


def _rows_of_runs(files: Files, entry: IndexEntry) -> list[Floats]:
    """COCO's .dat has a row only at each new target, and its .tdat one at fixed evaluations."""
    first, *others = entry.data_files
    blocks = _blocks(files, first)
    for name in others if entry.precision is not None else ():
        if len(sampled := _blocks(files, name)) != len(blocks):
            warn(
                files, name, f"is left out: it holds {len(sampled)} runs, and {first} {len(blocks)}"
            )
            continue
        blocks = [np.concatenate(pair) for pair in zip(blocks, sampled, strict=True)]
        blocks = [rows[rows[:, 0].argsort(kind="stable")] for rows in blocks]
    return blocks


def _blocks(files: Files, name: str) -> list[Floats]:
    """Each run's rows of evaluation and value. A run starts with a line of headings."""
    blocks: list[array[float]] = []
    column = 0
    for number, line in enumerate(files.lines(name), 1):
        if not (words := line.split(maxsplit=column + 1)):
            continue
        if line.startswith("% restart"):
            continue
        if line[0] in '%"' or line[0].isalpha():
            headings = [a or b for a, b in re.findall(r'"(.*?)"|(\S+)', line)]
            known = (headings.index(heading) for heading in _VALUES if heading in headings)
            if not (column := _COCO_COLUMN if line[0] == "%" else next(known, 0)):
                raise files.error(name, f"has no column {_VALUES[0]!r} in line {number}")
            blocks.append(array("d"))
            continue
        try:
            blocks[-1].extend((float(words[0]), float(words[column])))
        except (ValueError, IndexError):
            if line.endswith("\n"):  # else the last line, which a kill has cut off
                raise files.error(name, f"has no value in line {number}: {line[:60]!r}") from None
    return [np.reshape(block, (-1, 2)) for block in blocks if block]


def _run(rows: Floats, listed: Listed, maximize: bool) -> LoggedRun:
    sign, at = -1.0 if maximize else 1.0, rows[:, 0]
    evaluations = max(at[-1], listed.evaluations, listed.best_at, 1)
    if not ((np.diff(at, prepend=0) >= 0).all() and evaluations < _MOST_EVALUATIONS):
        raise ValueError("has a run whose evaluations do not count up")
    costs = sign * rows[:, 1]
    # Only the index has the best value in full, and a logger that samples may have missed it.
    if listed.best_at > 0 and listed.best_at not in at:
        place = at.searchsorted(listed.best_at)
        at, costs = (
            np.insert(at, place, listed.best_at),
            np.insert(costs, place, sign * listed.best_value),
        )
    costs[np.isnan(costs) | (costs >= sys.float_info.max)] = np.inf
    if listed.rounding and costs.min() > listed.best_value + listed.rounding * (1 + 1e-6):
        at, costs = np.append(at, evaluations), np.append(costs, listed.best_value)
    if at[0] > 1:
        at, costs = np.append(1, at), np.append(np.inf, costs)
    best = np.minimum.accumulate(costs)
    last = np.append(at[1:] > at[:-1], True)  # of the rows of one evaluation
    at, best = at[last], best[last]
    improved = np.append(True, best[1:] < best[:-1])
    values = (sign * best[improved]).tolist()
    near = math.isclose(values[-1], listed.best_value, abs_tol=1e-10, rel_tol=1e-15)
    agrees = near and not listed.rounding
    values[-1] = listed.best_value if agrees else values[-1]
    point = list(listed.best_point) if agrees else []
    improved_at = at[improved].clip(1).astype(int).tolist()
    return LoggedRun(int(evaluations), improved_at, values, point, instance=listed.instance)
