"""Runs the commands and snippets of each page in order, as a reader would, but on small budgets."""

import importlib
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from conftest import ROOT

import intes
from intes.cli import main
from intes.experiment.spec.resolve import load_experiment

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
SMALL = ["--set", "budget=1000", "--set", "runs=1"]
NEED_A_CLUSTER_OR_THE_NETWORK = (
    "ADDRESS=",
    "dask ",
    "srun ",
    "pip ",
    "source ",
    "python -m cocopp ",
)


def run_command(project, line, reports=False):
    words = shlex.split(line.replace("$SLURM_ARRAY_TASK_ID", "1"), comments=True)
    if not words or line.startswith(NEED_A_CLUSTER_OR_THE_NETWORK):
        return
    if words[0] == "make":  # these would run the tests again, or take an hour
        subprocess.run([*words, "--dry-run"], cwd=ROOT, check=True, capture_output=True)
        return
    if words[:2] == ["python", "-m"]:  # measurements that take minutes
        assert importlib.import_module(words[2]).main
        return
    assert words[0] == "intes", line
    arguments = [path for w in words[1:] for path in ("*" in w and sorted(Path().glob(w))) or [w]]
    if words[1] in ("run", "sweep"):
        arguments += SMALL
        if not reports:
            arguments.append("--dry-run" if "--scheduler" in words else "--no-report")
    project.cli(*("entropy" if word == "all" else word for word in arguments))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_snippets_run_and_links_resolve(project, page):
    shutil.copytree(ROOT / "configs", "configs")
    text, names = page.read_text(encoding="utf-8"), {"__name__": "snippet"}
    for language, code in re.findall(r"^```(\w*)\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
        if file := re.match(r"# (\w+\.\w+)\n", code):
            project.write(file[1], code)
        if language == "yaml" and page.name != "tutorial.md":
            run_command(project, f"intes run {project.write('snippet.yaml', code).name}")
            shutil.rmtree("results/snippet")
        elif language == "latex":
            assert all(Path(table).exists() for table in re.findall(r"\\input{(.*)}", code))
        elif language == "python":
            exec(code, names)
        elif language == "sh":
            for line in code.splitlines():
                run_command(project, line, reports=page.name == "tutorial.md")
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            slugs = [re.sub(r"[^\w -]", "", heading.lower()) for heading in headings]
            assert anchor in [slug.replace(" ", "-") for slug in slugs]


def test_the_documented_columns_are_the_tables_own(project):
    project.run()
    text, results = (ROOT / "docs/outputs.md").read_text(encoding="utf-8"), intes.load("out")
    documented = re.findall(r"^\| `(\w+)\.csv` \|.*\| (.*) \|$", text, re.MULTILINE)
    assert len(documented) == 8
    for table, columns in documented:
        named, _, open_ended = columns.partition(", and ")
        found = list(getattr(results, table).columns)
        assert named.split(", ") == (found[: named.count(",") + 1] if open_ended else found)


@pytest.mark.parametrize(
    "spec",
    sorted([*ROOT.glob("configs/**/*.yaml"), *ROOT.glob("results/published/**/*.yaml")]),
    ids=lambda path: str(path.relative_to(ROOT)),
)
def test_committed_specs_load_and_write_outside_the_published_results(spec):
    if "instances/" in spec.read_text(encoding="utf-8") and not (ROOT / "instances").exists():
        pytest.skip("it names public instance files, which are not part of the project")
    assert "published" not in load_experiment(spec).output.parts


def test_init_list_and_help(project):
    project.cli("init")
    assert "0 already done" in project.cli("run", "config.yaml", "--dry-run").stdout
    assert "File exists" in project.cli("init", code=2).stderr
    listing = project.cli("list").stdout
    assert all(word in listing for word in ("correlatedDG", "lattice", "step_floor", "H-4", "ioh"))
    for command in main.commands:
        assert f" {command} [OPTIONS]" in project.cli(command, "--help").stdout
