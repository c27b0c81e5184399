"""The packed ways of writing that the source does without."""

import ast

import pytest

from tests.source import TREES

COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


def assigns_several_values(node):
    if not isinstance(node, ast.Assign):
        return False
    side_by_side = isinstance(node.targets[0], ast.Tuple) and isinstance(node.value, ast.Tuple)
    return side_by_side or len(node.targets) > 1


def repeats_by_a_flag(node):
    if not (isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult)):
        return False
    is_text = isinstance(getattr(node.left, "value", None), str)
    is_sequence = is_text or isinstance(node.left, ast.JoinedStr | ast.List | ast.Tuple)
    is_a_count = ast.unparse(node.right).startswith(("len(", "width", "_WIDTH"))
    return is_sequence and not is_a_count


def nests_generators(node):
    if not isinstance(node, COMPREHENSIONS):
        return False
    inside = [other for other in ast.walk(node) if isinstance(other, COMPREHENSIONS)]
    return len(node.generators) > 1 or len(inside) > 1


@pytest.mark.parametrize(
    ("is_packed", "example"),
    [
        (assigns_several_values, "low, high = 0, 1"),
        (repeats_by_a_flag, "f'nu {nu}' * bool(nu)"),
        (nests_generators, "[cell for row in rows for cell in row]"),
    ],
)
def test_the_source_reads_plainly(is_packed, example):
    assert any(is_packed(node) for node in ast.walk(ast.parse(example)))
    places = []
    for module, tree in TREES.items():
        places += [f"{module}:{node.lineno}" for node in ast.walk(tree) if is_packed(node)]
    assert places == []
