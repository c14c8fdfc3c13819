"""Numbers and rankings in words, the same on the terminal, in figures and on the page."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from intes.analysis.statistics.criteria import CRITERIA
from intes.analysis.statistics.ranking import ALL_DIMENSIONS, Comparison, Standing
from intes.analysis.statistics.samples import Sample

NOTHING = "–"
ERT_TITLE = "ERT (share solved, if not all)"


def counted(count: int, noun: str) -> str:
    plural = f"{noun[:-1]}ies" if noun.endswith("y") else f"{noun}s"
    return f"{count:,} {noun if count == 1 else plural}"


def listed(names: Sequence[str], most: int = 6) -> str:
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} more"]
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def all_of(names: Iterable[str]) -> str:
    """Like `listed`, but with every name, however many there are."""
    names = list(names)
    return listed(names, len(names)) if names else ""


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


def rounded(value: float, digits: int) -> str:
    """Without an exponent up to a million, and with a short one beyond: 12345, 1.2e-5."""
    if 10**digits <= abs(value) + 0.5 < 1e6:
        return f"{value:.0f}"
    return re.sub(r"e\+?(-?)0?", r"e\1", number(value, digits))


def dimension_text(n: int) -> str:
    return "all dimensions" if n == ALL_DIMENSIONS else f"n = {n}"


def scope_text(comparison: Comparison) -> str:
    problems = counted(len(comparison.problems), "problem")
    problems += f": {min(comparison.problems)}" * (len(comparison.problems) == 1)
    scope = f"{comparison.subset}, n = {comparison.dimension}"
    if comparison.dimension == ALL_DIMENSIONS:
        scope = dimension_text(ALL_DIMENSIONS)
    return f"{scope.capitalize()} ({problems})"


def comparison_title(comparison: Comparison) -> str:
    return f"{scope_text(comparison)}, by {CRITERIA[comparison.by].title}"


def rank_text(comparison: Comparison, strategy: str) -> str:
    """3 for a sure place, =3 for a tie that is set off from all others, else a range: 3–5."""
    best, worst = comparison.places(strategy)
    alike = sum(comparison.places(other) == (best, worst) for other in comparison.samples)
    if alike == worst - best + 1:
        return f"{'=' * (alike > 1)}{best}"
    return f"{best}–{worst}"


class RankingEntry(NamedTuple):
    text: str
    value: float | None = None  # to sort by; None for words
    best: bool = False


def standings(comparison: Comparison) -> dict[str, list[RankingEntry]]:
    """The columns of a ranking, by heading. Those that would say nothing are left out."""
    order, rows = list(comparison.scores), comparison.standings.values()
    first = [name in comparison.contenders for name in order]
    columns = {
        "rank": [
            RankingEntry(rank_text(comparison, name), i, first[i]) for i, name in enumerate(order)
        ],
        "strategy": [
            RankingEntry(name, None, best) for name, best in zip(order, first, strict=True)
        ],
        "score": _entries(list(comparison.scores.values()), "{:.2f}".format),
    }
    rates = [row.success_rate for row in rows]
    if not all(map(math.isnan, rates)):
        columns["solved"] = _entries(rates, percent)
    if any(math.isfinite(row.ert) for row in rows):
        texts = list(map(overall_ert_text, rows))
        least = min(rows, key=lambda row: row.ert if math.isfinite(row.ert) else math.inf)
        best = None if least.never_solved else overall_ert_text(least)
        columns["ERT"] = [
            RankingEntry(t, r.ert, t == best) for t, r in zip(texts, rows, strict=True)
        ]
    if not all(math.isnan(row.feasible_rate) for row in rows):
        columns["feasible"] = _entries([row.feasible_rate for row in rows], percent)
    match, *others = comparison.matches
    if not others and (match.problem.noisy or any(rate != 1 for rate in rates)):
        samples = [sample for name in order for sample in comparison.samples[name].values()]
        best_means = match.best if comparison.by == "final" or match.problem.noisy else []
        columns["mean f" if match.judged else "mean observed f"] = [
            RankingEntry(mean_text(s), s.mean_value, s.strategy in best_means and not s.infeasible)
            for s in samples
        ]
        if any(sample.violation > 0 for sample in samples):
            columns["violation"] = [
                RankingEntry(number(s.violation, 3), s.violation) for s in samples
            ]
    return columns


def overall_ert_text(standing: Standing) -> str:
    if not math.isfinite(standing.ert):
        return NOTHING
    return ">" * bool(standing.never_solved) + evaluations(standing.ert)


def mean_text(sample: Sample) -> str:
    return NOTHING if sample.infeasible else with_error(sample.mean_value, sample.standard_error, 7)


def best_text(sample: Sample, digits: int) -> str:
    """The value of its best run."""
    value, error, violation = sample.best_result
    off = f" (x is off by {number(violation, 3)})" * (violation > 0 and math.isfinite(value))
    return with_error(value, error, digits) + off + " (a lucky draw)" * (not sample.judged)


def with_error(value: float, standard_error: float, digits: int) -> str:
    """A value and any standard error, which then leaves it only the digits that mean something."""
    if not standard_error > 0:
        return number(value, digits)
    known = math.floor(math.log10(abs(value) or 1)) - math.floor(math.log10(standard_error)) + 2
    return f"{rounded(value, min(max(known, 1), 15))} ± {rounded(standard_error, 2)}"


def legend(columns: dict[str, list[RankingEntry]]) -> list[str]:
    """What the signs in these columns mean."""
    ranks, erts = ("".join(e.text for e in columns.get(name, [])) for name in ("rank", "ERT"))
    return [
        *["= marks a tie: the data do not support an order among those."] * ("=" in ranks),
        *["A rank such as 2–4 gives the places that the data leave open."] * ("–" in ranks),
        *["> marks a lower bound: some problem was never solved."] * (">" in erts),
        *["± gives the standard error."] * any("±" in e.text for e in columns.get("mean f", [])),
    ]


def _entries(values: list[float], text: Callable[[float], str]) -> list[RankingEntry]:
    """A column in which the largest value is marked as the best, unless it is zero."""
    best = max((value for value in values if value > 0), default=None)
    return [RankingEntry(text(v), v, best is not None and text(v) == text(best)) for v in values]
