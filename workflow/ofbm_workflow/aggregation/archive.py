"""Keep, in a study's folder `inputs`, all that it needs to run again."""

import glob
import os
import shutil
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from ofbm_core._types import Floats
from ofbm_io.files import atomic, csv_text, write_text

from ..config.files import matrix_text
from ..config.settings import Settings
from ..config.studies import Cell
from ..digests import digest
from ..plugins.copies import Saved
from ..store.outputs import replace_listed


def write_archive(settings: Mapping[str, Any], folder: Path) -> None:
    """Write the study's `config` and its `files`, and copy its `plugins` with their inputs, as the run saved them."""
    copies, places = _place_inputs(settings["plugins"])
    config = dict(settings["config"])
    if settings["plugins"]:
        config["plugins"] = [places[os.path.abspath(plugin["path"])] for plugin in settings["plugins"]]
        declared = [places.get(file, file) for file in settings["declared"]]
        config |= {"inputs": list(map(glob.escape, declared))} if declared else {}
    read = {file for plugin in settings["plugins"] for file in (*plugin["copies"], *plugin["inputs"]["in_place"])}
    remarks = [f"# A plugin also reads this file, which was not copied: {file!r}\n" for file in read - set(places)]
    texts = settings["files"] | {"config.yaml": "".join(sorted(remarks)) + config_text(config)}

    replace_listed(folder / ".written", [*copies, *texts])  # a user may run the copied config where it lies
    for name, copy in copies.items():
        with atomic(folder / name) as temporary:
            shutil.copy(copy, temporary)
    for name, text in texts.items():
        write_text(folder / name, text)


def _place_inputs(plugins: Sequence[Saved]) -> tuple[dict[str, str], dict[str, str]]:
    """Return the run's copy for each name in the archive, and each original file's name there.

    What lies near a plugin keeps its place beside it, and what was found from the working folder lies at the top.
    """
    near: dict[str, str] = {}
    at_top = {}
    for plugin in plugins:
        surroundings = Path(os.path.abspath(plugin["path"])).parent.parent
        near |= {file: copy for file, copy in plugin["copies"].items() if Path(file).is_relative_to(surroundings)}
        for file in plugin["inputs"]["from_working_folder"]:
            if Path(file).is_relative_to(os.getcwd()):
                at_top[file] = plugin["copies"][file]
    top = os.path.commonpath([os.path.dirname(file) for file in near]) if near else ""
    copies = {}
    places = {}
    for files, start in ((near, top), (at_top, os.getcwd())):
        for file, copy in files.items():
            places[file] = os.path.relpath(file, start)
            copies[places[file]] = copy
    return copies, places


def config_text(values: dict[str, Any]) -> str:
    return yaml.safe_dump(values, default_flow_style=None, allow_unicode=True, width=110, sort_keys=False)


def write_matrices(cells: Sequence[Cell], labels: pd.DataFrame, folder: Path) -> None:
    """Write each distinct matrix, and list them by cell in matrices.csv."""
    shutil.rmtree(folder / "inputs" / "matrices", ignore_errors=True)
    (folder / "inputs" / "matrices").mkdir(parents=True)
    all_settings = [cell.settings for cell in cells]
    listed = labels.assign(
        mixing_file=_write_distinct("mixing", all_settings, _mixing_key, Settings.mixing_matrix, folder),
        correlation_file=_write_distinct(
            "correlation", all_settings, _correlation_key, Settings.correlation_matrix, folder
        ),
    )
    write_text(folder / "matrices.csv", csv_text(listed))


def _write_distinct(
    kind: str,
    all_settings: Sequence[Settings],
    key_of: Callable[[Settings], str | None],
    matrix_of: Callable[[Settings], Floats],
    folder: Path,
) -> list[str]:
    """Write a matrix for each distinct key, and return each cell's file. A cell without a key has none."""
    files: dict[str, str] = {}
    listed = []
    for settings in all_settings:
        key = key_of(settings)
        if key and key not in files:
            files[key] = f"inputs/matrices/{kind}_{len(files) + 1}.csv"
            (folder / files[key]).write_text(matrix_text(matrix_of(settings)), encoding="utf-8")
        listed.append(files[key] if key else "")
    return listed


def _mixing_key(settings: Settings) -> str | None:
    if not (settings.hurst and settings.has_one_mixing):
        return None
    return digest([settings.n_components, settings.sensors, settings.mixing, settings.mixing_draw, settings.variances])


def _correlation_key(settings: Settings) -> str | None:
    return digest([settings.n_components, settings.correlation]) if settings.hurst else None
