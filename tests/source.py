"""The package's source as syntax trees, for the tests of its structure and style."""

import ast
from pathlib import Path

import pandas_gaussgof as gg

PACKAGE = Path(gg.__file__).parent


def module_name(path):
    """For example "null.tables.lookup". A package's name ends in "__init__"."""
    return ".".join(path.relative_to(PACKAGE).with_suffix("").parts)


TREES = {module_name(path): ast.parse(path.read_text("utf-8")) for path in PACKAGE.rglob("*.py")}
