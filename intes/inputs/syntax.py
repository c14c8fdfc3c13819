"""A digest of Python source that ignores comments, docstrings, blank lines and layout."""

import ast
import hashlib

from intes.errors import warnings_ignored


def syntax_digest(source: bytes, name: str) -> str:
    """`ast.dump` would not do: it names the empty fields, which each version of Python adds to."""
    with warnings_ignored():  # running the source gives the same ones
        nodes: list[ast.AST] = [ast.parse(source, name)]
    digest = hashlib.sha256()
    while nodes:
        node = nodes.pop()
        if isinstance(body := getattr(node, "body", None), list):
            body[:] = [statement for statement in body if not _is_prose(statement)]
        fields = [(key, _outline(value)) for key, value in ast.iter_fields(node)]
        filled = [field for field in fields if field[1] not in (None, [])]
        digest.update(ascii((type(node).__name__, filled)).encode())
        nodes += ast.iter_child_nodes(node)
    return digest.hexdigest()[:16]


def _is_prose(statement: ast.AST) -> bool:
    value = statement.value if isinstance(statement, ast.Expr) else None
    return isinstance(value, ast.Constant) and isinstance(value.value, str)


def _outline(value: object) -> object:
    """With only a mark for each node, since those come later."""
    if isinstance(value, list):
        return list(map(_outline, value))
    return ... if isinstance(value, ast.AST) else value
