"""The layers of docs/architecture.md: a part imports only from those before it."""

import ast
import subprocess
import sys
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
# By package, its parts from the lowest up. Parts joined by "|" do not import each other.
LAYERS = {
    "": "materials mesh fem|lem sigmasf validation",
    "materials": "compiled laws calibration",
    "fem": "linear elements nonlinear model seepage|safety floor|phases",
    "sigmasf": "errors|version|progress|record text files|packages|console language tables model "
    "results|sites|workers planning geostudio assessment digest slices|solving view report|soil "
    "opened api "
    "studies workbench cli __main__",
}
MOST_FILES = 20


def modules():
    """The syntax tree of each, by its name."""
    return {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
            path.read_text(encoding="utf-8")
        )
        for package in LAYERS[""].replace("|", " ").split()
        for path in (ROOT / package).rglob("*.py")
    }


MODULES = modules()


def imports(tree):
    """Every module that it names, also inside a function."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            inner = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in MODULES else node.module for name in inner)


@pytest.mark.parametrize("package", LAYERS)
def test_imports_follow_the_layers(package):
    rank = {part: n for n, row in enumerate(LAYERS[package].split()) for part in row.split("|")}
    prefix = f"{package}." if package else ""

    def part_of(name):
        inside = name in MODULES and name.startswith(prefix)
        return name.removeprefix(prefix).partition(".")[0] if inside else None

    upwards = [
        (name, used)
        for name, tree in MODULES.items()
        for used in imports(tree)
        if part_of(name) and part_of(used) not in (None, part_of(name))
        if rank[part_of(used)] >= rank[part_of(name)]
    ]
    assert upwards == []


def test_no_modules_import_each_other_in_a_circle():
    graph = {name: set(imports(tree)) & set(MODULES) for name, tree in MODULES.items()}
    assert len(list(TopologicalSorter(graph).static_order())) == len(MODULES)


@pytest.mark.parametrize(
    ("users", "used"),
    [
        (("materials", "fem", "lem", "sigmasf"), ("gmsh", "meshio")),
        (("sigmasf.view", "sigmasf.report", "sigmasf.solving", "sigmasf.studies"), ("PySide6",)),
        (("sigmasf.results", "sigmasf.view", "sigmasf.report", "sigmasf.digest"), ("fem",)),
    ],
)
def test_what_a_part_must_not_know(users, used):
    trees = (tree for name, tree in MODULES.items() if name.startswith(users))
    assert [name for tree in trees for name in imports(tree) if name.startswith(used)] == []


def test_no_class_name_is_used_twice_and_no_folder_is_a_heap():
    nodes = (node for tree in MODULES.values() for node in ast.walk(tree))
    classes = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in classes.items() if count > 1] == []
    folders = {ROOT.joinpath(*name.split(".")) for name in MODULES}
    assert [f for f in folders if len(list(f.glob("[!_]*.py"))) > MOST_FILES] == []


def test_the_command_line_starts_without_the_solver():
    heavy = {"numpy", "numba", "gmsh", "pydantic", "PySide6"}
    script = f"import sys, sigmasf.cli; print(*{heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT).strip() == b""
