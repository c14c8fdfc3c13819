"""`intes report` and `intes export`."""

import zipfile
from pathlib import Path
from typing import Any

import click

from intes.errors import InputError

folders_argument = click.argument(
    "folders", nargs=-1, required=True, metavar="DIR...", type=click.Path(path_type=Path)
)
budget_option = click.option(
    "--budget",
    metavar="N",
    help="Judge the runs as they stood after N evaluations, or as in 100*n.",
)


@click.command()
@folders_argument
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Merge the runs into this folder and report there.  [default: DIR itself]",
)
@budget_option
@click.option("--target", metavar="F", help="Count a run as solved once it reaches F.")
@click.option(
    "--by",
    metavar="final|runtime|aocc",
    help="Rank by final value, by final value and then speed, or by the area over the "
    "convergence curve.  [default: the spec's rank_by]",
)
@click.option(
    "--only",
    multiple=True,
    metavar="LABEL",
    help="Report on these strategies alone; * and ? are wildcards. Repeatable.",
)
@click.option(
    "--gaps",
    metavar="G,G,...",
    help="The distances from the optimum in targets.csv.  [default: COCO's, 10 down to 1e-7]",
)
@click.option(
    "--reference",
    metavar="LABEL",
    help="Whom the tables of final values compare with.  [default: the best score]",
)
def report(folders: tuple[Path, ...], **arguments: Any) -> None:
    """Write the tables, figures and report.html of result folders.

    The folders may be unfinished, or the shards of one experiment. Nothing is run.

    A DIR may also be a folder, zip or tar archive of anyone's IOHprofiler or COCO logs. Their runs
    are copied into the folder given with -o, and the logs are left as they are.
    """
    from intes.cli.printing import print_results
    from intes.cli.progress import new_progress
    from intes.jobs import reporting

    print_results(reporting.report(folders, progress=new_progress(), **arguments))


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option(
    "--format",
    "log_format",
    type=click.Choice(["ioh", "coco"], case_sensitive=False),
    default="ioh",
    show_default=True,
    help="ioh: the zip archive that IOHanalyzer's upload takes. coco: the runs on mixint, as a "
    "folder for each strategy, which cocopp reads.",
)
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    metavar="PATH",
    help="The archive, or the folder.  [default: DIR's name with .zip or -coco, in the current "
    "folder]",
)
def export(folder: Path, log_format: str, output: Path | None) -> None:
    """Write a result folder's runs for IOHanalyzer or for cocopp."""
    name = folder.resolve().name
    if log_format == "coco":
        _export_coco(folder, output or Path(f"{name}-coco"))
    else:
        _export_ioh(folder, output or Path(f"{name}.zip"))


def _export_ioh(folder: Path, archive: Path) -> None:
    from intes.experiment.store.folder import LOGS
    from intes.experiment.store.ioh_logs import export_zip

    if archive.exists():
        names = zipfile.Path(archive).iterdir() if zipfile.is_zipfile(archive) else []
        if [entry.name for entry in names] != [LOGS]:
            raise InputError(f"{archive} exists and is not an export; choose another name with -o")
    click.echo(f"Wrote {export_zip(folder, archive):,} runs to {archive}")


def _export_coco(folder: Path, output: Path) -> None:
    from intes.experiment.store.coco_logs import export_coco

    runs, paths = export_coco(folder, output)
    click.echo(f"Wrote {runs:,} runs to {output}. Give these folders to `python -m cocopp`:")
    for label, path in paths.items():
        click.echo(f"  {path}" + f"  (for {label})" * (path.name != label))
