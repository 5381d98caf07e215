"""The digest of one function of a plugin: of all the code that it can reach there, and of nothing else.

Comments, docstrings and layout do not count.
"""

import ast
from collections.abc import Iterator
from pathlib import Path

from ..digests import digest

_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)
_IMPORTS = (ast.Import, ast.ImportFrom)
_LOOK_UPS = {"globals", "eval", "exec", "vars"}  # these can reach any name


def function_digest(name: str, tree: ast.Module, folder: Path) -> str:
    """`folder` holds the user's other modules, which count whole if the function imports them."""
    statements = [each for node in tree.body if not _is_main_guard(node) for each in _one_name_each(node)]
    own = {each for node in statements if not isinstance(node, _IMPORTS) for each in _bound(node)}
    mentioned = {name}
    kept: set[int] = set()
    while reached := {i for i, node in enumerate(statements) if i not in kept and _matters(node, mentioned, own)}:
        kept |= reached
        mentioned |= {each for i in reached for each in _names(statements[i])}
    if name not in own:
        kept = set(range(len(statements)))  # the function is made elsewhere, or at run time
    part = ast.Module([statements[i] for i in sorted(kept)], [])
    helpers = {path: ast.unparse(parsed(folder / path)) for path in local_modules(part, folder)}
    return digest([name, ast.unparse(part), helpers])


def parsed(path: Path) -> ast.Module:
    """The file's syntax, without its docstrings."""
    tree = ast.parse(path.read_bytes(), str(path))
    for node in ast.walk(tree):
        if isinstance(node, (ast.Module, *_DEFINITIONS)) and ast.get_docstring(node) is not None:
            del node.body[0]
    return tree


def local_modules(tree: ast.AST, folder: Path) -> list[str]:
    """The files in `folder` that this code imports, directly or not."""
    found: dict[Path, None] = {}
    waiting = [tree]
    while waiting:
        for module in _imported(waiting.pop()):
            for path in (folder / f"{module}.py", *(folder / module).rglob("*.py")):
                if path.is_file() and path not in found:
                    found[path] = None
                    waiting.append(parsed(path))
    return sorted(path.relative_to(folder).as_posix() for path in found)


def _matters(node: ast.stmt, mentioned: set[str], own: set[str]) -> bool:
    if mentioned & (_LOOK_UPS | _bound(node)) or "*" in _bound(node):
        return True
    if isinstance(node, _DEFINITIONS):
        # A decorator of the user's own may file the function where the others may read it.
        return any(_names(each) & own for each in node.decorator_list)
    if isinstance(node, _IMPORTS):
        return False
    # Giving a value to a new name is harmless. Anything else may change what the function reads.
    targets = node.targets if isinstance(node, ast.Assign) else [getattr(node, "target", None)]
    return not isinstance(node, ast.Assign | ast.AnnAssign) or not all(isinstance(t, ast.Name) for t in targets)


def _bound(node: ast.stmt) -> set[str]:
    if isinstance(node, _DEFINITIONS):
        return {node.name}
    if isinstance(node, _IMPORTS):
        return {alias.asname or alias.name.partition(".")[0] for alias in node.names}
    return {each.id for each in ast.walk(node) if isinstance(each, ast.Name) and isinstance(each.ctx, ast.Store)}


def _names(node: ast.AST) -> set[str]:
    return {each.id for each in ast.walk(node) if isinstance(each, ast.Name)}


def _one_name_each(node: ast.stmt) -> list[ast.stmt]:
    """Split imports, so that a name added to one for a new function leaves the others alone."""
    if isinstance(node, ast.ImportFrom):
        return [ast.ImportFrom(node.module, [alias], node.level) for alias in node.names]
    return [ast.Import([alias]) for alias in node.names] if isinstance(node, ast.Import) else [node]


def _is_main_guard(node: ast.stmt) -> bool:
    return isinstance(node, ast.If) and not node.orelse and ast.unparse(node.test) == "__name__ == '__main__'"


def _imported(tree: ast.AST) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        else:
            names = [node.module] if isinstance(node, ast.ImportFrom) and node.module and not node.level else []
        yield from {name.partition(".")[0] for name in names} - {"ofbm_core", "ofbm_recordings", "ofbm_workflow"}
