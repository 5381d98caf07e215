"""What a user's function depends on: its code, the files that its plugin loads or opens, and its libraries."""

import ast
import hashlib
import os
import sys
from dataclasses import asdict, dataclass
from functools import cache
from importlib import metadata
from itertools import islice
from pathlib import Path
from typing import Any

from ..digests import CHECKED_BY_REPLAY, digest
from . import format_2
from .namespace import Namespace
from .syntax import function_digest, imported, parsed


@dataclass(frozen=True)
class Dependencies:
    """Each is a digest or a version. A batch keeps them for each user's function that had a part in it."""

    code: str
    files: dict[str, str]
    libraries: dict[str, str]


class Plugin:
    """A user's file of functions.

    The files that it reads are named from its own folder if they are near it, and otherwise by their full path. A name
    that starts with `./` is one that the code looked for in the working folder.
    """

    def __init__(self, path: Path, sources: dict[str, bytes] | None = None) -> None:
        self.path, self.file = path, os.path.abspath(path)
        self.folder = Path(self.file).parent
        self.namespace = Namespace(self.folder, sources or {})
        self._digests: dict[str, str] = {}
        self._codes: dict[str, str] = {}
        self._n_noted = 0
        self._loaded: Dependencies

    def note_loaded(self, functions: list[str]) -> None:
        own = {name.partition(".")[0] for name in self.namespace.modules}
        self._codes = {name: function_digest(name, self.namespace.sources[self.file], own) for name in functions}
        self._loaded = Dependencies("", self.files(), self._libraries())

    def note_opened(self) -> None:
        """Take the digests of new files at once, so that a later edit cannot pass for what was read."""
        for path in list(islice(self.namespace.opened, self._n_noted, None)):
            self._digest(self._name(path))
            self._n_noted += 1

    def files(self) -> dict[str, str]:
        """Those that it has read so far. One that it also writes is a log or a cache, and no input."""
        read = (path for path in list(self.namespace.opened) if os.path.abspath(path) not in self.namespace.written)
        names = [self._name(path) for path in read if path != self.file and not os.path.isdir(path)]
        return {name: self._digest(name) for name in names}

    def dependencies(self, function: str) -> dict[str, Any]:
        return asdict(Dependencies(self._codes[function], self.files(), self._libraries()))

    def loaded(self, function: str) -> dict[str, Any]:
        """The same, but only what is known before any call."""
        return asdict(self._loaded) | {"code": self._codes[function]}

    def change_since(self, function: str, stored: dict[str, Any]) -> str | None:
        """What has changed since `dependencies` gave this. Format 2 kept only a digest of the code."""
        if "files" not in stored:
            today = format_2.function_digest(function, self.namespace.sources[self.file], self.folder)
            return None if stored["code"] == today else f"its code in {self.path.name} has changed"
        then = Dependencies(**stored)
        if then.code != self._codes[function]:
            return f"its code in {self.path.name} has changed"
        for name in then.files | self._loaded.files:
            if then.files.get(name) != self._digest(name):
                return f"{name} has changed" if name in then.files else f"{self.path.name} now reads {name}"
        for name, version in then.libraries.items():
            if version != _version(name):
                return f"the library {name} has gone from {version} to {_version(name)}"
        return None

    def place(self, name: str) -> Path:
        return Path(os.path.abspath(name if name.startswith("./") else self.folder / name))

    def content(self, name: str) -> bytes:
        path = self.place(name)
        return self.namespace.sources[str(path)] if str(path) in self.namespace.sources else path.read_bytes()

    def _name(self, path: str) -> str:
        if not os.path.isabs(path):
            return f"./{path}"
        return os.path.relpath(path, self.folder) if Path(path).is_relative_to(self.folder.parent) else path

    def _digest(self, name: str) -> str:
        if name not in self._digests:
            try:
                if name.endswith(".py"):
                    self._digests[name] = digest(ast.unparse(parsed(self.content(name), name)))
                else:
                    with self.place(name).open("rb") as file:
                        self._digests[name] = hashlib.file_digest(file, "sha256").hexdigest()[:16]
            except (OSError, SyntaxError, ValueError):
                self._digests[name] = "unreadable"
        return self._digests[name]

    def _libraries(self) -> dict[str, str]:
        trees = [parsed(source, path) for path, source in self.namespace.sources.items()]
        names = {name for tree in trees for name in imported(tree)}
        names -= {*sys.stdlib_module_names, *CHECKED_BY_REPLAY, *self.namespace.modules}
        return {name: _version(name) for name in sorted(names)}


@cache
def _version(module: str) -> str:
    try:
        return metadata.version(module)
    except metadata.PackageNotFoundError:  # the module's name is not its distribution's, as with scikit-learn
        return ", ".join(sorted({metadata.version(each) for each in _distributions().get(module, ())})) or "absent"


_distributions = cache(metadata.packages_distributions)
