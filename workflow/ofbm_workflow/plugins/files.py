"""Tell which files a plugin's values may rest on.

A file is an *input* if the plugin reads it through Python, and neither writes it nor makes it as a temporary file.
Compiled libraries and other programs open files unseen, so `describe_folders` looks at all that lie near a plugin.
"""

import os
import secrets
import sys
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path

from ..digests import digest

Stamp = tuple[int, int, int] | None
_WRITING = os.O_WRONLY | os.O_CREAT | os.O_TRUNC | os.O_APPEND
_MOST_FILES = 20_000  # more take longer to look at than a study's tables take to make


def stamp_of(path: str) -> Stamp:
    """Return what any write to a file changes, even one that restores its content. An absent file has None."""
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns


@dataclass(frozen=True)
class Reading:
    """A file as it was when the plugin first opened it."""

    stamp: Stamp
    is_relative: bool  # whether the code looked for it in the working folder
    may_write: bool  # `np.memmap` and others open a file for both, and mostly only read


class OpenedFiles:
    """The files that one plugin has opened, by absolute path."""

    def __init__(self) -> None:
        self.inputs: dict[str, Reading] = {}
        self._new: list[str] = []  # the inputs that the running call has added
        self._own: set[str] = set()  # the files that it wrote, and its temporary files and folders
        self._working_folder = os.getcwd()

    def note_own(self, given: str) -> None:
        path = os.path.abspath(given)
        self._own.add(path)
        self.inputs.pop(path, None)

    def note_open(self, given: str, flags: int = os.O_RDONLY) -> None:
        path = os.path.abspath(given)
        if path in self._own or not self._own.isdisjoint(map(str, Path(path).parents)) or os.path.isdir(path):
            return
        if flags & _WRITING:
            self.note_own(path)
        elif path not in self.inputs:
            is_relative = not os.path.isabs(given) and os.getcwd() == self._working_folder
            self.inputs[path] = Reading(stamp_of(path), is_relative, may_write=bool(flags & os.O_RDWR))
            self._new.append(path)

    def end_call(self) -> list[str]:
        """Return the inputs that the call has added. One that it has also removed was a scratch file."""
        added = [path for path in self._new if path in self.inputs]
        self._new = []
        for path in added:
            if self.inputs[path].stamp and not os.path.exists(path):
                del self.inputs[path]
        return [path for path in added if path in self.inputs]

    def find_changed(self) -> list[str]:
        """Return the inputs that someone else has written to, since the plugin first opened them."""
        changed = [path for path, reading in self.inputs.items() if stamp_of(path) != reading.stamp]
        for path in changed:
            if self.inputs[path].may_write:
                self.note_own(path)
        return [path for path in changed if path in self.inputs]


def describe_folders(folders: Iterable[Path], ignored: Collection[Path]) -> str:
    """Return a digest that changes whenever a file in these folders, or below them, is added, removed or written to.

    Hidden folders, caches of bytecode and the Python environment are left out. With too many files, it always changes.
    """
    skipped = {os.path.abspath(path) for path in (*ignored, Path(sys.prefix))}
    stamps: dict[str, Stamp] = {}
    for top in {os.path.abspath(folder) for folder in folders}:
        for folder, subfolders, files in os.walk(top, followlinks=True):
            visible = [name for name in subfolders if not name.startswith(".") and name != "__pycache__"]
            subfolders[:] = [name for name in visible if os.path.join(folder, name) not in skipped]
            paths = {os.path.join(folder, name) for name in files} - skipped
            stamps |= {path: stamp_of(path) for path in paths}
            if len(stamps) > _MOST_FILES:
                return secrets.token_hex(8)
    return digest(stamps)
