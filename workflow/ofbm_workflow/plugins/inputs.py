"""Find all that a plugin's values rest on, from its text alone.

A plugin's *inputs* are its own file, the user's modules that it imports, the libraries that those need, and its data.
Its *data* are the files and folders that any text in that code names, and those that the config declares.
"""

import glob
import os
import re
import sys
import tempfile
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path

from ofbm_core.errors import InputError

from ..digests import Stamp, digest, file_digest, parse_code, read_syntax, stamp_of, syntax_digest
from ..sources import OWN_PACKAGES
from .libraries import find_libraries, has_record, key_libraries
from .plugin import Plugin, is_users, places_of
from .syntax import find_unused, imports_in, keyed_part, texts_in

MOST_FILES = 20_000  # under one name
_LOGS = Path(".snakemake/ofbm/written")  # has a mark for each file that a plugin writes and does not read
_OF_THE_SYSTEM = re.compile("/proc/|/sys/|/dev/(?!shm/)")
_NEVER_KEYED = {*sys.stdlib_module_names, *(package.name for package in OWN_PACKAGES)}


@dataclass
class Inputs:
    """What a plugin may see in one step. Files are given by their absolute paths."""

    left_out: list[str] = field(default_factory=list)  # functions
    copied: dict[str, Stamp] = field(default_factory=dict)
    in_place: dict[str, Stamp] = field(default_factory=dict)  # named by an absolute path, which no copy could serve
    folders: list[str] = field(default_factory=list)  # that it names, and may write into
    from_working_folder: list[str] = field(default_factory=list)  # the copied files that were found from there
    libraries: dict[str, str] = field(default_factory=dict)
    digests: dict[str, str] = field(default_factory=dict)  # by names that stay the same when the folder is moved

    @property
    def key(self) -> str:
        return digest([self.digests, self.libraries])

    def __or__(self, other: "Inputs") -> "Inputs":
        return Inputs(
            self.left_out,
            self.copied | other.copied,
            self.in_place | other.in_place,
            self.folders + other.folders,
            self.from_working_folder + other.from_working_folder,
            self.libraries | other.libraries,
            self.digests | other.digests,
        )


