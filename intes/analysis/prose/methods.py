"""The experiment as the methods section of a paper states it.

It describes the runs that the report shows, and not the latest spec, so it also holds for folders
that were continued or merged, and for imported logs.
"""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

import intes
from intes.analysis.prose.noise import how_judged
from intes.analysis.prose.remarks import linear_constraint_use
from intes.analysis.prose.wording import counted, listed, rounded
from intes.analysis.results import Results
from intes.analysis.statistics.criteria import CRITERIA
from intes.analysis.statistics.ranking import ALPHA
from intes.analysis.statistics.runs import NO_SEED
from intes.analysis.statistics.samples import Sample, grouped
from intes.problems.kinds.selection import as_ranges

_NUMBERED_SUITES = {"mixint": "COCO's suite bbob-mixint", "bbob": "BBOB on an integer grid"}
_NAMED_SUITES = {"nk": " (NK landscapes)", "ioh": " of the ioh package"}
_LONGEST_VALUE = 80  # characters; a longer one, such as a vector, is only referred to
_DIGEST = re.compile(r"\b[0-9a-f]{16,}\b")
# Keys of a problem's definition that its name or another sentence already states.
_STATED_ELSEWHERE = {
    *("mixint", "bbob", "nk", "ioh", "hessian", "condition", "reals"),
    *("instance", "instances", "values", "maximize", "precision", "target", "tolerance"),
    *("noisy", "replications"),
}
_OWN_BOUNDS = "its own bounds"


def methods(results: Results) -> list[str]:
    """The sentences of the paragraph, as plain text. There are none until a run has finished."""
    if not (samples := results.samples):
        return []
    labels = list(dict.fromkeys(sample.strategy for sample in samples))
    problems = counted(len({sample.problem.name for sample in samples}), "problem")
    verb = "compared" if len(labels) > 1 else "evaluated"
    return [
        f"We {verb} {counted(len(labels), 'strategy')} on {problems}.",
        *_problems(results),
        *_limits(results),
        *(_strategy(label, results) for label in labels),
        *["Settings that are not stated have their defaults."] * bool(results.campaign.options),
        *linear_constraint_use(samples, results.campaign.row_users),
        *(_tests(results) if len(labels) > 1 else ()),
        *_versions(results),
    ]


def _problems(results: Results) -> Iterator[str]:
    """Describe together the problems that were run in the same way."""
    definitions = results.campaign.problems
    ordered = sorted(results.samples, key=lambda sample: sample.problem.order[1:])
    by_name = grouped(ordered, lambda sample: sample.problem.name)

    def description(name: str) -> tuple[str, str]:
        suite, definition = by_name[name][0].problem.suite, definitions.get(name, {})
        return suite or "", _how_run(by_name[name], definition)

    for (suite, how), names in grouped(by_name, description).items():
        if suite in _NUMBERED_SUITES:
            numbers: list[Any] = [definitions[name][suite] for name in names]
            plural = "s" * (len(set(numbers)) > 1)
            subject = f"function{plural} {_ranges(numbers)} of {_NUMBERED_SUITES[suite]}"
        else:
            subject = _all_of(names) + _NAMED_SUITES.get(suite, "")
        yield f"We used {subject}{how}"


def _how_run(samples: list[Sample], definition: Mapping[str, object]) -> str:
    """What follows a problem's name: its dimensions, settings, runs, instances and budget."""
    sizes = [str(n) for n in sorted({sample.problem.dimension for sample in samples})]
    problem, settings = samples[0].problem, _problem_settings(definition)
    text = f", at n = {_all_of(sizes)}" + f" ({settings})" * bool(settings) + "."
    by_strategy = grouped(samples, lambda sample: sample.strategy)
    by_runs = grouped(by_strategy, lambda label: _runs(by_strategy[label]))
    for runs, labels in by_runs.items():
        text += f" {'Each strategy there' if len(by_runs) == 1 else _all_of(labels)} had {runs}."
    text += f" A run's budget was {_budget(samples)}{_stop(samples)}."
    if problem.noisy:
        text += f" {how_judged(samples[0])}"
    if problem.relative or definition.get("optimum") == "fractional":
        text += " Values are f minus the instance's optimum."
    return text + " Larger values are better." * problem.maximize


def _problem_settings(definition: Mapping[str, object]) -> str:
    own = {
        key: value
        for key, value in definition.items()
        if key not in _STATED_ELSEWHERE and value != _OWN_BOUNDS and not _DIGEST.search(str(value))
    }
    if "variables" in own:  # they state the bounds and the kinds
        own = {key: own[key] for key in own if key not in ("start", "bounds", "integrality")}
    for key in own.keys() & {"start", "bounds"}:
        own[key] = _box(own[key])
    return _settings({"start box" if key == "start" else key: own[key] for key in own})


def _box(stored: Any) -> str:
    """A box is stored as its two sides, and with real variables as one box for each kind."""
    if isinstance(stored, dict):
        return " and ".join(f"{_box(box)} for the {kind}" for kind, box in stored.items())
    low, high = (json.dumps(side) for side in stored)
    return f"{low.replace('null', '−∞')} to {high.replace('null', '∞')}"


