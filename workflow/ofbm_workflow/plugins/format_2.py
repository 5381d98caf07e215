"""Compute the digest by which format 2 told a user's function. If it changed, those results would be lost."""

import ast
from functools import partial
from pathlib import Path

from ..digests import digest
from .syntax import DEFINITIONS, IMPORTS, assigns_names, bound, imported, names_in, parsed, reached, statements_of


def function_digest(name: str, source: bytes, folder: Path) -> str:
    statements = statements_of(parsed(source, name))
    own = {each for node in statements if not isinstance(node, IMPORTS) for each in bound(node)}
    part = ast.Module(reached(name, statements, partial(_matters, own=own)) if name in own else statements, [])
    helpers: dict[str, str] = {}
    waiting = [part]
    while waiting:
        for module in imported(waiting.pop()):
            for path in (folder / f"{module}.py", *(folder / module).rglob("*.py")):
                key = path.relative_to(folder).as_posix()
                if path.is_file() and key not in helpers:
                    waiting.append(parsed(path.read_bytes(), key))
                    helpers[key] = ast.unparse(waiting[-1])
    return digest([name, ast.unparse(part), helpers])


def _matters(node: ast.stmt, mentioned: set[str], own: set[str]) -> bool:
    if mentioned & ({"globals", "eval", "exec", "vars"} | bound(node)) or "*" in bound(node):
        return True
    if isinstance(node, DEFINITIONS):
        return any(names_in(each) & own for each in node.decorator_list)
    return not (isinstance(node, IMPORTS) or assigns_names(node))
