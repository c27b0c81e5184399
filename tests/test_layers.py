"""The source's structure: which module may know which."""

import ast
import re
from pathlib import Path

import pandas_gaussgof as gg

PACKAGE = Path(gg.__file__).parent

#: Each may import itself and those before it. The shared private modules stand first.
LAYERS = (
    "_",
    "core",
    "measure",
    "inputs",
    "prices",
    "models",
    "null",
    "copulas",
    "estimates",
    "views",
    "results",
    "analyses",
    "accessor",
    "__init__",
)


def layer_of(parts):
    return LAYERS.index(parts[0] if parts[0] in LAYERS else parts[0][0])


def test_imports_point_down_the_layers():
    for path in PACKAGE.rglob("*.py"):
        own = path.relative_to(PACKAGE).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                module = node.module.split(".") if node.module else []
                target = (*own[: len(own) - node.level], *module, node.names[0].name)
                assert layer_of(target) <= layer_of(own), f"{own} imports {target}"
            elif isinstance(node, ast.Import) and own[0] in ("core", "measure", "null"):
                assert "pandas" not in [alias.name for alias in node.names], own


def test_core_knows_nothing_of_workers_or_options():
    for path in PACKAGE.glob("core/*.py"):
        assert not re.search(r"_tasks|_options|_budget|joblib|tqdm", path.read_text("utf-8")), path
