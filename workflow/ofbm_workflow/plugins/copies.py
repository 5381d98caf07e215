"""Run plugins from copies of their inputs, where they see nothing else.

A run saves each input once, when it starts, so that an edit cannot reach a job that is still queued. Each job then lays
out a plugin's inputs in a temporary folder of its own, at their full paths, so that relative paths work as they did.
"""

import os
import shutil
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ofbm_core.errors import InputError

from ..digests import Stamp, digest, stamp_of
from .inputs import Inputs, is_log, remember_logs
from .loading import load_functions
from .plugin import Plugin, places_of

Saved = dict[str, Any]  # a plugin's `path`, its `inputs`, and the `copies` of those files by their own paths
_LARGEST_COPIED = 2**25  # bytes; the jobs share the run's copy of a larger file


def save_inputs(plugin: Plugin, inputs: Inputs, folder: Path) -> Saved:
    """Copy a plugin's inputs into the run's folder, and return what a job needs to find them."""
    copies = {}
    for file, stamp in inputs.copied.items():
        copy = folder / digest([file, stamp])
        if not copy.exists():
            folder.mkdir(parents=True, exist_ok=True)
            shutil.copy(file, copy)
            check_unchanged({file: stamp})
        copies[file] = str(copy)
    return {"path": str(plugin.path), "inputs": asdict(inputs), "copies": copies}


def check_unchanged(stamps: Mapping[str, Stamp]) -> None:
    for file, stamp in stamps.items():
        if stamp_of(file) != stamp:
            raise InputError(f"{file} changed during this run, so the latest results were not stored. Run again.")


class Copies:
    """A job's plugins, each in a folder of its own under `scratch`."""

    def __init__(self, saved: Sequence[Saved], scratch: str) -> None:
        self._saved = {os.path.join(scratch, str(number)): each for number, each in enumerate(saved)}  # by root
        self._laid_out: dict[str, Stamp] = {}
        self._loaded: list[Plugin] = []
        for root, each in self._saved.items():
            for folder in (os.getcwd(), *each["inputs"]["folders"], *map(os.path.dirname, each["copies"])):
                os.makedirs(root + folder, exist_ok=True)
            for file, copy in each["copies"].items():
                place = os.symlink if os.path.getsize(copy) > _LARGEST_COPIED else shutil.copy
                place(os.path.abspath(copy), root + file)
                self._laid_out[root + file] = stamp_of(root + file)

    def load(self) -> None:
        """Run the plugins afresh. Their functions replace any that were loaded before."""
        self.check()
        self._loaded = [
            Plugin(Path(each["path"]), root, each["inputs"]["left_out"]) for root, each in self._saved.items()
        ]
        load_functions(self._loaded)

    def check(self) -> None:
        """Refuse what the plugins have computed, if anything that they found outside their folders is not as keyed."""
        for plugin in self._loaded:
            inputs = Inputs(**self._saved[plugin.root]["inputs"])
            remember_logs(plugin)
            check_unchanged({file: stamp for file, stamp in inputs.in_place.items() if not is_log(plugin, file)})
            keyed = inputs.copied | inputs.in_place
            for file in _modules_outside(plugin):
                if file not in keyed:
                    raise InputError(f"{plugin.path} imports {file} by a computed name. List that file under `inputs`.")
                check_unchanged({file: keyed[file]})

    def keep_written(self, folder: Path) -> None:
        """Copy the files that the plugins have written, such as a log, to this folder."""
        for root in self._saved:
            working = root + os.getcwd()
            for file in Path(root).rglob("*"):
                is_written = file.is_file() and self._laid_out.get(str(file)) != stamp_of(str(file))
                if is_written and file.parent.name != "__pycache__":
                    name = file.relative_to(working) if file.is_relative_to(working) else file.name
                    (folder / name).parent.mkdir(parents=True, exist_ok=True)
                    shutil.copy(file, folder / name)


@contextmanager
def copies_of(saved: Sequence[Saved], written: Path) -> Iterator[Copies]:
    """Lay out the plugins and load them. What they write is left in the folder `written`."""
    with tempfile.TemporaryDirectory(prefix="ofbm-") as scratch:
        copies = Copies(saved, os.path.realpath(scratch))
        try:
            copies.load()
            yield copies
            copies.check()
        finally:
            with suppress(OSError):  # a full disk has its own message
                copies.keep_written(written)


def _modules_outside(plugin: Plugin) -> list[str]:
    """Return the files of the user's modules that the plugin found on Python's own path, and not among its copies."""
    places = [place for module in plugin.modules.values() for place in places_of(module)]
    return [place for place in places if os.path.isfile(place) and not place.startswith(plugin.root)]
