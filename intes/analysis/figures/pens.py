"""How each strategy is drawn, in the figures and on the page."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple

SOLID, DASHED, DOTTED, DASH_DOT = (), (4.0, 1.5), (1.0, 1.0), (5.0, 1.0, 1.0, 1.0)
SPARSE = (2.5, 3.0)
DISTINCT = 120  # the least `distance` at which two curves are told apart at a glance


class Pen(NamedTuple):
    colour: str
    dashes: tuple[float, ...]  # the lengths of strokes and gaps, in line widths
    marker: str  # as matplotlib names it

    def distance(self, other: "Pen") -> float:
        """Between colours, by the "redmean" approximation. Other dashes count as far apart."""
        ours, theirs = (bytes.fromhex(pen.colour[1:]) for pen in (self, other))
        red = (ours[0] + theirs[0]) / 512
        squares = ((a - b) ** 2 for a, b in zip(ours, theirs, strict=True))
        weighted = (w * square for w, square in zip((2 + red, 4, 3 - red), squares, strict=True))
        return math.sqrt(sum(weighted)) + DISTINCT * (self.dashes != other.dashes)


Pens = dict[str, Pen]

# Mostly Okabe and Ito's and Paul Tol's colours. Dashes tell the families apart without colour.
_BUILT_IN = {
    "uncorrelatedDG": Pen("#0072B2", SOLID, "o"),
    "uncorrelatedTN": Pen("#E69F00", SOLID, "s"),
    "correlatedDG": Pen("#009E73", SOLID, "D"),
    "correlatedTN": Pen("#CC79A7", SOLID, "^"),
    "uncorrelatedDU": Pen("#8C6D31", SOLID, "<"),
    "uncorrelatedSB": Pen("#7B68EE", SOLID, ">"),
    "lattice": Pen("#000000", SOLID, "v"),
    "model": Pen("#CC3311", SOLID, "*"),
    "(1+1)-DG": Pen("#332288", DASHED, "P"),
    "(1+1)-TN": Pen("#D55E00", DASHED, "X"),
    "(1+1)-DU": Pen("#999933", DASHED, "h"),
    "(1+1)-SB": Pen("#44AA99", DASHED, "p"),
    "mies": Pen("#AA33CC", DASHED, "d"),
    "cma-ih": Pen("#56B4E9", DASH_DOT, "s"),
    "cma-margin": Pen("#882255", DASH_DOT, "D"),
    "ines": Pen("#117733", DASH_DOT, "^"),
    "de": Pen("#EE7733", DASH_DOT, "h"),
    "anneal": Pen("#EE3377", DOTTED, "o"),
    "nomad": Pen("#0044DD", DOTTED, "p"),
    "random-search": Pen("#66A61E", DOTTED, "X"),
}
_COLOURS = ["#AA3377", "#00A5CF", "#6A3D9A", "#B8A000", *(p.colour for p in _BUILT_IN.values())]
_DASHES = (SOLID, DASHED, DOTTED, DASH_DOT, SPARSE)
_MARKERS = "osD^vP*X<>hpd"
NEUTRAL = Pen("#444444", SOLID, "o")
GUIDE = Pen("#BBBBBB", SOLID, "")  # no strategy is grey


def pens_for(strategies: Mapping[str, Mapping[str, object]]) -> Pens:
    """By label. A built-in has its own pen. A few variants beside it share its colour."""
    names = {label: str(definition.get("name")) for label, definition in strategies.items()}
    uses = Counter(names.values())
    pens = {
        label: _BUILT_IN[name]
        for label, name in names.items()
        if name in _BUILT_IN and (label == name or uses[name] == 1)
    }
    # Each look, and its distance from the nearest pen in use.
    room = {Pen(c, dashes, ""): math.inf for dashes, c in itertools.product(_DASHES, _COLOURS)}

    def take(used: Iterable[Pen]) -> None:
        for pen, look in itertools.product(used, room):
            room[look] = min(room[look], look.distance(pen))

    take(pens.values())
    for label in [label for label in names if label not in pens]:
        name, free = names[label], [look for look in room if room[look] >= DISTINCT]
        kin = pens[name].colour if name in pens and uses[name] < len(_DASHES) else None
        look = next((look for look in free if look.colour == kin), None)
        markers = Counter(pen.marker for pen in pens.values())
        look = look or max(room, key=lambda look: min(room[look], 1.5 * DISTINCT))
        pens[label] = look._replace(marker=min(_MARKERS, key=markers.__getitem__))
        take([look])
    return {label: pens[label] for label in strategies}
