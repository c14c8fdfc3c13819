"""How each strategy is drawn, in the figures and on the page."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple

SOLID, DASHED, DOTTED, DASH_DOT = (), (4.0, 1.5), (1.0, 1.0), (5.0, 1.0, 1.0, 1.0)
SPARSE = (2.5, 3.0)
DISTINCT = 120  # the least `distance` at which two curves are told apart at a glance


class LineStyle(NamedTuple):
    colour: str
    dashes: tuple[float, ...]  # the lengths of strokes and gaps, in line widths
    marker: str  # as matplotlib names it

    def distance(self, other: "LineStyle") -> float:
        """The "redmean" distance between the colours, plus `DISTINCT` if the dashes differ."""
        ours, theirs = (bytes.fromhex(style.colour[1:]) for style in (self, other))
        red = (ours[0] + theirs[0]) / 512
        squares = ((a - b) ** 2 for a, b in zip(ours, theirs, strict=True))
        weighted = (w * square for w, square in zip((2 + red, 4, 3 - red), squares, strict=True))
        return math.sqrt(sum(weighted)) + DISTINCT * (self.dashes != other.dashes)


LineStyles = dict[str, LineStyle]

# Mostly Okabe and Ito's and Paul Tol's colours. Dashes tell the families apart without colour.
_BUILT_IN = {
    "uncorrelatedDG": LineStyle("#0072B2", SOLID, "o"),
    "uncorrelatedTN": LineStyle("#E69F00", SOLID, "s"),
    "correlatedDG": LineStyle("#009E73", SOLID, "D"),
    "correlatedTN": LineStyle("#CC79A7", SOLID, "^"),
    "uncorrelatedDU": LineStyle("#8C6D31", SOLID, "<"),
    "uncorrelatedSB": LineStyle("#7B68EE", SOLID, ">"),
    "lattice": LineStyle("#000000", SOLID, "v"),
    "model": LineStyle("#CC3311", SOLID, "*"),
    "(1+1)-DG": LineStyle("#332288", DASHED, "P"),
    "(1+1)-TN": LineStyle("#D55E00", DASHED, "X"),
    "(1+1)-DU": LineStyle("#999933", DASHED, "h"),
    "(1+1)-SB": LineStyle("#44AA99", DASHED, "p"),
    "mies": LineStyle("#AA33CC", DASHED, "d"),
    "cma-ih": LineStyle("#56B4E9", DASH_DOT, "s"),
    "cma-margin": LineStyle("#882255", DASH_DOT, "D"),
    "ines": LineStyle("#117733", DASH_DOT, "^"),
    "de": LineStyle("#EE7733", DASH_DOT, "h"),
    "anneal": LineStyle("#EE3377", DOTTED, "o"),
    "nomad": LineStyle("#0044DD", DOTTED, "p"),
    "random-search": LineStyle("#66A61E", DOTTED, "X"),
}
_COLOURS = ["#AA3377", "#00A5CF", "#6A3D9A", "#B8A000", *(p.colour for p in _BUILT_IN.values())]
_DASHES = (SOLID, DASHED, DOTTED, DASH_DOT, SPARSE)
_MARKERS = "osD^vP*X<>hpd"
NEUTRAL = LineStyle("#444444", SOLID, "o")
GUIDE = LineStyle("#BBBBBB", SOLID, "")  # no strategy is grey


def line_styles_for(strategies: Mapping[str, Mapping[str, object]]) -> LineStyles:
    """A style for each label. A built-in strategy has a fixed one, and its variants its colour."""
    names = {label: str(definition.get("name")) for label, definition in strategies.items()}
    uses = Counter(names.values())
    styles = {
        label: _BUILT_IN[name]
        for label, name in names.items()
        if name in _BUILT_IN and (label == name or uses[name] == 1)
    }
    # Each look, and its distance from the nearest style in use.
    room = {
        LineStyle(c, dashes, ""): math.inf for dashes, c in itertools.product(_DASHES, _COLOURS)
    }

    def take(used: Iterable[LineStyle]) -> None:
        for style, look in itertools.product(used, room):
            room[look] = min(room[look], look.distance(style))

    take(styles.values())
    for label in [label for label in names if label not in styles]:
        name, free = names[label], [look for look in room if room[look] >= DISTINCT]
        kin = styles[name].colour if name in styles and uses[name] < len(_DASHES) else None
        look = next((look for look in free if look.colour == kin), None)
        markers = Counter(style.marker for style in styles.values())
        look = look or max(room, key=lambda look: min(room[look], 1.5 * DISTINCT))
        styles[label] = look._replace(marker=min(_MARKERS, key=markers.__getitem__))
        take([look])
    return {label: styles[label] for label in strategies}
