"""What a reader must know about noisy problems: how their runs are judged, or why they are not."""

from collections.abc import Iterator

from intes.analysis.prose.remarks import named
from intes.analysis.prose.wording import counted, number
from intes.analysis.statistics.criteria import CRITERIA
from intes.analysis.statistics.samples import Sample, grouped
from intes.analysis.tables.frames import best_samples
from intes.inputs.labels import quoted


def noise_caveats(samples: list[Sample]) -> Iterator[str]:
    undeclared = [sample for sample in samples if sample.problem.undeclared_noise]
    for name, own in grouped(undeclared, lambda sample: sample.problem.name).items():
        yield (
            f"{named(sample.problem for sample in own)} is noisy: {own[0].problem.undeclared_noise}"
            ". Its best values are lucky draws, so it counts as a tie, and no run as solved. To "
            f"judge it, add `noisy: true` beside its `callable`, and run with --redo {quoted(name)}"
            " (if that difference is only rounding, add `noisy: false`)"
        )
    repeating = [sample for sample in samples if sample.problem.repeats_noise]
    for name, own in grouped(repeating, lambda sample: sample.problem.name).items():
        yield (
            f"{named(sample.problem for sample in own)} draws the same random numbers in every "
            "run, from a generator that intes cannot seed. So its replications are not fresh, and "
            "it counts as a tie. Draw from np.random itself, or create a generator without a seed "
            f"in each call, and run with --redo {quoted(name)}"
        )
    declared = [s for s in samples if s.problem.replications and not s.problem.repeats_noise]
    if unjudged := [sample.problem for sample in declared if not sample.judged]:
        yield (
            f"Some runs on the noisy {named(unjudged)} have no replications at this budget. Their "
            "best values are lucky draws, so all strategies tie there."
        )
    yield from _on_judged([sample for sample in declared if sample.judged])


def compared_by(criterion: str, samples: list[Sample]) -> str:
    """What a ranking goes by. On noisy problems that is the same under every criterion."""
    meaning, kinds = CRITERIA[criterion].meaning, {sample.value_kind for sample in samples}
    under_noise = "the mean value of fresh replications at the point that each run recommended"
    if "observed" in kinds:
        under_noise += ", and as ties where there are none"
    if kinds <= {"exact"}:
        return meaning
    return f"{meaning}; on noisy problems, by {under_noise}" if "exact" in kinds else under_noise


def how_judged(sample: Sample) -> str:
    """The sentences of the methods on a noisy problem."""
    if not sample.judged:
        return "The values are noisy, and only observed ones are known, so all strategies tied."
    text = (
        "The values are noisy, so a run's result was the point that its strategy recommended, or "
        f"else its best observed one, valued by the mean of {sample.problem.replications:,} fresh "
        "evaluations outside the budget. For these, the random generators had the same seed "
        "in the k-th run of every strategy. This result stands for the run's best value in all "
        "comparisons. Strategies that have a mode for noise used it, unless stated otherwise."
    )
    return text + " Feasibility was judged by each constraint's mean." * sample.problem.constrained


def _on_judged(samples: list[Sample]) -> Iterator[str]:
    for count, own in grouped(samples, lambda sample: sample.problem.replications).items():
        yield (
            f"Noisy: {named(sample.problem for sample in own)}. A run's value there is the mean of "
            f"{count:,} fresh evaluations of its recommended point, and every criterion ranks by "
            "it. There is no ERT or AOCC. Curves and logs show observed values, which look better "
            "than they are."
        )
    if constrained := [sample.problem for sample in samples if sample.problem.constrained]:
        yield (
            f"On {named(constrained)}, a run is feasible if the mean of each constraint meets its "
            "limit at the recommended point. Single draws may break it."
        )
    undefined = {s: sum(run.estimate.undefined for run in s.runs if run.estimate) for s in samples}
    if total := sum(undefined.values()):
        yield (
            f"The means on {named(s.problem for s in samples if undefined[s])} leave out "
            f"{counted(total, 'undefined replication')}. A run in which those were the majority "
            "has the worst value."
        )
    for sample in best_samples(samples):
        if not sample.best_run.violation and (miss := sample.best_result[2]):
            yield (
                f"The best point on {named([sample.problem])} was feasible in its run, but its "
                f"second replication misses a constraint by {number(miss, 3)}."
            )
    if lacking := [s.problem for s in best_samples(samples) if not s.best_run.confirmation]:
        yield (
            f"No best value is given for {named(lacking)}: the best of many means is a lucky one, "
            "and that run has not been replicated a second time."
        )
