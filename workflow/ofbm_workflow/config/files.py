"""Find the files that a config names, and read matrices from them."""

import io
import math
import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ofbm_core._types import Floats
from ofbm_core.errors import InputError

from .reading import decoded


@dataclass
class Files:
    folders: list[Path]
    matrices: dict[str, Floats] = field(default_factory=dict)  # those read so far, by the name in the config

    def find(self, name: str) -> Path:
        for folder in self.folders:
            if (path := folder / Path(name).expanduser()).is_file():
                return path
        raise InputError(f"There is no file '{name}' in {self.folders[0].resolve()}. Put it beside the config.")

    def matrix(self, name: str) -> Floats:
        if name not in self.matrices:
            try:
                self.matrices[name] = _matrix(self.find(name).read_bytes(), name)
            except OSError as error:
                raise InputError(f"{name} cannot be read ({error.strerror}). Check its permissions.") from None
        return self.matrices[name]


def matrix_text(matrix: Floats) -> str:
    """CSV that reads back as the very same numbers."""
    return "".join(",".join(map(repr, row)) + "\n" for row in matrix.tolist())


def _matrix(data: bytes, name: str) -> Floats:
    if data.startswith(b"\x93NUMPY"):
        try:
            return np.atleast_2d(np.load(io.BytesIO(data)).astype(float, casting="same_kind"))
        except (ValueError, TypeError, EOFError):
            raise InputError(f"{name} is not a whole array of real numbers. Save it again, with numpy.save.") from None
    rows: list[list[float]] = []
    for number, line in enumerate(decoded(data)[0].splitlines(), 1):
        line = line.partition("#")[0].replace('"', "").replace("−", "-").strip().rstrip(",;")
        # Where semicolons or tabs part the numbers, a comma is the decimal mark.
        cells = re.split(r"\s*[,;]\s*|\s+", line.replace(",", ".") if re.search(r"[;\t]", line) else line)
        if line:
            rows.append([_entry(cell, f"{name}, line {number},") for cell in cells])
            if len(cells) != len(rows[0]):
                raise InputError(
                    f"{name}, line {number}, has {len(cells)} numbers, and the first row has {len(rows[0])}."
                )
    if not rows:
        raise InputError(f"{name} is empty. Write one row of the matrix on each line.")
    return np.array(rows)


def _entry(text: str, place: str) -> float:
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise InputError(
        f"{place} has {text[:30]!r} where a number belongs. Save the matrix as CSV, with no header or row names."
    )
