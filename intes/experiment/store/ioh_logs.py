"""Replays stored traces through `ioh.logger.Analyzer`, one folder per cell.

Calling an ioh problem costs more than a whole compiled evaluation, so no logger is attached
while a run goes on. The files are those that an attached logger would have written.
"""

import contextlib
import errno
import hashlib
import json
import re
import shutil
import sys
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZipFile

import ioh

from intes.errors import CampaignError, InputError
from intes.experiment.records import Cell, ProblemInfo, RunRecord
from intes.experiment.store.database import Store, read_cells, require_manifest
from intes.experiment.store.folder import LOGS, replacing
from intes.inputs.labels import folder_name

_DRAFTS = ".ioh-drafts"  # beside the logs: readers must never see half a cell
NOISY_INFO = "intes; the problem is noisy, and these are observed values, not true ones"
_LARGEST = sys.float_info.max  # stands for infinity, which JSON cannot hold


def update_logs(store: Store, folder: Path) -> None:
    """Write the cells that are missing, out of date or damaged."""
    problems = require_manifest(store, folder).problems
    rename_reserved(store, folder)
    for cell, runs in Counter(key.cell for key in store.finished()).items():
        info = problems[cell.problem, cell.dimension]
        if store.log_digest(cell) != _digest(_cell_path(folder / LOGS, cell, info), info, runs):
            update_cell(store, folder, cell)
    store.commit()


def rename_reserved(store: Store, folder: Path) -> None:
    """Format 1 used labels such as aux, which Windows reserves, as folder names. A copy under the
    escaped name would make readers count their runs twice."""
    for label in require_manifest(store, folder).strategies:
        new = folder / LOGS / folder_name(label)
        if label[0].isalpha() and new.name[0] == "%":
            old = new.with_name(label[0] + new.name[3:])
            if old.is_dir() and not new.exists():
                old.rename(new)


def update_cell(store: Store, folder: Path, cell: Cell) -> None:
    """Write a cell's logs into a new folder, and swap that for the old one.

    The old folder may hold files of the user's, so it is deleted only once the new one is in place.
    """
    records = list(store.records(cell))
    info, drafts = records[0].problem, folder / _DRAFTS
    target = _cell_path(folder / LOGS, cell, info)
    new, old = drafts / "new", drafts / f"old-{target.parent.name}-{target.name}"
    _clear_drafts(new, old, target)  # of an update that failed or was killed
    try:
        write_cell(records, new)
        if target.exists():
            ours = shutil.ignore_patterns("IOHprofiler_f*.json", "IOHprofiler_f*.dat")
            shutil.copytree(target, new, symlinks=True, ignore=ours, dirs_exist_ok=True)
            target.rename(old)
        target.parent.mkdir(parents=True, exist_ok=True)
        new.rename(target)  # fails on Windows while another program has one of its files open
    finally:
        _clear_drafts(new, old, target)
    store.note_log(cell, _digest(target, info, len(records)))


def _clear_drafts(new: Path, old: Path, target: Path) -> None:
    """Delete both drafts, but first put the old folder back if nothing has taken its place."""
    if old.exists() and not target.exists():
        target.parent.mkdir(parents=True, exist_ok=True)
        old.rename(target)
    for draft in (new, old):
        shutil.rmtree(draft, ignore_errors=True)
    with contextlib.suppress(OSError):
        new.parent.rmdir()


def remove_cell(store: Store, folder: Path, cell: Cell) -> None:
    """Remove a cell's logs, and no other file."""
    info = require_manifest(store, folder).problems[cell.problem, cell.dimension]
    index, data = _files(_cell_path(folder / LOGS, cell, info), info)
    for file in (index, data):
        file.unlink(missing_ok=True)
    for emptied in data.parents[:3]:
        with contextlib.suppress(OSError):
            emptied.rmdir()


