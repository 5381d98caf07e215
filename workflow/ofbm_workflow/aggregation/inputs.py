"""Keep, in a study's folder `inputs`, all that it needs to run again."""

import os
import shutil
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from ofbm_io.files import atomic, csv_text, write_text

from ..config.files import matrix_text
from ..config.studies import Cell
from ..digests import digest
from ..plugins.dependencies import Plugin
from .receipts import FilesRead

_WRITTEN = ".written"  # lists the files that are ours, since a user may run the copied config where it lies


def write_inputs(inputs: dict[str, Any], plugins: Iterable[Plugin], folder: Path, read: FilesRead) -> None:
    """Write the study's config, and copy its plugins with the files that they `read`. `inputs` is the study's."""
    used = [plugin for plugin in plugins if str(plugin.path) in inputs["plugins"]]
    files = [(plugin, name) for plugin in used for name in (plugin.path.name, *read.get(str(plugin.path), ()))]
    # What lies near a plugin keeps its place beside it, and what was found in the working folder lies at the top.
    near = [(plugin, name) for plugin, name in files if not name.startswith(("/", "./"))]
    top = os.path.commonpath([plugin.place(name).parent for plugin, name in near] or [Path()])
    copies = {os.path.relpath(plugin.place(name), top): (plugin, name) for plugin, name in near}
    copies |= {name[2:]: (plugin, name) for plugin, name in files if name.startswith("./") and name[2:5] != "../"}
    elsewhere = sorted({name for _, name in files if name.startswith(("/", "./../"))})

    config = inputs["config"] | ({"plugins": [os.path.relpath(plugin.file, top) for plugin in used]} if used else {})
    remarks = "".join(f"# A plugin also reads this file, which was not copied: {name!r}\n" for name in elsewhere)
    texts = inputs["files"] | {"config.yaml": remarks + config_text(config)}
    copies = {copy: (p, name) for copy, (p, name) in copies.items() if copy not in texts and p.place(name).is_file()}
    _remove_written(folder, {*texts, *copies})
    write_text(folder / _WRITTEN, "\n".join([*texts, *copies]))
    for name, text in texts.items():
        write_text(folder / name, text)
    for copy, (plugin, name) in copies.items():
        with atomic(folder / copy) as temporary:
            if name.endswith(".py"):
                temporary.write_bytes(plugin.content(name))
            else:
                shutil.copyfile(plugin.place(name), temporary)


def config_text(values: dict[str, Any]) -> str:
    return yaml.safe_dump(values, default_flow_style=None, allow_unicode=True, width=110)


def _remove_written(folder: Path, kept: set[str]) -> None:
    with suppress(OSError):
        listed = set((folder / _WRITTEN).read_text(encoding="utf-8", errors="replace").splitlines()) - kept
        for path in [path for path in folder.rglob("*") if path.relative_to(folder).as_posix() in listed]:
            if path.is_file() and path.parent.name != "matrices":
                path.unlink()


def write_matrices(cells: Sequence[Cell], labels: pd.DataFrame, folder: Path) -> None:
    """Write each distinct matrix, and list them by cell in matrices.csv."""
    shutil.rmtree(folder / "inputs" / "matrices", ignore_errors=True)
    (folder / "inputs" / "matrices").mkdir(parents=True)
    names: dict[str, dict[str, str]] = {"mixing": {}, "correlation": {}}
    listed: dict[str, list[str]] = {"mixing": [], "correlation": []}
    for s in (cell.settings for cell in cells):
        for kind, matrix, key in (
            ("mixing", s.mixing_matrix, digest([s.n_components, s.sensors, s.mixing, s.mixing_draw, s.variances])),
            ("correlation", s.correlation_matrix, digest([s.n_components, s.correlation])),
        ):
            if not s.hurst or (kind == "mixing" and not s.has_one_mixing):
                listed[kind].append("")
                continue
            if key not in names[kind]:
                names[kind][key] = f"inputs/matrices/{kind}_{len(names[kind]) + 1}.csv"
                (folder / names[kind][key]).write_text(matrix_text(matrix()), encoding="utf-8")
            listed[kind].append(names[kind][key])
    write_text(folder / "matrices.csv", csv_text(labels.assign(**{f"{kind}_file": listed[kind] for kind in listed})))
