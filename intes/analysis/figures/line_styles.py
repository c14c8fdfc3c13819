"""How each strategy is drawn, in the figures and on the page."""

import functools
import itertools
import math
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

SOLID, DASHED, DOTTED, DASH_DOT = (), (4.0, 1.5), (1.0, 1.0), (5.0, 1.0, 1.0, 1.0)
SPARSE = (2.5, 3.0)
DISTINCT = 15  # the least `distance` at which two curves are told apart at a glance
# From linear sRGB to CIE XYZ, relative to white.
_TO_XYZ = np.array([[0.4339, 0.3762, 0.1899], [0.2126, 0.7152, 0.0722], [0.0177, 0.1095, 0.8728]])
# How linear sRGB looks with deuteranopia, a red-green colour blindness (Machado et al., 2009).
_DEUTERANOPIA = np.array(
    [[0.3673, 0.8606, -0.2280], [0.2801, 0.6725, 0.0474], [-0.0118, 0.0429, 0.9689]]
)


class LineStyle(NamedTuple):
    colour: str
    dashes: tuple[float, ...]  # the lengths of strokes and gaps, in line widths
    marker: str  # as matplotlib names it

    def distance(self, other: "LineStyle") -> float:
        """The distance between the colours, plus `DISTINCT` if the dashes differ."""
        return colour_distance(self.colour, other.colour) + DISTINCT * (self.dashes != other.dashes)


LineStyles = dict[str, LineStyle]

# Bars and boxes have no dashes, so the colours alone must differ. The paper's four strategies and
# cma-ih have Okabe and Ito's. The others were searched for, so that any two are `DISTINCT`. With
# deuteranopia that still holds for all but mies, the (1+1) strategies and those with DU or SB
# steps. Dashes tell the families apart without colour. Other strategies take the free colours, and
# among equally good ones the first, so those that thin lines show least well come last.
_BUILT_IN = {
    "uncorrelatedDG": LineStyle("#0072B2", SOLID, "o"),
    "uncorrelatedTN": LineStyle("#E69F00", SOLID, "s"),
    "correlatedDG": LineStyle("#009E73", SOLID, "D"),
    "correlatedTN": LineStyle("#CC79A7", SOLID, "^"),
    "model": LineStyle("#AA2277", SOLID, "*"),
    "cma-margin": LineStyle("#005533", DASH_DOT, "D"),
    "cma-ih": LineStyle("#56B4E9", DASH_DOT, "s"),
    "de": LineStyle("#778800", DASH_DOT, "h"),
    "ines": LineStyle("#774400", DASH_DOT, "^"),
    "nomad": LineStyle("#0000FF", DOTTED, "p"),
    "anneal": LineStyle("#224488", DOTTED, "o"),
    "random-search": LineStyle("#AABB88", DOTTED, "X"),
    "mies": LineStyle("#FF0022", DASHED, "d"),
    "(1+1)-TN": LineStyle("#00CCCC", DASHED, "X"),
    "(1+1)-DG": LineStyle("#DD00FF", DASHED, "P"),
    "lattice": LineStyle("#000000", SOLID, "v"),
    "uncorrelatedDU": LineStyle("#00CC00", SOLID, "<"),
    "uncorrelatedSB": LineStyle("#770022", SOLID, ">"),
    "(1+1)-DU": LineStyle("#CCAAFF", DASHED, "h"),
    "(1+1)-SB": LineStyle("#EEAA99", DASHED, "p"),
}
_COLOURS = [style.colour for style in _BUILT_IN.values()]
_DASHES = (SOLID, DASHED, DOTTED, DASH_DOT, SPARSE)
_MARKERS = "osD^vP*X<>hpd"
NEUTRAL = LineStyle("#444444", SOLID, "o")
GUIDE = LineStyle("#BBBBBB", SOLID, "")  # no strategy is grey


def line_styles_for(strategies: Mapping[str, Mapping[str, object]]) -> LineStyles:
    """A style for each label. A built-in strategy has a fixed one, and any other a free colour."""
    names = {label: str(definition.get("name")) for label, definition in strategies.items()}
    uses = Counter(names.values())
    styles = {
        label: _BUILT_IN[name]
        for label, name in names.items()
        if name in _BUILT_IN and (label == name or uses[name] == 1)
    }
    for label in names:
        if label not in styles:
            styles[label] = _free_style(list(styles.values()))
    return {label: styles[label] for label in strategies}


def _free_style(used: list[LineStyle]) -> LineStyle:
    """A colour far from those in use. Once all are taken, they repeat with other dashes."""
    colours = Counter(style.colour for style in used)
    dashes = Counter(style.dashes for style in used)
    markers = Counter(style.marker for style in used)

    def crowding(colour: str) -> tuple[int, float]:
        views = itertools.product(colours, (False, True))
        distances = (colour_distance(colour, other, deuteranopia) for other, deuteranopia in views)
        return colours[colour], -min([2 * DISTINCT, *distances])

    colour = min(_COLOURS, key=crowding)
    with_colour = Counter(style.dashes for style in used if style.colour == colour)
    pattern = min(_DASHES, key=lambda pattern: (with_colour[pattern], dashes[pattern]))
    return LineStyle(colour, pattern, min(_MARKERS, key=markers.__getitem__))


def colour_distance(first: str, second: str, deuteranopia: bool = False) -> float:
    """The colour difference CIE94, in its symmetric form. About 1 is just noticeable."""
    (light, *ours), (other_light, *theirs) = (_cielab(c, deuteranopia) for c in (first, second))
    chromas = math.hypot(*ours), math.hypot(*theirs)
    chroma, mean = chromas[0] - chromas[1], math.sqrt(math.prod(chromas))
    hue = math.sqrt(max(0, math.dist(ours, theirs) ** 2 - chroma**2))
    return math.hypot(light - other_light, chroma / (1 + 0.045 * mean), hue / (1 + 0.015 * mean))


@functools.cache
def _cielab(colour: str, deuteranopia: bool) -> tuple[float, float, float]:
    rgb = np.array(list(bytes.fromhex(colour[1:]))) / 255
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    xyz = _TO_XYZ @ ((_DEUTERANOPIA @ linear).clip(0, 1) if deuteranopia else linear)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116).tolist()
    return 116 * y - 16, 500 * (x - y), 200 * (y - z)
