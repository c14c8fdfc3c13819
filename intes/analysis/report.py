"""Writes a report: the figures, the LaTeX tables and the page."""

import time
from collections.abc import Callable

from intes.analysis.contents import ReportContents
from intes.analysis.figures.files import report_figures
from intes.analysis.figures.style import COLUMN_DPI, FORMATS, save, styled
from intes.analysis.page.render import render_page
from intes.analysis.results import Results
from intes.analysis.tables.latex import latex_tables
from intes.experiment.store.folder import (
    FIGURES,
    LATEX,
    REPORT,
    claim,
    remove_report,
    write_file,
    write_output,
)

_QUIET_SECONDS = 2


def write_report(results: Results, note: Callable[[str], None] = lambda message: None) -> None:
    """Write the report into the results' folder. `note` is called with progress messages."""
    contents, folder = ReportContents(results), results.folder
    remove_report(folder)
    note("Drawing the figures.")
    with styled():
        figures, noted = dict(report_figures(contents)), time.monotonic()
        for done, (stem, drawing) in enumerate(figures.items()):
            if time.monotonic() - noted > _QUIET_SECONDS:
                note(f"{done}/{len(figures)} figures")
                noted = time.monotonic()
            if results.campaign.missing:
                drawing.paragraph("unfinished", bold=True)
            formats = [kind for kind in FORMATS if claim(folder, f"{FIGURES}/{stem}.{kind}")]
            if formats:
                save(drawing.figure(), folder / FIGURES, stem, formats, COLUMN_DPI)
    note("Writing the page.")
    for name, text in latex_tables(contents):
        write_output(folder, f"{LATEX}/{name}", text)
    write_file(folder / REPORT, render_page(contents))
