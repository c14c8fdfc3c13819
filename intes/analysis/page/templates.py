"""The page's templates. Whatever is put into them is escaped."""

import functools
from collections.abc import Sequence

import jinja2

from intes.analysis.page import tables
from intes.analysis.prose import captions, wording
from intes.analysis.prose.verdicts import dissents, headline, verdict
from intes.analysis.statistics.ranking import Comparison, main_of


@functools.cache
def environment() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("intes.analysis", "page"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals.update(
        wording=wording,
        captions=captions,
        tables=tables,
        verdict=verdict,
        dissents=dissents,
        headline=headline,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return templates


def render_notebook(heading: str, comparisons: list[Comparison], caveats: Sequence[str]) -> str:
    template = environment().get_template("notebook.html")
    return template.render(
        heading=heading, comparisons=comparisons, main=main_of(comparisons), caveats=caveats
    )
