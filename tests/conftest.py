import os
import subprocess
import sys
from pathlib import Path

import forked_workers
import pytest
import yaml
from click.testing import CliRunner
from hypothesis import settings

from intes.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# The tests already fill the cores, so a campaign starts one worker unless it asks for more.
os.environ["LOKY_MAX_CPU_COUNT"] = "1"

ROOT = Path(__file__).parent.parent
SMALL = {
    "hessian": ["H-1", "H-3"],
    "condition": 100,
    "dimension": 4,
    "strategy": ["uncorrelatedDG", "correlatedTN"],
    "runs": 3,
    "budget": 1000,
}


def count_asked(strategy):
    """A list that gets the size of each batch that goes through `ask`, not a compiled loop."""
    sizes, ask = [], strategy.ask

    def counted():
        sizes.append(len(points := ask()))
        return points

    strategy.ask = counted
    return sizes


class Project:
    """A temporary folder in which a test works as a user would."""

    def __init__(self, path):
        self.path, self.out = path, path / "out"

    def write(self, name, text):
        (self.path / name).write_text(text, encoding="utf-8")
        return self.path / name

    def spec(self, **changes):
        keys = {key: value for key, value in (SMALL | changes).items() if value is not None}
        return self.write("spec.yaml", yaml.safe_dump(keys, sort_keys=False, allow_unicode=True))

    def cli(self, *arguments, code=0):
        result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == code, result.output
        return result

    def run(self, *arguments, code=0, **changes):
        return self.cli(
            "run", self.spec(**changes), "-o", "out", "--no-report", *arguments, code=code
        )

    def start(self, *arguments, **options):
        """`intes` as a process of its own."""
        command = [sys.executable, "-m", "intes", *map(str, arguments)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        return subprocess.Popen(command, text=True, start_new_session=True, **pipes, **options)

    def logs(self, folder="out"):
        root = self.path / folder / "ioh"
        files = {p.relative_to(root): p.read_bytes() for p in root.rglob("*") if p.is_file()}
        assert files
        return files


@pytest.fixture(autouse=True)
def _fork_workers(request, monkeypatch):
    if forked_workers.AVAILABLE and not request.node.get_closest_marker("unforked"):
        monkeypatch.setattr("loky.ProcessPoolExecutor", forked_workers.pool)


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Project(tmp_path)
