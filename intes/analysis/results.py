"""A result folder as pandas tables."""

import fnmatch
import itertools
import math
import os
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import pandas as pd

from intes.analysis.logs.alignment import AlignedLogs
from intes.analysis.logs.kept import read_kept
from intes.analysis.logs.reader import LoggedCell
from intes.analysis.prose.noise import noise_caveats
from intes.analysis.prose.remarks import linear_constraint_use, remarks
from intes.analysis.prose.wording import counted
from intes.analysis.statistics.criteria import parse_criterion
from intes.analysis.statistics.matches import rank_tests_table
from intes.analysis.statistics.ranking import Comparison, comparisons_of, main_of
from intes.analysis.statistics.runs import BEST_FOUND, COCO_GAPS
from intes.analysis.statistics.samples import Sample, best_found
from intes.analysis.tables.frames import (
    best_table,
    pairwise_table,
    ranking_table,
    runs_table,
    strategies_table,
    summary_table,
    targets_table,
)
from intes.errors import InputError, suggest
from intes.experiment.proofs import checked_cells
from intes.experiment.records import Campaign, Failure, RunRecord
from intes.experiment.spec.budget import Budget
from intes.experiment.store.database import Store, read_campaign
from intes.experiment.store.folder import TABLES, write_output
from intes.inputs.labels import parse_text
from intes.inputs.values import at, parse_real

Gaps = float | str | Iterable[float | str] | None


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """The tables of one result folder. docs/outputs.md describes their columns."""

    folder: Path
    campaign: Campaign
    samples: list[Sample]
    budget: int | str | None  # if the runs are seen at another budget or target than their own
    target: float | None
    by: str = "final"  # the criterion of the rankings
    left_out: tuple[str, ...] = ()  # the labels of strategies that are stored but not shown
    other_logs: AlignedLogs = field(default_factory=AlignedLogs)
    reference: str | None = None  # whom the tables of final values compare with, if not the leader

    @cached_property
    def runs(self) -> pd.DataFrame:
        return runs_table(self.samples)

    @cached_property
    def summary(self) -> pd.DataFrame:
        return summary_table(self.samples)

    @cached_property
    def pairwise(self) -> pd.DataFrame:
        return pairwise_table(self.comparisons)

    @cached_property
    def ranking(self) -> pd.DataFrame:
        return ranking_table(self.comparisons)

    @cached_property
    def rank_tests(self) -> pd.DataFrame:
        return rank_tests_table(self.main.matches if self.main else [])

    @cached_property
    def best(self) -> pd.DataFrame:
        return best_table(self.samples)

    @cached_property
    def targets(self) -> pd.DataFrame:
        return targets_table(self.samples)

    @cached_property
    def strategies(self) -> pd.DataFrame:
        options = self.campaign.strategies | self.campaign.options
        table = strategies_table({label: options[label] for label in self.labels})
        if any(sample.problem.has_rows for sample in self.samples):
            table["used_rows"] = table["strategy"].isin(self.campaign.row_users)
        return table

    @cached_property
    def comparisons(self) -> list[Comparison]:
        return comparisons_of(self.samples, self.by)

    # The names that intes 0.3.0 gave to `comparisons` and `other_logs`.
    contests = property(lambda self: self.comparisons)
    comparison = property(lambda self: self.other_logs)

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        if "comparison" in state:  # a pickle of intes 0.3.0
            vars(self)["other_logs"] = state["comparison"]

    @property
    def main(self) -> Comparison | None:
        """The ranking over all problems and dimensions. None until a run has finished."""
        return main_of(self.comparisons)

    @property
    def winner(self) -> str | None:
        """The strategy that is supported to be ahead of all others in the main ranking."""
        return self.main.winner if self.main else None

    @property
    def labels(self) -> list[str]:
        """The strategies that are shown."""
        return [label for label in self.campaign.strategies if label not in self.left_out]

    @property
    def failures(self) -> list[Failure]:
        """The runs whose last attempt raised, with their tracebacks."""
        return self.campaign.failures

    @property
    def caveats(self) -> list[str]:
        """What a reader of these tables must know."""
        campaign, caveats = self.campaign, []
        if campaign.missing:
            failed = f" ({len(campaign.failures):,} failed)" if campaign.failures else ""
            caveats.append(
                f"Unfinished: {campaign.missing:,} planned runs are missing{failed}. "
                "Strategies are compared only on problems that both have."
            )
        if self.budget is not None:
            caveats.append(f"Re-analysed at a budget of {Budget.parse(self.budget):,} evaluations.")
        if self.target is not None:
            caveats.append(f"Re-analysed with the target {self.target:g}.")
        if self.left_out:
            caveats.append(f"Left out: {counted(len(self.left_out), 'strategy')} of the folder.")
        caveats += [f"Warning from reading the spec: {text}" for text in campaign.warnings]
        caveats += [
            *self.other_logs.caveats,
            *linear_constraint_use(self.samples, campaign.row_users),
        ]
        return [*caveats, *noise_caveats(self.samples), *remarks(self.samples)]

    def records(self) -> Iterator[RunRecord]:
        """Every run with its whole trace and best point, read from the store as you iterate."""
        for cell in checked_cells(self.folder) if has_runs(self.folder) else ():
            if cell[0].strategy not in self.left_out:
                yield from cell
        for cell in self.other_logs.logged:
            yield from self.other_logs.aligned(cell)

    def write_tables(self) -> None:
        for name in TABLES:
            text = getattr(self, name).to_csv(index=False, lineterminator="\n")
            write_output(self.folder, f"{name}.csv", text)

    def _repr_html_(self) -> str:
        """The main ranking, as HTML for a notebook."""
        from intes.analysis.page.templates import render_notebook

        return render_notebook(repr(self).strip("<>"), self.comparisons, self.caveats)

    def __repr__(self) -> str:
        failed = f", and {len(self.failures)} failed," if self.failures else ""
        return f"<Results of {self.campaign.finished} runs{failed} in {self.folder}>"


