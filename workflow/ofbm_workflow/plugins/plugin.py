"""Give each plugin its own modules and its own working folder."""

import os
import sys
import sysconfig
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from ..sources import OWN_PACKAGES

_ACTIVE: list["Plugin"] = []  # one plugin's function may lead to another's
_NOT_THE_USERS = tuple(os.path.join(folder, "") for folder in (*OWN_PACKAGES, sysconfig.get_path("stdlib")))
_WRITING = os.O_WRONLY | os.O_TRUNC | os.O_APPEND


class Plugin:
    """A user's file of functions.

    A job passes the `root` under which it has copied the plugin's inputs, each at its full path. The functions that
    are `left_out` of the job's key are then not defined at all.
    """

    def __init__(self, path: Path, root: str = "", left_out: Collection[str] = ()) -> None:
        self.path = path  # as the config names it
        self.root = root
        self.left_out = left_out
        self.file = root + os.path.abspath(path)
        self.folder = os.path.dirname(self.file)
        self.working_folder = root + os.getcwd()
        self.modules: dict[str, ModuleType] = {}  # the user's, that it has imported
        self.kinds: list[tuple[str, str]] = []  # the name and the kind of each function that it has registered
        self.read: set[str] = set()  # the files outside `root` that it has opened through Python
        self.written: set[str] = set()
        self._search_path = [self.folder]
        _watch_files()

    @contextmanager
    def active(self) -> Iterator[None]:
        """Meanwhile, the plugin's folder is on the path, and no other plugin's modules can be seen."""
        if _ACTIVE:
            _ACTIVE[-1]._leave()
        self._enter()
        _ACTIVE.append(self)
        try:
            yield
        finally:
            _ACTIVE.pop()._leave()
            if _ACTIVE:
                _ACTIVE[-1]._enter()

    def _enter(self) -> None:
        self._outer_path = sys.path[:]
        self._outer_modules = sys.modules.copy()
        self._outer_folder = os.getcwd()
        self._outer_bytecode = sys.dont_write_bytecode
        # The plugin's folder starts last on the path, so that a file such as random.py cannot hide a library's.
        *first, folder = self._search_path
        sys.path[:] = [*first, *sys.path, folder]
        sys.modules.update(self.modules)
        sys.dont_write_bytecode = True  # it can miss a quick edit
        os.chdir(self.working_folder)

    def _leave(self) -> None:
        for name in sys.modules.keys() - self._outer_modules.keys() - self.modules.keys():
            if any(map(is_users, places_of(sys.modules[name]))):
                self.modules[name] = sys.modules[name]
        for name in self.modules:
            sys.modules.pop(name, None)
            if name in self._outer_modules:
                sys.modules[name] = self._outer_modules[name]
        added = [entry for entry in sys.path if entry not in (*self._outer_path, self.folder)]
        self._search_path = [*dict.fromkeys(added), self.folder]
        sys.path[:] = self._outer_path
        sys.dont_write_bytecode = self._outer_bytecode
        os.chdir(self._outer_folder)


def is_users(path: str) -> bool:
    """Return whether there is such a file or folder, and it belongs neither to Python nor to an installed library."""
    is_installed = {"site-packages", "dist-packages"} & set(path.split(os.sep))
    return not (is_installed or path.startswith(_NOT_THE_USERS)) and os.path.exists(path)


def places_of(module: ModuleType) -> list[str]:
    """Return a module's file, or the folders of a package that has none."""
    names = getattr(module, "__dict__", {})
    places = [names["__file__"]] if names.get("__file__") else getattr(names.get("__path__"), "_path", [])
    return [os.path.abspath(place) for place in places]


@cache
def _watch_files() -> None:
    sys.addaudithook(_note_open)


def _note_open(event: str, arguments: tuple[Any, ...]) -> None:
    """Note what the active plugin opens, so that its log can be told from its data."""
    if event != "open" or not _ACTIVE or isinstance(arguments[0], int):
        return
    plugin = _ACTIVE[-1]
    file, _, flags = arguments
    path = os.path.abspath(os.fsdecode(file))
    if not (plugin.root and path.startswith(plugin.root)):
        (plugin.written if flags & _WRITING else plugin.read).add(path)
