"""The experiment as the methods section of a paper states it.

It describes the runs that the report shows, and not the latest spec, so it also holds for folders
that were continued or merged, and for imported logs.
"""

from collections import defaultdict
from collections.abc import Iterator

import intes
from intes.analysis.prose.noise import compared_by
from intes.analysis.prose.problems import describe_problems, setting_text
from intes.analysis.prose.remarks import linear_constraint_use
from intes.analysis.prose.wording import all_of, counted, listed
from intes.analysis.results import Results
from intes.analysis.statistics.ranking import ALPHA
from intes.analysis.statistics.runs import NO_SEED
from intes.analysis.statistics.samples import grouped
from intes.experiment.records import Campaign
from intes.strategies.registry import STRATEGIES

# The built-in strategies, by their names without the distribution of their steps.
_STRATEGIES = {
    "(1+1)-": "a (1+1) evolution strategy with one step size",
    "uncorrelated": "an evolution strategy with a self-adapted step size for each variable",
    "correlated": "an evolution strategy with self-adapted step sizes and rotation angles",
    "mies": "the mixed-integer evolution strategy MIES, as implemented in intes",
    "lattice": "intes's CMA-ES in a learned lattice basis, combined with local search",
    "model": "intes's strategy that fits and solves a quadratic, and else runs its lattice CMA-ES",
    "ines": "Integer Natural Evolution Strategies, as implemented in intes",
    "cma-ih": "the CMA-ES with integer handling of the package cma (pycma)",
    "cma-margin": "the CMA-ES with margin of the package cmaes",
    "de": "scipy's differential evolution",
    "nomad": "NOMAD's mesh adaptive direct search, from the package PyNomadBBO",
    "anneal": "intes's simulated annealing, which changes one variable at a time",
    "random-search": "uniform random search",
}
_STEPS = {
    "DG": "double-geometric",
    "TN": "rounded normal",
    "DU": "discrete uniform",
    "SB": "shifted binomial",
}


def methods(results: Results) -> list[str]:
    """The sentences of the paragraph, as plain text. There are none until a run has finished."""
    if not (samples := results.samples):
        return []
    labels = list(dict.fromkeys(sample.strategy for sample in samples))
    problems = counted(len({sample.problem.name for sample in samples}), "problem")
    verb = "compared" if len(labels) > 1 else "evaluated"
    return [
        f"We {verb} {counted(len(labels), 'strategy')} on {problems}.",
        *describe_problems(samples, results.campaign.problems),
        *_limits(results),
        *_strategies(labels, results.campaign),
        *linear_constraint_use(samples, results.campaign.row_users),
        *(_tests(results) if len(labels) > 1 and any(s.judged for s in samples) else ()),
        *_versions(results),
    ]


def _limits(results: Results) -> Iterator[str]:
    """How the runs that are shown differ from those that were planned or made."""
    if missing := results.campaign.missing:
        failed = f", of which {len(results.failures):,} failed" * bool(results.failures)
        yield f"The experiment is unfinished: it lacks {counted(missing, 'planned run')}{failed}."
    if results.budget is not None or results.target is not None:
        keys = [key for key in ("budget", "target") if getattr(results, key) is not None]
        yield f"The {listed(keys)} stated here {'were' if keys[1:] else 'was'} set after the runs."
    if results.left_out:
        yield f"The results of {all_of(results.left_out)} are left out."
    if failed_points := sum(r.failed_evaluations for s in results.samples for r in s.runs):
        yield (
            f"The problem's code failed in {counted(failed_points, 'evaluation')}. Such a point "
            "counted toward the budget, and as worse than any other."
        )
    yield from results.other_logs.caveats


def _strategies(labels: list[str], campaign: Campaign) -> Iterator[str]:
    """Say what each strategy is, and then each setting once for all that share it."""
    users: dict[str, list[str]] = defaultdict(list)
    for label in labels:
        definition = campaign.strategies[label]
        options = dict(campaign.options.get(label, definition))
        name = str(options.pop("name", None) or "")
        if not name and "logs" in definition:
            yield f"The runs of {label} come from the logs {definition['logs']}."
            continue
        own_code = "our own Python code" + f" ({name})" * (name != label)
        yield f"{label} is {_built_in(name) if 'name' in definition else own_code}."
        for key, value in options.items():
            # A default of None leaves the choice to the strategy, but a stated None is a setting.
            if key in definition or not (value is None or _is_in_the_name(key, name)):
                users[setting_text(key, value)].append(label)
    for sharing, settings in grouped(users, lambda setting: all_of(users[setting])).items():
        yield f"For {sharing} we used {all_of(settings)}."
    if campaign.options:
        yield "All other settings had their defaults."


def _built_in(name: str) -> str:
    if name not in STRATEGIES:  # a later release wrote it
        return f"the strategy {name} of intes"
    if steps := STRATEGIES[name][1]:
        return f"{_STRATEGIES[name.removesuffix(steps)]}, whose integer steps are {_STEPS[steps]}"
    return _STRATEGIES[name]


def _is_in_the_name(option: str, name: str) -> bool:
    return option == "distribution" and name.endswith(tuple(_STEPS))


def _tests(results: Results) -> Iterator[str]:
    criterion = compared_by(results.by, results.samples)
    yield f"On each problem, strategies were compared by {criterion}."
    yield (
        "Each pair was tested with van Elteren's two-sided rank-sum test, stratified by problem, "
        f"at the {ALPHA:.0%} level. A difference counted only if the means did not contradict it. "
        "A winner had to beat every rival, and any other difference had to pass Holm's correction "
        "for all pairs."
    )
    if any(sample.problem.noisy and sample.judged for sample in results.samples):
        yield (
            "On noisy problems the test's variance was raised, at most threefold, until a lead was "
            "no more significant than by a paired t-test."
        )
    assert results.main
    leader = f"{results.main.leader}, which was chosen afterwards for having the best score"
    yield (
        "The tables of final values apply the test to each problem alone. They compare every "
        f"strategy with {results.reference or leader}, and use Holm's correction for those "
        "comparisons."
    )


def _versions(results: Results) -> Iterator[str]:
    campaign = results.campaign
    if campaign.versions and any(sample.runs[0].seed != NO_SEED for sample in results.samples):
        unused = _unused_packages(results)
        versions = [
            f"{'Python' if name == 'python' else name} {' or '.join(own)}"
            for name, own in campaign.versions.items()
            if name not in unused
        ]
        runs = "Our own runs" if results.other_logs.logged else "The runs"
        yield f"{runs} were made from the seed {campaign.seed}, with {all_of(versions)}."
    yield f"The results were analysed with intes {intes.__version__}."


def _unused_packages(results: Results) -> set[str]:
    """The packages of third-party optimisers that did not run. Users' code may use any of them."""
    definitions = [results.campaign.strategies[sample.strategy] for sample in results.samples]
    if any(definition.keys() & {"class", "algorithm"} for definition in definitions):
        return set()
    used = {definition.get("name") for definition in definitions}
    unused = (kind for name, (kind, _) in STRATEGIES.items() if name not in used)
    return {package.name for kind in unused if (package := getattr(kind, "package", None))}