class Finder:
    """A search for one plugin's inputs. `results` are the paths that a run writes, which no plain word names."""

    def __init__(self, plugin: Plugin, results: Collection[str]) -> None:
        self.inputs = Inputs()
        self._plugin = plugin
        self._results = results
        self._imported: set[str] = set()

    def add_code(self, kinds_left_out: Collection[str]) -> None:
        """Add the plugin's own file, but for its functions of these kinds, and all that the rest names."""
        plugin = self._plugin
        self.inputs.copied[plugin.file] = stamp_of(plugin.file)
        tree = parse_code(plugin.file)
        needed = {name for name, kind in plugin.kinds if kind not in kinds_left_out}
        self.inputs.left_out = find_unused(tree, {name for name, _ in plugin.kinds} - needed)
        tree = keyed_part(tree, self.inputs.left_out)
        self.inputs.digests[""] = syntax_digest(tree)
        self._follow(imports_in(tree), set(texts_in(tree)), plugin.folder)
        for name, module in list(plugin.modules.items()):  # also those whose names it computed while it loaded
            for place in filter(os.path.isfile, places_of(module)):
                self._add_file(place, f"module {name}")

    def add_name(self, name: str, folder: str) -> None:
        """Add the files that this text names, from the working folder or from this one."""
        is_pattern = glob.has_magic(name)
        if not re.search(r"[^\W_]", name) or re.search(r"[\0\n]", name) or (is_pattern and not re.search("[./]", name)):
            return  # such as the "." that parts words, or the "*s" of f"{noun}s"
        name = os.path.expanduser(name)
        for base in dict.fromkeys([self._plugin.working_folder, folder]):
            matches = [name, *(glob.glob(name, root_dir=base, recursive=True) if is_pattern else ())]
            for match in sorted(set(matches)):
                path = os.path.abspath(os.path.join(base, match))
                if os.path.exists(os.path.dirname(path)) and self._may_be_data(match, Path(path)):
                    self.add_path(match, base)

    def add_path(self, name: str, base: str) -> None:
        """Add a file, or all files in a folder."""
        path = os.path.abspath(os.path.join(base, name))
        is_in_place = os.path.isabs(name)
        if not is_in_place:
            self.inputs.folders += filter(os.path.isdir, [path, os.path.dirname(path)])
        for file in self._list_files(path):
            if is_log(self._plugin, file):
                continue
            self._add_file(file, file if is_in_place else os.path.relpath(file, base), is_in_place=is_in_place)
            if base == self._plugin.working_folder and not is_in_place:
                self.inputs.from_working_folder.append(file)

    def _may_be_data(self, name: str, path: Path) -> bool:
        """Return False for what is the system's or a result, or holds the working folder or the temporary files."""
        is_result = not os.path.isabs(name) and any(map(path.is_relative_to, self._results))
        held = [Path(self._plugin.working_folder), Path(tempfile.gettempdir())]
        holds_all = any(folder.is_relative_to(path) for folder in held)
        return not (is_result or holds_all or _OF_THE_SYSTEM.match(name))

    def _list_files(self, path: str) -> list[str]:
        found = [path]
        for folder, subfolders, files in os.walk(path, followlinks=True):
            subfolders[:] = self._visible(folder, subfolders)
            found += [os.path.join(folder, name) for name in self._visible(folder, files)]
            if len(found) > MOST_FILES:
                raise InputError(
                    f"{self._plugin.path} names the folder {path}, which has over {MOST_FILES:,} files. Name only "
                    "those that it reads, or compute the name if it reads none."
                )
        return sorted(filter(os.path.isfile, found))

    def _visible(self, folder: str, names: list[str]) -> Iterator[str]:
        for name in names:
            if not name.startswith((".", "__pycache__")) and os.path.join(folder, name) not in self._results:
                yield name

    def _add_file(self, path: str, name: str, *, is_in_place: bool = False) -> None:
        files = self.inputs.in_place if is_in_place else self.inputs.copied
        if path in files:
            return
        files[path] = stamp_of(path)  # before it is read, so that a later edit cannot pass for what was keyed
        self.inputs.digests[name] = self.inputs.digests.get(name, "") + file_digest(path)
        tree = read_syntax(path)
        if tree:
            self._follow(imports_in(tree), set(texts_in(tree)), os.path.dirname(path))

    def _follow(self, modules: set[str], texts: set[str], folder: str) -> None:
        for module in sorted(modules - _NEVER_KEYED):
            if module not in self._imported:
                self._imported.add(module)
                self._add_module(module)
        for text in sorted(texts):
            self.add_name(text, folder)

    def _add_module(self, name: str) -> None:
        """Add a module or a whole package of the user's, or else the library that provides it."""
        with self._plugin.active():
            module = sys.modules.get(name)
            spec = getattr(module, "__spec__", None) if module else find_spec(name)
        if spec is None:
            return
        places = [os.path.abspath(place) for place in spec.submodule_search_locations or [spec.origin or name]]
        for place in places:
            if is_users(place):
                for file in self._list_files(place):
                    self._add_file(file, f"module {os.path.relpath(file, os.path.dirname(place))}")
            else:
                self.inputs.libraries |= key_libraries(find_libraries(name))
                if not has_record(name):  # then only its files can tell
                    self.inputs.digests[f"library {name}"] = digest(list(map(file_digest, self._list_files(place))))


def is_log(plugin: Plugin, file: str) -> bool:
    """Return whether the plugin is known to write this file, and not to read it. Such a file is no input."""
    return file not in plugin.read and (file in plugin.written or _mark_of(plugin, file).exists())


def remember_logs(plugin: Plugin) -> None:
    """Tell later runs which files a job has seen the plugin write. Refuse one that it reads after all."""
    for file in filter(os.path.isfile, plugin.written - plugin.read):
        _mark_of(plugin, file).parent.mkdir(parents=True, exist_ok=True)
        _mark_of(plugin, file).touch()
    for file in plugin.read:
        if _mark_of(plugin, file).exists():
            _mark_of(plugin, file).unlink(missing_ok=True)
            raise InputError(f"{plugin.path} reads {file}, which it used to write only. Run again, to key that file.")


def _mark_of(plugin: Plugin, file: str) -> Path:
    return _LOGS / digest([str(plugin.path), file])
