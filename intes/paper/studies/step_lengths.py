"""Studies of uncorrelated steps: their length and their distribution."""

import itertools

import numpy as np
import pandas as pd
from scipy import stats

from intes.distributions import (
    DISTRIBUTIONS,
    SIGMA_PER_STEP,
    TruncatedNormal,
    rounded_normal_mean_step,
)
from intes.mutation import sample_steps
from intes.paper.studies import printed
from intes.paper.studies.common import COLOUR, POPULATION, Findings, legend_below, panels
from intes.paper.verdict import Verdict


def _lengths(distribution: str, means: object, rng: np.random.Generator) -> dict[str, float]:
    steps = sample_steps(distribution, np.asarray(means), POPULATION, seed=rng).astype(np.float64)
    l1, l2 = np.abs(steps).sum(axis=1), np.sqrt(np.einsum("ij,ij->i", steps, steps))
    return {"l1": l1.mean(), "l1_error": l1.std() / POPULATION**0.5, "l2": l2.mean()}


def tn_step(rng: np.random.Generator) -> Findings:
    table = pd.DataFrame(
        {"n": n, "sigma": sigma, **_lengths("TN", [sigma / SIGMA_PER_STEP] * n, rng)}
        for n, sigma in itertools.product((1, 10, 30, 80), np.geomspace(0.1, 10, 21))
    ).drop(columns="l2")
    table["printed"] = table["n"] * table["sigma"] / SIGMA_PER_STEP
    table["exact"] = table["n"] * rounded_normal_mean_step(table["sigma"])

    figure, (lengths, ratios) = panels("The mean ℓ1 length of a TN step", 1, 2, sharex=True)
    for n, rows in table[table["l1"] > 0].groupby("n"):
        dots = lengths.loglog(rows["sigma"], rows["l1"], "o", markersize=3, label=f"n = {n}")[0]
        lengths.plot(rows["sigma"], rows["printed"], "--", color=dots.get_color(), linewidth=1)
        ratios.plot(rows["sigma"], rows["l1"] / rows["printed"], "o", markersize=3)
    one = table[table["n"] == 1]
    ratios.axhline(1, color="grey", linestyle="--", label="printed: nσ·sqrt(2/π)")
    ratios.plot(one["sigma"], one["exact"] / one["printed"], color="black", label="exact")
    lengths.set(xlabel="σ", ylabel="mean ℓ1")
    ratios.set(xlabel="σ", ylabel="sampled / printed")
    lengths.xaxis.set_major_formatter("{x:g}")
    lengths.yaxis.set_major_formatter("{x:g}")
    legend_below(figure)

    def fit(statement: str, rows: pd.DataFrame) -> Verdict:
        off = (rows["l1"] - rows["printed"]).abs()
        worst = rows.iloc[int((off / rows["printed"]).argmax())]
        ratio = f"{worst['l1'] / worst['printed']:.2f} of the formula, at σ = {worst['sigma']:.2g}"
        holds = (off <= 0.05 * rows["printed"] + 3 * rows["l1_error"]).all()
        return Verdict.of(statement, holds, f"At worst the mean ℓ1 is {ratio}; 5% is allowed.")

    at_zero = TruncatedNormal(0.75 / SIGMA_PER_STEP).pmf(0)
    verdicts = [
        fit("n·σ·sqrt(2/π) fits the mean ℓ1 (σ from 1 to 10).", table[table["sigma"] >= 1]),
        fit("It fits even for small σ (0.1 to 1).", table[table["sigma"] < 1]),
        Verdict.of("σ < 0.75 gives P(0) ≈ 1.", at_zero > 0.9, f"P(0) = {at_zero:.3f} at σ = 0.75."),
    ]
    return Findings(table, figure, verdicts)


