"""Runs what a result folder is missing."""

import contextlib
from collections import Counter
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from intes.errors import InputError
from intes.experiment.estimate import worst_case_seconds
from intes.experiment.plan import Experiment, Task
from intes.experiment.proofs import with_optima
from intes.experiment.records import Cell, Failure, RunRecord
from intes.experiment.revisits import revisits
from intes.experiment.store.continuation import cells_to_redo, continued, refusal
from intes.experiment.store.database import Store, require_manifest
from intes.experiment.store.folder import FAILURES, SPEC, write_file
from intes.experiment.store.ioh_logs import remove_cell, rename_reserved, update_cell, update_logs
from intes.experiment.store.manifest import ConflictError, Manifest
from intes.experiment.store.provenance import describe
from intes.experiment.workers import cluster, local
from intes.experiment.workers.execute import Outcome, execute
from intes.inputs.values import at
from intes.strategies.linear_constraints.start import check_linear_constraints

_WORKER_START_SECONDS = 1.0  # less work than this is done sooner without workers


@dataclass(frozen=True)
class Shard:
    """Every `count`-th run of the plan, starting with run `index` (from 1)."""

    index: int = 1
    count: int = 1

    @classmethod
    def parse(cls, text: str) -> "Shard":
        index, _, count = (part.strip() for part in text.partition("/"))
        if not (index.isdecimal() and count.isdecimal() and 1 <= int(index) <= int(count)):
            raise InputError(f"a shard is I/N with I from 1 to N, such as 2/8; got {text!r}")
        return cls(int(index), int(count))


@dataclass(frozen=True)
class Work:
    """What is left of an experiment, the longest runs first."""

    manifest: Manifest
    tasks: list[Task]
    seconds: list[float]  # each task's, if it uses its whole budget
    planned: int
    others: int  # stored runs that this spec or shard does not ask for
    dropped: set[Cell] = field(default_factory=set)  # whose stored runs are to be replaced
    notes: list[str] = field(default_factory=list)
    untimed: dict[Cell, str] = field(default_factory=dict)  # why `seconds` omits the user's code
    examples: list[Task] = field(default_factory=list)  # a planned task on each user's function

    def wall_seconds(self, jobs: int) -> float:
        return max([sum(self.seconds) / jobs, *self.seconds])


class Progress:
    """Receives the progress of a campaign. This base class shows nothing."""

    def note(self, message: str) -> None:
        pass

    def start(self, work: Work, jobs: int | None) -> None:
        """The runs begin, in `jobs` processes or, if that is None, on a cluster."""

    def advance(self, outcome: Outcome) -> None:
        pass

    def stop(self) -> None:
        pass


def check_feasible(experiment: Experiment, folder: Path) -> None:
    """Refuse linear constraints that no point can meet, unless the folder has that problem."""
    with Store.open(folder) as store:
        begun = store.manifest.definitions if store.manifest else {}
    for setting in experiment.settings:
        if begun.get(setting.info.name) != setting.definition:
            with at(f"problem {setting.info.name}"):
                check_linear_constraints(setting.space)


