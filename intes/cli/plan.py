"""What `--dry-run` prints."""

from collections import defaultdict
from pathlib import Path

import click

from intes.analysis.prose.wording import counted
from intes.cli.printing import print_table
from intes.cli.progress import duration
from intes.experiment.campaign import Work
from intes.experiment.plan import Experiment
from intes.experiment.workers.local import usable_cores

_PROBLEMS_SHOWN, _CAUSES_SHOWN = 30, 5


def print_plan(experiment: Experiment, folder: Path, work: Work, jobs: int | None) -> None:
    problems = list(dict.fromkeys(setting.info.name for setting in experiment.settings))
    more = ", ..." * (len(problems) > _PROBLEMS_SHOWN)
    click.echo(
        f"{experiment.name} -> {folder}\n"
        f"problems: {', '.join(problems[:_PROBLEMS_SHOWN])}{more}\n"
        f"{counted(experiment.runs, 'run')} each, of up to {experiment.budget:,} evaluations"
    )
    print_table("Plan", ("strategy", "n", "runs to do", "core time"), _rows(experiment, work))
    done = work.planned - len(work.tasks)
    click.echo(
        f"\n{counted(work.planned, 'run')}: {done:,} already done, {len(work.tasks):,} to do."
    )
    if work.tasks:
        click.echo("\n".join(_estimate(work, jobs or usable_cores(), experiment.timeout)))


def _rows(experiment: Experiment, work: Work) -> list[tuple[str, ...]]:
    seconds = defaultdict(list)
    for task, time in zip(work.tasks, work.seconds, strict=True):
        seconds[task.label, task.key.dimension].append(time)
    untimed = {(cell.strategy, cell.dimension) for cell in work.untimed}
    rows: list[tuple[str, ...]] = []
    for label in experiment.strategies:
        for n in sorted({setting.info.dimension for setting in experiment.settings}):
            times = seconds[label, n]
            total = duration(sum(times)) + " + your code" * ((label, n) in untimed)
            rows.append((label, str(n), f"{len(times):,}", total if times else "done"))
    return rows


def _estimate(work: Work, cores: int, timeout: float | None) -> list[str]:
    estimate = f"Estimated time with -j {cores}: {duration(work.wall_seconds(cores))}"
    if work.untimed:
        first_cells = {cause: cell for cell, cause in reversed(work.untimed.items())}
        lines = [f"{estimate}, plus the time of your own code, which is not counted:"]
        for cause, cell in list(first_cells.items())[:_CAUSES_SHOWN]:
            lines.append("  {} on {}, n = {}: ".format(*cell) + cause)
    else:
        lines = [f"{estimate}, or less if runs are solved early."]
        lines += ["That includes your own code."] * any(task.codes for task in work.tasks)
    if timeout and (late := sum(seconds > timeout for seconds in work.seconds)):
        lines.append(
            f"The timeout of {timeout:g} s would fail {late:,} of the runs, unless they are solved "
            f"early: the longest needs {duration(max(work.seconds))} for its whole budget."
        )
    return lines