def _runs(samples: list[Sample]) -> str:
    """One strategy's runs on one problem."""
    counts = sorted({len(sample.runs) for sample in samples})
    text = f"{counts[0]:,} to " * (len(counts) > 1) + counted(counts[-1], "run")
    if len(samples) > 1:
        text += " per dimension"
    problem, runs = samples[0].problem, [run for sample in samples for run in sample.runs]
    chosen = problem.numbered or problem.from_coco or runs[0].seed == NO_SEED
    if problem.varies_by_run and not chosen:
        return f"{text}, each on an instance drawn at random, the same for all strategies"
    if numbers := {run.instance for run in runs if run.instance is not None}:
        text += f", on instance{'s' * (len(numbers) > 1)} {_ranges(numbers)}"
    return text


def _budget(samples: list[Sample]) -> str:
    budgets = sorted({(sample.problem.dimension, sample.budget) for sample in samples})
    if len({budget for _, budget in budgets}) == 1:
        return counted(budgets[0][1], "evaluation")
    factor = budgets[0][1] // budgets[0][0]
    if all(budget == factor * n for n, budget in budgets):
        return f"{factor:,}·n evaluations"
    return _all_of([f"{budget:,} evaluations at n = {n}" for n, budget in budgets])


def _stop(samples: list[Sample]) -> str:
    """When a run counts as solved."""
    if (first := samples[0]).problem.noisy:
        if np.isnan(first.success_rate):
            return ""
        return f", and it counted as solved if its result reached {first.target:.12g}"
    aimed = [sample for sample in samples if sample.has_target]
    if not aimed:
        return ", and there was no target"
    targets, problem = {sample.target for sample in aimed}, aimed[0].problem
    if all(sample.gap_to == "optimum" for sample in aimed):
        goal = f"within {rounded(problem.precision, 6)} of" if problem.precision else "at"
        goal += " the optimum"
    elif len(targets) == 1 and (target := targets.pop()) is not None:
        goal = f"at the target {target:.12g}"
    else:
        goal = "at its instance's target"
    partly = len(aimed) < len(samples) or any(np.isnan(s.targets).any() for s in aimed)
    return f", and it counted as solved {goal}" + ", where that was known" * partly


def _limits(results: Results) -> Iterator[str]:
    """How the runs that are shown differ from those that were planned or made."""
    if missing := results.campaign.missing:
        failed = f", of which {len(results.failures):,} failed" * bool(results.failures)
        yield f"The experiment is unfinished: it lacks {counted(missing, 'planned run')}{failed}."
    if results.budget is not None or results.target is not None:
        keys = [key for key in ("budget", "target") if getattr(results, key) is not None]
        yield f"The {listed(keys)} stated here {'were' if keys[1:] else 'was'} set after the runs."
    if results.left_out:
        yield f"The results of {_all_of(results.left_out)} are left out."
    yield from results.other_logs.caveats


def _strategy(label: str, results: Results) -> str:
    definition = results.campaign.strategies[label]
    options = dict(results.campaign.options.get(label, definition))
    name = options.pop("name", None)
    if name is None and "logs" in definition:
        return f"The runs of {label} come from the logs {definition['logs']}."
    origin = f"the strategy {name} of intes"
    if next(iter(definition), "name") != "name":
        origin = f"the Python code {name}"
    settings = _settings(options)
    return f"{label} is {origin}" + f", with {settings}" * bool(settings) + "."


def _tests(results: Results) -> Iterator[str]:
    yield f"On each problem, strategies were compared by {CRITERIA[results.by].meaning}."
    yield (
        "Each pair was tested over its problems with van Elteren's two-sided stratified rank-sum "
        f"test at the {ALPHA:.0%} level. A winner had to pass it against every rival, and any "
        "other order had to pass Holm's correction for all pairs."
    )
    if any(sample.problem.noisy and sample.judged for sample in results.samples):
        yield (
            "On noisy problems the test's variance was raised, at most threefold, until a lead was "
            "no more significant than by a paired t-test."
        )
    assert results.main
    yield (
        "In the tables of final values, each strategy was tested against "
        f"{results.reference or results.main.leader} on each problem alone, with "
        "Holm's correction for those comparisons."
    )


def _versions(results: Results) -> Iterator[str]:
    campaign = results.campaign
    if campaign.versions and any(sample.runs[0].seed != NO_SEED for sample in results.samples):
        versions = [
            f"{'Python' if name == 'python' else name} {' or '.join(own)}"
            for name, own in campaign.versions.items()
        ]
        runs = "Our own runs" if results.other_logs.logged else "The runs"
        yield f"{runs} were made from the seed {campaign.seed}, with {_all_of(versions)} installed."
    yield f"The analysis is that of intes {intes.__version__}."


def _settings(settings: Mapping[str, object]) -> str:
    """Settings as a spec spells them. One that is None is left to the strategy or problem."""
    texts = {
        key: value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
        for key, value in settings.items()
        if value is not None
    }
    return ", ".join(
        f"{key} = {' '.join(text.split())}"
        if len(text) <= _LONGEST_VALUE
        else f"{key} as in the spec"
        for key, text in texts.items()
    )


def _ranges(numbers: Iterable[int]) -> str:
    return _all_of(as_ranges(sorted(set(numbers))).replace("-", "–").split(", "))


def _all_of(names: Iterable[str]) -> str:
    names = list(names)
    return listed(names, len(names))
