"""Studies of the steps' entropy, in bits."""

import itertools

import numpy as np
import pandas as pd
from scipy import optimize, stats

from intes.distributions import DISTRIBUTIONS, DoubleGeometric
from intes.mutation import sample_steps
from intes.paper.studies import printed
from intes.paper.studies.common import (
    COLOUR,
    POPULATION,
    SECOND_STEPS,
    THETAS,
    Findings,
    legend_below,
    panels,
    theta_axis,
)
from intes.paper.studies.exact_plane import exact_distribution
from intes.paper.verdict import Conclusion, Verdict


def _gaussian_entropy_at_dg_variance(mean_step: float) -> float:
    """The entropy of the discrete Gaussian, P(k) ∝ exp(-k²/2t), with the variance of DG."""
    p, k = DoubleGeometric(mean_step).p, np.arange(-500, 501)

    def weights(width: float) -> np.ndarray:
        return np.exp(-(k**2) / (2 * width))

    def excess(width: float) -> float:
        return float(np.average(k**2, weights=weights(width))) - 2 * (1 - p) / p**2

    return float(stats.entropy(weights(optimize.brentq(excess, 0.01, 1e4)), base=2))


def entropy(rng: np.random.Generator) -> Findings:
    steps = np.arange(1.0, 21)
    table = pd.DataFrame({"S": steps})
    for name, kind in DISTRIBUTIONS.items():
        table[name] = [kind(s).entropy() for s in steps]
    table["DU_printed"] = np.log2(2 * printed.uniform_reach(steps) + 1)
    coins = printed.binomial_coins(steps)
    table["SB_printed"] = [stats.binom(int(n), 0.5).entropy() / np.log(2) for n in coins]
    table["gaussian_at_DG_variance"] = list(map(_gaussian_entropy_at_dg_variance, steps))

    figure, (absolute, relative) = panels("Exact entropy against the mean step", 1, 2)
    for column in table.columns[1:]:
        distribution, _, variant = column.partition("_")
        line = "--" if variant else ":" if distribution == "SB" else "-"
        style = {"color": COLOUR.get(distribution, "black"), "label": column.replace("_", " ")}
        absolute.plot(steps, table[column], line, **style)
        relative.plot(steps, table[column] - table["DG"], line, **style)
    absolute.set(xlabel="s", ylabel="entropy, bits", xticks=[1, 5, 10, 15, 20])
    relative.set(xlabel="s", ylabel="entropy minus DG's, bits", xticks=[1, 5, 10, 15, 20])
    legend_below(figure)

    lead = table["DG"] - table[["TN", "DU", "SB"]].max(axis=1)
    lag = table[["DG", "TN", "SB"]].min(axis=1) - table["DU"]
    apart = (table["SB"] - table["TN"]).abs().max()
    beaten = table["gaussian_at_DG_variance"] - table["DG"]
    verdicts = [
        Verdict.of("DG has the highest entropy.", lead.min() > 0, f"It leads by {_bits(lead)}."),
        Verdict.of("DU has the lowest.", lag.min() > 0, f"It trails by {_bits(lag)}."),
        Verdict.of(
            "SB ≈ TN.", apart < 0.1, f"They differ by {apart:.3f} bits at most; 0.1 is allowed."
        ),
        Verdict.of(
            "DG maximises entropy at a fixed variance.",
            beaten.max() <= 0,
            f"The discrete Gaussian of the same variance leads DG by {_bits(beaten)}.",
        ),
    ]
    return Findings(table, figure, verdicts)


def _bits(differences: pd.Series) -> str:
    return f"{differences.min():.3f} to {differences.max():.3f} bits"


def _plane_entropies(
    means: tuple[float, float], theta: float, rng: np.random.Generator
) -> dict[str, float]:
    row = {"S1": means[0], "S2": means[1], "theta": theta}
    for distribution in ("DG", "TN"):
        steps = sample_steps(distribution, means, POPULATION, angles=[theta], seed=rng)
        counts = np.unique(steps @ [2**20, 1], return_counts=True)[1]
        exact = exact_distribution(distribution, means, theta)
        row[f"{distribution}_histogram"] = float(stats.entropy(counts, base=2))
        row[f"{distribution}_error"] = np.log2(counts.repeat(counts)).std() / POPULATION**0.5
        row |= {f"{distribution}_exact": exact.entropy, f"{distribution}_l1": exact.mean_l1}
    scale = 1.0
    for _ in range(3):  # TN's length is nearly proportional to its scale, so this converges fast
        scale *= row["DG_l1"] / exact.mean_l1
        exact = exact_distribution("TN", (means[0] * scale, means[1] * scale), theta)
    return row | {"TN_exact_at_DG_l1": exact.entropy}


def entropy_2d(rng: np.random.Generator) -> Findings:
    straight = itertools.product(range(1, 5), range(1, 11), [0.0])
    rotated = itertools.product([1], SECOND_STEPS, THETAS)
    table = pd.DataFrame(
        {"steps": kind} | _plane_entropies((first, second), theta, rng)
        for kind, settings in (("uncorrelated", straight), ("rotated", rotated))
        for first, second, theta in settings
    )
    figure, grid = panels("Entropy of steps in the plane, bits", 2, 4)
    for row, kind, fixed, x in ((0, "uncorrelated", "S1", "S2"), (1, "rotated", "S2", "theta")):
        groups = table[table["steps"] == kind].groupby(fixed)
        for axes, (value, rows) in zip(grid[row], groups, strict=True):
            for distribution in ("DG", "TN"):
                axes.plot(
                    rows[x],
                    rows[f"{distribution}_exact"],
                    color=COLOUR[distribution],
                    label=f"{distribution} exact",
                )
                axes.plot(
                    rows[x],
                    rows[f"{distribution}_histogram"],
                    ".",
                    color=COLOUR[distribution],
                    label=f"{distribution} histogram",
                )
            label = "TN exact, at DG's true ℓ1"
            axes.plot(rows[x], rows["TN_exact_at_DG_l1"], "--", color=COLOUR["TN"], label=label)
            axes.set(title=f"rotated, s = (1, {value})" if row else f"s₁ = {value}", xlabel="s₂")
            if row:
                theta_axis(axes)
    legend_below(figure)

    noise = 3 * np.hypot(table["DG_error"], table["TN_error"])

    def above(statement: str, dg: str, tn: str) -> Verdict:
        lead = table[dg] - table[tn]
        evidence = f"DG leads by {_bits(lead)}, and is ahead in {(lead > 0).sum()} of {len(lead)}."
        if dg == "DG_histogram" and lead.min() <= 0 and (lead > -noise).all():
            return Verdict(
                statement, Conclusion.UNDECIDED, (f"{evidence} The rest is within noise.",)
            )
        return Verdict.of(statement, lead.min() > 0, evidence)

    verdicts = [
        above("DG lies above TN throughout, by histogram.", "DG_histogram", "TN_histogram"),
        above("The same, computed exactly.", "DG_exact", "TN_exact"),
        above("The same at an equal true ℓ1 (not in the paper).", "DG_exact", "TN_exact_at_DG_l1"),
    ]
    return Findings(table, figure, verdicts)
