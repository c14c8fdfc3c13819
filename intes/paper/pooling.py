"""Gathers the runs of the paper's strategies from several folders, if they can be compared."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from intes.analysis.results import load
from intes.analysis.statistics.samples import Sample
from intes.errors import InputError
from intes.experiment.store.manifest import Definition


def pool(
    folders: Sequence[Path], budget: float | str | None
) -> tuple[list[Sample], dict[str, str]]:
    """Samples under the paper's names, and the options of those strategies that changed some."""
    cells: dict[tuple[str, int, int], Sample] = {}
    strategies: dict[str, Definition] = {}
    problems: dict[tuple[int, int], tuple[int, object]] = {}
    for folder in folders:
        results = load(folder, budget=budget)
        names = _paper_names(results.campaign.strategies)
        for sample in results.samples:
            if sample.strategy not in names or sample.problem.hessian is None:
                continue
            name, strategy = names[sample.strategy], results.campaign.strategies[sample.strategy]
            if strategies.setdefault(name, strategy) != strategy:
                raise InputError(f"{name} has other options in {folder}; judge that folder alone")
            problem = sample.problem.function_id, sample.problem.dimension
            definition = results.campaign.problems[sample.problem.name]
            first = problems.setdefault(problem, (sample.budget, definition["start"]))
            _check_comparable(sample, definition, *first, folder)
            earlier = cells[name, *problem].runs if (name, *problem) in cells else []
            runs = {run.seed: run for run in (*earlier, *sample.runs)}
            cells[name, *problem] = replace(sample, strategy=name, runs=list(runs.values()))
    changed = {
        name: ", ".join(f"{key}: {value}" for key, value in strategy.items() if key != "name")
        for name, strategy in strategies.items()
        if len(strategy) > 1
    }
    return list(cells.values()), changed


def _paper_names(strategies: dict[str, Definition]) -> dict[str, str]:
    """The label that stands for each strategy: the one with the fewest changed options."""
    labels: dict[str, str] = {}
    for label in sorted(strategies, key=lambda label: len(strategies[label])):
        labels.setdefault(str(strategies[label].get("name")), label)
    return {label: name for name, label in labels.items() if name[-2:] in ("DG", "TN", "DU")}


def _check_comparable(
    sample: Sample, definition: Definition, budget: int, start: object, folder: Path
) -> None:
    name = sample.problem.name
    if sample.budget != budget:
        raise InputError(f"{folder} runs {name} at another budget; choose one with --budget")
    if definition["start"] != start:
        raise InputError(f"{folder} runs {name} from another start box; judge that folder alone")
    stopped = sample.final_costs[np.isfinite(sample.hitting_times)]
    if definition["target"] is not None and stopped.any():
        raise InputError(
            f"runs on {name} in {folder} stopped at the target {sample.target:g}, short of the "
            "optimum that the findings are about; run them without a target"
        )
