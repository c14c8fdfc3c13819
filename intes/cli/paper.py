"""`intes study` and `intes claims`."""

from pathlib import Path

import click

from intes.cli.reporting import budget_option, folders_argument


@click.command()
@click.argument("names", nargs=-1, required=True, metavar="NAME...")
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path, file_okay=False),
    default="results/studies",
    show_default=True,
    metavar="DIR",
    help="Where NAME.csv, NAME.png and NAME.pdf go.",
)
@click.option("--seed", type=click.IntRange(min=0), default=0, show_default=True, metavar="N")
def study(names: tuple[str, ...], output: Path, seed: int) -> None:
    """Repeat the paper's numerical studies, and judge its statements.

    \b
    NAME is all, or one of: tn-step, norms, pmf, rotated-samples, rotation-l1,
    correlation, entropy, entropy-2d, multimodality.
    """
    from intes.kernels.compiling.jit import on_first_compilation
    from intes.paper.studies import run_studies

    with on_first_compilation(lambda message: click.echo(message, err=True)):
        for name, verdicts in run_studies(names, output, seed):
            click.echo("\n".join([name, *(verdict.text(indent=2) for verdict in verdicts)]))
    click.echo(f"\nTables and figures: {output}")


@click.command()
@folders_argument
@budget_option
def claims(folders: tuple[Path, ...], budget: str | None) -> None:
    """Test the paper's five findings against result folders.

    Each finding holds, fails, or is undecided, on the runs of the paper's strategies there.
    """
    from intes.paper.claims import judge_folders

    click.echo("\n\n".join(verdict.text() for verdict in judge_folders(folders, budget)))
