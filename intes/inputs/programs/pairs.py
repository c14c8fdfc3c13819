"""Biq Mac's matrices and max-cut graphs, which share a layout: `n count`, then `i j v` from 1."""

import warnings
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array, diags_array

from intes.arrays import Floats
from intes.errors import InputWarning
from intes.inputs.lines import MAX_MIB, MAX_VARIABLES, Lines
from intes.inputs.programs.draft import Draft, Entries
from intes.inputs.text import read_text

_COMMENT = r"[^\S\n]*[#%].*"
_HEADER = "the line 'variables entries'"


def read_biqmac(path: Path) -> Draft:
    """Minimise xᵀQx over {0, 1}, entries mirrored. OR-Library's layout is maximised instead."""
    lines = _lines(path)
    header = lines.next(_HEADER)
    from_or_library = len(header) == 1
    if from_or_library:
        count, position = lines.whole(header[0], "a count", 1, MAX_VARIABLES), lines.position
        header = lines.next(_HEADER)
        if len(header) > 2:
            return Draft.binary(_full_matrix(lines, count), maximize=False)
        if count > 1:
            cause = (
                f"the file holds {count:,} problems, in OR-Library's layout; save each in a "
                "file of its own, under a first line of 1, which marks it as maximised"
            )
            raise lines.error(cause, position)
    listed, repeat = _entries(lines, header)
    if repeat is not None:
        cause = "this pair is listed twice; entries are mirrored, so give only one triangle"
        raise lines.error(cause, repeat)
    return Draft.binary(listed + listed.T - _diagonal(listed.diagonal()), from_or_library)


def read_maxcut(path: Path) -> Draft:
    """Maximise the weight of the cut edges, Σ w·(xᵢ − xⱼ)², over {0, 1}."""
    lines = _lines(path)
    listed, repeat = _entries(lines, lines.next(_HEADER))
    loops = listed.diagonal()
    if loops.any():
        node = np.flatnonzero(loops)[0] + 1
        cause = f"the edge from node {node} to itself is never cut; is the format biqmac?"
        warnings.warn(f"{path}: {cause}", InputWarning, stacklevel=2)
    if repeat is not None:
        cause = "this edge is listed twice, and its weights are added"
        warnings.warn(f"{lines.where(repeat)}: {cause}", InputWarning, stacklevel=2)
    edges = listed - _diagonal(loops)
    weights = edges + edges.T
    return Draft.binary(_diagonal(weights.sum(axis=1)) - weights, maximize=True)


def has_layout(path: Path) -> bool:
    """Whether the file starts as these formats do."""
    first = next(iter(_lines(path)), [])
    return len(first) in (1, 2) and all(word.isdecimal() for word in first)


def _lines(path: Path) -> Lines:
    return Lines(path, read_text(path, MAX_MIB, "[#%].*"), _COMMENT)


def _diagonal(values: Floats) -> csr_array:
    return csr_array(diags_array(values))


def _full_matrix(lines: Lines, n: int) -> csr_array:
    """Biq Mac's other layout: n, then the n rows of Q, of which the first is the current line."""
    rows = []
    for place in range(n):
        if place:
            lines.next("the last row of the matrix")
        if len(words := lines.current().split(None, n)) != n:
            found = "more" if len(words) > n else f"{len(words):,}"
            raise lines.error(f"expected a row of {n:,} numbers, got {found}")
        rows.append(np.array([lines.real(word) for word in words]))
    lines.finish("the matrix")
    return csr_array(np.array(rows))


def _entries(lines: Lines, header: list[str]) -> tuple[csr_array, int | None]:
    """The entries as listed, and the position of the first line that repeats a pair."""
    if len(header) != 2:
        raise lines.unexpected(_HEADER, *header)
    n = lines.whole(header[0], "the number of variables", 1, MAX_VARIABLES)
    count = lines.count(header[1], "entries")
    entries, positions = Entries(), np.empty(count, dtype=np.int64)
    for place in range(count):
        i, j, value = lines.take(3, "an entry 'i j value'")
        first, second = sorted((lines.index(i, n), lines.index(j, n)))
        entries.add(first, second, lines.real(value))
        positions[place] = lines.position
    lines.finish(f"the {count:,} entries that it announces")
    firsts = np.unique(np.asarray(entries.i) * n + np.asarray(entries.j), return_index=True)[1]
    repeats = np.delete(positions, firsts)
    return entries.matrix(n, n), int(repeats[0]) if repeats.size else None
