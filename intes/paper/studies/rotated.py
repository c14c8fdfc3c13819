"""Studies of rotated steps in the plane."""

import itertools
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import LogNorm
from scipy import stats

from intes.arrays import Ints
from intes.mutation import (
    ClippedCovarianceWarning,
    sample_forced_normal,
    sample_steps,
)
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
from intes.paper.verdict import Verdict

_LASSO_PENALTY = 0.1
_MEASURES = {
    "covariance": "covariance",
    "absolute_covariance": "covariance of |z|",
    "pearson": "Pearson's r",
    "lasso": "LASSO coefficient",
}


def _populations(rng: np.random.Generator) -> Iterator[tuple[dict[str, Any], Ints]]:
    """FTN appears only at the angles where its matrix is a covariance matrix."""
    for distribution, second, theta in itertools.product(("DG", "TN", "FTN"), SECOND_STEPS, THETAS):
        setting = {"distribution": distribution, "S2": second, "theta": theta}
        if distribution != "FTN":
            yield (
                setting,
                sample_steps(distribution, [1, second], POPULATION, angles=[theta], seed=rng),
            )
            continue
        with warnings.catch_warnings(record=True) as clipped:
            warnings.simplefilter("always", ClippedCovarianceWarning)
            steps = sample_forced_normal([1, second], POPULATION, angles=[theta], seed=rng)
        if not clipped:
            yield setting, steps


def rotated_samples(rng: np.random.Generator) -> Findings:
    angles = {"0": 0.0, "π/8": np.pi / 8, "π/4": np.pi / 4, "π/2": np.pi / 2}
    figure, grid = panels("Rotated steps with s = (1, 2)", 2, 4, sharex=True, sharey=True)
    edges, tables, errors, kurtosis = np.arange(-10.5, 11), [], [], {}
    for axes, (distribution, name) in zip(
        grid.flat, itertools.product(("DG", "TN"), angles), strict=True
    ):
        steps = sample_steps(distribution, [1, 2], POPULATION, angles=[angles[name]], seed=rng)
        mesh = axes.hist2d(*steps.T, bins=edges, cmin=1, norm=LogNorm(1, 1200), cmap="viridis")[3]
        axes.set(title=f"{distribution}, θ = {name}", aspect="equal")
        points, counts = np.unique(steps, axis=0, return_counts=True)
        columns = {"z1": points[:, 0], "z2": points[:, 1], "count": counts}
        tables.append(
            pd.DataFrame({"distribution": distribution, "theta": angles[name], **columns})
        )
        long_axis = np.linalg.eigh(np.cov(steps.T)).eigenvectors[:, 1]
        offset = np.degrees(np.arctan2(-long_axis[0], long_axis[1]) - angles[name])
        errors.append(abs((offset + 90) % 180 - 90))
        kurtosis[distribution, name] = stats.kurtosis(steps @ long_axis)
    figure.colorbar(mesh, ax=grid, label=f"steps of {POPULATION:,}", format="{x:g}")
    figure.supxlabel("z₁")
    figure.supylabel("z₂")
    dg, tn = ([kurtosis[distribution, name] for name in angles] for distribution in ("DG", "TN"))
    verdicts = [
        Verdict.of(
            "The cloud rotates with θ.",
            max(errors) < 5,
            f"Its long axis is within {max(errors):.1f}° of where θ puts it; 5° is allowed.",
        ),
        Verdict.of(
            "DG is spiked, and TN is not.",
            min(dg) > 1 > max(tn),
            f"Excess kurtosis: at least {min(dg):.1f} for DG, at most {max(tn):.1f} for TN.",
        ),
    ]
    return Findings(pd.concat(tables, ignore_index=True), figure, verdicts)