def export_zip(folder: Path, archive: Path) -> int:
    """Write the archive that IOHanalyzer's upload takes, and return the number of runs in it.

    It is made from the store and holds nothing but logs: any other file would double the runs.
    """
    runs = 0
    with TemporaryDirectory() as scratch:
        logs = Path(scratch, LOGS)
        try:
            for records in read_cells(folder):
                write_cell(records, _cell_path(logs, records[0].key.cell, records[0].problem))
                runs += len(records)
            if not runs:
                raise InputError(f"{folder} has no finished run yet")
            archive.parent.mkdir(parents=True, exist_ok=True)
            with replacing(archive) as draft, ZipFile(draft, "w", ZIP_DEFLATED) as packed:
                for path in sorted(path for path in logs.rglob("*") if path.is_file()):
                    packed.write(path, path.relative_to(scratch))
        except OSError as error:
            raise CampaignError(f"{archive}: {error.strerror}") from None
    return runs


def write_cell(records: list[RunRecord], path: Path) -> None:
    """Write the runs of one cell into the new folder `path`."""
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        rows = _replay(records, path)
        index, data = _files(path, records[0].problem)
        text = index.read_text(encoding="utf-8")
        logged = len(json.loads(text)["scenarios"][0]["runs"]) + data.read_bytes().count(b"\n")
    except (RuntimeError, ValueError, FileNotFoundError):
        logged = rows = -1
    if logged != rows + 2 * len(records):  # the logger does not report failed writes
        raise OSError(errno.EIO, "the log could not be written whole; is the disk full?", str(path))
    # Only an attached problem tells the logger a run's length.
    lengths = (record.trace.evaluations for record in records)
    text = re.sub(r'"evals": 0, "best"', lambda _: f'"evals": {next(lengths)}, "best"', text)
    text = text.replace('"suite": "unknown_suite"', '"suite": "intes"', 1)
    index.write_text(text, encoding="utf-8", newline="")


def _replay(records: list[RunRecord], path: Path) -> int:
    info, count = records[0].problem, 0
    logger = ioh.logger.Analyzer(
        [ioh.logger.trigger.ALWAYS],  # a trigger that is made inline can be freed too early
        root=str(path.parent),
        folder_name=path.name,
        algorithm_name=records[0].strategy,
        algorithm_info=NOISY_INFO if info.noisy else "intes",
    )
    logger.full_precision = True
    logger.add_run_attribute("seed", 0.0)
    direction = ioh.OptimizationType.MAX if info.maximize else ioh.OptimizationType.MIN
    optimum = ioh.RealSolution([], info.floor or 0.0)
    for record in records:
        instance = record.run if info.varies_by_run else info.instance
        if info.numbered:  # the number of a drawn instance may not fit the readers' 16 bits
            instance = record.instance or instance
        logger.attach_problem(
            ioh.MetaData(info.function_id, instance, info.name, info.dimension, direction)
        )
        logger.set_run_attribute("seed", float(record.seed))
        trace = record.trace
        values = trace.best_values.clip(-_LARGEST, _LARGEST).tolist()
        point, best_at = trace.best_point.tolist(), trace.best_at
        for at, y in zip(trace.improved_at.tolist(), values, strict=True):
            # Only the best point is written, and handing a point over is most of a row's cost.
            x = point if at == best_at else []
            logger.call(ioh.LogInfo(at, y, y, y, y, y, y, x, [], [], optimum, True))
        count += len(values)
        if trace.evaluations > best_at:
            y, best = max(-_LARGEST, min(trace.last_value, _LARGEST)), values[-1]
            last = ioh.LogInfo(trace.evaluations, y, best, y, best, y, best, [], [], [], optimum)
            logger.call(last)
            count += 1
    logger.close()
    return count


def _cell_path(logs: Path, cell: Cell, info: ProblemInfo) -> Path:
    return logs / folder_name(cell.strategy) / f"f{info.function_id}_d{info.dimension}"


def _files(path: Path, info: ProblemInfo) -> tuple[Path, Path]:
    stem = f"f{info.function_id}_{info.name}"
    data = f"IOHprofiler_f{info.function_id}_DIM{info.dimension}.dat"
    return path / f"IOHprofiler_{stem}.json", path / f"data_{stem}" / data


def _digest(path: Path, info: ProblemInfo, runs: int) -> str:
    try:
        content = b"".join(file.read_bytes() for file in _files(path, info))
    except OSError:
        return "unreadable"
    return f"{runs}:{hashlib.sha256(content).hexdigest()}" + ":noisy" * info.noisy
