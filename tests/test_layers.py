"""A package imports only from the rows below its own."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
ROW = {"materials": 0, "mesh": 1, "fem": 2, "lem": 2, "sigmasf": 3, "validation": 4}


def imports(package):
    for source in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(source.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield node.module.split(".")[0]


@pytest.mark.parametrize("package", ROW)
def test_imports_follow_the_layers(package):
    used = set(imports(package)) - {package}
    assert [name for name in used & set(ROW) if ROW[name] >= ROW[package]] == []
    assert package == "mesh" or not used & {"gmsh", "meshio"}


def test_the_command_line_starts_without_the_solver():
    script = (
        "import sys, sigmasf.cli; print(*{'numpy', 'numba', 'gmsh', 'pydantic'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT).strip() == b""
