"""Numbers and rankings in words, the same on the terminal, in figures and on the page."""

import math
from collections.abc import Sequence

from intes.analysis.statistics.criteria import CRITERIA
from intes.analysis.statistics.ranking import ALL_DIMENSIONS, Contest
from intes.analysis.statistics.samples import Sample

NOTHING = "–"
ERT_TITLE = "ERT (share solved, if not all)"
TIES = (
    "= marks a tie: the data do not support an order among those strategies. "
    "A rank such as 2–4 gives the places that the data leave open."
)


def counted(count: int, noun: str) -> str:
    plural = f"{noun[:-1]}ies" if noun.endswith("y") else f"{noun}s"
    return f"{count:,} {noun if count == 1 else plural}"


def listed(names: Sequence[str], most: int = 6) -> str:
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} more"]
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def p_text(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.2g}"


def percent(share: float) -> str:
    if math.isnan(share):
        return NOTHING
    return f"{share:.0%}" if share in (0, 1) else f"{min(max(share, 0.01), 0.99):.0%}"


def evaluations(count: float) -> str:
    if math.isfinite(count):
        return f"{count:,.0f}"
    return NOTHING if math.isnan(count) else "∞"


def short(count: float) -> str:
    """Evaluations to three digits, such as 10.7k."""
    if not math.isfinite(count):
        return evaluations(count)
    rounded = float(f"{count:.3g}")
    for size, unit in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if rounded >= size:
            return f"{rounded / size:g}{unit}"
    return f"{rounded:g}"


def ert_text(sample: Sample | None) -> str:
    if sample is None:
        return "not run"
    return short(sample.ert) + f" ({percent(sample.success_rate)})" * (0 < sample.success_rate < 1)


def number(value: float, digits: int = 12) -> str:
    return NOTHING if math.isnan(value) else f"{value + 0.0:.{digits}g}".replace("inf", "∞")


def dimension_text(n: int) -> str:
    return "all dimensions" if n == ALL_DIMENSIONS else f"n = {n}"


def contest_title(contest: Contest) -> str:
    problems = counted(len(contest.problems), "problem")
    problems += f": {min(contest.problems)}" * (len(contest.problems) == 1)
    by = "" if contest.by == "final" else f", by {CRITERIA[contest.by].title}"
    scope = f"{contest.subset}, n = {contest.dimension}"
    if contest.dimension == ALL_DIMENSIONS:
        scope = dimension_text(ALL_DIMENSIONS)
    return f"{scope.capitalize()} ({problems}){by}"


def rank_text(contest: Contest, strategy: str) -> str:
    """3 for a sure place, =3 for a tie that is set off from all others, else a range: 3–5."""
    best, worst = contest.places(strategy)
    alike = sum(contest.places(other) == (best, worst) for other in contest.samples)
    if alike == worst - best + 1:
        return f"{'=' * (alike > 1)}{best}"
    return f"{best}–{worst}"


def standings(contest: Contest) -> dict[str, list[str]]:
    """The columns of a ranking, by heading. Those that would say nothing are left out."""
    table, order = contest.table, list(contest.scores)
    bounds = zip(table["score_low"], table["score_high"], strict=True)
    columns = {
        "rank": [rank_text(contest, strategy) for strategy in order],
        "strategy": order,
        "score": [f"{score:.2f}" for score in table["score"]],
    }
    if any(len(s.runs) > 2 for own in contest.samples.values() for s in own.values()):
        columns["95% interval"] = [f"{low:.2f}–{high:.2f}" for low, high in bounds]
    if table["success_rate"].notna().any():
        columns["solved"] = list(map(percent, table["success_rate"]))
    if (table["ert"] < math.inf).any():
        columns["ERT"] = list(map(evaluations, table["ert"]))
    if table["feasible_rate"].notna().any():
        columns["feasible"] = list(map(percent, table["feasible_rate"]))
    if len(contest.problems) == 1 and not (table["success_rate"] == 1).all():
        samples = (sample for strategy in order for sample in contest.samples[strategy].values())
        columns["mean f"] = [number(s.problem.sign * s.mean_cost, 7) for s in samples]
    return columns
