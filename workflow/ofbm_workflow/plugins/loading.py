"""Load a user's file of functions."""

import ast
import inspect
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from types import ModuleType

from ofbm_core import InputError

from ..methods.kinds import Function, Method, is_bootstrapped
from ..methods.seam import KNOWN, Functions, built_in, take_registered
from .calling import describe_error, line_of, place_of, running
from .plugin import Plugin
from .syntax import without_functions

_CONFIG_WORDS = ("use", "name", "estimator", "alpha")
_QUANTITIES = ("rmse", "mean_rmse", "bias", "sd", "coverage", "ascending_rate", "singular_share", "any_singular_rate")


def load_plugins(plugins: Iterable[Plugin]) -> Functions:
    """Run the files and check their functions. Return those, with the built-in ones."""
    plugins = list(plugins)
    own: Functions = {}
    for method in load_functions(plugins):
        _check(method)
        other = own.setdefault((method.role, method.name), method)
        if line_of(method) != line_of(other):  # one plugin may import another
            raise InputError(f"Two functions have one name: {place_of(other)} and {place_of(method)}. Rename one.")
    for plugin in plugins:
        if not plugin.kinds:
            raise InputError(
                f"{plugin.path} registers nothing. Put a decorator, such as @register.test, on a function."
            )
    return built_in() | own


def load_functions(plugins: Iterable[Plugin]) -> list[Function]:
    """Run the files, and make their functions known. Of two with one name, the first counts."""
    functions = [method for plugin in plugins for method in _load(plugin)]
    KNOWN.update({(method.role, method.name, True): method for method in reversed(functions)})
    return functions


def _load(plugin: Plugin) -> list[Function]:
    module = ModuleType(f"ofbm_plugin_{plugin.path.stem}")
    module.__file__ = plugin.file
    plugin.modules[module.__name__] = module
    take_registered()  # those of a plugin that failed, or of a user's own import
    try:
        tree = without_functions(ast.parse(Path(plugin.file).read_bytes(), plugin.file), plugin.left_out)
        with running(plugin):
            exec(compile(tree, plugin.file, "exec", dont_inherit=True), module.__dict__)
    except SyntaxError as error:
        raise InputError(f"{Path(error.filename or plugin.path).name}, line {error.lineno}: {error.msg}.") from None
    except (Exception, SystemExit) as error:
        raise InputError(f"{plugin.path.name} could not be loaded. {describe_error(error, plugin)}") from None
    found = take_registered()
    plugin.kinds = [(method.name, method.kind) for method in found]
    return [replace(method, plugin=plugin) for method in found]


def _check(method: Function) -> None:
    usage = f"def {method.name}({', '.join(method.arguments)}, *, ...)"
    try:
        inspect.signature(method.function).bind_partial(*method.arguments)
    except TypeError:
        raise InputError(f"In {place_of(method)}, an argument is missing. Write: {usage}") from None
    taken = [name for name in method.parameters if name in _CONFIG_WORDS]
    if taken:
        raise InputError(f"In {place_of(method)}, a parameter cannot be called '{taken[0]}'. Write: {usage}")
    if method.kind == "measure" and method.name in _QUANTITIES:
        raise InputError(f"The name of {place_of(method)} is that of a built-in quantity. Rename the function.")
    # A user's function hides a built-in one of its name. But the papers are judged by the names of their methods.
    hidden = built_in().get((method.role, method.name))
    if isinstance(hidden, Method) and (is_bootstrapped(hidden) or hidden.uses_fit):
        raise InputError(f"The name of {place_of(method)} is that of a built-in {method.role}. Rename the function.")