def find_work(
    experiment: Experiment,
    store: Store,
    folder: Path,
    shard: Shard,
    redo: Sequence[str] = (),
) -> Work:
    """Compare the experiment with the store, and change nothing.

    The stored runs of the strategies and problems that `redo` names count as missing. Any
    kernels that the runs need are compiled.
    """
    stored = store.finished()
    named = cells_to_redo(experiment, {key.cell for key in stored}, redo)
    dropped = named & experiment.cells
    finished = {key for key in stored if key.cell not in dropped}
    notes: list[str] = []
    if store.manifest:
        kept = {key for key in finished if key.cell not in named}
        experiment, notes = continued(experiment, store.manifest, kept)
    manifest = Manifest.of(experiment, describe(experiment, folder))
    try:
        manifest = store.manifest.extended(manifest, finished) if store.manifest else manifest
    except ConflictError as conflict:
        raise refusal(folder, conflict, named - dropped) from None
    planned = list(experiment.tasks())[shard.index - 1 :: shard.count]
    tasks = [task for task in planned if task.key not in finished]
    if store.manifest and not tasks:  # today's versions make no run
        manifest = replace(manifest, versions=store.manifest.versions)
    users_cells = {task.key.cell for task in tasks if task.codes}
    measured = {
        cell: record.seconds / record.trace.evaluations
        for cell in users_cells - dropped
        for record in store.records(cell)
    }
    untimed = dict.fromkeys(users_cells - measured.keys(), "it has not run yet")
    seconds = worst_case_seconds(tasks, measured)
    order = sorted(range(len(tasks)), key=lambda place: -seconds[place])
    others = len(finished) - (len(planned) - len(tasks))
    tasks, seconds = [tasks[i] for i in order], [seconds[i] for i in order]
    if replaced := len(stored) - len(finished):
        notes.append(f"{replaced:,} stored run{'s are' if replaced > 1 else ' is'} to be replaced.")
    on_users_code = (task for task in planned if task.setting.problem.codes)
    examples = list({task.key.problem_and_dimension: task for task in on_users_code}.values())
    return Work(manifest, tasks, seconds, len(planned), others, dropped, notes, untimed, examples)


def carry_out(
    work: Work, store: Store, folder: Path, jobs: int, client: Any, progress: Progress
) -> None:
    """Run the work here, or through the Dask `client`. Each run is stored as it finishes."""
    for note in work.notes:
        progress.note(note)
    if store.manifest:
        rename_reserved(store, folder)
    for cell in work.dropped:  # before their runs go: missing logs are merely written again
        remove_cell(store, folder, cell)
    store.set_manifest(work.manifest, work.dropped)
    write_file(folder / SPEC, work.manifest.spec)
    work = replace(work, tasks=with_optima(work.tasks, store, progress.note))
    store.set_manifest(work.manifest)  # now with their targets
    left = Counter(task.key.cell for task in work.tasks)
    progress.start(work, None if client else jobs)
    revisiting = False

    def afterwards() -> list[Task]:
        nonlocal revisiting
        revisiting = True
        return list(revisits(work.examples, work.tasks, store))

    try:
        with contextlib.closing(_outcomes(work, jobs, client, afterwards)) as batches:
            for batch in batches:
                if revisiting:
                    _store_revisits(batch, store, progress)
                    continue
                store.add(batch)
                for outcome in batch:
                    progress.advance(outcome)
                    left[outcome.key.cell] -= isinstance(outcome, RunRecord)
                    if not left[outcome.key.cell]:
                        update_cell(store, folder, outcome.key.cell)
                store.commit()
    finally:
        progress.stop()


def _store_revisits(batch: list[Outcome], store: Store, progress: Progress) -> None:
    """A revisit that fails is no failed run."""
    for outcome in batch:
        if isinstance(outcome, Failure):
            progress.note(
                f"Evaluating the best point of {outcome.key.problem} again failed: {outcome.cause}"
            )
        else:
            store.add([outcome])


def _outcomes(
    work: Work, jobs: int, client: Any, afterwards: Callable[[], list[Task]]
) -> Generator[list[Outcome], None, None]:
    if client:
        return cluster.run_on_cluster(work.tasks, client, afterwards)
    brief = sum(work.seconds) < _WORKER_START_SECONDS and not work.examples
    if brief and not any(task.codes or task.timeout for task in work.tasks):
        return ([execute(task)] for task in work.tasks)
    return local.run_locally(work.tasks, jobs, afterwards)


def rebuild_files(store: Store, folder: Path) -> None:
    """Bring experiment.yaml, the logs and the list of failures in line with the store."""
    write_file(folder / SPEC, require_manifest(store, folder).spec)
    update_logs(store, folder)
    texts = [f"== {failure.key}\n{failure.traceback}" for failure in store.failures()]
    texts += [f"== a skipped evaluation of {f.key}\n{f.traceback}" for f in store.first_skipped()]
    if texts:
        write_file(folder / FAILURES, "\n".join(texts))
    else:
        (folder / FAILURES).unlink(missing_ok=True)
