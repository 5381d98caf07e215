"""Load a user's file of functions."""

import inspect
import json
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from types import ModuleType

from ofbm_core import InputError
from ofbm_io.files import write_text

from ..methods.seam import KNOWN, Method, built_in, take_registered
from .calling import describe_error, line_of, place_of, running
from .dependencies import Plugin

Functions = dict[tuple[str, str], Method]  # by role and name
_CONFIG_WORDS = ("use", "name", "estimator", "alpha")
_QUANTITIES = ("rmse", "mean_rmse", "bias", "sd", "coverage", "ascending_rate", "singular_share", "any_singular_rate")
# These became built in after plugins were released, so a plugin may already have a function of that name.
_NOT_RESERVED = (
    "whittle",
    "whittle_test",
    "whittle_clustering",
    "channels",
    "filtered",
    "exponent_change",
    "arfima",
    "moving_average",
    "averaged",
)


def load_plugins(plugins: Iterable[Plugin]) -> Functions:
    """Run the files, and return their functions with the built-in ones."""
    own: Functions = {}
    for plugin in plugins:
        for method in _load(plugin):
            _check(method)
            other = own.setdefault((method.role, method.name), method)
            if line_of(method) != line_of(other):  # one plugin may import another
                raise InputError(f"Two functions have one name: {place_of(other)} and {place_of(method)}. Rename one.")
    KNOWN.update({(*key, True): method for key, method in own.items()})
    return built_in() | own


class SavedPlugins:
    """This is a run's copy of its plugins' code, so that an edit cannot reach a job that is still queued."""

    def __init__(self, run_folder: Path) -> None:
        self._file = run_folder / "plugins.json"
        self._loaded: list[Plugin] = []

    def save(self, plugins: Iterable[Plugin]) -> None:
        saved = {}
        for plugin in plugins:
            sources = {path: source.decode("latin-1") for path, source in plugin.namespace.sources.items()}
            saved[str(plugin.path)] = {"sources": sources, "versions": plugin.libraries()}
        write_text(self._file, json.dumps(saved))

    def is_empty(self) -> bool:
        return not json.loads(self._file.read_bytes())

    def load(self) -> list[Plugin]:
        """Run the saved code afresh. Its functions replace any that were loaded before."""
        self._loaded = []
        for name, saved in json.loads(self._file.read_bytes()).items():
            sources = {path: text.encode("latin-1") for path, text in saved["sources"].items()}
            self._loaded.append(Plugin(Path(name), sources, saved["versions"]))
        load_plugins(self._loaded)
        return self._loaded

    def check_inputs_unchanged(self) -> None:
        for plugin in self._loaded:
            plugin.check_inputs_unchanged()


def _load(plugin: Plugin) -> list[Method]:
    module = ModuleType(f"ofbm_plugin_{plugin.path.stem}")
    module.__file__ = plugin.file
    plugin.namespace.modules[module.__name__] = module
    take_registered()  # those of a plugin that failed, or of a user's own import
    try:
        with running(plugin):
            exec(plugin.namespace.compile(plugin.file), module.__dict__)
    except SyntaxError as error:
        raise InputError(f"{Path(error.filename or plugin.path).name}, line {error.lineno}: {error.msg}.") from None
    except (Exception, SystemExit) as error:
        raise InputError(f"{plugin.path.name} could not be loaded. {describe_error(error, plugin)}") from None
    found = take_registered()
    if not found:
        raise InputError(f"{plugin.path} registers nothing. Put a decorator, such as @register.test, on a function.")
    plugin.note_loaded([method.name for method in found])
    return [replace(method, plugin=plugin) for method in found]


def _check(method: Method) -> None:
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
    if (method.role, method.name) in built_in() and method.name not in _NOT_RESERVED:
        raise InputError(f"The name of {place_of(method)} is that of a built-in {method.role}. Rename the function.")
