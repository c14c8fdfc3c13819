"""`intes run` and `intes sweep`."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from intes.errors import InputError

_PARAMETERS = [
    click.argument("spec", type=click.Path(path_type=Path)),
    click.option(
        "-o",
        "--output",
        type=click.Path(path_type=Path),
        metavar="DIR",
        help="The result folder.  [default: results/<name>]",
    ),
    click.option(
        "-j",
        "--jobs",
        type=click.IntRange(min=1),
        metavar="N",
        help="Worker processes.  [default: all usable cores]",
    ),
    click.option(
        "--set",
        "assignments",
        multiple=True,
        metavar="KEY=VALUE",
        help="Replace a key of the spec, such as runs=20 or 'hessian=[H-1, H-2]', or a "
        "strategy's option, such as correlatedDG.mu=5. Repeatable.",
    ),
    click.option(
        "--redo",
        multiple=True,
        metavar="LABEL",
        help="Replace the stored runs of this strategy, or of this problem. Repeatable.",
    ),
    click.option(
        "--dry-run",
        is_flag=True,
        help="Print the plan and its time, and store nothing. Your own code gets a brief trial.",
    ),
    click.option("--no-report", is_flag=True, help="Write only logs and tables, no figures."),
    click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster."),
    click.option("--shard", metavar="I/N", help="Run only part I of N, for job arrays."),
]


def _with_parameters(command: Callable[..., None]) -> Callable[..., None]:
    for parameter in reversed(_PARAMETERS):
        command = parameter(command)
    return command


@click.command()
@_with_parameters
def run(assignments: tuple[str, ...], **arguments: Any) -> None:
    """Run a spec, then write its logs, tables and report.

    Only runs that the result folder lacks are computed, so the same command continues after
    any interruption, and retries runs that failed.
    """
    _run(_overrides(assignments), **arguments)


@click.command()
@click.option("--dims", metavar="N,N,...", help="The dimensions.  [default: the spec's]")
@_with_parameters
def sweep(dims: str | None, assignments: tuple[str, ...], **arguments: Any) -> None:
    """Run a spec over several dimensions, with scaling plots."""
    if dims is not None:
        listed = ", ".join(re.split(r"[,\s]+", dims.strip("[], ")))
        assignments = (*assignments, f"dimension=[{listed}]")
    _run(_overrides(assignments), **arguments)


def _overrides(assignments: tuple[str, ...]) -> dict[str, object]:
    from intes.inputs.yaml_reader import Document

    overrides = {}
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set takes KEY=VALUE, got {assignment!r}")
        overrides[key.strip()] = Document(f"--set {key}", value).value
    return overrides


def _run(
    overrides: dict[str, object],
    spec: Path,
    dry_run: bool,
    no_report: bool,
    jobs: int | None,
    scheduler: str | None,
    **where: Any,
) -> None:
    from intes.cli import printing
    from intes.cli.plan import print_plan
    from intes.cli.progress import new_progress
    from intes.jobs import running

    shared = {"overrides": overrides, "progress": new_progress(), **where}
    if dry_run:
        print_plan(*running.plan(spec, **shared), jobs)
        return
    results = running.run(spec, jobs=jobs, report=not no_report, scheduler=scheduler, **shared)
    printing.print_results(results)
    if results.failures:
        raise SystemExit(1)
