"""Keep, in a study's folder `inputs`, all that it needs to run again."""

import os
import shutil
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import yaml

from ofbm_core._types import Floats
from ofbm_io.files import atomic, csv_text, write_text

from ..config.files import matrix_text
from ..config.settings import Settings
from ..config.studies import Cell
from ..digests import digest
from ..plugins.dependencies import Plugin
from .receipts import FilesRead

_WRITTEN = ".written"  # lists the files that are ours, since a user may run the copied config where it lies


class _Original(NamedTuple):
    """This is a plugin's own file, or one that it read.

    The name is relative to the plugin's folder. It starts with "./" instead if the file was found from the working
    folder, and with "/" if by an absolute path.
    """

    plugin: Plugin
    name: str

    @property
    def path(self) -> Path:
        return self.plugin.place(self.name)


def write_inputs(inputs: dict[str, Any], plugins: Iterable[Plugin], folder: Path, read: FilesRead) -> None:
    """Write the study's config, and copy its plugins with the files that they `read`. `inputs` is the study's."""
    used = [plugin for plugin in plugins if str(plugin.path) in inputs["plugins"]]
    originals = []
    for plugin in used:
        names = [plugin.path.name, *read.get(str(plugin.path), ())]
        originals += [_Original(plugin, name) for name in names]

    # What lies near a plugin keeps its place beside it, and what was found in the working folder lies at the top.
    near = [original for original in originals if not original.name.startswith(("/", "./"))]
    top = os.path.commonpath([original.path.parent for original in near]) if near else ""
    copies = {os.path.relpath(original.path, top): original for original in near}
    outside = set()
    for original in originals:
        if original.name.startswith(("/", "./../")):
            outside.add(original.name)
        elif original.name.startswith("./"):
            copies[original.name.removeprefix("./")] = original

    config = dict(inputs["config"])
    if used:
        config["plugins"] = [os.path.relpath(plugin.file, top) for plugin in used]
    remarks = "".join(f"# A plugin also reads this file, which was not copied: {name!r}\n" for name in sorted(outside))
    texts = inputs["files"] | {"config.yaml": remarks + config_text(config)}
    copies = {name: original for name, original in copies.items() if name not in texts and original.path.is_file()}

    _remove_written(folder, kept={*texts, *copies})
    write_text(folder / _WRITTEN, "\n".join([*texts, *copies]))
    for name, text in texts.items():
        write_text(folder / name, text)
    for name, original in copies.items():
        _copy(original, folder / name)


def _copy(original: _Original, target: Path) -> None:
    with atomic(target) as temporary:
        if original.name.endswith(".py"):  # as it was when the run began, since the user may have edited it since
            temporary.write_bytes(original.plugin.content(original.name))
        else:
            shutil.copyfile(original.path, temporary)


def config_text(values: dict[str, Any]) -> str:
    return yaml.safe_dump(values, default_flow_style=None, allow_unicode=True, width=110)


def _remove_written(folder: Path, kept: set[str]) -> None:
    """Remove the files that an earlier run wrote here, apart from those that are `kept`."""
    with suppress(OSError):
        written = (folder / _WRITTEN).read_text(encoding="utf-8", errors="replace").splitlines()
        outdated = set(written) - kept
        for path in list(folder.rglob("*")):  # only what is in the folder is removed, whatever the list says
            is_outdated = path.relative_to(folder).as_posix() in outdated
            if is_outdated and path.is_file() and path.parent.name != "matrices":
                path.unlink()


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
