"""The rankings, the final values and the ERT as booktabs tables, for a paper."""

import functools
import math
import re
from collections.abc import Iterator, Sequence

from intes.analysis.contents import ReportContents
from intes.analysis.prose import wording
from intes.analysis.prose.methods import methods
from intes.analysis.statistics.ranking import Comparison
from intes.analysis.statistics.samples import Sample
from intes.analysis.tables.finals import BETTER, Final, Finals
from intes.analysis.tables.latex_text import escaped
from intes.analysis.tables.shaded import Heatmap, fastest, slices

_MOST_COLUMNS = 5  # of strategies, across a page
_MOST_ROWS = 42
_PAGE_WIDTH, _LETTER, _COLUMN_GAP = 470, 5, 12  # points: 6.5 inches of 10-point text
_NARROW = "\\begingroup\\small\\setlength{\\tabcolsep}{3pt}\n"  # for the ten columns of targets
_RULE = r"\midrule"
_Row = Sequence[str] | str  # cells, or a line as it stands


def latex_tables(contents: ReportContents) -> Iterator[tuple[str, str]]:
    """Each table's file name and text."""
    for comparison in contents.results.comparisons:
        yield f"ranking_{comparison.subset}_d{comparison.dimension}.tex", _ranking(comparison)
    for n, table in contents.ert.items():
        yield f"ert_d{n}.tex", _ert(table)
    for n, finals in contents.finals.items():
        yield f"final_d{n}.tex", _finals(finals)
        matches = [comparison.matches[0] for comparison in finals.comparisons]
        if timed := [match.samples for match in matches if not match.problem.noisy]:
            yield f"targets_d{n}.tex", _targets(timed)
    if paragraph := methods(contents.results):
        comment = "% A paragraph that states the experiment. It needs no package."
        yield "methods.tex", "\n".join([comment, *map(escaped, paragraph), ""])


def _ranking(comparison: Comparison) -> str:
    columns = wording.standings(comparison)
    rows = [
        [
            _number(e.text, e.best) if e.value is not None else _bold(escaped(e.text), e.best)
            for e in row
        ]
        for row in zip(*columns.values(), strict=True)
    ]
    note = [f"{wording.comparison_title(comparison)}. All that may be first are bold."]
    return _file(
        " ".join(note + wording.legend(columns)),
        [_tabular("rl", list(map(escaped, columns)), rows)],
    )


def _ert(table: Heatmap) -> str:
    """A row for each problem, unless the strategies are too many for columns."""
    rows = [
        list(map(_number, texts, fastest(erts)))
        for texts, erts in zip(table.texts, table.values, strict=True)
    ]
    header, names = ["problem", *table.columns], table.rows
    if len(table.columns) > max(len(table.rows), _MOST_COLUMNS):
        header, names = ["strategy", *table.rows], table.columns
        rows = [list(column) for column in zip(*rows, strict=True)]
    body = [[escaped(name), *row] for name, row in zip(names, rows, strict=True)]
    note = f"{table.title}. All that tie for the best on a problem are bold."
    return _file(note, _side_by_side(header, body))


def _finals(finals: Finals) -> str:
    rows: list[_Row] = [
        [escaped(finals.heading(name)), *map(_final, row)] for name, row in finals.rows.items()
    ]
    if len(finals.strategies) > 1:
        rows += [_RULE, ["win/tie/loss", *map(escaped, finals.tallies)]]
    return _file(finals.note, _side_by_side(["problem", *finals.strategies], rows))


def _final(cell: Final | None) -> str:
    if cell is None:
        return "not run"
    mark = "$+$" if cell.sign == BETTER else escaped(cell.sign)
    return _number(cell.text, cell.best) + f"~({mark})" * bool(mark)


