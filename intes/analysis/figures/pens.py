"""How each strategy is drawn, in the figures and on the page."""

import itertools
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

SOLID, DASHED, DOTTED, DASH_DOT = (), (4.0, 1.5), (1.0, 1.0), (5.0, 1.0, 1.0, 1.0)


class Pen(NamedTuple):
    colour: str
    dashes: tuple[float, ...]  # the lengths of strokes and gaps, in line widths
    marker: str  # as matplotlib names it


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
    "cma-ih": Pen("#56B4E9", DASH_DOT, "s"),
    "cma-margin": Pen("#882255", DASH_DOT, "D"),
    "ines": Pen("#117733", DASH_DOT, "^"),
    "anneal": Pen("#EE3377", DOTTED, "o"),
    "random-search": Pen("#888888", DOTTED, "X"),
}
_SPARE_COLOURS = ("#AA3377", "#66A61E", "#EE7733", "#00A5CF", "#6A3D9A", "#B8A000")
_DASHES = (SOLID, DASHED, DOTTED, DASH_DOT)
_MARKERS = "osD^vP*X<>hp"
NEUTRAL = Pen("#444444", SOLID, "o")


def pens_for(strategies: Mapping[str, Mapping[str, object]]) -> Pens:
    """By label. A built-in has its own pen. A few variants beside it share its colour."""
    names = {label: str(definition.get("name")) for label, definition in strategies.items()}
    uses = Counter(names.values())
    pens = {
        label: _BUILT_IN[name]
        for label, name in names.items()
        if name in _BUILT_IN and (label == name or uses[name] == 1)
    }
    for name in pens.keys() & _BUILT_IN.keys() & uses.keys():
        variants = [label for label in names if names[label] == name and label != name]
        others = [dashes for dashes in _DASHES if dashes != _BUILT_IN[name].dashes]
        if len(variants) <= len(others):
            pens |= {
                v: _BUILT_IN[name]._replace(dashes=d)
                for v, d in zip(variants, others, strict=False)
            }
    unused = (pen.colour for pen in _BUILT_IN.values() if pen not in pens.values())
    reserved = {(pen.dashes, pen.colour) for pen in _BUILT_IN.values()}
    every = itertools.product(_DASHES, (*_SPARE_COLOURS, *unused))
    looks = (look for look in every if look not in reserved)
    spares = (
        Pen(colour, dashes, marker)
        for (dashes, colour), marker in zip(itertools.cycle(looks), itertools.cycle(_MARKERS))
    )
    return {label: pens.get(label) or next(spares) for label in strategies}
