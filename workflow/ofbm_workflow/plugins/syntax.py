"""Make digests of Python code, in which comments, docstrings and layout do not count."""

import ast
from collections.abc import Callable, Collection, Iterator
from functools import partial

from ..digests import digest

DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)
IMPORTS = (ast.Import, ast.ImportFrom)
_PROJECT = {"ofbm_core", "ofbm_io", "ofbm_recordings", "ofbm_workflow"}
_LOOK_UPS = {"globals", "locals", "eval", "exec", "vars", "__name__", "__import__"}  # these can reach any name


def parsed(source: bytes, filename: str) -> ast.Module:
    """Return the syntax, without its docstrings."""
    tree = ast.parse(source, filename)
    for node in ast.walk(tree):
        if isinstance(node, (ast.Module, *DEFINITIONS)) and ast.get_docstring(node) is not None:
            del node.body[0]
    return tree


def function_digest(name: str, source: bytes, own_modules: Collection[str]) -> str:
    """Return a digest of the function's whole file, less the statements that can be shown not to matter to it."""
    statements = statements_of(_without_seconds(parsed(source, name)))
    own: set[str] = set()  # the names of what the user wrote, here or in another module
    for node in statements:
        if not isinstance(node, IMPORTS) or set(imported(node)) & set(own_modules):
            own |= bound(node)
    if any(isinstance(node, ast.FunctionDef) and node.name == name for node in statements):
        statements = reached(name, statements, partial(_may_matter, own=own))
    return digest(ast.unparse(ast.Module(statements, [])))


def _may_matter(node: ast.stmt, mentioned: set[str], own: set[str]) -> bool:
    """Return False for a statement that only defines a name that nothing mentions, and uses nothing of the user's."""
    if mentioned & (_LOOK_UPS | bound(node)) or "*" in bound(node):
        return True
    if not (isinstance(node, DEFINITIONS + IMPORTS) or assigns_names(node)):
        return True
    return any(isinstance(each, ast.Name) and each.id in own | _LOOK_UPS for each in _evaluated_on_load(node))


def _evaluated_on_load(node: ast.AST) -> Iterator[ast.AST]:
    """Yield all that a statement reads when its file is loaded. A function's body runs only later."""
    if not isinstance(getattr(node, "ctx", None), ast.Store):
        yield node
    body = node.body if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef) else []
    for child in ast.iter_child_nodes(node):
        if child not in body:
            yield from _evaluated_on_load(child)


def _without_seconds(tree: ast.Module) -> ast.Module:
    """Take `seconds` out of the decorators, since it only sizes the jobs."""
    functions = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
    for function in functions:
        for place, call in enumerate(function.decorator_list):
            if isinstance(call, ast.Call) and "register." in ast.unparse(call.func):
                call.keywords = [keyword for keyword in call.keywords if keyword.arg != "seconds"]
                function.decorator_list[place] = call if call.keywords else call.func
    return tree


def reached(name: str, statements: list[ast.stmt], matters: Callable[[ast.stmt, set[str]], bool]) -> list[ast.stmt]:
    """Return the statements that matter to a name, or to any name that those mention."""
    mentioned = {name}
    kept: set[ast.stmt] = set()
    while True:
        found = {node for node in statements if node not in kept and matters(node, mentioned)}
        if not found:
            return [node for node in statements if node in kept]
        kept |= found
        for node in found:
            mentioned |= names_in(node)


def statements_of(tree: ast.Module) -> list[ast.stmt]:
    """Return a file's statements, with an import for each name, so that adding a name leaves the others alone."""
    statements: list[ast.stmt] = []
    for node in tree.body:
        if isinstance(node, ast.ImportFrom):
            statements += [ast.ImportFrom(node.module, [alias], node.level) for alias in node.names]
        elif isinstance(node, ast.Import):
            statements += [ast.Import([alias]) for alias in node.names]
        elif not _runs_only_as_script(node):
            statements.append(node)
    return statements


def _runs_only_as_script(node: ast.stmt) -> bool:
    return isinstance(node, ast.If) and not node.orelse and ast.unparse(node.test) == "__name__ == '__main__'"


def assigns_names(node: ast.stmt) -> bool:
    if isinstance(node, ast.AnnAssign):
        return isinstance(node.target, ast.Name)
    return isinstance(node, ast.Assign) and all(isinstance(target, ast.Name) for target in node.targets)


def bound(node: ast.stmt) -> set[str]:
    """Return the names that a statement defines."""
    if isinstance(node, DEFINITIONS):
        return {node.name}
    if isinstance(node, IMPORTS):
        return {alias.asname or alias.name.partition(".")[0] for alias in node.names}
    return {each.id for each in ast.walk(node) if isinstance(each, ast.Name) and isinstance(each.ctx, ast.Store)}


def names_in(node: ast.AST) -> set[str]:
    return {each.id for each in ast.walk(node) if isinstance(each, ast.Name)}


def imported(tree: ast.AST) -> Iterator[str]:
    """Yield the top-level modules that this code imports, other than the project's."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            names = [node.module]
        else:
            continue
        yield from {name.partition(".")[0] for name in names} - _PROJECT
