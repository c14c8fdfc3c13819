"""What a reader should be told about the runs, apart from their ranking."""

from collections import Counter
from collections.abc import Container, Iterable, Iterator

import numpy as np

from intes.analysis.prose.wording import counted, listed, number
from intes.analysis.statistics.samples import Sample, grouped
from intes.analysis.tables.frames import best_samples
from intes.experiment.records import ProblemInfo
from intes.experiment.store.folder import FAILURES

_BEATEN_SHOWN = 5


def remarks(samples: list[Sample]) -> list[str]:
    kinds = (_other_instances, _skipped, _infeasible, _beaten, _without_target)
    return [remark for kind in kinds for remark in kind(samples)]


def linear_constraint_use(samples: list[Sample], users: Container[str]) -> Iterator[str]:
    """Say which strategies used the linear constraints, which matters for a fair comparison."""
    if bound := [sample for sample in samples if sample.problem.has_rows]:
        everyone = list(dict.fromkeys(sample.strategy for sample in bound))
        used = [label for label in everyone if label in users]
        others = [label for label in everyone if label not in users]
        rows = f"the linear constraints of {named(sample.problem for sample in bound)}"
        text = f"{listed(used, len(used)) if used else 'No strategy'} used {rows}."
        yield text + (f" {listed(others)} did not." if used and others else "")


def named(problems: Iterable[ProblemInfo], most: int = 6) -> str:
    return listed(list(dict.fromkeys(f"{p.name} (n = {p.dimension})" for p in problems)), most)


def _other_instances(samples: list[Sample]) -> Iterator[str]:
    """Logs give a drawn instance the number of its run, so only chosen numbers are compared."""

    def differ(own: list[Sample]) -> bool:
        sets = {frozenset(run.instance for run in sample.runs) for sample in own}
        return len({numbers for numbers in sets if None not in numbers}) > 1

    chosen = (s for s in samples if s.problem.numbered or s.problem.from_coco)
    by_problem = grouped(chosen, lambda sample: (sample.problem.name, sample.problem.dimension))
    if unlike := [own[0].problem for own in by_problem.values() if differ(own)]:
        yield (
            f"The strategies did not all run on the same instances of {named(unlike)}, so a "
            "difference there may come from the instances. runs.csv lists them."
        )


def _skipped(samples: list[Sample]) -> Iterator[str]:
    counts: Counter[str] = Counter()
    for sample in samples:
        counts[sample.strategy] += sum(run.failed_evaluations for run in sample.runs)
    if counts.total():
        shares = listed([f"{count:,} of {strategy}" for strategy, count in (+counts).items()])
        where = named(s.problem for s in samples if any(run.failed_evaluations for run in s.runs))
        yield (
            f"Skipped {counted(counts.total(), 'evaluation')} that failed, on {where}: {shares}. "
            f"The first traceback is in {FAILURES}."
        )


def _infeasible(samples: list[Sample]) -> Iterator[str]:
    counts: Counter[str] = Counter()
    for sample in samples:
        counts[sample.strategy] += sample.infeasible
    if counts.total():
        shares = listed([f"{count:,} of {strategy}" for strategy, count in (+counts).items()])
        where = named(sample.problem for sample in samples if sample.infeasible)
        text = f"{counted(counts.total(), 'run')} found no feasible point, on {where}: {shares}."
        known = [run.violation for s in samples for run in s.runs if run.violation > 0]
        if known:
            ends = dict.fromkeys(number(end, 3) for end in (min(known), max(known)))
            text += f" They violate a constraint by {' to '.join(ends)}."
        yield text


def _beaten(samples: list[Sample]) -> Iterator[str]:
    """With real variables, every solved run passes its target a little."""
    whole = (sample for sample in samples if not sample.problem.mixed)
    beaten = best_samples([s for s in whole if any(run.beats_target for run in s.runs)])
    for sample in beaten[:_BEATEN_SHOWN]:
        problem = sample.problem
        run = min((run for run in sample.runs if run.beats_target), key=lambda run: run.costs[-1])
        goal = (
            "its target" if problem.target is None else f"the target {number(problem.target, 15)}"
        )
        yield (
            f"Run {run.number} of {sample.strategy} beats {goal} on {named([problem])} with "
            f"{number(problem.sign * run.costs[-1], 15)}, so that target is not the optimum."
        )
    if rest := beaten[_BEATEN_SHOWN:]:
        yield f"Runs also beat the target on {named(sample.problem for sample in rest)}."


def _is_aimless(sample: Sample) -> bool:
    return sample.judged and np.isnan(sample.success_rate)


def _without_target(samples: list[Sample]) -> Iterator[str]:
    if unknown := [sample.problem for sample in samples if _is_aimless(sample)]:
        yield (
            f"No optimum or target is known for {named(unknown)}. Gaps there are to the best value "
            "found, which may not be the optimum."
        )
    if partly := [s.problem for s in samples if s.has_target and np.isnan(s.targets).any()]:
        yield f"Only some runs on {named(partly)} have a target. Success and ERT count those alone."
