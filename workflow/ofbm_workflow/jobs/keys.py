"""Key the code and the data behind each result. Equal keys stand for equal values."""

import json
import os
import secrets
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from ofbm_core.errors import InputError
from ofbm_io.files import write_text

from ..config.expand import TAKEN_NAMES
from ..config.settings import Settings
from ..config.studies import QUICK_FOLDER, Cell, Project
from ..digests import bytes_digest, digest
from ..methods.calls import Call
from ..plugins.inputs import Finder, Inputs
from ..plugins.plugin import Plugin
from ..simulation.task import Task
from ..sources import package_versions, simulation_code, simulation_files
from ..store.cache import Store
from ..store.results import calls_behind, result_key

# The kinds of function that each step leaves out of a plugin, so that editing a figure simulates nothing.
LEFT_OUT = {"simulate": ("measure", "figure", "table"), "summarise": ("figure", "table"), "draw": ()}
_SET_ASIDE = ".recomputed.json"  # in the results folder: a mark for each function that `ofbm recompute` was given


class Keys:
    """The keys of one project. `libraries` has the versions that the jobs run with, if not this process's."""

    def __init__(self, project: Project, libraries: Mapping[str, str] | None = None) -> None:
        self.sources = {file: bytes_digest(file) for file in simulation_files()}
        self.store = Store(project.store, simulation_code(libraries or package_versions()))
        self._project = project
        self._results = _list_results(project)
        self._marks = _read_marks(project.results_dir)
        # Each is looked for once, so that a later round of the same run has the same files.
        self._of_plugin = cache(self._find_inputs)
        self._of_parameter = cache(self._find_named)
        self._of_call: dict[str, str] = {}

    def task(self, study: str, cell: Cell) -> Task:
        """Return what is simulated for a cell."""
        settings = cell.settings
        calls = tuple(cell.calls.values())
        versions = {result_key(settings, call): self.version(settings, call) for call in calls}
        swept = "".join(f", {name} = {value}" for name, value in cell.swept.items())
        place = f"Study '{study}', scenario '{cell.scenario}', N = {settings.n_samples}{swept}. "
        return Task(settings, calls, versions, place)

    def version(self, settings: Settings, call: Call) -> str:
        """Return the key of what a result rests on, besides our own code. For most built-in methods it is empty."""
        keys = [self._key_call(step) for step in calls_behind(settings, call)]
        return digest(keys) if any(keys) else ""

    def is_set_aside(self, call: Call) -> bool:
        return call.function in self._marks

    def inputs(self, calls: Iterable[Call], step: str) -> dict[Plugin, Inputs]:
        """Return the plugins of the users' functions among these calls, each with all that it may see in this step."""
        names: dict[Plugin, set[str]] = defaultdict(set)
        for call in calls:
            if call.own:
                names[call.callee.plugin].update(_texts_in(call.parameters))
        found = {}
        for plugin in sorted(names, key=self._project.plugins.index):
            found[plugin] = self._of_plugin(plugin, step)
            for name in sorted(names[plugin]):
                found[plugin] |= self._of_parameter(plugin, name)
        return found

    @cached_property
    def declared(self) -> list[str]:
        """The files that `inputs` names."""
        finder = self._find_declared(self._project.plugins[0]) if self._project.plugins else None
        return sorted(finder.inputs.copied | finder.inputs.in_place) if finder else []

    def _key_call(self, call: Call) -> str:
        if call.digest not in self._of_call:
            plugins = [inputs.key for inputs in self.inputs([call], "simulate").values()]
            self._of_call[call.digest] = "".join(plugins) + self._marks.get(call.function, "")
        return self._of_call[call.digest]

    def _find_inputs(self, plugin: Plugin, step: str) -> Inputs:
        finder = self._find_declared(plugin)
        finder.add_code(LEFT_OUT[step])
        return finder.inputs

    def _find_named(self, plugin: Plugin, name: str) -> Inputs:
        finder = Finder(plugin, self._results)
        finder.add_name(name, plugin.folder)
        return finder.inputs

    def _find_declared(self, plugin: Plugin) -> Finder:
        finder = Finder(plugin, self._results)
        for name, folder in self._project.declared:
            finder.add_path(name, folder)
        return finder


def set_aside(results_dir: Path, functions: Iterable[str]) -> None:
    """Give these functions new keys, so that all that rests on them is computed again."""
    marks = _read_marks(results_dir) | {function: secrets.token_hex(8) for function in functions}
    write_text(results_dir / _SET_ASIDE, json.dumps(marks))


def _read_marks(results_dir: Path) -> dict[str, str]:
    file = results_dir / _SET_ASIDE
    try:
        return dict(json.loads(file.read_bytes())) if file.exists() else {}
    except (ValueError, TypeError):
        raise InputError(f"{file} is damaged. Delete it, and repeat any `ofbm recompute` that still matters.") from None


def _list_results(project: Project) -> set[str]:
    """Return the paths that a run writes. The results folder itself may be the working folder."""
    names = (*TAKEN_NAMES, QUICK_FOLDER, *project.values["studies"])
    return {os.path.abspath(project.results_dir / name) for name in names}


def _texts_in(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict):
        yield from _texts_in(list(value.values()))
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _texts_in(item)
