"""Sentences that explain a figure or a table. Each is given only where it applies."""

from collections.abc import Container, Iterable, Iterator

from intes.analysis.prose import wording
from intes.analysis.statistics.ranking import Comparison
from intes.analysis.statistics.runs import COCO_ECDF_GAPS
from intes.analysis.statistics.samples import Sample

_COLUMNS = {
    "ERT": "ERT is the expected number of evaluations to reach the target.",
    "95% interval": "The interval is the ERT's.",
    "AOCC": "AOCC is the area over the convergence curve, from 0 to 1: more is better.",
}


def columns(headings: Container[str]) -> list[str]:
    """What the columns of the table of one problem mean."""
    return [sentence for heading, sentence in _COLUMNS.items() if heading in headings]


def ranking(comparison: Comparison) -> list[str]:
    """What the columns and signs of a ranking mean."""
    standings = wording.standings(comparison)
    mean = " Here it is the geometric mean over the problems." * (len(comparison.matches) > 1)
    return [*[_COLUMNS["ERT"] + mean] * ("ERT" in standings), *wording.legend(standings)]


def relative_values(samples: list[Sample]) -> Iterator[str]:
    if relative := [sample for sample in samples if sample.problem.relative]:
        yield f"{_where(relative, samples)}, values of f are given as f minus the optimum."


def noisy_values(samples: list[Sample]) -> Iterator[str]:
    if judged := [sample for sample in samples if sample.problem.noisy and sample.judged]:
        yield (
            f"{_where(judged, samples)}, that is the mean of the replications of its final point, "
            "and ± gives the standard error instead."
        )
    if lucky := [sample for sample in samples if not sample.judged]:
        yield f"{_where(lucky, samples)}, that is a lucky draw of a noisy f, and is not compared."


def instances(samples: list[Sample]) -> Iterator[str]:
    """Say where the spread between runs comes from the instances too, and not only the seeds."""
    varied = {(s.problem.name, s.problem.dimension) for s in samples if has_several_instances(s)}
    if own := [s for s in samples if (s.problem.name, s.problem.dimension) in varied]:
        yield f"{_where(own, samples)}, the runs are on different instances of the function."


def has_several_instances(sample: Sample) -> bool:
    numbers = {run.instance for run in sample.runs} - {None}
    return len(numbers) > 1 if numbers else sample.problem.varies_by_run and len(sample.runs) > 1


def ecdf_targets(samples: Iterable[Sample]) -> tuple[str, ...]:
    """Which targets an ECDF over the problems of these samples counts."""
    counts = [len(s.runs[0].ecdf_times) if s.has_coco_targets else None for s in samples]
    sentences = []
    if any(counts):
        sentences.append(
            "On COCO's problems the targets are its 51: five per decade from 1e2 down to 1e-8 "
            "above the optimum."
        )
    if any(count and count < len(COCO_ECDF_GAPS) for count in counts):
        sentences.append("Those beyond the target at which a run counts as solved are left out.")
    if None in counts:
        sentences.append(
            "Unless COCO's are used, a problem's targets are its own and the gaps from 1e8 down to "
            "1e-8, two per decade, to its optimum or else to that target. Those that every run "
            "meets with its first point are left out."
        )
    return tuple(sentences)


def _where(some: list[Sample], everyone: list[Sample]) -> str:
    names = list(dict.fromkeys(sample.problem.name for sample in some))
    if len(names) > 1 and len(some) == len(everyone):
        return "On every problem"
    return f"On {wording.listed(names)}"