def _targets(problems: list[list[Sample]]) -> str:
    """As COCO's tables: a block for each problem, with a row for each strategy."""
    gaps = sorted({gap for own in problems for s in own for gap in s.at_gaps}, reverse=True)
    pages: list[list[_Row]] = []
    for samples in (own for own in problems if any(sample.at_gaps for sample in own)):
        if not pages or len(pages[-1]) + len(samples) + 2 > _MOST_ROWS:
            pages.append([])
        name, origin = escaped(samples[0].problem.name), samples[0].gaps_from
        heading = f"\\emph{{{name}}}" + f", gaps to the {origin}" * (origin != "optimum")
        pages[-1] += [_RULE, f"\\multicolumn{{{len(gaps) + 2}}}{{l}}{{{heading}}} \\\\"]
        columns = (_at_gap(samples, gap) for gap in gaps)
        for sample, *cells in zip(samples, *columns, strict=True):
            last = [f"{count}/{len(sample.runs)}" for count, _ in sample.at_gaps.values()][-1:]
            pages[-1].append([escaped(sample.strategy), *cells, *(last or ["--"])])
    header = ["gap", *(_number(wording.rounded(gap, 6)) for gap in gaps), "successes"]
    note = (
        "The ERT to come within each gap of the optimum, with the number of successful runs in "
        "brackets if some failed. The last column counts them at the smallest gap. All that tie "
        "for the best are bold. A dash stands where the runs stopped short of that gap."
    )
    short: list[_Row] = [r"\multicolumn{2}{l}{The runs stopped at a target short of every gap.} \\"]
    tabulars = [_tabular("l", header, rows) for rows in [p[1:] for p in pages] or [short]]
    return _file(note, [_NARROW + tabular + "\\endgroup\n" for tabular in tabulars])


def _at_gap(samples: list[Sample], gap: float) -> Iterator[str]:
    results = [sample.at_gaps.get(gap, (0, math.nan)) for sample in samples]
    bests = fastest([ert for _, ert in results])
    for sample, (count, ert), best in zip(samples, results, bests, strict=True):
        partly = 0 < count < len(sample.runs)
        yield _number(wording.short(ert), best) + f"{{\\scriptsize\\,({count})}}" * partly


@functools.lru_cache(maxsize=4096)
def _number(text: str, bold: bool = False) -> str:
    """The number in LaTeX, with true minus signs and powers of ten."""
    signed = escaped(text.replace("-", "−"))
    raised = re.sub(r"(?<=\d)e((\$-\$)?)\+?0?(\d+)", r"$\\cdot$10\\textsuperscript{\1\3}", signed)
    return _bold(re.sub(r"(?<![\d.])1\$\\cdot\$", "", raised), bold)


def _bold(text: str, bold: bool) -> str:
    return f"\\textbf{{{text}}}" if bold else text


def _side_by_side(header: list[str], rows: Sequence[_Row]) -> list[str]:
    """Columns that do not fit across a page go on in further tables, after the first again."""

    def part(row: Sequence[str], columns: slice) -> list[str]:
        return [row[0], *row[1:][columns]]

    head = list(map(escaped, header))
    cells = [head, *(row for row in rows if not isinstance(row, str))]
    first, *widths = (max(map(_width, column)) for column in zip(*cells, strict=True))
    for count in range(_MOST_COLUMNS, 0, -1):
        parts = slices(len(widths), count)
        if all(first + sum(widths[columns]) <= _PAGE_WIDTH for columns in parts):
            break
    return [
        _tabular(
            "l",
            part(head, columns),
            [row if isinstance(row, str) else part(row, columns) for row in rows],
        )
        for columns in parts
    ]


def _width(cell: str) -> int:
    """About how many points a cell takes. A symbol's command counts as one letter."""
    printed = re.sub(r"\\text(bf|superscript)|[{}$]", "", cell)
    return _COLUMN_GAP + _LETTER * len(re.sub(r"\\([a-z]+|.)", "x", printed))


def _tabular(first: str, header: list[str], rows: Sequence[_Row]) -> str:
    """`first` aligns the first columns; the others hold numbers."""
    head, *body = (
        row if isinstance(row, str) else " & ".join(row) + r" \\" for row in [header, *rows]
    )
    lines = [
        f"\\begin{{tabular}}{{{first.ljust(len(header), 'r')}}}",
        *(r"\toprule", head, _RULE, *body, r"\bottomrule"),
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"


def _file(note: str, tabulars: list[str]) -> str:
    """The note is a comment that can be pasted into a caption."""
    body = "\\par\\medskip\n".join(tabulars)
    return f"% {escaped(' '.join(note.split()))}\n% Needs \\usepackage{{booktabs}}.\n{body}"
