"""The small faults that `mutate.py` plants in a module's functions."""

import ast
import copy
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Final

_OPERATORS: Final[dict[type[ast.AST], ast.AST]] = {
    ast.Lt: ast.LtE(), ast.LtE: ast.Lt(), ast.Gt: ast.GtE(), ast.GtE: ast.Gt(),
    ast.Eq: ast.NotEq(), ast.NotEq: ast.Eq(), ast.Is: ast.IsNot(), ast.IsNot: ast.Is(),
    ast.In: ast.NotIn(), ast.NotIn: ast.In(), ast.And: ast.Or(), ast.Or: ast.And(),
    ast.Add: ast.Sub(), ast.Sub: ast.Add(), ast.Mult: ast.FloorDiv(), ast.FloorDiv: ast.Mult(),
}  # fmt: skip
_NAMES: Final = {"min": "max", "max": "min"}
_LONGEST_QUOTE: Final = 70


@dataclass
class Mutant:
    path: Path
    function: str
    # It does not hold the line's number, so that it outlives changes elsewhere in the file.
    name: str
    lines: range
    node: ast.AST
    replacement: ast.AST
    tree: ast.Module

    def module(self) -> ast.Module:
        tree = copy.deepcopy(self.tree, {id(self.node): self.replacement})
        return ast.fix_missing_locations(tree)


def mutants_of(path: Path) -> Iterator[Mutant]:
    tree = ast.parse(path.read_text())
    seen: Counter[str] = Counter()
    classes = [node for node in tree.body if isinstance(node, ast.ClassDef)]
    bodies = {path.stem: tree.body} | {f"{path.stem}.{one.name}": one.body for one in classes}
    for prefix, body in bodies.items():
        for function in body:
            if not isinstance(function, ast.FunctionDef):
                continue
            place = f"{prefix}.{function.name}"
            for statement, node in _nodes(function):
                for replacement in _replacements(node):
                    name = f"{place}: {_quote(node)} => {_quote(replacement)}"
                    seen[name] += 1
                    name += f" ({seen[name]})" if seen[name] > 1 else ""
                    lines = range(statement.lineno, (statement.end_lineno or 0) + 1)
                    yield Mutant(path, place, name, lines, node, replacement, tree)


def _nodes(parent: ast.AST, within: ast.stmt | None = None) -> Iterator[tuple[ast.stmt, ast.AST]]:
    """Each node of a function's body, with its statement. Annotations and assertions do no work."""
    for node in ast.iter_child_nodes(parent):
        statement = node if isinstance(node, ast.stmt) else within
        is_annotation = isinstance(parent, ast.AnnAssign) and node is parent.annotation
        if statement is not None and not is_annotation and not isinstance(node, ast.Assert):
            yield statement, node
            yield from _nodes(node, statement)


def _replacements(node: ast.AST) -> Iterator[ast.AST]:
    if isinstance(node, ast.Compare):
        for place, operator in enumerate(node.ops):
            other = _OPERATORS[type(operator)]
            yield _with(node, ops=[*node.ops[:place], other, *node.ops[place + 1 :]])
    elif isinstance(node, ast.BoolOp | ast.BinOp | ast.AugAssign) and type(node.op) in _OPERATORS:
        yield _with(node, op=_OPERATORS[type(node.op)])
    elif isinstance(node, ast.UnaryOp):
        yield node.operand
    elif isinstance(node, ast.Constant) and isinstance(node.value, bool):
        yield ast.Constant(not node.value)
    elif isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id in _NAMES:
        yield _with(node, func=ast.Name(_NAMES[node.func.id], ast.Load()))
    elif isinstance(node, ast.Expr) and isinstance(node.value, ast.Call):
        yield ast.Pass()


def _with(node: ast.AST, **fields: object) -> ast.AST:
    changed = copy.copy(node)
    vars(changed).update(fields)
    return changed


def _quote(node: ast.AST) -> str:
    text = ast.unparse(node)
    return text if len(text) <= _LONGEST_QUOTE else f"{text[: _LONGEST_QUOTE - 3]}..."
