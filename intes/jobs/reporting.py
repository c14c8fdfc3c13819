"""`intes.report`: merge result folders and other people's logs, and write their report."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from intes.analysis.logs.kept import joined, keep, read_kept, unrenewed
from intes.analysis.logs.reader import LoggedCell, read_logs
from intes.analysis.results import (
    Gaps,
    Results,
    analyse,
    check_reference,
    has_runs,
    logged_label,
    parse_gaps,
    unmatched_labels,
)
from intes.analysis.statistics.criteria import parse_criterion
from intes.errors import InputError
from intes.experiment.campaign import Progress, rebuild_files
from intes.experiment.store.database import STORE
from intes.experiment.store.folder import IMPORTED, writing
from intes.experiment.store.merge import copy_runs, merged_manifest

PathLike = str | os.PathLike[str]


def report(
    folders: Sequence[PathLike] | PathLike,
    output: PathLike | None = None,
    *,
    budget: float | str | None = None,
    target: float | str | None = None,
    by: str | None = None,
    only: str | Iterable[str] | None = None,
    gaps: Gaps = None,
    reference: str | None = None,
    progress: Progress | None = None,
) -> Results:
    """Write the logs, tables and report of one result folder, or of several merged in `output`.

    `folders` may also name folders, zips and tar archives of IOHprofiler or COCO logs, whose runs
    are then copied into `output`. The other arguments are those of `load`.
    """
    progress = progress or Progress()
    listed = [folders] if isinstance(folders, str | os.PathLike) else list(folders)
    sources = list({Path(path).resolve(): Path(path) for path in listed}.values())
    if len(sources) < len(listed):
        progress.note("A folder is named twice. Its runs count once.")
    if not sources:
        raise InputError("name at least one result folder")
    if output is None and len(sources) > 1:
        raise InputError("several folders are merged into another one: name it with -o")
    folder = Path(output or sources[0])
    only = only if only is None or isinstance(only, str) else list(only)

    # Whatever can be refused is refused before anything is written.
    campaigns = [source for source in sources if source.is_dir() and has_runs(source)]
    new_logs = [_logs_in(source, folder, source in campaigns, progress) for source in sources]
    kept = unrenewed(read_kept(folder), new_logs)
    logs = joined([kept, *new_logs])
    others = [source for source in campaigns if source.resolve() != folder.resolve()]
    everyone = [folder] * (folder.is_dir() and has_runs(folder)) + others
    ours = merged_manifest(everyone, folder).strategies if everyone else {}
    labels = [*ours, *(logged_label(log, ours) for log in logs)]
    left_out, gaps = unmatched_labels(labels, only), parse_gaps(gaps)
    check_reference(reference, [label for label in labels if label not in left_out])
    parse_criterion("final" if by is None else by)
    if budget is not None or target is not None:
        shown = [log for log in logs if logged_label(log, ours) not in left_out]
        for source in everyone or [folder] * bool(shown):
            analyse(source, shown, budget=budget, target=target)

    with writing(folder) as store:
        earlier = sum(len(log.runs) for log in kept) if others or any(new_logs) else 0
        if others:
            store.set_manifest(merged_manifest([folder] * bool(store.manifest) + others, folder))
            earlier += copy_runs(others, store)
        if earlier:
            progress.note(f"{folder} also holds {earlier:,} other runs. They stay in its tables.")
        if logs:
            keep(folder, logs)
        if store.manifest:
            rebuild_files(store, folder)
        results = analyse(
            folder,
            logs,
            budget=budget,
            target=target,
            by=by,
            only=only,
            gaps=gaps,
            reference=reference,
        )
        return publish(results, True, progress)


def _logs_in(source: Path, output: Path, is_campaign: bool, progress: Progress) -> list[LoggedCell]:
    if is_campaign or (source / IMPORTED).is_file():
        return [] if source.resolve() == output.resolve() else read_kept(source)
    logs = read_logs(source)
    if output.resolve().is_relative_to(source.resolve()):
        raise InputError(
            f"{source} is not a result folder: it has no {STORE} of intes. To report on the logs "
            "in it, which are left as they are, name a folder outside it with -o"
        )
    progress.note(f"Read {sum(len(log.runs) for log in logs):,} runs from {source}.")
    return logs


def publish(results: Results, with_report: bool, progress: Progress) -> Results:
    if with_report:
        progress.note("Writing the tables.")
    results.write_tables()
    if with_report:
        from intes.analysis.report import write_report  # matplotlib is slow to import

        write_report(results, progress.note)
    return results
