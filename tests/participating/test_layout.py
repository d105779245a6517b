"""Each field of the fund is written by the steps that `layout.WRITERS` names, as read from their source."""

import ast
from pathlib import Path

from alm_engine.participating.steps import layout

SOURCES = {path.stem: ast.parse(path.read_text("utf-8")) for path in Path(layout.__file__).parent.glob("*.py")}


def nodes(tree, kind):
    return [node for node in ast.walk(tree) if isinstance(node, kind)]


FUNCTIONS = {function.name: function for tree in SOURCES.values() for function in nodes(tree, ast.FunctionDef)}


def written(tree):
    """The expressions that are assigned to: directly, by lane, or by a step that they are handed to."""
    found = {ast.unparse(node) for node in nodes(tree, ast.Attribute) if isinstance(node.ctx, ast.Store)}
    found |= {ast.unparse(node.value) for node in nodes(tree, ast.Subscript) if isinstance(node.ctx, ast.Store)}
    for call in nodes(tree, ast.Call):
        if function := FUNCTIONS.get(ast.unparse(call.func)):
            inside, pairs = written(function), zip(function.args.args, call.args, strict=False)
            found |= {ast.unparse(given) for parameter, given in pairs if parameter.arg in inside}
    return found


def fund_fields(tree):
    parts = (each.rpartition(".") for each in written(tree))
    return {name for owner, _, name in parts if owner in ("fund", "work.fund[0]")}


def test_every_field_is_in_one_group():
    grouped = [name for group in layout.WRITERS for name in group]
    assert sorted(grouped) == sorted(name for name in layout.FUND.names if name != "padding")


def test_each_group_is_written_by_its_steps_and_no_others():
    fields = {module: fund_fields(tree) for module, tree in SOURCES.items()}
    fields["state"] -= fund_fields(FUNCTIONS["open_book"])
    for group, writers in layout.WRITERS.items():
        assert {module for module, names in fields.items() if names & set(group)} == set(writers), group
        assert set(group) <= set().union(*fields.values())
