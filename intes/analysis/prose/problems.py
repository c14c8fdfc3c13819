"""The problems of an experiment and how they were run, as the methods section states them."""

import json
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from intes.analysis.prose.noise import how_judged
from intes.analysis.prose.wording import all_of, counted, rounded
from intes.analysis.statistics.runs import NO_SEED
from intes.analysis.statistics.samples import Sample, grouped
from intes.experiment.records import OWN_BOUNDS
from intes.kernels.constraints import TOLERANCE
from intes.problems.kinds.bbob import BbobProblem
from intes.problems.kinds.mixint import MixintProblem
from intes.problems.kinds.nk import NkProblem
from intes.problems.kinds.selection import as_ranges
from intes.problems.registry import KINDS

Definition = Mapping[str, Any]

# By the key that names a kind of problem: the words for one such problem, and for several.
_SUBJECTS = {
    "mixint": (
        "function {} of COCO's suite bbob-mixint",
        "functions {} of COCO's suite bbob-mixint",
    ),
    "bbob": ("BBOB function {} on an integer grid", "BBOB functions {} on an integer grid"),
    "nk": ("NK landscapes with K = {}",) * 2,
    "ioh": ("the problem {} of the package ioh", "the problems {} of the package ioh"),
    "hessian": ("the convex quadratic {}", "the convex quadratics {}"),
    "callable": ("the Python function {}", "the Python functions {}"),
    "file": ("the problem {} from an instance file", "the problems {} from instance files"),
    "matrix": ("the quadratic problem {}", "the quadratic problems {}"),
    "covariance": ("the least-squares problem {}", "the least-squares problems {}"),
    "design": ("the least-squares problem {}", "the least-squares problems {}"),
}
_FAMILIES = {
    "H-1": "a discus",
    "H-2": "a cigar",
    "H-3": "an ellipsoid rotated in one plane",
    "H-4": "an ellipsoid rotated by a Hadamard matrix",
    "random-ellipse": "a randomly rotated ellipsoid",
}
# Keys of a definition that hold code or data, or that a sentence of their own states.
_NO_SETTINGS = {
    *_SUBJECTS,
    *("linear", "center", "observed", "constant", "values", "args of the constraints"),
    *("condition", "reals", "integrality", "variables", "bounds", "start", "instance", "instances"),
    *("maximize", "precision", "target", "constraints", "tolerance", "noisy", "replications"),
}
_LONGEST_VALUE = 80  # characters; a longer one, such as a vector, is only referred to
_MOST_VARIABLES = 12  # that are listed one by one


def describe_problems(
    samples: list[Sample], definitions: Mapping[str, Definition]
) -> Iterator[str]:
    """Describe together the problems of one kind that were run in the same way."""
    ordered = sorted(samples, key=lambda sample: sample.problem.order[1:])
    by_name = grouped(ordered, lambda sample: sample.problem.name)
    only_label = samples[0].strategy if len({s.strategy for s in samples}) == 1 else None

    def description(name: str) -> tuple[str | None, str]:
        definition, own = definitions.get(name, {}), by_name[name]
        kind = next((key for key in ("hessian", *KINDS) if key in definition), None)
        sentences = [
            f"{_other_name(kind, name, definition)}, with {_dimensions(own, bool(definition))}.",
            *_space(definition),
            *_values(own[0], definition),
            *_runs(own, only_label or "Each strategy", len(by_name) > 1),
        ]
        return kind, " ".join(sentences)

    for place, ((kind, how), names) in enumerate(grouped(by_name, description).items()):
        subject = _subject(kind, {name: definitions.get(name, {}) for name in names})
        yield f"We {'also used' if place else 'used'} {subject}{how}"


def setting_text(key: str, value: object) -> str:
    """A setting as a spec spells it."""
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    if len(text) > _LONGEST_VALUE:
        return f"{key} as in the spec"
    return f"{key} = {' '.join(text.split())}"


def _subject(kind: str | None, definitions: Mapping[str, Definition]) -> str:
    """What these problems are. Those known only from logs have no kind and no definition."""
    if kind is None:
        return all_of(definitions)
    if kind == "hessian":
        members = _quadratics(definitions.values())
    elif kind in ("mixint", "bbob", "nk"):
        members = _ranges(definition[kind] for definition in definitions.values())
    else:
        members = all_of(_default_name(kind, own) or name for name, own in definitions.items())
    return _SUBJECTS[kind][len(definitions) > 1].format(members)


def _quadratics(definitions: Iterable[Definition]) -> str:
    """The built-in families, those together that were run at the same conditions."""
    families = grouped(definitions, lambda definition: definition["hessian"])

    def conditions(family: str) -> str:
        numbers = sorted({own["condition"] for own in families[family]} - {None})
        text = all_of(rounded(number, 6) for number in numbers)
        return f" at the condition number{'s' * (len(numbers) > 1)} {text}" * bool(numbers)

    return ", as well as ".join(
        all_of(f"{name} ({_FAMILIES[name]})" if name in _FAMILIES else name for name in names)
        + text
        for text, names in grouped(families, conditions).items()
    )


def _default_name(kind: str | None, definition: Definition) -> str | None:
    """The name that a problem has unless the spec gives one, if its definition tells that."""
    match kind:
        case "mixint":
            return MixintProblem(definition[kind]).name
        case "bbob":
            return BbobProblem(definition[kind]).name
        case "nk":
            return NkProblem(definition[kind], definition["reals"]).name
        case "ioh" | "callable":  # the function's name is followed by a digest of its code
            return str(definition[kind]).partition(" ")[0]
    return None