def load(
    folder: str | os.PathLike[str],
    *,
    budget: float | str | None = None,
    target: float | str | None = None,
    by: str | None = None,
    only: str | Iterable[str] | None = None,
    gaps: Gaps = None,
    reference: str | None = None,
) -> Results:
    """Read a result folder, finished or not, without changing it.

    A smaller `budget` or another `target` re-analyses the stored traces. `by` is the criterion of
    the rankings: "final", "runtime" or "aocc", by default the spec's. `only` holds the labels of
    the strategies to show, in which * and ? are wildcards. `gaps` are the distances from the
    optimum in `targets`, and `reference` is whom the tables of final values compare with.
    """
    path = Path(folder)
    logs = read_kept(path)
    return analyse(
        path, logs, budget=budget, target=target, by=by, only=only, gaps=gaps, reference=reference
    )


def analyse(
    folder: Path,
    logs: list[LoggedCell],
    *,
    budget: float | str | None = None,
    target: float | str | None = None,
    by: str | None = None,
    only: str | Iterable[str] | None = None,
    gaps: Gaps = None,
    reference: str | None = None,
) -> Results:
    """Like `load`, with these logs beside the folder's own runs, of which there may be none."""
    with at("budget"):
        limit = None if budget is None else Budget.parse(budget)
    with at("target"):
        goal = None if target is None else parse_real(target)
    stored = not logs or has_runs(folder)
    campaign = (
        read_campaign(folder) if stored else Campaign(folder.resolve().name, {}, {}, 0, 0, [], "")
    )
    logs = [replace(log, algorithm=logged_label(log, campaign.strategies)) for log in logs]
    others: dict[str, dict[str, object]] = {
        log.algorithm: {"name": None, "logs": log.source} for log in logs
    }
    finished = campaign.finished + sum(len(log.runs) for log in logs)
    campaign = replace(campaign, strategies=campaign.strategies | others, finished=finished)
    criterion = parse_criterion(campaign.rank_by if by is None else by)
    left_out = unmatched_labels(list(campaign.strategies), only)
    check_reference(reference, [label for label in campaign.strategies if label not in left_out])

    def own_cells() -> Iterator[list[RunRecord]]:
        cells = checked_cells(folder) if stored else ()
        return (cell for cell in cells if cell[0].strategy not in left_out)

    shown = [log for log in logs if log.algorithm not in left_out]
    other_logs = AlignedLogs.of(own_cells(), shown) if shown else AlignedLogs()
    samples = _samples(
        lambda: map(other_logs.aligned, itertools.chain(own_cells(), other_logs.logged)),
        limit,
        goal,
        parse_gaps(gaps),
    )
    if samples and all(sample.problem.noisy for sample in samples):
        criterion = "final"  # the others need the time at which a run held a good point
    stated = limit.stated if limit else None
    return Results(
        folder, campaign, samples, stated, goal, criterion, left_out, other_logs, reference
    )


def has_runs(folder: Path) -> bool:
    """Whether a campaign of ours was run in it, or merged into it."""
    with Store.open(folder) as store:
        return store.manifest is not None


def logged_label(log: LoggedCell, ours: Container[str]) -> str:
    label = log.algorithm
    while label in ours:
        label += " (logs)"
    return label


def unmatched_labels(labels: list[str], only: str | Iterable[str] | None) -> tuple[str, ...]:
    """The labels that `only` leaves out. Raises if one of its patterns matches none."""
    with at("only"):
        several = only if isinstance(only, Iterable) and not isinstance(only, str) else [only]
        patterns = [] if only is None else list(map(parse_text, several))
        kept = set()
        for pattern in patterns:
            wildcards = pattern.replace("[", "[[]")  # labels often hold brackets
            matches = [label for label in labels if fnmatch.fnmatchcase(label, wildcards)]
            if not (matches := matches or fnmatch.filter(labels, pattern)):
                raise InputError(f"no strategy matches {pattern!r}; {suggest(pattern, labels)}")
            kept.update(matches)
    return tuple(label for label in labels if patterns and label not in kept)


def check_reference(reference: str | None, labels: list[str]) -> None:
    if reference is not None and reference not in labels:
        hint = suggest(str(reference), labels)
        raise InputError(f"reference: the report has no strategy {reference!r}; {hint}")


def parse_gaps(gaps: Gaps) -> Sequence[float]:
    """The gaps in descending order, always ending with 0. A text lists them with commas."""
    if gaps is None:
        return COCO_GAPS
    items = gaps.replace(",", " ").split() if isinstance(gaps, str) else gaps
    with at("gaps"):
        values = [parse_real(gap) for gap in (items if isinstance(items, Iterable) else [items])]
        if not values or not all(0 <= value < math.inf for value in values):
            raise InputError(f"expected distances from the optimum, such as 1,0.01; got {gaps!r}")
    return sorted({0.0, *values}, reverse=True)


def _samples(
    cells: Callable[[], Iterator[list[RunRecord]]],
    budget: Budget | None,
    target: float | None,
    gaps: Sequence[float],
) -> list[Sample]:
    def read(found: dict[tuple[str, int, int], float]) -> list[Sample]:
        return [
            Sample.of(cell, budget.at(n) if budget else None, target, found, gaps)
            for cell in cells()
            for n in [cell[0].problem.dimension]
        ]

    samples = read({})
    # The best value found is known only once all runs are read, and the traces are not kept.
    aimless = any(BEST_FOUND in sample.gap_to for sample in samples)
    return read(best_found(samples)) if aimless else samples
