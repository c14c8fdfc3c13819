"""Runs the specs behind the documented results, and copies what is kept of them."""

import shutil
import sys
from pathlib import Path

import intes
from intes.cli.progress import duration, new_progress
from intes.experiment.store.folder import SPEC
from intes.experiment.store.provenance import moved
from intes.experiment.workers.local import usable_cores
from intes.jobs import running

RESULTS = Path("results")
TABLES = ["runs.csv", "summary.csv", "pairwise.csv", "ranking.csv"]


def run_all(group, reported):
    """Run configs/GROUP/*.yaml, with a report for the folders named in `reported`."""
    specs, progress = sorted(Path("configs", group).glob("*.yaml")), new_progress()
    plans = [running.plan(spec, progress=progress) for spec in specs]
    seconds = sum(work.wall_seconds(usable_cores()) for _, _, work in plans)
    runs = sum(len(work.tasks) for _, _, work in plans)
    progress.note(f"{runs:,} runs to do: about {duration(seconds)} if none is solved early.")
    folders = [folder for _, folder, _ in plans]
    for spec, folder in zip(specs, folders, strict=True):
        progress.note(f"\n{spec} -> {folder}")
        if intes.run(spec, report=folder.name in reported, progress=progress).failures:
            sys.exit(f"Some runs failed: see {folder / 'failures.txt'}")
    return folders


def publish(group, folders, figures, texts=()):
    """Replace results/published/GROUP. `figures` holds file patterns, by a folder's name."""
    published = RESULTS / "published" / group
    shutil.rmtree(published, ignore_errors=True)
    for folder in folders:
        patterns = TABLES + [f"figures/{pattern}" for pattern in figures.get(folder.name, [])]
        (target := published / folder.name).mkdir(parents=True)
        spec = moved((folder / SPEC).read_text(encoding="utf-8"), folder, target)
        (target / SPEC).write_text(spec, encoding="utf-8")
        for path in (path for pattern in patterns for path in folder.glob(pattern)):
            shutil.copy(path, target)
    for name in texts:
        shutil.copy(RESULTS / name, published)
