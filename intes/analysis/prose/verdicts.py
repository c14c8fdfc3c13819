"""What a ranking says, in sentences: who wins, how surely, and who is faster in a tie."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace

from intes.analysis.prose.wording import counted, evaluations, listed, p_text
from intes.analysis.statistics.ranking import ALPHA, Contest

_SLOWER_SHOWN = 5


def verdict(contest: Contest) -> list[str]:
    return [answer(contest), *speeds(contest)]


def answer(contest: Contest) -> str:
    """Who wins, and how surely."""
    names = list(contest.scores)
    if len(names) == 1:
        return f"{names[0]} is the only strategy."
    met = [a for a in names if any(contest.meetings(a, b) for b in names if b != a)]
    if not met:
        return "No two strategies share a problem."
    first = [name for name in met if contest.places(name)[0] == 1]
    if len(first) == len(met):
        if runs := _runs_needed(contest, *met[:2]):
            return f"No winner: too few runs to support an order. It takes at least {runs} each."
        return "No winner: the data do not support an order."
    if any(contest.places(name) != contest.places(first[0]) for name in first):
        return f"No single winner: {listed(first)} may each be first."
    leaders = f"{listed(first)} {'wins' if len(first) == 1 else 'tie for first'}"
    for other in met:
        leads = [contest.lead(name, other) for name in first]
        if all(lead.verdict > 0 for lead in leads):
            surety = p_text(max(lead.p_corrected for lead in leads))
            return f"{leaders}, ahead of {other} ({surety})."
    return f"{leaders}."


def speeds(contest: Contest) -> Iterator[str]:
    """Final values cannot part strategies that solve every run, but their ERT can."""
    solved = {
        strategy: {
            problem for problem, s in contest.samples[strategy].items() if s.success_rate == 1
        }
        for strategy in contest.scores
    }
    tiers: dict[int, list[str]] = {}
    for strategy in contest.scores:
        if solved[strategy] and contest.by == "final":
            tiers.setdefault(contest.tiers[strategy], []).append(strategy)
    flawless = [strategy for strategy in solved if solved[strategy] == contest.problems]
    groups = [flawless, *(tier for tier in tiers.values() if len({*tier} & {*flawless}) < 2)]
    for group in groups:
        problems = contest.problems.intersection(*(solved[strategy] for strategy in group))
        if len(group) > 1 and 2 * len(problems) >= len(contest.problems):
            yield _race(contest, group, sorted(problems))


def _race(contest: Contest, group: list[str], problems: list[str]) -> str:
    samples = {name: {p: contest.samples[name][p] for p in problems} for name in group}
    race = replace(contest, samples=samples, by="runtime")
    erts = {name: race.ert(name, problems) for name in group}
    fastest, *slower = sorted(erts, key=erts.__getitem__)
    first = [name for name in contest.scores if contest.places(name)[0] == 1]
    these = "Both" if len(group) == 2 else "They all"  # whom the answer has just named
    text = f"{these if group == first else listed(group)} solve every run"
    if len(problems) < len(contest.problems):
        text += f" on {len(problems)} of the {counted(len(contest.problems), 'problem')}"

    def factor(name: str) -> str:
        ratio = erts[name] / erts[fastest]
        doubt = "" if name in race.beaten[fastest] else " (not significant)"
        return f"{ratio:,.{(ratio < 2) + (ratio < 100)}f} times as fast as {name}{doubt}"

    factors = list(map(factor, slower[:_SLOWER_SHOWN]))
    if rest := slower[_SLOWER_SHOWN:]:
        factors.append(f"faster still than {counted(len(rest), 'other')}")
    return f"{text}. {fastest} has the best ERT, {evaluations(erts[fastest])}: {listed(factors)}."


def _runs_needed(contest: Contest, first: str, second: str) -> int | None:
    """The fewest runs with which a flawless lead passes the corrected test, if these are fewer."""
    sizes = [(len(a.runs), len(b.runs)) for a, b in contest.meetings(first, second)]
    enough = 2 * math.comb(len(contest.samples), 2) * contest.rankings / ALPHA
    if not sizes or math.prod(math.comb(a + b, a) for a, b in sizes) > enough:
        return None
    return next(
        runs for runs in itertools.count(1) if math.comb(2 * runs, runs) ** len(sizes) > enough
    )
