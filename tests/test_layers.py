"""Each package imports only from those before it, so data flows one way."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "mens_widgets"
LAYERS = [
    *("schema", "units", "exchangers", "problem", "network", "pinch", "model", "solving"),
    *("plots", "files", "widgets", "course", "cli"),
]


def imported_by(path):
    package = ".".join(path.relative_to(PACKAGE.parent).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{name.name}".split(".")[1] for name in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_none_after_it(layer):
    files = [*PACKAGE.glob(f"{layer}.py"), *PACKAGE.glob(f"{layer}/**/*.py")]
    later = set(LAYERS[LAYERS.index(layer) + 1 :])
    assert files
    assert [(file.name, name) for file in files for name in later & set(imported_by(file))] == []
