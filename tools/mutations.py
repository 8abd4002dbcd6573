"""The small faults that can be planted in a module."""

import ast
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

OPERATORS: dict[type[ast.AST], type[ast.operator]] = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
}
COMPARISONS: dict[type[ast.AST], type[ast.cmpop]] = {
    ast.Lt: ast.Gt,
    ast.Gt: ast.Lt,
    ast.LtE: ast.GtE,
    ast.GtE: ast.LtE,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
}
_PAIRS = (("eps1", "eps2"), ("min", "max"), ("minimax", "ols"), ("real", "imag"), ("any", "all"), ("g", "h"))
NAMES = dict(_PAIRS) | {second: first for first, second in _PAIRS}


@dataclass(frozen=True)
class Mutation:
    """One expression of a file, and what replaces it. `lines` are those of the statement that holds it."""

    path: Path
    node: ast.expr
    lines: range
    replacement: str

    def applied_to(self, source: bytes) -> bytes:
        """The file with the fault in it."""
        lines = source.splitlines(keepends=True)
        node = self.node
        start = sum(map(len, lines[: node.lineno - 1])) + node.col_offset
        stop = sum(map(len, lines[: (node.end_lineno or 0) - 1])) + (node.end_col_offset or 0)
        return source[:start] + f"({self.replacement})".encode() + source[stop:]

    def __str__(self) -> str:
        return f"{self.path}:{self.node.lineno}: {ast.unparse(self.node)[:70]} → {self.replacement[:70]}"


def _wrong_version(node: ast.expr) -> ast.expr | None:
    match node:
        case ast.BinOp(left, operator, right) if type(operator) in OPERATORS:
            return ast.BinOp(left, OPERATORS[type(operator)](), right)
        case ast.Compare(left, [operator], right) if type(operator) in COMPARISONS:
            return ast.Compare(left, [COMPARISONS[type(operator)]()], right)
        case ast.BoolOp(operator, values):
            return ast.BoolOp(ast.Or() if isinstance(operator, ast.And) else ast.And(), values)
        case ast.Constant(bool(value)):
            return ast.Constant(not value)
        case ast.Constant(int(value)):
            return ast.Constant(value + 1)
        case ast.Constant(float(value)):
            return ast.Constant(2 * value or 1.0)
        case ast.Attribute(value, "T", ast.Load()):
            return value
        case ast.Attribute(value, name, ast.Load()) if name in NAMES:
            return ast.Attribute(value, NAMES[name], ast.Load())
        case ast.Name("min" | "max" | "any" | "all" as name, ast.Load()):
            return ast.Name(NAMES[name], ast.Load())
    return None


def _in_body(node: ast.AST, lines: range) -> Iterator[tuple[ast.expr, range]]:
    """Every expression under `node`, but for error messages and formatted text."""
    if isinstance(node, ast.Raise | ast.JoinedStr | ast.arguments | ast.pattern):
        return
    if isinstance(node, ast.stmt):
        lines = range(node.lineno, (node.end_lineno or node.lineno) + 1)
    elif isinstance(node, ast.expr):
        yield node, lines
    for child in ast.iter_child_nodes(node):
        yield from _in_body(child, lines)


def mutations(path: Path) -> Iterator[Mutation]:
    """Every fault that can be planted in the functions of a file."""
    for definition in ast.parse(path.read_bytes()).body:
        members = definition.body if isinstance(definition, ast.ClassDef) else [definition]
        for function in members:
            if not isinstance(function, ast.FunctionDef):
                continue
            for statement in function.body:
                for node, lines in _in_body(statement, range(0)):
                    if wrong := _wrong_version(node):
                        yield Mutation(path, node, lines, ast.unparse(wrong))