def norms(rng: np.random.Generator) -> Findings:
    records = []
    for distribution, n, k in itertools.product(DISTRIBUTIONS, (2, 10, 30, 80), range(1, 51)):
        means = k * np.arange(1.0, n + 1)
        misprinted = (
            printed.true_mean_step(distribution, means).sum()
            if distribution in ("DU", "SB")
            else np.nan
        )
        asked = {"distribution": distribution, "n": n, "K": k, "asked": means.sum()}
        records.append(asked | _lengths(distribution, means, rng) | {"l1_printed": misprinted})
    table = pd.DataFrame(records)

    figure, grid = panels("Mean step lengths for sᵢ = K·i, over K·n(n+1)/2", 1, 4, sharey=True)
    for axes, (dimension, same_n) in zip(grid, table.groupby("n"), strict=True):
        for name, rows in same_n.groupby("distribution", sort=False):
            for column, line, label in (
                ("l1", "-", "ℓ1"),
                ("l2", ":", "ℓ2"),
                ("l1_printed", "--", "ℓ1, printed N"),
            ):
                if rows[column].notna().all():
                    style = {"color": COLOUR[str(name)], "label": f"{name} {label}"}
                    axes.plot(rows["K"], rows[column] / rows["asked"], line, **style)
        axes.set(title=f"n = {dimension}", xlabel="K", ylim=(0, 1.2))
    grid[0].set_ylabel("measured / asked")
    legend_below(figure)

    ratios = table[["l1", "l2", "l1_printed"]].div(table["asked"], axis=0)
    # DU and SB have a whole N, which moves a coordinate's mean step by up to ¼.
    allowed = 0.01 * table["asked"] + table["n"] / 4 + 3 * table["l1_error"]
    misprinted_ratios = ratios["l1_printed"].groupby(table["distribution"]).median()
    l2 = ratios["l2"][table["n"] >= 30]
    verdicts = [
        Verdict.of(
            "The mean ℓ1 equals K·n(n+1)/2 (with the corrected N of DU and SB).",
            ((table["l1"] - table["asked"]).abs() <= allowed).all(),
            f"The ratio is {ratios['l1'].min():.3f} to {ratios['l1'].max():.3f}, with a median of "
            f"{ratios['l1'].median():.4f}; 1% and the rounding of N are allowed.",
        ),
        Verdict.of(
            "The same with the printed N.",
            ((table["l1_printed"] - table["asked"]).abs() > allowed).sum() == 0,
            f"The median ratio is {misprinted_ratios['DU']:.2f} for DU "
            f"and {misprinted_ratios['SB']:.2f} for SB.",
        ),
        Verdict.of(
            "The mean ℓ2 does not track it.",
            l2.max() < 0.5,
            f"From n = 30 on, the ratio is {l2.min():.2f} to {l2.max():.2f}.",
        ),
    ]
    return Findings(table, figure, verdicts)


def pmf(rng: np.random.Generator) -> Findings:
    figure, grid = panels("Exact, approximate and sampled probabilities", 2, 4, sharex=True)
    k, tables, p_values = np.arange(-60.0, 61), [], []
    for axes, (name, s) in zip(
        grid.flat, itertools.product(("TN", "DG"), range(1, 5)), strict=True
    ):
        distribution = DISTRIBUTIONS[name](s)
        counts = np.bincount(
            distribution.sample(POPULATION, rng).clip(-60, 60) + 60, minlength=len(k)
        )
        rows = pd.DataFrame({"distribution": name, "S": s, "k": k, "exact": distribution.pmf(k)})
        rows["sampled"] = counts / POPULATION
        axes.bar(
            k[45:76], rows["sampled"][45:76], color=COLOUR[name], alpha=0.6, label=f"{name} sampled"
        )
        axes.plot(k, rows["exact"], "k.", markersize=4, label="exact")
        if isinstance(distribution, TruncatedNormal):
            rows["approximate"] = stats.norm.pdf(k, scale=distribution.sigma)
            rows["approximate_printed"] = printed.normal_approximation(k, distribution.sigma)
            axes.plot(k, rows["approximate"], color="grey", label="corrected approximation")
            axes.plot(k, rows["approximate_printed"], "r--", label="printed approximation")
        axes.set(title=f"{name}, s = {s}", xlim=(-15, 15), xlabel="k" * (name == "DG"))
        expected = rows["exact"].to_numpy() * POPULATION
        common = expected >= 10  # the rest is pooled
        observed, wanted = (
            np.append(c[common], POPULATION - c[common].sum()) for c in (counts, expected)
        )
        p_values.append(stats.chisquare(observed, wanted).pvalue)
        tables.append(rows)
    legend_below(figure)
    table = pd.concat(tables, ignore_index=True)

    def agreement(statement: str, column: str) -> Verdict:
        error = (table[column] - table["exact"]).abs().max()
        total = table.groupby("S")[column].sum().max()
        evidence = (
            f"It is off by up to {error:.3f} (0.01 is allowed) and sums to up to {total:.2f}."
        )
        return Verdict.of(statement, error < 0.01, evidence)

    verdicts = [
        Verdict.of(
            "The sampled TN and DG agree with the exact distributions.",
            min(p_values) > 0.01 / len(p_values),
            f"The smallest of {len(p_values)} χ² p-values is {min(p_values):.2g}.",
        ),
        agreement("TN's approximation agrees, as printed.", "approximate_printed"),
        agreement("TN's approximation agrees, with the factor 1/(σ·sqrt(2π)).", "approximate"),
    ]
    return Findings(table, figure, verdicts)
