"""Keep, beside a study's tables, all that they were made from."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from ofbm_recordings.output.files import csv_text, write_text

from ..config.files import matrix_text
from ..config.studies import Cell
from ..digests import digest

_RECORD = ".written"  # lists the files that are ours, since a user may run the copied config where it lies


def write_inputs(cells: Sequence[Cell], labels: pd.DataFrame, source: Path, folder: Path) -> None:
    """Copy the config and the plugins to `inputs/`, add each distinct matrix, and list those in matrices.csv."""
    files = {path.relative_to(source).as_posix(): path.read_bytes() for path in source.rglob("*") if path.is_file()}
    names: dict[str, dict[str, str]] = {"mixing": {}, "correlation": {}}
    listed: dict[str, list[str]] = {"mixing": [], "correlation": []}
    for s in (cell.settings for cell in cells):
        for kind, matrix, key in (
            ("mixing", s.mixing_matrix, digest([s.n_components, s.mixing, s.mixing_draw, s.variances])),
            ("correlation", s.correlation_matrix, digest([s.n_components, s.correlation])),
        ):
            if kind == "mixing" and not s.has_one_mixing:
                listed[kind].append("")
                continue
            if key not in names[kind]:
                names[kind][key] = f"matrices/{kind}_{len(names[kind]) + 1}.csv"
                files[names[kind][key]] = matrix_text(matrix()).encode()
            listed[kind].append(f"inputs/{names[kind][key]}")
    inputs = folder / "inputs"
    for name in (inputs / _RECORD).read_text(encoding="utf-8").splitlines() if (inputs / _RECORD).exists() else ():
        (inputs / name).unlink(missing_ok=True)
    for name, data in {_RECORD: "\n".join(files).encode(), **files}.items():
        (inputs / name).parent.mkdir(parents=True, exist_ok=True)
        (inputs / name).write_bytes(data)
    write_text(folder / "matrices.csv", csv_text(labels.assign(**{f"{kind}_file": listed[kind] for kind in listed})))