def _other_name(kind: str | None, name: str, definition: Definition) -> str:
    """The name in the tables. One that a spec gives to many problems is a prefix of theirs."""
    if (default := _default_name(kind, definition) or name) == name:
        return ""
    if name.endswith(f"-{default}"):
        return f" (with the prefix {name.removesuffix(f'-{default}')} in the tables)"
    return f" (called {name} in the tables)"


def _dimensions(samples: list[Sample], kinds_known: bool) -> str:
    reals = dict(sorted((s.problem.dimension, len(s.problem.real_places)) for s in samples))
    text, noun = f"n = {all_of(map(str, reals))}", "variable" + "s" * (max(reals) > 1)
    if not kinds_known:
        return f"{text} {noun}"
    if not any(reals.values()):
        return f"{text} integer {noun}"
    if all(count == n for n, count in reals.items()):
        return f"{text} real {noun}"
    return f"{text} {noun}, {all_of(map(str, reals.values()))} of them real and the rest integer"


def _space(definition: Definition) -> Iterator[str]:
    """The ranges of the variables, and the problem's other settings."""
    bounds, start = definition.get("bounds"), definition.get("start")
    if variables := definition.get("variables"):
        if len(variables) <= _MOST_VARIABLES:
            alike = grouped(variables, lambda variable: _range(variable[1]))
            parts = (f"{all_of(dict(own))} ({values})" for values, own in alike.items())
            yield f"The variables are {'; '.join(parts)}."
    elif bounds not in (None, OWN_BOUNDS):
        yield f"The bounds are {_box(bounds)}."
    if start not in (None, OWN_BOUNDS, bounds):
        yield f"Runs started in the range {_box(start)}."
    if others := [
        setting_text(k, value) for k, value in definition.items() if k not in _NO_SETTINGS
    ]:
        yield f"We set {all_of(others)}."


def _range(kind: Mapping[str, Any]) -> str:
    if "values" in kind:
        count, values = len(kind["values"]), ", ".join(map(str, kind["values"]))
        return f"one of {values if len(values) <= _LONGEST_VALUE else counted(count, 'value')}"
    text = (
        f"integer, {_box(kind['integer'])}" if "integer" in kind else f"real, {_box(kind['real'])}"
    )
    return text + ", on a log scale" * ("log" in kind)


def _box(stored: Any) -> str:
    """A box is stored as its two sides, and with real variables as one box for each kind."""
    if isinstance(stored, dict):
        if len(boxes := {_box(box) for box in stored.values()}) == 1:
            return boxes.pop()
        return " and ".join(f"{_box(box)} for the {kind}" for kind, box in stored.items())
    low, high = (_side(side, endless) for side, endless in zip(stored, ("−∞", "∞"), strict=True))
    return f"{low} to {high}" if max(len(low), len(high)) <= _LONGEST_VALUE else "set by variable"


def _side(side: Any, endless: str) -> str:
    if isinstance(side, list):
        return f"({', '.join(_side(edge, endless) for edge in side)})"
    return (
        endless if side is None else ("−" if side < 0 else "") + str(abs(side)).removesuffix(".0")
    )


def _values(sample: Sample, definition: Definition) -> Iterator[str]:
    """Which values count, and which are better."""
    problem = sample.problem
    if problem.maximize:
        yield "Larger values are better."
    if problem.relative or definition.get("optimum") == "fractional":
        yield "Values are given as f minus the instance's optimum."
    if problem.constrained:
        near = rounded(TOLERANCE, 1) + " of each one's scale" * ("tolerance" in definition)
        yield (
            f"There are constraints, and only points that met them to within {near} counted. "
            "A run that found no such point ranked last, by its violation."
        )
    if problem.noisy:
        yield how_judged(sample)


def _runs(samples: list[Sample], everyone: str, among_others: bool) -> Iterator[str]:
    """The runs on one problem, their budget and their target."""
    by_strategy = grouped(samples, lambda sample: sample.strategy)
    by_runs = grouped(by_strategy, lambda label: _count(by_strategy[label], among_others))
    for runs, labels in by_runs.items():
        yield f"{everyone if len(by_runs) == 1 else all_of(labels)} had {runs}."
    yield f"A run had a budget of {_budget(samples)}{_stop(samples)}."


def _count(samples: list[Sample], among_others: bool) -> str:
    """One strategy's runs on one problem."""
    counts = sorted({len(sample.runs) for sample in samples})
    text = f"{counts[0]:,} to " * (len(counts) > 1) + counted(counts[-1], "run")
    if each := ["problem"] * among_others + ["dimension"] * (len(samples) > 1):
        text += f" per {all_of(each)}"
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
    return all_of([f"{budget:,} evaluations at n = {n}" for n, budget in budgets])


def _stop(samples: list[Sample]) -> str:
    """When a run counts as solved."""
    if (first := samples[0]).problem.noisy:
        if np.isnan(first.success_rate):
            return ""
        return f" and counted as solved if its result reached {first.target:.12g}"
    aimed = [sample for sample in samples if sample.has_target]
    if not aimed:
        return ", and there was no target"
    targets, problem = {sample.target for sample in aimed}, aimed[0].problem
    if all(sample.gap_to == "optimum" for sample in aimed):
        near = f"came within {rounded(problem.precision, 6)} of" if problem.precision else "reached"
        goal = f"{near} the optimum"
    elif len(targets) == 1 and (target := targets.pop()) is not None:
        goal = f"reached the target {target:.12g}"
    else:
        goal = "reached its instance's target"
    partly = len(aimed) < len(samples) or any(np.isnan(s.targets).any() for s in aimed)
    return f" and counted as solved once it {goal}" + ", where that was known" * partly


def _ranges(numbers: Iterable[int]) -> str:
    return all_of(as_ranges(sorted(set(numbers))).replace("-", "–").split(", "))
