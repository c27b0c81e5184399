"""The source's structure: which module may know which. Imports count wherever they stand."""

import ast
import dataclasses
import graphlib
import re

import pytest

import pandas_gaussgof as gg
from pandas_gaussgof.analyses.base import Result
from tests.source import PACKAGE, TREES

#: Each may import itself and those before it. The shared private modules stand first.
LAYERS = (
    "_",
    "core",
    "display",
    "measure",
    "inputs",
    "prices",
    "models",
    "copulas",
    "null",
    "analyses",
    "accessor",
    "__init__",
)
#: These are public, and have an underscore only to keep them apart from a record's fields.
NAMED_TUPLE_METHODS = {"_asdict", "_fields", "_replace"}


def nodes_in(tree, *kinds):
    return [node for node in ast.walk(tree) if isinstance(node, kinds)]


def imports_of(module, tree):
    """The package's own modules that one of them imports."""
    imported = set()
    for node in nodes_in(tree, ast.ImportFrom):
        if node.level:
            parts = module.split(".")[: -node.level]
            if node.module:
                parts.append(node.module)
            for alias in node.names:
                imported.add(resolve([*parts, alias.name]) or resolve(parts))
    return imported


def resolve(parts):
    for name in ".".join(parts), ".".join([*parts, "__init__"]):
        if name in TREES:
            return name
    return None


def libraries_of(tree):
    """The packages that a module imports by their absolute names."""
    names = [node.module for node in nodes_in(tree, ast.ImportFrom) if not node.level]
    for node in nodes_in(tree, ast.Import):
        names += [alias.name for alias in node.names]
    return {name.partition(".")[0] for name in names}


IMPORTS = {module: imports_of(module, tree) for module, tree in TREES.items()}


def folder_of(module):
    return module.partition(".")[0]


def layer_of(module):
    folder = folder_of(module)
    return LAYERS.index(folder if folder in LAYERS else folder[0])


def test_imports_are_found_inside_functions_and_under_type_checking():
    code = """
from . import base
if TYPE_CHECKING:
    from ..display.summary import OutlineSummary
def plot():
    from ..display import cells
"""
    expected = {"analyses.base", "display.summary", "display.cells"}
    assert imports_of("analyses.pair", ast.parse(code)) == expected


def test_the_package_imports_itself_only_by_relative_names():
    """The other tests here would not see an absolute import."""
    assert [module for module, tree in TREES.items() if PACKAGE.name in libraries_of(tree)] == []


def test_imports_point_down_the_layers():
    for module, imported in IMPORTS.items():
        assert [other for other in imported if layer_of(other) > layer_of(module)] == [], module


def test_there_is_no_circle_of_imports():
    graphlib.TopologicalSorter(IMPORTS).prepare()  # It raises an error that lists a circle.


def test_the_numerics_know_nothing_of_pandas():
    for module, tree in TREES.items():
        if folder_of(module) in ("core", "measure", "null"):
            assert "pandas" not in libraries_of(tree), module


def test_core_knows_nothing_of_workers_or_options():
    for path in PACKAGE.glob("core/*.py"):
        assert not re.search(r"_tasks|_options|_budget|joblib|tqdm", path.read_text("utf-8")), path


def test_only_the_methods_and_display_draw_or_lay_out():
    for module, tree in TREES.items():
        if folder_of(module) not in ("display", "analyses"):
            assert not libraries_of(tree) & {"matplotlib", "jinja2"}, module


def test_the_nulls_and_the_risk_name_no_model():
    models = {"models.gaussian", "models.surrogate"}
    for module, imported in IMPORTS.items():
        if folder_of(module) == "null" or module.endswith(
            ("tail_risk.risk", "tail_risk.book", "tail_risk.resamples")
        ):
            assert not imported & models, module


def is_private(name):
    return name.startswith("_") and not name.endswith("__") and name not in NAMED_TUPLE_METHODS


def defined_names(tree):
    """A module's functions and methods, its classes' fields, and what they set on themselves."""
    names = {node.name for node in nodes_in(tree, ast.FunctionDef)}
    for node in nodes_in(tree, ast.AnnAssign):
        names.add(getattr(node.target, "id", None))
    for node in nodes_in(tree, ast.Attribute):
        if isinstance(node.ctx, ast.Store) and ast.unparse(node.value) == "self":
            names.add(node.attr)
    return names


#: A result hides these from users, but not from the methods.
PRIVATE_TO_USERS = set()
for stored in Result, *[getattr(gg, name) for name in gg.__all__]:
    if dataclasses.is_dataclass(stored):
        PRIVATE_TO_USERS |= {*dir(stored), *stored.__dataclass_fields__}


def private_names_of_others(module, tree):
    """The private names that a module imports, reads or passes, but that are not its own."""
    own = defined_names(tree)
    if layer_of(module) == LAYERS.index("analyses"):
        own |= PRIVATE_TO_USERS

    used = [node.arg for node in nodes_in(tree, ast.keyword) if node.arg]
    for node in nodes_in(tree, ast.Attribute):
        used.append(node.attr)
    for node in nodes_in(tree, ast.ImportFrom):
        used += [alias.name for alias in node.names]
    return {name for name in used if is_private(name) and name not in own}


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("from .splines import _pieces_at", {"_pieces_at"}),
        ("result._findings.nobs", {"_findings"}),
        ("PowerResults(_power=power)", {"_power"}),
        ("class Record:\n    _mine: int\nrecord._mine\nrecord._replace()", set()),
    ],
)
def test_private_names_are_recognised(code, expected):
    assert private_names_of_others("null.any", ast.parse(code)) == expected


def test_no_module_reaches_into_anothers_private_names():
    for module, tree in TREES.items():
        assert private_names_of_others(module, tree) == set(), module
