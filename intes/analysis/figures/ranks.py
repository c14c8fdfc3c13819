"""A ranking as a picture: the range of ranks that the data leave each strategy."""

import math
import re

from intes.analysis.figures.pens import Pens
from intes.analysis.figures.sheet import COLUMN, GRID, LINE, SMALL, Sheet, fitted, text_width
from intes.analysis.prose.verdicts import headline
from intes.analysis.prose.wording import contest_title, rank_text
from intes.analysis.statistics.ranking import Contest


def ranks(contest: Contest, pens: Pens) -> Sheet:
    title = re.sub(r"\(p (.) ", "(p\xa0\\1\xa0", headline(contest))  # kept on one line
    sheet, count = Sheet.titled(title), len(contest.scores)
    sheet.paragraph(contest_title(contest), SMALL)
    labels = [fitted(strategy, COLUMN / 2.2) for strategy in contest.scores]
    height = 0.06 + LINE * (1 + max(label.count("\n") for label in labels))
    left, right, top = 0.14 + max(map(text_width, labels)), COLUMN - 0.84, sheet.height + 0.16
    step, bottom = (right - left) / count, top + count * height
    for rank in range(1, count + 1, math.ceil(0.15 / step)):
        x = left + (rank - 0.5) * step
        sheet.line([x, x], [top, bottom], GRID, 0.5)
        sheet.text(x, bottom + 0.08, str(rank), size=SMALL)
    for x, heading in ((right + 0.39, "rank"), (COLUMN - 0.06, "score")):
        sheet.text(x, top - 0.07, heading, 1, size=SMALL)
    for row, (strategy, score) in enumerate(contest.scores.items()):
        y, (best, worst) = top + (row + 0.5) * height, contest.places(strategy)
        start, end = left + (best - 0.9) * step, left + (worst - 0.1) * step
        sheet.box(start, y - 0.05, end, y + 0.05, pens[strategy].colour)
        sheet.text(left - 0.06, y, labels[row], 1)
        sheet.text(right + 0.39, y, rank_text(contest, strategy), 1, bold=best == 1)
        sheet.text(COLUMN - 0.06, y, f"{score:.2f}", 1)
    sheet.text((left + right) / 2, bottom + 0.23, "possible ranks")
    sheet.height = bottom + 0.35
    return sheet
