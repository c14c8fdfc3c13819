"""The look that all figures share, and how they are saved."""

import contextlib
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

from intes.experiment.store.folder import replacing

# Okabe and Ito's colours, then Paul Tol's muted ones.
COLOURS = (
    *("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#000000", "#56B4E9"),
    *("#D55E00", "#332288", "#999933", "#882255", "#44AA99", "#888888"),
)
COLUMN_DPI = 170
# Without dates, so that the same data give the same files.
FORMATS: dict[str, dict[str, Any]] = {
    "png": {"pil_kwargs": {"compress_level": 3}},
    "pdf": {"metadata": {"CreationDate": None}},
}
_SETTINGS = {
    "axes.prop_cycle": f"cycler(color={list(COLOURS)})",
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    "text.parse_math": False,  # a $ in a label is a dollar sign
    "pdf.compression": 3,
    "pdf.fonttype": 42,
}


@contextlib.contextmanager
def styled() -> Iterator[None]:
    """Draw and save inside this block. The user's own matplotlib settings do not apply in it."""
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def save(
    figure: Figure, folder: Path, stem: str, formats: Iterable[str] = FORMATS, dpi: int = 130
) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for kind in formats:
        with replacing(folder / f"{stem}.{kind}") as draft:
            figure.savefig(draft, format=kind, dpi=dpi, **FORMATS[kind])
        figure.set_layout_engine(None)  # the next format keeps this layout, which is slow to find