def rotation_l1(rng: np.random.Generator) -> Findings:
    table = pd.DataFrame(
        setting | {"l1": np.abs(steps).sum(axis=1).mean()} for setting, steps in _populations(rng)
    )
    table["exact"] = [
        np.nan
        if distribution == "FTN"
        else exact_distribution(distribution, (1, second), theta).mean_l1
        for distribution, second, theta in table[["distribution", "S2", "theta"]].to_numpy()
    ]
    title = "Mean ℓ1 of rotated steps, s₁ = 1: sampled (dots) and exact (lines)"
    figure, grid = panels(title, 1, 4)
    for axes, (second, same) in zip(grid, table.groupby("S2"), strict=True):
        for distribution, rows in same.groupby("distribution", sort=False):
            label = "FTN, where defined" if distribution == "FTN" else distribution
            axes.plot(rows["theta"], rows["l1"], ".", color=COLOUR[str(distribution)], label=label)
            axes.plot(rows["theta"], rows["exact"], color=COLOUR[str(distribution)], linewidth=1)
        axes.axhline(1 + same["S2"].iloc[0], color="grey", linestyle="--", label="s₁ + s₂")
        axes.set_title(f"s₂ = {second}")
        theta_axis(axes)
    grid[0].set_ylabel("mean ℓ1")
    legend_below(figure)

    exact = table.dropna().pivot_table("exact", "theta", ["distribution", "S2"])
    off_peak = (exact.idxmax().astype(float) - np.pi / 4).abs().max()
    excess = (exact["DG"] / exact["TN"] - 1).to_numpy()
    verdicts = [
        Verdict.of(
            "The bias peaks at θ = π/4.",
            off_peak < 1.5 * THETAS[1],
            f"The exact peaks lie within {np.degrees(off_peak):.1f}° of it; the grid's "
            f"{np.degrees(THETAS[1]):.1f}° is allowed.",
        ),
        Verdict.of(
            "DG lies above TN.",
            excess.min() > 0,
            f"DG's exact mean ℓ1 is {excess.min():+.1%} to {excess.max():+.1%} beside TN's.",
        ),
    ]
    return Findings(table, figure, verdicts)


def _dependence(steps: Ints) -> dict[str, float]:
    pearson = stats.pearsonr(*steps.T).statistic
    return {
        "covariance": np.cov(steps.T)[0, 1],
        "absolute_covariance": np.cov(np.abs(steps.T))[0, 1],
        "pearson": pearson,
        # With one standardised regressor, the LASSO is a soft threshold.
        "lasso": np.sign(pearson) * max(abs(pearson) - _LASSO_PENALTY, 0),
    }


def correlation(rng: np.random.Generator) -> Findings:
    table = pd.DataFrame(setting | _dependence(steps) for setting, steps in _populations(rng))
    figure, grid = panels(
        "Dependence between the coordinates of a rotated step, s₁ = 1",
        3,
        4,
        sharex=True,
        sharey="col",
    )
    curves = table.groupby(["distribution", "S2"], sort=False)
    for (distribution, second), rows in curves:
        on_grid = rows.set_index("theta").reindex(THETAS)  # leaves gaps where FTN is undefined
        for axes, (measure, name) in zip(
            grid[["DG", "TN", "FTN"].index(str(distribution))], _MEASURES.items(), strict=True
        ):
            axes.plot(THETAS, on_grid[measure], ".-", label=f"s₂ = {second}")
            axes.set_title(f"{distribution}: {name}")
    for axes in grid[-1]:
        theta_axis(axes)
    legend_below(figure)

    verdicts = []
    for measure, name in _MEASURES.items():
        agreement = min(
            stats.spearmanr(rows[measure].abs(), np.sin(2 * rows["theta"]).round(9)).statistic
            for _, rows in curves
            if len(rows) == len(THETAS)
        )
        evidence = f"Its size has a rank correlation of at least {agreement:.2f} with sin 2θ"
        verdicts.append(
            Verdict.of(
                f"{name[0].upper()}{name[1:]} follows θ.",
                agreement > 0.8,
                f"{evidence}; 0.8 is asked.",
            )
        )
    return Findings(table, figure, verdicts)
