"""`intes.run` and its dry run: carry out a spec's runs, and then analyse them."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from intes.analysis.results import Results, load
from intes.errors import InputError
from intes.experiment.campaign import (
    Progress,
    Shard,
    Work,
    carry_out,
    check_feasible,
    find_work,
    rebuild_files,
)
from intes.experiment.own_time import with_own_code_timed
from intes.experiment.plan import Experiment
from intes.experiment.spec.keys import SpecSource
from intes.experiment.spec.resolve import load_experiment
from intes.experiment.store.database import Store
from intes.experiment.store.folder import check_unclaimed, remove_report, writing
from intes.experiment.workers import cluster
from intes.experiment.workers.local import usable_cores
from intes.inputs.values import as_list
from intes.jobs.reporting import PathLike, publish, report
from intes.kernels.compiling.jit import on_first_compilation

__all__ = ["plan", "report", "run"]


def run(
    spec: SpecSource,
    output: PathLike | None = None,
    *,
    jobs: int | None = None,
    overrides: Mapping[str, object] | None = None,
    report: bool = True,
    scheduler: str | None = None,
    shard: str | None = None,
    redo: str | Sequence[str] = (),
    progress: Progress | None = None,
) -> Results:
    """Run what the output folder is missing of a spec, then write its logs, tables and report.

    `spec` is a YAML file's path or a mapping with the same keys. The other arguments are those of
    `intes run`. A run that fails raises nothing here: see `Results.failures`.
    """
    progress = progress or Progress()
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs must be at least 1, got {jobs}")
    with (
        _prepared(spec, output, overrides, shard, progress) as (experiment, folder, part),
        cluster.connect(scheduler) if scheduler else contextlib.nullcontext() as client,
        writing(folder) as store,
    ):
        work = find_work(experiment, store, folder, part, as_list(redo))
        if work.tasks:
            remove_report(folder)
        carry_out(work, store, folder, jobs or usable_cores(), client, progress)
        rebuild_files(store, folder)
        if part.count > 1:
            progress.note("This is one shard. Merge them all with: intes report DIR... -o DIR")
        return publish(load(folder), report, progress)


def plan(
    spec: SpecSource,
    output: PathLike | None = None,
    *,
    overrides: Mapping[str, object] | None = None,
    shard: str | None = None,
    redo: str | Sequence[str] = (),
    progress: Progress | None = None,
) -> tuple[Experiment, Path, Work]:
    """What `run` would do, and where. Nothing is written."""
    progress = progress or Progress()
    with _prepared(spec, output, overrides, shard, progress) as (experiment, folder, part):
        check_unclaimed(folder)
        with Store.open(folder) as store:
            work = find_work(experiment, store, folder, part, as_list(redo))
        return experiment, folder, with_own_code_timed(work, progress.note)


@contextlib.contextmanager
def _prepared(
    spec: SpecSource,
    output: PathLike | None,
    overrides: Mapping[str, object] | None,
    shard: str | None,
    progress: Progress,
) -> Iterator[tuple[Experiment, Path, Shard]]:
    part = Shard() if shard is None else Shard.parse(str(shard))
    experiment = load_experiment(spec, overrides)
    suffix = "" if shard is None else f"-shard-{part.index}-of-{part.count}"
    folder = Path(output or f"{experiment.output}{suffix}")
    with on_first_compilation(progress.note):
        check_feasible(experiment, folder)
        yield experiment, folder, part
