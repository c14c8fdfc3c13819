"""What a ranking says, in sentences: who wins and how surely, or what would settle it."""

import itertools
import math
from collections.abc import Iterator

from scipy.special import ndtri

from intes.analysis.prose.wording import counted, evaluations, listed, p_text
from intes.analysis.statistics.ranking import ALPHA, Comparison, distinct
from intes.analysis.statistics.samples import Sample

_POWER = 0.8  # with which the suggested runs would show a lead of the present size
_MOST_RUNS = 1000


def verdict(comparison: Comparison) -> list[str]:
    """The headline, and what else is known."""
    if comparison.winner:
        return [headline(comparison), *_margin(comparison, comparison.winner)]
    if not (_anyone_met(comparison) and _any_judged(comparison)):
        return [headline(comparison)]
    return [headline(comparison), *_race(comparison), _what_would_settle(comparison)]


def headline(comparison: Comparison) -> str:
    leader, *others = comparison.scores
    if not others:
        return f"{leader} is the only strategy."
    if not _anyone_met(comparison):
        return "No two strategies share a problem."
    if not _any_judged(comparison):
        return "No winner: the values are noisy, and lucky draws do not rank strategies."
    if comparison.winner:
        whom = others[0] if len(others) == 1 else "every other strategy"
        surety = p_text(max(comparison.lead(leader, other).p_value for other in others))
        return f"{leader} wins, ahead of {whom} ({surety})."
    first = comparison.contenders
    if len(first) == 1:
        return (
            f"No winner: {leader} leads, but is not clearly ahead of {listed(comparison.rivals)}."
        )
    if len(first) < len(comparison.scores):
        return f"No winner: {listed(first)} may each be first."
    return "No winner: the data do not support an order."


def dissents(comparisons: list[Comparison]) -> dict[Comparison, str]:
    """What each ranking says that disagrees with the main one."""
    shown = distinct(comparisons)
    return {detail: line for detail in shown[1:] if (line := _dissent(shown[0], detail))}


def _dissent(main: Comparison, detail: Comparison) -> str | None:
    """How `detail` contradicts `main`: by another winner, or by a pair in reverse order."""
    if detail.winner not in (None, main.winner):
        return f"{detail.winner} wins."
    reversals = [
        (a, b)
        for a, b in itertools.product(detail.scores, main.scores)
        if b in detail.beaten[a] and a in main.beaten[b]
    ]
    if not reversals:
        return None
    more = f" (one of {len(reversals)} reversed pairs)" * (len(reversals) > 1)
    first, second = reversals[0]
    return f"{first} is ahead of {second}{more}."


def _anyone_met(comparison: Comparison) -> bool:
    return any(len(match.samples) > 1 for match in comparison.matches)


def _any_judged(comparison: Comparison) -> bool:
    return any(match.judged for match in comparison.matches)


def _times(ratio: float) -> str:
    return f"{ratio:,.{(ratio < 2) + (ratio < 100)}f} times as fast as"


def _margin(comparison: Comparison, winner: str) -> Iterator[str]:
    own = comparison.standings[winner]
    timed = {name: s for name, s in comparison.standings.items() if name != winner and s.ert > 0}
    if timed and not own.never_solved:
        name = min(timed, key=lambda name: timed[name].ert)
        if 1.05 < (ratio := timed[name].ert / own.ert) < math.inf:
            bound = "at least " * bool(timed[name].never_solved)
            yield f"By ERT it is {bound}{_times(ratio)} the next fastest, {name}."


