"""Sets logged runs beside our own: on the same problems, and at the same budget."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from intes.analysis.logs.reader import LoggedCell, LoggedRun
from intes.analysis.prose.remarks import named
from intes.analysis.prose.wording import listed
from intes.analysis.statistics.runs import NO_SEED
from intes.engine.trace import Trace
from intes.experiment.records import LOGGED_BY_COCO, ProblemInfo, RunRecord

_UNMATCHED_SHOWN = 40
_Problem = tuple[str, int]  # its name and dimension


@dataclass(frozen=True)
class AlignedLogs:
    """Other people's runs as records, with the budget at which each problem is compared."""

    logged: list[list[RunRecord]] = field(default_factory=list)
    budgets: dict[_Problem, int] = field(default_factory=dict)  # of the problems in the logs
    caveats: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, own: Iterable[list[RunRecord]], logs: list[LoggedCell]) -> Self:
        """Match the logs with our runs on problems of the same name, dimension and direction."""
        models: dict[_Problem, RunRecord] = {}  # a run on each problem, with its target
        ends: dict[_Problem, list[_Ending]] = defaultdict(list)
        for cell in own:
            model = cell[0]
            if len({record.target for record in cell}) > 1:
                model = replace(model, optimum=None)
            models.setdefault(_problem(model), model)
            ends[_problem(model)].append(_Ending.of(cell))
        logged = []
        for log in logs:
            model = _model(log, models)
            logged.append([_record(log, model, *run) for run in enumerate(log.runs, 1)])
            ends[_problem(model)].append(_Ending.of(logged[-1]))
        labels = list(dict.fromkeys(log.algorithm for log in logs))
        logged.sort(key=lambda cell: (labels.index(cell[0].strategy), cell[0].problem.order))
        budgets = {_problem(cell[0]): _budget(ends[_problem(cell[0])]) for cell in logged}
        problems = {key: model.problem for key, model in models.items()}
        return cls(
            logged, budgets, [*_unmatched(problems, ends), *_shortened(problems, ends, budgets)]
        )

    def aligned(self, cell: list[RunRecord]) -> list[RunRecord]:
        budget = self.budgets.get(_problem(cell[0]))
        return [replace(record, budget=budget) for record in cell] if budget else cell


Comparison = AlignedLogs  # the name in pickles of intes 0.3.0


@dataclass(frozen=True)
class _Ending:
    """How the runs of one strategy on one problem ended."""

    strategy: str
    budget: int  # a log states none: its longest run stands for it
    best: float
    worst: float  # these two are costs
    target: float | None
    may_have_stopped: bool  # before its budget

    @classmethod
    def of(cls, cell: list[RunRecord]) -> Self:
        first, sign = cell[0], cell[0].problem.sign
        costs = [sign * record.trace.best_value for record in cell]
        lengths = {record.trace.evaluations for record in cell}
        ran_on = len(lengths) == 1 and any(r.trace.best_at < r.trace.evaluations for r in cell)
        logged = first.seed == NO_SEED
        target = None if first.target is None else sign * first.target
        budget = max(lengths) if logged else first.budget
        return cls(first.strategy, budget, min(costs), max(costs), target, logged and not ran_on)


def _limits(endings: list[_Ending]) -> list[int]:
    """Runs that all stopped at the optimum would have ended alike with any larger budget."""
    goal = next((e.target for e in endings if e.target is not None), min(e.best for e in endings))
    return [e.budget for e in endings if not (e.may_have_stopped and e.worst <= goal)]


def _budget(endings: list[_Ending]) -> int:
    return min(_limits(endings), default=max(ending.budget for ending in endings))


def _problem(record: RunRecord) -> _Problem:
    return record.problem.name, record.problem.dimension


def _model(log: LoggedCell, models: dict[_Problem, RunRecord]) -> RunRecord:
    """A run on the log's problem. If there is none, one is made up and added."""
    name, n = log.problem, log.dimension
    if log.precision is not None and (f"{log.source}_f{log.function_id}", n) in models:
        name = f"{log.source}_f{log.function_id}"  # users name a problem so to match such a log
    while any(key[0] == name and m.problem.maximize != log.maximize for key, m in models.items()):
        name += " (maximised)" if log.maximize else " (minimised)"
    if (name, n) not in models:
        info = ProblemInfo(
            name, log.function_id, n, None, None, None, log.maximize, None, None, False
        )
        if log.precision is not None:
            gap = log.precision
            info = replace(
                info, target=gap, floor=0.0, proven=True, precision=gap, suite=LOGGED_BY_COCO
            )
        if log.noisy:
            info = replace(info, undeclared_noise="its logs say so")
        models[name, n] = RunRecord("", info, 0, NO_SEED, 0, np.nan, _trace(log.runs[0]))
    return models[name, n]


def _record(log: LoggedCell, model: RunRecord, number: int, run: LoggedRun) -> RunRecord:
    trace = _trace(run)
    if log.six_digits and model.target is not None:
        trace.best_values[trace.best_values == float(f"{model.target:.5e}")] = model.target
    model = replace(model, estimate=None, confirmation=None)
    return replace(
        model,
        strategy=log.algorithm,
        run=number,
        seed=NO_SEED,
        seconds=np.nan,
        trace=trace,
        instance=run.instance,
    )


def _trace(run: LoggedRun) -> Trace:
    at, values = np.array(run.improved_at), np.array(run.best_values, float)
    return Trace(
        at, values, run.evaluations, values[-1], np.array(run.best_point), at[:0], values[:0]
    )


def _unmatched(
    problems: dict[_Problem, ProblemInfo], ends: dict[_Problem, list[_Ending]]
) -> Iterator[str]:
    everyone = list(dict.fromkeys(ending.strategy for own in ends.values() for ending in own))
    groups: dict[tuple[str, ...], list[ProblemInfo]] = defaultdict(list)
    for key, endings in ends.items():
        if len(endings) < len(everyone):
            groups[tuple(ending.strategy for ending in endings)].append(problems[key])
    for strategies, own in groups.items():
        verb = "has" if len(strategies) == 1 else "have"
        yield f"Not matched: only {listed(strategies)} {verb} {named(own, _UNMATCHED_SHOWN)}."
    if groups:
        yield (
            "Problems are matched by name, dimension and direction. "
            "Strategies are compared only on problems that both have."
        )


def _shortened(
    problems: dict[_Problem, ProblemInfo],
    ends: dict[_Problem, list[_Ending]],
    budgets: dict[_Problem, int],
) -> Iterator[str]:
    cut = {key: b for key, b in budgets.items() if any(e.budget > b for e in ends[key])}
    if cut:
        sizes = sorted(set(cut.values()))
        size = " to ".join(f"{budget:,}" for budget in dict.fromkeys([sizes[0], sizes[-1]]))
        yield (
            f"The budgets differ on {named(problems[key] for key in cut)}. All runs there are "
            f"compared at the smaller budget: {size} evaluations."
        )
