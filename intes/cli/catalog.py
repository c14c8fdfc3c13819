"""`intes init` and `intes list`."""

import inspect
import json
from importlib import resources
from pathlib import Path
from typing import Any

import click

from intes.errors import InputError

_TERMS = (
    "n is the number of variables. DG (double geometric), TN (rounded normal), DU (uniform) and SB "
    "(binomial) are distributions of integer steps. The step size S is the mean length of a whole "
    "step, summed over the n variables. Defaults are in brackets."
)
_HESSIAN_KEYS = {
    "condition": "c, at least 1",
    "reals": "the share of the variables that are real, from 0 (the default) to 1",
    "optimum": "alternating (7, -7, ...; the default), random, fractional, or a list",
    "spectrum": "of the ellipses: geometric (the default) or linear",
    "angle": "of H-3, in radians; by default π/4",
}


@click.command()
@click.argument("file", default="config.yaml", type=click.Path(path_type=Path))
def init(file: Path) -> None:
    """Write a commented spec to start from.

    FILE is config.yaml by default, and is never overwritten.
    """
    try:
        with file.open("xb") as spec:
            spec.write(resources.files(__package__).joinpath("template.yaml").read_bytes())
    except OSError as error:
        raise InputError(f"cannot create {file}: {error.strerror}") from None
    click.echo(f"Wrote {file}. Edit it, then: intes run {file}")


@click.command("list")
def list_() -> None:
    """List the strategies, the problems and their options."""
    from intes.problems.quadratics import FAMILIES
    from intes.problems.registry import KINDS
    from intes.strategies.registry import STRATEGIES

    page = click.HelpFormatter(max_width=100)
    page.write_text(_TERMS)
    for kind in dict.fromkeys(kind for kind, _ in STRATEGIES.values()):
        with page.section(", ".join(name for name in STRATEGIES if STRATEGIES[name][0] is kind)):
            page.write_text((inspect.getdoc(kind) or "").partition("\n")[0])
            options = []
            for name, field in kind.Options.model_fields.items():
                shown = field.default is not None and name != "distribution"
                value = json.dumps(field.default).strip('"')
                default = f" [{value}]" if shown else ""
                options.append((field.alias or name, f"{field.description}{default}"))
            if options:
                page.write_dl(options)
    for title, rows in (
        ("Built-in problems (key hessian)", FAMILIES),
        ("Their settings", _HESSIAN_KEYS),
        ("Other problems (key problem)", {key: _described(key, KINDS[key]) for key in KINDS}),
    ):
        with page.section(title):
            page.write_dl(list(rows.items()))
    click.echo(page.getvalue().strip())


def _described(key: str, kind: Any) -> str:
    from intes.problems.base import Entry

    others = [name for name in kind.model_fields if name not in (key, *Entry.model_fields)]
    return f"{inspect.getdoc(kind)} " + (f"Keys: {', '.join(others)}." if others else "")
