"""Find the files that a config names, and read text and matrices from them."""

import glob
import io
import math
import os
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ofbm_core._types import Floats
from ofbm_core.errors import InputError
from ofbm_io.cells import COMMENT, cells_of, separator_of
from ofbm_io.encoding import encoding_of


@dataclass
class Files:
    folders: list[Path]
    matrices: dict[str, Floats] = field(default_factory=dict)  # those read so far, by the name in the config

    def find(self, name: str) -> Path:
        for folder in self.folders:
            path = folder / Path(name).expanduser()
            if path.is_file():
                return path
        raise InputError(f"There is no file '{name}' in {self.folders[0].resolve()}. Put it beside the config.")

    def match(self, pattern: str) -> list[tuple[str, str]]:
        """Return each file or folder that a name or a pattern matches, with the folder in which it was found."""
        name = os.path.expanduser(pattern)
        for folder in self.folders:
            names = [name] if name and (folder / name).exists() else glob.glob(name, root_dir=folder, recursive=True)
            if names:
                return [(each, os.path.abspath(folder)) for each in sorted(names)]
        raise InputError(f"Nothing matches '{pattern}' in {self.folders[0].resolve()}. Mend it, or remove it.")

    def matrix(self, name: str) -> Floats:
        if name not in self.matrices:
            self.matrices[name] = _read_matrix(self._read(name), name)
        return self.matrices[name]

    def text(self, name: str) -> str:
        return _decode(self._read(name))

    def _read(self, name: str) -> bytes:
        try:
            return self.find(name).read_bytes()
        except OSError as error:
            raise InputError(f"{name} cannot be read ({error.strerror}). Check its permissions.") from None


def matrix_text(matrix: Floats) -> str:
    """Return CSV that reads back as the very same numbers."""
    return "".join(",".join(map(repr, row)) + "\n" for row in matrix.tolist())


def _decode(data: bytes) -> str:
    return data.decode(encoding_of(data), errors="replace")


def _read_matrix(data: bytes, name: str) -> Floats:
    if not data.startswith(b"\x93NUMPY"):
        return _parse_matrix(_decode(data), name)
    try:
        return np.atleast_2d(np.load(io.BytesIO(data)).astype(float, casting="same_kind"))
    except (ValueError, TypeError, EOFError):
        raise InputError(f"{name} is not a whole array of real numbers. Save it again, with numpy.save.") from None


def _parse_matrix(text: str, name: str) -> Floats:
    lines = {}  # that are not empty, by number
    for number, line in enumerate(text.splitlines(), 1):
        content, *_ = COMMENT.split(line)
        content = content.replace("−", "-").strip().rstrip(",;")
        if content:
            lines[number] = content
    if not lines:
        raise InputError(f"{name} is empty. Write one row of the matrix on each line.")
    separator = separator_of([lines[min(lines)]])
    rows: list[list[float]] = []
    for number, line in lines.items():
        # Where semicolons or tabs part the numbers, a comma is the decimal mark.
        cells = cells_of(line.replace(",", ".") if separator in ";\t" else line, separator)
        place = f"{name}, line {number},"
        rows.append([_parse_entry(cell, f"{place} column {column},") for column, cell in enumerate(cells, 1)])
        if len(cells) != len(rows[0]):
            raise InputError(f"{place} has {len(cells)} numbers, and the first row has {len(rows[0])}.")
    return np.array(rows)


def _parse_entry(text: str, place: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(
            f"{place} has {text[:30]!r} where a number belongs. Save the matrix as CSV, with no header or row names."
        )
    return value
