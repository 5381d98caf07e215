"""Record what a user's function depends on: its code, the files that its plugin loads or opens, and its libraries."""

import ast
import os
import sys
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from ofbm_core.errors import InputError

from ..digests import CHECKED_BY_REPLAY, digest, file_digest
from . import format_2
from .namespace import Namespace
from .syntax import function_digest, imported, parsed

AFTER_A_CHANGE = (
    "If you edited it, run again. If your function, or a program that it starts, writes that file, the jobs overwrite "
    "each other's: give each call a temporary folder, from tempfile.TemporaryDirectory()."
)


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

    def __init__(
        self, path: Path, sources: Mapping[str, bytes] | None = None, versions: Mapping[str, str] | None = None
    ) -> None:
        """A job passes the `sources` and the libraries' `versions` that the planner saw, since the planner judges."""
        self.path = path
        self.file = os.path.abspath(path)
        self.folder = Path(self.file).parent
        self.namespace = Namespace(self.folder, sources or {})
        self._versions = versions or {}
        self._digests: dict[str, str] = {}
        self._codes: dict[str, str] = {}
        self._loaded: Dependencies

    def note_loaded(self, functions: list[str]) -> None:
        own_modules = {name.partition(".")[0] for name in self.namespace.modules}
        source = self.namespace.sources[self.file]
        self._codes = {name: function_digest(name, source, own_modules) for name in functions}
        self._loaded = Dependencies("", self.files(), self.libraries())

    def end_call(self) -> None:
        """Take the digests of new inputs at once, so that a later edit cannot pass for what was read."""
        for path in self.namespace.opened.end_call():
            self.digest_of(self._name(path))

    def check_inputs_unchanged(self) -> None:
        """Raise InputError if a data file was written to since the plugin first read it."""
        for path in self.namespace.opened.find_changed():
            if path not in self.namespace.sources:  # code is read only once
                raise InputError(
                    f"{self._name(path)} changed while {self.path.name} was reading it, so the latest results were not "
                    f"stored. {AFTER_A_CHANGE}"
                )

    def files(self) -> dict[str, str]:
        """Return the name and the digest of each input that it has read so far."""
        names = [self._name(path) for path in list(self.namespace.opened.inputs) if path != self.file]
        return {name: self.digest_of(name) for name in names}

    def libraries(self) -> dict[str, str]:
        """Return the version of each library that its code imports. A replay covers those that ofbm itself uses."""
        trees = [parsed(source, path) for path, source in self.namespace.sources.items()]
        names = {name for tree in trees for name in imported(tree)}
        names -= {*sys.stdlib_module_names, *CHECKED_BY_REPLAY, *self.namespace.modules}
        return {name: self._version_of(name) for name in sorted(names)}

    def dependencies(self, function: str) -> dict[str, Any]:
        return asdict(Dependencies(self._codes[function], self.files(), self.libraries()))

    def loaded(self, function: str) -> dict[str, Any]:
        """Return those of a function's dependencies that are known before any call."""
        return asdict(self._loaded) | {"code": self._codes[function]}

    def change_since(self, function: str, stored: dict[str, Any]) -> str | None:
        """Return what has changed since `dependencies` gave `stored`, or None."""
        code_has_changed = f"its code in {self.path.name} has changed"
        if "files" not in stored:  # format 2 kept only a digest of the code
            today = format_2.function_digest(function, self.namespace.sources[self.file], self.folder)
            return None if stored["code"] == today else code_has_changed
        then = Dependencies(**stored)
        if then.code != self._codes[function]:
            return code_has_changed
        for name in then.files | self._loaded.files:
            if name not in then.files:
                return f"{self.path.name} now reads {name}"
            if then.files[name] != self.digest_of(name):
                return f"{name} has changed"
        for name, version in then.libraries.items():
            if version != self._version_of(name):
                return f"the library {name} has gone from {version} to {self._version_of(name)}"
        return None

    def place(self, name: str) -> Path:
        return Path(os.path.abspath(name if name.startswith("./") else self.folder / name))

    def content(self, name: str) -> bytes:
        path = self.place(name)
        return self.namespace.sources[str(path)] if str(path) in self.namespace.sources else path.read_bytes()

    def digest_of(self, name: str) -> str:
        """Return the digest that a file had when this was first asked. In Python code, only the syntax counts."""
        if name not in self._digests:
            try:
                if name.endswith(".py"):
                    self._digests[name] = digest(ast.unparse(parsed(self.content(name), name)))
                else:
                    self._digests[name] = file_digest(self.place(name))
            except (OSError, SyntaxError, ValueError):
                self._digests[name] = "unreadable"
        return self._digests[name]

    def _name(self, path: str) -> str:
        if self.namespace.opened.inputs[path].is_relative:
            return f"./{os.path.relpath(path)}"
        is_near = Path(path).is_relative_to(self.folder.parent)
        return os.path.relpath(path, self.folder) if is_near else path

    def _version_of(self, module: str) -> str:
        return self._versions.get(module) or _version(module)


@cache
def _version(module: str) -> str:
    try:
        return metadata.version(module)
    except metadata.PackageNotFoundError:  # the module's name is not its distribution's, as with scikit-learn
        return ", ".join(sorted({metadata.version(each) for each in _distributions().get(module, ())})) or "absent"


_distributions = cache(metadata.packages_distributions)
