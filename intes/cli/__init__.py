"""The command line. Commands import what they need when they run, so that --help is instant."""

import contextlib
import io
import signal
import sys
import warnings
from collections.abc import Iterator
from typing import Any

import click

import intes
from intes.cli import catalog, paper, reporting, running, solving
from intes.errors import CampaignError, InputError, InputWarning

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


@contextlib.contextmanager
def _plain_warnings() -> Iterator[None]:
    """Print each warning about the user's input once, as one line."""
    usual, shown = warnings.showwarning, set()

    def show(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
        if not issubclass(category, InputWarning):
            usual(message, category, *where, **more)
        elif str(message) not in shown:
            shown.add(str(message))
            click.echo(f"Warning: {message}", err=True)

    with warnings.catch_warnings(action="always", category=InputWarning):
        warnings.showwarning = show
        yield


class _Commands(click.Group):
    """Turns expected errors into one message and an exit code."""

    def main(self, *arguments: Any, **keywords: Any) -> Any:
        for stream in (sys.stdout, sys.stderr):  # whose encoding may lack σ, or a label's letters
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")
        return super().main(*arguments, **keywords)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        before = signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            with _plain_warnings():
                return super().invoke(ctx)
        except InputError as error:
            message, code = f"Error: {error}", BAD_INPUT
        except CampaignError as error:
            message, code = f"Error: {error}\nFinished runs are kept; try again.", FAILED
        except KeyboardInterrupt:
            message = "Interrupted. Finished runs are kept; the same command continues."
            code = INTERRUPTED
        finally:
            signal.signal(signal.SIGTERM, before)
        click.echo(message, err=True)
        raise SystemExit(code)


@click.group(
    cls=_Commands,
    commands=[
        catalog.init,
        catalog.list_,
        running.run,
        running.sweep,
        solving.solve,
        reporting.report,
        reporting.export,
        paper.study,
        paper.claims,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Exit codes: 0 done, 1 some run failed, 2 bad input, 130 interrupted.",
)
@click.version_option(intes.__version__, prog_name="intes")
def main() -> None:
    """Find out which optimiser is better on integer and mixed-integer problems, and how surely.

    A YAML spec lists problems and strategies. Problems are built in, or come from matrices, from
    LP, MPS and QPLIB files, or from your own Python function, with or without constraints.
    Strategies are built in, or your own. You get a ranking with statistical tests, a report to
    explore, LaTeX and CSV tables, and logs that IOHanalyzer opens. intes also proves the optima of
    quadratic problems, and compares other people's logs with your runs.

    Start with `intes init`, then `intes run config.yaml`.
    """
