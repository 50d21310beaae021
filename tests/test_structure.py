"""Imports run one way."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "nogam"
# A part may import its own layer and those before it.
LAYERS = [
    {"errors", "hints", "notebook", "wording"},
    {"numerics"},
    {"model"},
    {"knowledge", "progress"},
    {"result"},
    {"constraints", "parallel", "suggestions"},
    {"methods", "tables", "simulation"},
    {"discovery", "datasets"},
    {"diagnostics"},
    {"estimation"},
    {"sentences"},
    {"checking", "estimating", "suggesting"},
    {"figures", "formats", "evaluation"},
    {"cli", "showing", "ui"},
]
LAYER = {part: level for level, parts in enumerate(LAYERS) for part in parts}
FILES = [path for path in PACKAGE.rglob("*.py") if path.parent != PACKAGE or path.stem in LAYER]


def imported(node):
    """The modules that are imported when the code runs, so not for type hints alone."""
    if isinstance(node, ast.If) and getattr(node.test, "id", "") == "TYPE_CHECKING":
        return
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        assert not node.level
        yield from (f"{node.module}.{alias.name}" for alias in node.names)
    for child in ast.iter_child_nodes(node):
        yield from imported(child)


def test_every_part_has_a_layer():
    parts = {path.stem for path in PACKAGE.iterdir() if not path.name.startswith("_")}
    assert parts - {"py"} == set(LAYER)


@pytest.mark.parametrize("part", sorted(LAYER))
def test_a_part_imports_nothing_above_it_and_only_ui_imports_streamlit(part):
    for path in (p for p in FILES if p.relative_to(PACKAGE).parts[0].removesuffix(".py") == part):
        for top, second, *_ in (
            f"{name}.".split(".") for name in imported(ast.parse(path.read_bytes()))
        ):
            assert top != "streamlit" or part == "ui", path
            if top == "nogam":
                assert LAYER.get(second, LAYER["formats"]) <= LAYER[part], (path, second)


def test_a_worker_of_the_search_starts_without_the_large_libraries():
    code = "import sys, nogam.methods.robust; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "numpy" in loaded
    assert not {"pandas", "networkx", "scipy.stats", "sklearn"} & set(loaded)
