"""The source keeps to the rules for names and statements in docs/development.md."""

import ast

import pytest

from helpers import ROOT

FOLDERS = ("app", "core", "methods_*", "motions", "plugins", "benchmarks", "docs/generators")
SOURCES = sorted(path for folder in FOLDERS for path in ROOT.glob(f"{folder}/**/*.py"))
VAGUE_NAMES = {"own", "one", "found"}
TEXT_OR_LIST = (ast.JoinedStr, ast.List, ast.Tuple)


def name_bound_by(node):
    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
        return node.id
    if isinstance(node, ast.arg):
        return node.arg
    return getattr(node, "name", None)


def is_text_or_list(node):
    is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
    return is_text or isinstance(node, TEXT_OR_LIST)


def is_truth_value(node):
    if isinstance(node, ast.UnaryOp):
        return isinstance(node.op, ast.Not)
    if isinstance(node, ast.Call):
        return getattr(node.func, "id", None) in ("bool", "any", "all", "isinstance")
    return isinstance(node, ast.Compare | ast.BoolOp)


def multiplies_by_truth_value(node):
    if not (isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult)):
        return False
    return is_text_or_list(node.left) and is_truth_value(node.right)


def loops_over_a_condition(node):
    is_loop = isinstance(node, ast.For | ast.comprehension)
    return is_loop and isinstance(node.iter, ast.IfExp)


def offences(source):
    for node in ast.walk(ast.parse(source)):
        if name_bound_by(node) in VAGUE_NAMES:
            yield f"line {node.lineno}: name `{name_bound_by(node)}` for what it holds"
        if multiplies_by_truth_value(node):
            yield f"line {node.lineno}: use `if`, not a product with a truth value"
        if loops_over_a_condition(node):
            yield f"line {node.iter.lineno}: put the `if` before the loop"


def test_the_source_is_plain():
    report = [
        f"{path.relative_to(ROOT)}, {offence}"
        for path in SOURCES
        for offence in offences(path.read_bytes())
    ]
    assert not report, "\n".join(report)


@pytest.mark.parametrize(
    "source", ["own = 1", "lambda one: 1", "'s' * (n > 1)", "[x for x in (a if b else ())]"]
)
def test_each_rule_is_enforced(source):
    assert len(list(offences(source))) == 1
