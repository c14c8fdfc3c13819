"""Results on stdout."""

import math

import click
from rich import box
from rich.console import Console
from rich.table import Table

from intes.analysis.prose.verdicts import dissents, verdict
from intes.analysis.prose.wording import (
    ERT_TITLE,
    best_text,
    comparison_title,
    counted,
    ert_text,
    legend,
    number,
    scope_text,
    standings,
)
from intes.analysis.results import Results
from intes.analysis.statistics.ranking import Comparison, is_collection
from intes.analysis.tables.frames import best_samples, by_problem_and_strategy
from intes.experiment.store.folder import FAILURES, REPORT
from intes.inputs.variables import described

_PROBLEMS_SHOWN, _STRATEGIES_ACROSS = 40, 6

_LOG_WIDTH = 250


def print_table(title: str, header: tuple[str, ...], rows: list[tuple[str, ...]]) -> None:
    table = Table(
        *header, box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 0, 0, 1), pad_edge=False
    )
    for column in table.columns:
        column.justify = "left" if column.header in ("strategy", "problem") else "right"
        column.overflow = "fold"
    for row in rows:
        table.add_row(*row)
    console = Console(markup=False, highlight=False, emoji=False)  # labels are only text
    if not console.is_terminal:  # a log has no edge at which a label should break
        console.width = _LOG_WIDTH
    console.print(f"\n{title}", style="bold", soft_wrap=True)
    console.print(table)


def print_results(results: Results) -> None:
    if results.main:
        _print_ranking(results.main, dissents(results.comparisons))
    if is_collection(results.samples):
        _print_erts(results)
    _print_best_values(results)
    _print_named_points(results)
    page = results.folder / REPORT
    click.echo(
        "\n".join(["", *results.caveats, f"Results: {page if page.exists() else results.folder}"])
    )
    if failures := results.failures:
        click.echo(
            f"{counted(len(failures), 'run')} failed. The first: {failures[0].cause}\n"
            f"Tracebacks are in {results.folder / FAILURES}. Running the spec again retries them.",
            err=True,
        )


def _print_ranking(main: Comparison, disagreements: dict[Comparison, str]) -> None:
    if len(main.scores) > 1:
        first, *rest = verdict(main)
        click.echo("\n".join([click.style(first, bold=True), *rest]))
    columns = standings(main)
    rows = [tuple(entry.text for entry in row) for row in zip(*columns.values(), strict=True)]
    print_table(comparison_title(main), tuple(columns), rows)
    for line in legend(columns):
        click.secho(line, dim=True)
    if lines := [f"{scope_text(detail)}: {line}" for detail, line in disagreements.items()]:
        click.echo("\n".join(["", "Parts of the problems disagree:", *lines]))


def _print_erts(results: Results) -> None:
    aimed = [sample for sample in results.samples if sample.has_target]
    problems, strategies, cells = by_problem_and_strategy(aimed)
    if 0 < len(problems) <= _PROBLEMS_SHOWN and len(strategies) <= _STRATEGIES_ACROSS:
        rows = [(name, *map(ert_text, row)) for name, row in zip(problems, cells, strict=True)]
        print_table(ERT_TITLE, ("problem", *strategies), rows)


def _print_named_points(results: Results) -> None:
    for sample in [s for s in best_samples(results.samples) if s.best_values][:_PROBLEMS_SHOWN]:
        what = "Best" if sample.best_run.costs[-1] < math.inf else "Least infeasible"
        click.echo(f"\n{what} point of {sample.problem.name}: {described(sample.best_values)}")


def _print_best_values(results: Results) -> None:
    """List the best values on the problems for which no success rate shows how far runs got."""
    rows: list[tuple[str, ...]] = []
    for sample in best_samples(results.samples):
        problem, run = sample.problem, sample.best_run
        if run.hitting_time == math.inf and not (problem.floor == 0 and sample.has_target):
            found = best_text(sample, 12), sample.strategy
            if sample.infeasible == len(sample.runs):
                off = f", off by {number(run.violation, 3)}" * (run.violation > 0)
                found = f"none feasible{off}", sample.strategy * bool(off)
            rows.append((problem.name, str(problem.dimension), *found))
    if rows:
        more = f" (the first {_PROBLEMS_SHOWN}; see best.csv)" * (len(rows) > _PROBLEMS_SHOWN)
        header = "problem", "n", "best f", "strategy"
        print_table(f"Best values found{more}", header, rows[:_PROBLEMS_SHOWN])
