"""Read from a plugin's text which files and modules it names, and which of its functions a step can leave out."""

import ast
import re
import symtable
from collections.abc import Collection, Iterator

_PLACEHOLDERS = re.compile(r"(\{[^{}]*\}|%[\d.]*[sdfg])+")  # of `format`, and of the operator %
_IMPORTERS = ("__import__", "import_module")


def without_functions(tree: ast.Module, names: Collection[str]) -> ast.Module:
    """Return the module without the functions of these names that are decorated at its top level."""
    kept = []
    for node in tree.body:
        if not (isinstance(node, ast.FunctionDef) and node.decorator_list and node.name in names):
            kept.append(node)
    return ast.Module(kept, type_ignores=[])


def find_unused(tree: ast.Module, functions: Collection[str]) -> list[str]:
    """Return those of these functions that the rest of the module does not refer to."""
    rest = ast.unparse(without_functions(tree, functions))
    unused = set(functions) - set(_global_names(symtable.symtable(rest, "plugin", "exec")))
    return sorted(unused) if unused == set(functions) else find_unused(tree, unused)


def _global_names(scope: symtable.SymbolTable) -> Iterator[str]:
    yield from (symbol.get_name() for symbol in scope.get_symbols() if symbol.is_global() and symbol.is_referenced())
    for inner in scope.get_children():
        yield from _global_names(inner)


def keyed_part(tree: ast.Module, left_out: Collection[str]) -> ast.Module:
    """Return the module without these functions, and without `seconds` in a decorator, which only sizes the jobs."""
    tree = without_functions(tree, left_out)
    functions = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
    for function in functions:
        for place, call in enumerate(function.decorator_list):
            if isinstance(call, ast.Call) and "register." in ast.unparse(call.func):
                call.keywords = [keyword for keyword in call.keywords if keyword.arg != "seconds"]
                function.decorator_list[place] = call if call.keywords or call.args else call.func
    return tree


def texts_in(node: ast.AST) -> Iterator[str]:
    """Yield every text in the code. One that is put together, such as f"table_{m}.npy", becomes a pattern."""
    parts = _parts_of(node)
    pieces = [part.value if isinstance(part, ast.Constant) and isinstance(part.value, str) else "{}" for part in parts]
    text = "".join(pieces)
    pattern = _PLACEHOLDERS.sub("*", text)
    yield from {text, pattern, pattern.removeprefix("*/")}  # what is filled in first may be the plugin's own folder
    for part in parts:
        for child in ast.iter_child_nodes(part):
            yield from texts_in(child)


def _parts_of(node: ast.AST) -> list[ast.AST]:
    """Return the parts of an f-string or of a sum. Anything else is its own only part."""
    if isinstance(node, ast.JoinedStr):
        return list(node.values)
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add):
        return _parts_of(node.left) + _parts_of(node.right)
    return [node]


def imports_in(tree: ast.AST) -> set[str]:
    """Return the top-level modules that this code imports anywhere, by a statement or by a name in quotes."""
    names = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            names.append(node.module)
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith(_IMPORTERS):
            names += [str(name.value) for name in node.args[:1] if isinstance(name, ast.Constant)]
    return {name.partition(".")[0] for name in names} - {""}
