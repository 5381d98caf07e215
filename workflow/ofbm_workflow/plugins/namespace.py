"""Give each plugin its own modules, and note each file that its code opens."""

import os
import sys
import sysconfig
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import source_from_cache
from pathlib import Path
from types import CodeType, FrameType, ModuleType
from typing import Any

import platformdirs

from ..digests import OWN_PACKAGES
from .files import OpenedFiles

_ACTIVE: list["Namespace"] = []  # one plugin's function may lead to another's
_NOT_THE_USERS = tuple(
    os.path.join(folder, "")
    for folder in (
        *("/dev", "/etc", "/proc", "/sys", "/usr/lib", "/usr/share"),
        *OWN_PACKAGES,
        sysconfig.get_path("stdlib"),
        platformdirs.user_cache_dir(),
    )
)


class Namespace:
    """While it is active, the plugin's folder is on the path, and only its own modules can be seen."""

    def __init__(self, folder: Path, sources: Mapping[str, bytes]) -> None:
        """`sources` are used in place of those files, which may have been edited since."""
        self.sources = dict(sources)  # of each of the user's modules, by absolute path
        self.modules: dict[str, ModuleType] = {}
        self.opened = OpenedFiles()
        self._numba_cache: tempfile.TemporaryDirectory[str] | None = None
        self._path = [str(folder)]
        _watch()

    @contextmanager
    def active(self) -> Iterator[None]:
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

    def compile(self, path: str) -> CodeType:
        """Return the code of one of the user's modules."""
        if path not in self.sources:
            self.sources[path] = Path(path).read_bytes()
        self.opened.note_open(path)
        if b"numba" in self.sources[path]:
            self._use_private_numba_cache()
        return compile(self.sources[path], path, "exec", dont_inherit=True)

    def _use_private_numba_cache(self) -> None:
        """Keep Numba from reusing older code. It watches only a function's own file, as that now lies on the disk."""
        import numba

        self._numba_cache = self._numba_cache or tempfile.TemporaryDirectory(prefix="ofbm-numba-")
        config: Any = numba.config
        config.CACHE_DIR = self._numba_cache.name

    def _enter(self) -> None:
        self._outer_path = sys.path[:]
        self._outer_modules = sys.modules.copy()
        # The plugin's folder starts last on the path, so that a file such as random.py cannot hide a library's.
        *first, folder = self._path
        sys.path[:] = [*first, *sys.path, folder]
        sys.modules.update(self.modules)

    def _leave(self) -> None:
        for name in sys.modules.keys() - self._outer_modules.keys() - self.modules.keys():
            if _is_users_module(sys.modules[name]):
                self.modules[name] = sys.modules[name]
        for name in self.modules:
            sys.modules.pop(name, None)
            if name in self._outer_modules:
                sys.modules[name] = self._outer_modules[name]
        folder = self._path[-1]
        self._path = [*dict.fromkeys(each for each in sys.path if each not in (*self._outer_path, folder)), folder]
        sys.path[:] = self._outer_path


def is_users(path: str) -> bool:
    """Return whether a file belongs neither to the system, nor to an installed library, nor to a cache."""
    is_installed = {"site-packages", "dist-packages"} & set(path.split(os.sep))
    return not (is_installed or path.startswith(_NOT_THE_USERS) or path.endswith((".nbi", ".nbc")))


def _is_users_module(module: ModuleType) -> bool:
    names = getattr(module, "__dict__", {})
    places = [names["__file__"]] if names.get("__file__") else getattr(names.get("__path__"), "_path", [])
    return any(os.path.exists(place) and is_users(os.path.abspath(place)) for place in places)


@cache
def _watch() -> None:
    sys.meta_path.insert(0, _Finder())
    sys.addaudithook(_audit)


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    """Pass on what Python reports of the active plugin's use of files."""
    if not _ACTIVE:
        return
    opened = _ACTIVE[-1].opened
    if event in ("tempfile.mkdtemp", "tempfile.mkstemp"):
        opened.note_own(os.fsdecode(arguments[0]))
    elif event == "os.rename":
        opened.note_own(os.fsdecode(arguments[1]))
    elif event == "open" and not isinstance(arguments[0], int):
        file, _, flags = arguments
        path = os.fsdecode(file)
        if Path(path).parent.name == "__pycache__" and path.endswith(".pyc"):  # a module that was loaded by its path
            path = source_from_cache(path)
        if is_users(os.path.abspath(path)) and not _is_library_loading(sys._getframe()):
            opened.note_open(path, flags)


def _is_library_loading(frame: FrameType | None) -> bool:
    """Return whether a library is being imported. What it reads then, such as matplotlibrc, is not the plugin's."""
    while frame and frame.f_code.co_filename not in _ACTIVE[-1].sources:
        if frame.f_code.co_name == "<module>" and frame.f_globals.get("__name__") != "__main__":
            return not is_users(frame.f_code.co_filename)
        frame = frame.f_back
    return False


class _Finder:
    """This has the user's modules compiled from their source, since cached bytecode can miss a quick edit."""

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        if not _ACTIVE:
            return None
        others = [finder for finder in sys.meta_path if finder is not self and hasattr(finder, "find_spec")]
        specs = (finder.find_spec(name, path, target) for finder in others)
        spec = next(filter(None, specs), None)
        if spec and type(spec.loader) is SourceFileLoader:
            file = os.path.abspath(spec.loader.path)
            if is_users(file):
                spec.loader = _Loader(name, file)
        return spec


class _Loader(SourceFileLoader):
    def get_code(self, fullname: str | None) -> CodeType:
        return _ACTIVE[-1].compile(self.path)
