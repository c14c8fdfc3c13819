"""A convex quadratic can have several local minima on the lattice."""

import numpy as np
import pandas as pd
from scipy import ndimage

from intes.arrays import Floats
from intes.paper.studies.common import Findings, legend_below, panels
from intes.paper.verdict import Verdict

_CENTER, _REACH = 0.3, 8
_ROTATION = np.array([[np.sqrt(3), -1], [1, np.sqrt(3)]]) / 2  # by 30°
# The supplement describes one matrix and plots another.
_MATRICES = {
    "as plotted": np.array([[8.62, -3.40], [-3.40, 2.38]]),
    "as described": _ROTATION.T @ np.array([[100, 1], [1, 1]]) @ _ROTATION,
}


def _surface(matrix: Floats, ticks: Floats) -> tuple[Floats, Floats, Floats]:
    x, y = np.meshgrid(ticks, ticks)
    offsets = np.stack([x, y]) - _CENTER
    return x, y, np.einsum("iab,ij,jab->ab", offsets, matrix, offsets)


def _lattice(name: str) -> pd.DataFrame:
    x, y, f = _surface(_MATRICES[name], np.arange(-_REACH - 1.0, _REACH + 2))
    columns = {"x": x, "y": y, "f": f}
    for neighbours, rank in ((4, 1), (8, 2)):
        footprint = ndimage.generate_binary_structure(2, rank)
        columns[f"minimum_of_{neighbours}"] = f == ndimage.minimum_filter(f, footprint=footprint)
    # The outer ring only gave the edge its neighbours.
    return pd.DataFrame({"matrix": name} | {k: v[1:-1, 1:-1].ravel() for k, v in columns.items()})


def multimodality(rng: np.random.Generator) -> Findings:
    figure, grid = panels("Local minima of a convex quadratic on the lattice", 1, 2)
    figure.set_figheight(5.2)
    tables, verdicts = list(map(_lattice, _MATRICES)), []
    for axes, name, table in zip(grid, _MATRICES, tables, strict=True):
        surface = _surface(_MATRICES[name], np.linspace(-_REACH - 0.5, _REACH + 0.5, 300))
        axes.contour(*surface, levels=2.0 ** np.arange(-1, 13), colors="#56B4E9", linewidths=0.7)
        axes.plot(table["x"], table["y"], ".", color="grey", markersize=2)
        axes.set(title=f"The matrix {name}", aspect="equal", xlabel="x", ylabel="y")
        for neighbours, look in ((4, {"mfc": "none", "markersize": 10}), (8, {"markersize": 5})):
            minima = table[table[f"minimum_of_{neighbours}"]].sort_values("f")
            label = f"minimum among {neighbours} neighbours"
            axes.plot(minima["x"], minima["y"], "o", color="#D55E00", label=label, **look)
            places = ", ".join(f"({x:.0f}, {y:.0f})" for x, y in minima[["x", "y"]].to_numpy())
            statement = f"The quadratic {name} is multimodal in the {neighbours}-neighbourhood."
            verdicts.append(Verdict.of(statement, len(minima) > 1, f"Local minima: {places}."))
    legend_below(figure)
    return Findings(pd.concat(tables, ignore_index=True), figure, verdicts)