def _race(comparison: Comparison) -> Iterator[str]:
    """Final values cannot part strategies that solve every run, but their ERT can."""
    solved = {
        name: {problem for problem, s in comparison.samples[name].items() if _always_solved(s)}
        for name in comparison.contenders
    }
    group = [name for name in solved if solved[name] == comparison.problems]
    group = group if len(group) > 1 else [name for name in solved if solved[name]]
    problems = comparison.problems.intersection(*(solved[name] for name in group))
    if comparison.by != "final" or len(group) < 2 or 2 * len(problems) < len(comparison.problems):
        return
    samples = (comparison.samples[name][problem] for name in group for problem in problems)
    race = Comparison.among(comparison.subset, comparison.dimension, samples, "runtime")
    fastest, second, *_ = sorted(group, key=lambda name: race.standings[name].ert)
    ert = race.standings[fastest].ert
    where = f" on {len(problems)} of the {counted(len(comparison.problems), 'problem')}"
    doubt = "" if second in race.beaten[fastest] else " (not significant)"
    yield (
        f"{listed(group)} solve every run{where * (problems != comparison.problems)}. "
        f"{fastest} has the best ERT{' there' * (problems != comparison.problems)}, "
        f"{evaluations(ert)}: {_times(race.standings[second].ert / ert)} {second}{doubt}."
    )


def _what_would_settle(comparison: Comparison) -> str:
    """Say what it would take to tell the leader from its closest rival."""
    leader = comparison.leader
    if strangers := [
        rival for rival in comparison.rivals if not comparison.meetings(leader, rival)
    ]:
        return f"To settle it, run {leader} and {listed(strangers)} on the same problems."
    leads = {rival: comparison.lead(leader, rival) for rival in comparison.rivals}
    rival = max(leads, key=lambda name: (not leads[name].favourable, leads[name].p_value))
    lead, meetings, pair = leads[rival], comparison.meetings(leader, rival), f"{leader} and {rival}"
    if comparison.by == "final" and all(_always_solved(s) for both in meetings for s in both):
        return f"Final values cannot part {pair}. To settle it, rank by speed: --by runtime."
    if runs := _fewest_runs(meetings):
        return f"There are too few runs to settle it: it takes at least {runs} each."
    if not lead.tested:
        timed = comparison.by == "final" and not all(own.problem.noisy for own, _ in meetings)
        other = "--by runtime or harder problems" if timed else "other problems"
        return f"All runs of {pair} end alike. More runs will not settle it, but {other} may."
    wins = [_problems_won(comparison, *order) for order in ((leader, rival), (rival, leader))]
    if all(wins):
        return (
            f"It depends on the problem: {leader} beats {rival} on {wins[0]}, and loses on "
            f"{wins[1]}. To settle it, compare them on problems like yours."
        )
    runs = min(len(sample.runs) for meeting in meetings for sample in meeting)
    speed = ", or rank by speed: --by runtime" * any(_race(comparison))
    if lead.p_value < ALPHA:
        return (
            f"The means and the single runs disagree on {pair}, as a few outliers make them do. "
            f"More runs may settle it{speed}."
        )
    # The test's z grows with the root of the number of runs.
    z, z_needed = -ndtri(lead.p_value / 2), ndtri(_POWER) - ndtri(ALPHA / 2)
    close = f"{pair} are too close to tell apart ({p_text(lead.p_value)})."
    if runs * z_needed**2 > _MOST_RUNS * z**2:
        return f"{close} To settle it, try more problems or far more runs{speed}."
    needed = 5 * math.ceil(runs * (z_needed / z) ** 2 / 5)
    return f"{close} To settle a difference of this size, take about {needed} runs each{speed}."


def _always_solved(sample: Sample) -> bool:
    return sample.has_target and sample.success_rate == 1


def _problems_won(comparison: Comparison, strategy: str, opponent: str) -> int:
    pairs = (
        Comparison.among("all", 0, m, comparison.by)
        for m in comparison.meetings(strategy, opponent)
    )
    return sum(pair.winner == strategy for pair in pairs)


def _fewest_runs(meetings: list[tuple[Sample, Sample]]) -> int | None:
    """The fewest runs with which winning every run is significant, if there are fewer now."""
    enough, sizes = 2 / ALPHA, [(len(a.runs), len(b.runs)) for a, b in meetings]
    if math.prod(math.comb(a + b, a) for a, b in sizes) > enough:
        return None
    return next(
        runs for runs in itertools.count(1) if math.comb(2 * runs, runs) ** len(sizes) > enough
    )
