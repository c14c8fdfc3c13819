"""The rankings and the ERT as booktabs tables, for a paper."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

import numpy as np

from intes.analysis.exhibits import Exhibits
from intes.analysis.prose import wording
from intes.analysis.statistics.ranking import Contest
from intes.analysis.tables.shaded import Heatmap

_SPECIAL = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},  # after \\ they would be arguments
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    "–": "--",
    "—": "---",
    "−": "$-$",
    "∞": r"$\infty$",
    "±": r"$\pm$",
    "×": r"$\times$",
    "·": r"$\cdot$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "→": r"$\to$",
    "ℓ": r"$\ell$",
    **{
        letter: f"\\{name}{{}}"
        for letter, name in zip(
            "ßøØæÆœłŁ", ["ss", "o", "O", "ae", "AE", "oe", "l", "L"], strict=True
        )
    },
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_MOST_COLUMNS = 5  # of strategies, across a page
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"


def latex_tables(exhibits: Exhibits) -> Iterator[tuple[str, str]]:
    """Each table's file name and text."""
    for contest in exhibits.results.contests:
        yield f"ranking_{contest.subset}_d{contest.dimension}.tex", _ranking(contest)
    for n, table in exhibits.ert.items():
        yield f"ert_d{n}.tex", _ert(table)


def escaped(text: str) -> str:
    """As text that pdfLaTeX sets without any package."""
    apart = re.sub(r"(?<=[-'])(?=[-'])", "\0", unicodedata.normalize("NFC", text))
    return "".join(map(_character, apart)).replace("\0", "{}")  # so that -- is no dash


def _character(character: str) -> str:
    if character in _SPECIAL or character.isascii():
        return _SPECIAL.get(character, character)
    if character in _GREEK:
        name = unicodedata.name(character).split()[-1].lower().replace("lamda", "lambda")
        return f"$\\{name.capitalize() if character.isupper() else name}$"
    plain = unicodedata.normalize("NFKD", character)
    if plain[0].isascii() and plain[0].isalpha() and plain[1:] in _ACCENTS:
        return f"\\{_ACCENTS[plain[1:]]}{{{plain[0]}}}"
    if plain != character and not any(map(unicodedata.combining, plain)):
        return escaped(plain)
    return f"{{[}}U+{ord(character):04X}{{]}}"


def _ranking(contest: Contest) -> str:
    columns, table = wording.standings(contest), contest.table
    best = {"strategy": table["rank"] == 1, "score": table["rank"] == 1}
    best["ERT"] = table["ert"] == table["ert"].min()
    cells = [
        [_cell(text, heading in best and best[heading][row]) for row, text in enumerate(texts)]
        for heading, texts in columns.items()
    ]
    note = f"{wording.contest_title(contest)}. {wording.TIES}"
    return _tabular(note, "rl", list(columns), list(zip(*cells, strict=True)))


def _ert(table: Heatmap) -> str:
    """A row for each problem, unless the strategies are too many for columns."""
    rows = []
    for values, texts in zip(table.values, table.texts, strict=True):
        rows.append(list(map(_cell, texts, np.isfinite(values) & (values == np.nanmin(values)))))
    header, names = ["problem", *table.columns], table.rows
    if len(table.columns) > max(len(table.rows), _MOST_COLUMNS):
        header, names = ["strategy", *table.rows], table.columns
        rows = [list(column) for column in zip(*rows, strict=True)]
    body = [[escaped(name), *row] for name, row in zip(names, rows, strict=True)]
    return _tabular(f"{table.title}. The best on each problem is bold.", "l", header, body)


def _cell(text: str, bold: object) -> str:
    return f"\\textbf{{{escaped(text)}}}" if bold else escaped(text)


def _tabular(note: str, first: str, header: list[str], rows: Sequence[Sequence[str]]) -> str:
    """`first` aligns the first columns; the others hold numbers."""
    head, *body = (" & ".join(row) + r" \\" for row in [list(map(escaped, header)), *rows])
    lines = [
        f"% {note.replace('–', '--')}",
        r"% Needs \usepackage{booktabs}.",
        f"\\begin{{tabular}}{{{first.ljust(len(header), 'r')}}}",
        *(r"\toprule", head, r"\midrule", *body, r"\bottomrule"),
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"
