import ast
import re
import subprocess
import sys
from pathlib import Path

from conftest import ROOT


def test_imports_point_only_down_the_documented_layers():
    table = re.findall(r"^\| (\d+) \| (.*?) \|", (ROOT / "docs/architecture.md").read_text(), re.M)
    layers = {}
    for layer, cell in table:
        for name in re.findall(r"`(.*?)`", cell):
            assert (ROOT / "intes" / name).exists()
            layers[Path(name).with_suffix("").parts] = int(layer)

    def layer_of(parts):
        return layers.get(tuple(parts[:2])) or layers[tuple(parts[:1])]

    for path in (ROOT / "intes").rglob("*.py"):
        home = path.relative_to(ROOT / "intes").with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("intes."):
                for name in node.names:
                    imported = [*node.module.split(".")[1:], name.name]
                    assert home[0][0] == "_" or layer_of(imported) <= layer_of(home), path


def test_help_imports_nothing_heavy():
    check = "import sys, intes.cli; assert not {'numpy', 'pydantic', 'rich'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", check], check=True)
