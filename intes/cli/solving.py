"""`intes solve`."""

import csv
import io
from pathlib import Path
from typing import TYPE_CHECKING

import click

from intes.errors import CampaignError, InputError

if TYPE_CHECKING:
    from intes.jobs.solving import Solved

_COORDINATES_SHOWN = 24
_METHODS = {"exact": "exact arithmetic", "scip": "SCIP, within its tolerances"}


@click.command()
@click.argument("source", metavar="SPEC_OR_FILE", type=click.Path(path_type=Path))
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path, dir_okay=False),
    metavar="FILE.csv",
    help="Also write the optima and their points here.",
)
@click.option("--format", "format_", metavar="F", help="A file's format, such as biqmac or maxcut.")
@click.option("--maximize", is_flag=True, help="Maximise a file that does not store its sense.")
@click.option("--nodes", metavar="N", help="Give up a proof after N nodes.  [default: 1e10]")
@click.option(
    "--seconds",
    type=click.FloatRange(min=0, max=1e9, min_open=True),
    default=60,
    show_default=True,
    metavar="S",
    help="SCIP's time limit for each problem.",
)
def solve(
    source: Path,
    output: Path | None,
    format_: str | None,
    maximize: bool,
    nodes: str | None,
    seconds: float,
) -> None:
    """Find and prove the optimum of each quadratic problem.

    SPEC_OR_FILE is a YAML spec, or an instance file such as model.lp. A convex problem whose
    bounds and constraints do not bind goes to the built-in solver, and so does one with at most
    two million points. Any other goes to SCIP.
    """
    from intes.inputs.values import at, parse_integer
    from intes.jobs.solving import solve_all
    from intes.kernels.compiling.jit import on_first_compilation

    with at("--nodes"):
        if (limit := None if nodes is None else parse_integer(nodes)) is not None and limit < 1:
            raise InputError(f"must be at least 1, got {limit}")
    if output:
        _check_replaceable(output)
    keys = {key: value for key, value in (("format", format_), ("maximize", maximize)) if value}
    done: list[Solved] = []
    try:
        with on_first_compilation(_note):
            for solved in solve_all(source, keys, limit, seconds, _note):
                done.append(solved)
                click.echo(_in_words(solved))
    finally:  # an interruption keeps what is solved
        if output and done:
            _write(output, done)


def _note(message: str) -> None:
    click.echo(message, err=True)


def _in_words(solved: "Solved") -> str:
    found, run = solved.solution, f", run {solved.run}" if solved.run else ""
    title = f"{solved.problem}, n = {solved.dimension}{run}"
    why = f"\n  reason: {found.reason}" if found.reason else ""
    if found.proven:
        why = f"\n  method: {_METHODS[found.method]}"
    if found.x is None:
        verdict = "exists" if found.proven else "found, not proven"
        return f"{title}: no feasible point {verdict}{why}"
    if found.gap:
        why += f"\n  no point is better by more than {found.gap:.2g}"
    point = " ".join(solved.coordinates[:_COORDINATES_SHOWN])
    more = " ..." * (len(found.x) > _COORDINATES_SHOWN)
    # A large value keeps all its digits, or its units would be lost.
    value = f"{found.fun:.12g}" if abs(found.fun) < 1e10 else str(found.fun).removesuffix(".0")
    verdict = "proven" if found.proven else "not proven"
    return f"{title}: {value}, {verdict}\n  x = {point}{more}{why}"


def _check_replaceable(output: Path) -> None:
    from intes.jobs.solving import COLUMNS

    header = ",".join(COLUMNS[:6]).encode()  # older tables end there
    try:
        output.parent.mkdir(parents=True, exist_ok=True)
        if output.exists():
            with output.open("rb") as file:
                if file.read(len(header)) not in (header, b""):
                    raise InputError(
                        f"{output} exists and is no table of optima; choose another -o"
                    )
    except OSError as error:
        raise InputError(f"cannot write {output}: {error.strerror}") from None


def _write(output: Path, done: list["Solved"]) -> None:
    from intes.experiment.store.folder import write_file
    from intes.jobs.solving import COLUMNS

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([COLUMNS, *(solved.row for solved in done)])
    try:
        write_file(output, text.getvalue())
    except OSError as error:
        raise CampaignError(f"{output}: {error.strerror}") from None
