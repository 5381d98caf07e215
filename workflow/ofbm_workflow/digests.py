"""Make short digests of values, of files and of Python code."""

import ast
import hashlib
import json
import os
from functools import lru_cache
from typing import Any

Stamp = list[int]  # what any write to a file changes, even one that restores its content
_HAVE_DOCSTRINGS = (ast.Module, ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def stamp_of(path: str) -> Stamp:
    """Return a file's stamp, which is empty if the file is absent."""
    try:
        status = os.stat(path)
    except OSError:
        return []
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns]


def file_digest(path: str) -> str:
    """Return a digest of a file's content. In Python code, comments, docstrings and layout do not count."""
    return _read_digest(path, *stamp_of(path))


@lru_cache(2**16)
def _read_digest(path: str, *stamp: int) -> str:
    tree = read_syntax(path)
    return syntax_digest(tree) if tree else bytes_digest(path)


def bytes_digest(path: str) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]


def read_syntax(path: str) -> ast.Module | None:
    """Return a file's syntax, or None if it is not Python."""
    try:
        return parse_code(path) if path.endswith(".py") else None
    except (SyntaxError, ValueError):
        return None


def parse_code(path: str) -> ast.Module:
    """Return the syntax of a Python file, without its docstrings."""
    with open(path, "rb") as file:
        tree = ast.parse(file.read(), path)
    _remove_docstrings(tree)
    return tree


def _remove_docstrings(node: ast.AST) -> None:
    if isinstance(node, _HAVE_DOCSTRINGS) and ast.get_docstring(node, clean=False) is not None:
        node.body = node.body[1:] or [ast.Pass()]
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.expr):  # an expression holds no definition
            _remove_docstrings(child)


def syntax_digest(tree: ast.Module) -> str:
    return digest(ast.unparse(tree))
