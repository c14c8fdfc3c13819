"""The page's templates. Whatever is put into them is escaped."""

import functools
from collections.abc import Sequence

import jinja2

from intes.analysis.page import tables
from intes.analysis.prose import wording
from intes.analysis.prose.verdicts import verdict
from intes.analysis.statistics.ranking import Contest


@functools.cache
def environment() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("intes.analysis", "page"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals.update(wording=wording, tables=tables, verdict=verdict)
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return templates


def render_notebook(heading: str, contests: Sequence[Contest], caveats: Sequence[str]) -> str:
    template = environment().get_template("notebook.html")
    return template.render(heading=heading, contests=contests, caveats=caveats)
