"""Digests of Python code, in which comments, docstrings and layout do not count."""

import ast
from collections.abc import Callable, Collection, Iterator
from functools import partial

from ..digests import digest

DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)
IMPORTS = (ast.Import, ast.ImportFrom)
_LOOK_UPS = {"globals", "locals", "eval", "exec", "vars", "__name__", "__import__"}  # these can reach any name


def parsed(source: bytes, filename: str) -> ast.Module:
    """The syntax, without its docstrings."""
    tree = ast.parse(source, filename)
    for node in ast.walk(tree):
        if isinstance(node, (ast.Module, *DEFINITIONS)) and ast.get_docstring(node) is not None:
            del node.body[0]
    return tree


def function_digest(name: str, source: bytes, own_modules: Collection[str]) -> str:
    """Of the function's whole file, less the statements that can be shown not to matter to it."""
    statements = statements_of(_without_seconds(parsed(source, name)))
    own = {
        each
        for node in statements
        if not isinstance(node, IMPORTS) or set(imported(node)) & set(own_modules)
        for each in bound(node)
    }
    if any(isinstance(node, ast.FunctionDef) and node.name == name for node in statements):
        statements = reached(name, statements, partial(_may_matter, own=own))
    return digest(ast.unparse(ast.Module(statements, [])))


def _may_matter(node: ast.stmt, mentioned: set[str], own: set[str]) -> bool:
    """A statement is harmless if it only defines a name that nothing mentions, and touches nothing of the user's."""
    if mentioned & (_LOOK_UPS | bound(node)) or "*" in bound(node):
        return True
    if not (isinstance(node, DEFINITIONS + IMPORTS) or assigns_names(node)):
        return True
    return any(isinstance(each, ast.Name) and each.id in own | _LOOK_UPS for each in _evaluated_on_load(node))


def _evaluated_on_load(node: ast.AST) -> Iterator[ast.AST]:
    if not isinstance(getattr(node, "ctx", None), ast.Store):
        yield node
    body = node.body if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef) else []
    for child in ast.iter_child_nodes(node):
        if child not in body:
            yield from _evaluated_on_load(child)


def _without_seconds(tree: ast.Module) -> ast.Module:
    """`seconds` only sizes the jobs."""
    for node in (node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)):
        for i, call in enumerate(node.decorator_list):
            if isinstance(call, ast.Call) and "register." in ast.unparse(call.func):
                call.keywords = [keyword for keyword in call.keywords if keyword.arg != "seconds"]
                node.decorator_list[i] = call if call.keywords else call.func
    return tree


def reached(name: str, statements: list[ast.stmt], matters: Callable[[ast.stmt, set[str]], bool]) -> list[ast.stmt]:
    """The statements that matter to a name, or to any name that those mention."""
    mentioned, kept = {name}, set[ast.stmt]()
    while found := {node for node in statements if node not in kept and matters(node, mentioned)}:
        kept |= found
        mentioned |= {each for node in found for each in names_in(node)}
    return [node for node in statements if node in kept]


def statements_of(tree: ast.Module) -> list[ast.stmt]:
    """With an import for each name, so that a name added for a new function leaves the others alone."""
    statements: list[ast.stmt] = []
    for node in tree.body:
        if isinstance(node, ast.ImportFrom):
            statements += [ast.ImportFrom(node.module, [alias], node.level) for alias in node.names]
        elif isinstance(node, ast.Import):
            statements += [ast.Import([alias]) for alias in node.names]
        elif not isinstance(node, ast.If) or node.orelse or ast.unparse(node.test) != "__name__ == '__main__'":
            statements.append(node)
    return statements


def assigns_names(node: ast.stmt) -> bool:
    if isinstance(node, ast.AnnAssign):
        return isinstance(node.target, ast.Name)
    return isinstance(node, ast.Assign) and all(isinstance(target, ast.Name) for target in node.targets)


def bound(node: ast.stmt) -> set[str]:
    if isinstance(node, DEFINITIONS):
        return {node.name}
    if isinstance(node, IMPORTS):
        return {alias.asname or alias.name.partition(".")[0] for alias in node.names}
    return {each.id for each in ast.walk(node) if isinstance(each, ast.Name) and isinstance(each.ctx, ast.Store)}


def names_in(node: ast.AST) -> set[str]:
    return {each.id for each in ast.walk(node) if isinstance(each, ast.Name)}


def imported(tree: ast.AST) -> Iterator[str]:
    """The top-level modules that this code imports, other than the project's."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        else:
            names = [node.module] if isinstance(node, ast.ImportFrom) and node.module and not node.level else []
        yield from {name.partition(".")[0] for name in names} - {
            "ofbm_core",
            "ofbm_io",
            "ofbm_recordings",
            "ofbm_workflow",
        }
