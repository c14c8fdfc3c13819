"""What a ranking says, in sentences: who wins and how surely, or what would settle it."""

import itertools
import math
from collections.abc import Iterator

from scipy.special import ndtri

from intes.analysis.prose.wording import counted, evaluations, listed, p_text
from intes.analysis.statistics.ranking import ALPHA, Contest, distinct
from intes.analysis.statistics.samples import Sample

_POWER = 0.8  # with which the suggested runs would show a lead of the present size
_MOST_RUNS = 1000


def verdict(contest: Contest) -> list[str]:
    """The headline, and what else is known."""
    if contest.winner:
        return [headline(contest), *_margin(contest, contest.winner)]
    if not _anyone_met(contest):
        return [headline(contest)]
    return [headline(contest), *_race(contest), _what_would_settle(contest)]


def headline(contest: Contest) -> str:
    leader, *others = contest.scores
    if not others:
        return f"{leader} is the only strategy."
    if not _anyone_met(contest):
        return "No two strategies share a problem."
    if contest.winner:
        whom = others[0] if len(others) == 1 else "every other strategy"
        surety = p_text(max(contest.lead(leader, other).p_value for other in others))
        return f"{leader} wins, ahead of {whom} ({surety})."
    first = contest.contenders
    if len(first) == 1:
        return f"No winner: {leader} leads, but is not clearly ahead of {listed(contest.rivals)}."
    if len(first) < len(contest.scores):
        return f"No winner: {listed(first)} may each be first."
    return "No winner: the data do not support an order."


def dissents(contests: list[Contest]) -> dict[Contest, str]:
    """What each ranking says that disagrees with the main one."""
    shown = distinct(contests)
    return {detail: line for detail in shown[1:] if (line := _dissent(shown[0], detail))}


def _dissent(main: Contest, detail: Contest) -> str | None:
    """It has another winner, or supports the reverse of an order."""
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


def _anyone_met(contest: Contest) -> bool:
    return any(len(match.samples) > 1 for match in contest.matches)


def _times(ratio: float) -> str:
    return f"{ratio:,.{(ratio < 2) + (ratio < 100)}f} times as fast as"


def _margin(contest: Contest, winner: str) -> Iterator[str]:
    own = contest.standings[winner]
    timed = {name: s for name, s in contest.standings.items() if name != winner and s.ert > 0}
    if timed and not own.never_solved:
        name = min(timed, key=lambda name: timed[name].ert)
        if 1.05 < (ratio := timed[name].ert / own.ert) < math.inf:
            bound = "at least " * bool(timed[name].never_solved)
            yield f"By ERT it is {bound}{_times(ratio)} the next fastest, {name}."


def _race(contest: Contest) -> Iterator[str]:
    """Final values cannot part strategies that solve every run, but their ERT can."""
    solved = {
        name: {problem for problem, s in contest.samples[name].items() if s.success_rate == 1}
        for name in contest.contenders
    }
    group = [name for name in solved if solved[name] == contest.problems]
    group = group if len(group) > 1 else [name for name in solved if solved[name]]
    problems = contest.problems.intersection(*(solved[name] for name in group))
    if contest.by != "final" or len(group) < 2 or 2 * len(problems) < len(contest.problems):
        return
    samples = (contest.samples[name][problem] for name in group for problem in problems)
    race = Contest.among(contest.subset, contest.dimension, samples, "runtime")
    fastest, second, *_ = sorted(group, key=lambda name: race.standings[name].ert)
    ert = race.standings[fastest].ert
    where = f" on {len(problems)} of the {counted(len(contest.problems), 'problem')}"
    doubt = "" if second in race.beaten[fastest] else " (not significant)"
    yield (
        f"{listed(group)} solve every run{where * (problems != contest.problems)}. "
        f"{fastest} has the best ERT{' there' * (problems != contest.problems)}, "
        f"{evaluations(ert)}: {_times(race.standings[second].ert / ert)} {second}{doubt}."
    )


def _what_would_settle(contest: Contest) -> str:
    """Of the leader and the rival that is hardest to tell from it."""
    leader = contest.leader
    if strangers := [rival for rival in contest.rivals if not contest.meetings(leader, rival)]:
        return f"To settle it, run {leader} and {listed(strangers)} on the same problems."
    leads = {rival: contest.lead(leader, rival) for rival in contest.rivals}
    rival = max(leads, key=lambda name: (not leads[name].favourable, leads[name].p_value))
    lead, meetings, pair = leads[rival], contest.meetings(leader, rival), f"{leader} and {rival}"
    if contest.by == "final" and all(_solved_alike(*meeting) for meeting in meetings):
        return f"Final values cannot part {pair}. To settle it, rank by speed: --by runtime."
    if runs := _fewest_runs(meetings):
        return f"There are too few runs to settle it: it takes at least {runs} each."
    if not lead.tested:
        other = "--by runtime or harder problems" if contest.by == "final" else "other problems"
        return f"All runs of {pair} end alike. More runs will not settle it, but {other} may."
    wins = [_problems_won(contest, *order) for order in ((leader, rival), (rival, leader))]
    if all(wins):
        return (
            f"It depends on the problem: {leader} beats {rival} on {wins[0]}, and loses on "
            f"{wins[1]}. To settle it, compare them on problems like yours."
        )
    runs = min(len(sample.runs) for meeting in meetings for sample in meeting)
    speed = ", or rank by speed: --by runtime" * any(_race(contest))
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


def _solved_alike(first: Sample, second: Sample) -> bool:
    return first.success_rate == second.success_rate == 1


def _problems_won(contest: Contest, strategy: str, opponent: str) -> int:
    pairs = (Contest.among("all", 0, m, contest.by) for m in contest.meetings(strategy, opponent))
    return sum(pair.winner == strategy for pair in pairs)


def _fewest_runs(meetings: list[tuple[Sample, Sample]]) -> int | None:
    """With which a flawless lead passes the test, if these meetings have fewer."""
    enough, sizes = 2 / ALPHA, [(len(a.runs), len(b.runs)) for a, b in meetings]
    if math.prod(math.comb(a + b, a) for a, b in sizes) > enough:
        return None
    return next(
        runs for runs in itertools.count(1) if math.comb(2 * runs, runs) ** len(sizes) > enough
    )
