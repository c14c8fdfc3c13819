"""Progress on stderr: a bar on a terminal, plain lines in a batch log."""

import sys
import time
from collections import defaultdict
from dataclasses import dataclass

import click
from rich import progress as bars
from rich.console import Console

from intes.experiment.campaign import Progress, Work
from intes.experiment.records import Failure
from intes.experiment.workers.execute import Outcome

_LINE_SECONDS = 15
_FAILURES_SHOWN = 5


def new_progress() -> Progress:
    return _Bar() if sys.stderr.isatty() else _Lines()


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


@dataclass
class _Group:
    """The runs of one strategy, which tend to be solved equally early."""

    planned: float = 0.0  # seconds, if every run uses its whole budget
    done: float = 0.0  # the part of those that belongs to finished runs
    taken: float = 0.0  # what the finished runs really took

    @property
    def left(self) -> float:
        return (self.planned - self.done) * (self.taken / self.done if self.taken else 1)


class Forecast:
    """The time left, from how long similar runs took and how many run at once."""

    def __init__(self, work: Work) -> None:
        self._seconds = {task.key: s for task, s in zip(work.tasks, work.seconds, strict=True)}
        self._groups: dict[str, _Group] = defaultdict(_Group)
        for key, seconds in self._seconds.items():
            self._groups[key.strategy].planned += seconds

    def note(self, outcome: Outcome) -> None:
        group = self._groups[outcome.key.strategy]
        group.done += self._seconds[outcome.key]
        group.taken += 0 if isinstance(outcome, Failure) else outcome.seconds

    def seconds_left(self, elapsed: float) -> float:
        taken = sum(group.taken for group in self._groups.values())
        left = sum(group.left for group in self._groups.values())
        return left * elapsed / taken if taken else left


class _Lines(Progress):
    def note(self, message: str) -> None:
        click.echo(message, err=True)

    def start(self, work: Work, jobs: int | None) -> None:
        self._forecast, self._total = Forecast(work), len(work.tasks)
        self._runs = self._failures = 0
        self._started = self._shown = time.monotonic()
        if work.others:
            self.note(f"The folder also holds {work.others:,} other runs. They stay in its tables.")
        if not work.tasks:
            self.note(
                f"Nothing to run: {work.planned:,} of {work.planned:,} runs are already done."
            )
            return
        where = f"{jobs} core{'s' * (jobs > 1)}" if jobs else "the cluster"
        message = f"Running {len(work.tasks):,} of {work.planned:,} runs on {where}"
        if jobs and not work.untimed:
            message += f": about {duration(work.wall_seconds(jobs))} if none is solved early"
        self.note(message + ".")

    def advance(self, outcome: Outcome) -> None:
        self._runs += 1
        self._forecast.note(outcome)
        if isinstance(outcome, Failure):
            self._failures += 1
            if self._failures <= _FAILURES_SHOWN:
                self.note(f"Failed: {outcome.key}: {outcome.cause}")
        elapsed, left = time.monotonic() - self._started, self._total - self._runs
        rest = f"about {duration(self._forecast.seconds_left(elapsed))} left"
        status = rest if left else f"in {duration(elapsed)}"
        self._show(f"{self._runs:,}/{self._total:,} runs, {status}", last=not left)

    def _show(self, status: str, last: bool) -> None:
        if last or time.monotonic() - self._shown > _LINE_SECONDS:
            self._shown = time.monotonic()
            self.note(status)


class _Bar(_Lines):
    def __init__(self) -> None:
        columns = bars.BarColumn(), bars.TaskProgressColumn(), bars.TextColumn("{task.description}")
        self._bar = bars.Progress(*columns, console=Console(stderr=True), refresh_per_second=4)

    def note(self, message: str) -> None:
        self._bar.console.print(message, markup=False, highlight=False, emoji=False, soft_wrap=True)

    def start(self, work: Work, jobs: int | None) -> None:
        super().start(work, jobs)
        if work.tasks:
            self._task = self._bar.add_task("starting", total=self._total)
            self._bar.start()

    def stop(self) -> None:
        if self._bar.live.is_started:
            self._bar.stop()

    def _show(self, status: str, last: bool) -> None:
        self._bar.update(self._task, completed=self._runs, description=status)
