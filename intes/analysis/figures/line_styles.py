"""How each strategy is drawn, in the figures and on the page."""

import functools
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


class LineStyle(NamedTuple):
    colour: str
    dashes: tuple[float, ...]  # the lengths of strokes and gaps, in line widths
    marker: str  # as matplotlib names it

    def distance(self, other: "LineStyle") -> float:
        """The distance between the colours, plus `DISTINCT` if the dashes differ."""
        return colour_distance(self.colour, other.colour) + DISTINCT * (self.dashes != other.dashes)


LineStyles = dict[str, LineStyle]

# Bars and boxes have no dashes, so the colours alone must differ. The paper's four strategies and
# cma-ih have Okabe and Ito's. The others were chosen to put the closest pair of all as far apart as
# possible: 21 by CIEDE2000. Dashes tell the families apart without colour. Other strategies take
# the free colours in this order, so the darkest, which thin lines show least well, come last.
_BUILT_IN = {
    "uncorrelatedDG": LineStyle("#0072B2", SOLID, "o"),
    "uncorrelatedTN": LineStyle("#E69F00", SOLID, "s"),
    "correlatedDG": LineStyle("#009E73", SOLID, "D"),
    "correlatedTN": LineStyle("#CC79A7", SOLID, "^"),
    "model": LineStyle("#CC3311", SOLID, "*"),
    "cma-margin": LineStyle("#BB00CC", DASH_DOT, "D"),
    "cma-ih": LineStyle("#56B4E9", DASH_DOT, "s"),
    "de": LineStyle("#33CC00", DASH_DOT, "h"),
    "ines": LineStyle("#778800", DASH_DOT, "^"),
    "nomad": LineStyle("#0022BB", DOTTED, "p"),
    "anneal": LineStyle("#BB1155", DOTTED, "o"),
    "random-search": LineStyle("#997755", DOTTED, "X"),
    "mies": LineStyle("#9988FF", DASHED, "d"),
    "(1+1)-TN": LineStyle("#FF9988", DASHED, "X"),
    "(1+1)-DG": LineStyle("#005500", DASHED, "P"),
    "lattice": LineStyle("#000000", SOLID, "v"),
    "uncorrelatedDU": LineStyle("#661100", SOLID, "<"),
    "uncorrelatedSB": LineStyle("#005555", SOLID, ">"),
    "(1+1)-DU": LineStyle("#553355", DASHED, "h"),
    "(1+1)-SB": LineStyle("#443300", DASHED, "p"),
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
        distances = (colour_distance(colour, other) for other in colours)
        return colours[colour], -min([2 * DISTINCT, *distances])

    colour = min(_COLOURS, key=crowding)
    with_colour = Counter(style.dashes for style in used if style.colour == colour)
    pattern = min(_DASHES, key=lambda pattern: (with_colour[pattern], dashes[pattern]))
    return LineStyle(colour, pattern, min(_MARKERS, key=markers.__getitem__))


def colour_distance(first: str, second: str) -> float:
    """The colour difference CIE94, in its symmetric form. About 1 is just noticeable."""
    (light, *ours), (other_light, *theirs) = _cielab(first), _cielab(second)
    chromas = math.hypot(*ours), math.hypot(*theirs)
    chroma, mean = chromas[0] - chromas[1], math.sqrt(math.prod(chromas))
    hue = math.sqrt(max(0, math.dist(ours, theirs) ** 2 - chroma**2))
    return math.hypot(light - other_light, chroma / (1 + 0.045 * mean), hue / (1 + 0.015 * mean))


@functools.cache
def _cielab(colour: str) -> tuple[float, float, float]:
    rgb = np.array(list(bytes.fromhex(colour[1:]))) / 255
    xyz = _TO_XYZ @ np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116).tolist()
    return 116 * y - 16, 500 * (x - y), 200 * (y - z)
