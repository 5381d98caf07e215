"""Read CSV, TSV and other delimited text."""

import codecs
import csv
import io
import itertools
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TextIO

import pandas as pd

from ...errors import InputError
from .frames import from_frame
from .layout import WHITESPACE, Layout, find_layout
from .numbers import parsed
from .recording import Recording, check_size, chosen_columns, listed, unique_names
from .times import is_time_name

_SAMPLE_LINES = 400
_SURPLUS = ""  # no real column has this name
_CHUNK_VALUES = 2_000_000


def read_text(path: Path, columns: Sequence[str] | None, decimal: str | None) -> Recording:
    with path.open(encoding=_encoding(path), errors="replace") as file:
        return read_stream(file, columns, decimal)


def read_stream(file: TextIO, columns: Sequence[str] | None, decimal: str | None) -> Recording:
    lines, size = [], 0
    for line in itertools.islice(file, _SAMPLE_LINES):
        lines.append(line)
        if (size := size + len(line)) > 2**20 and (len(lines) > 20 or size > 2**24):
            break
    if not "".join(lines).strip():
        raise InputError("The file is empty.")
    try:
        layout = find_layout(lines, decimal)
    except csv.Error:
        raise InputError(
            "The file is not a table of text. Save it as CSV, or give it its format's extension."
        ) from None
    names = unique_names(layout.header)
    if columns is None:
        check_size(1, layout.kinds.count("number") - 1)  # one may yet turn out to be the time
    else:
        chosen_columns(names, columns)
    file.seek(0)
    for _ in range(layout.first_line):
        file.readline()
    frame, blank = _table(file, layout, names, columns)
    for name, heading, kind in zip(names, layout.header, layout.kinds, strict=True):
        if kind == "missing" and not heading and name in frame:
            _check_unused(frame.pop(name))
    inner = [row for row in blank if row < frame.index[-1]]
    skipped = f"Blank rows were skipped: {listed(inner)}. If they stand for missing samples, write NaN in them."
    return from_frame(frame, columns, warnings=(skipped,) if inner else ())


def _table(
    file: TextIO, layout: Layout, names: list[str], columns: Sequence[str] | None
) -> tuple[pd.DataFrame, list[int]]:
    """The table, indexed by row of the file, and the blank rows."""
    kinds = dict(zip(names, layout.kinds, strict=True))
    # Besides the chosen columns, keep those that may hold the time.
    kept = [
        name
        for name in names
        if columns is None or name in (*columns, names[0]) or kinds[name] == "date" or is_time_name(name)
    ]
    headed = zip(names, layout.header, layout.kinds, strict=True)
    numeric = {name for name, heading, kind in headed if kind == "number" or (kind == "missing" and heading)}
    parts, blank, n_rows = [], [], 0
    for chunk in _chunks(file, layout, names):
        _check_unused(chunk[_SURPLUS])
        empty = chunk.isna().all(axis=1)
        blank += list(chunk.index[empty])
        part = chunk.loc[~empty, kept]
        for name in kept:
            if name in numeric and part[name].dtype.kind not in "iuf":
                part[name] = parsed(part[name], layout.decimal, name)
        parts.append(part)
        check_size(n_rows := n_rows + len(part), len(columns or list(numeric)[1:]))
    # Column by column, so that memory holds the table only once.
    joined = {name: pd.concat([part.pop(name) for part in parts]) for name in kept}
    return pd.DataFrame(joined, copy=False), blank


def _chunks(file: TextIO, layout: Layout, names: list[str]) -> Iterator[pd.DataFrame]:
    try:
        for chunk in pd.read_csv(
            file,
            sep=r"\s+" if layout.separator == WHITESPACE else layout.separator,
            decimal=layout.decimal if layout.decimal != layout.separator else ".",
            names=[*names, _SURPLUS],
            dtype={name: str for name, kind in zip(names, layout.kinds, strict=True) if kind in ("date", "text")},
            keep_default_na=False,
            na_values=[""],
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=False,
            chunksize=max(1, _CHUNK_VALUES // len(names)),
        ):
            yield chunk.set_axis(chunk.index + layout.first_line + 1)
    except pd.errors.ParserError as error:
        if line := re.search(r"in line (\d+)", str(error)):
            raise _too_long(int(line[1]) + layout.first_line) from None
        raise InputError("A quotation mark is never closed. Find it, and remove it.") from None


def _too_long(row: int) -> InputError:
    return InputError(f"Row {row} has more values than the others. Correct or remove that row.")


def _check_unused(column: pd.Series) -> None:
    if (filled := column.dropna()).size:
        raise _too_long(filled.index[0])


def _encoding(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(2**16)
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    for name, zeros in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if zeros.count(0) > 0.9 * len(zeros):
            return name
    if b"\0" in start:
        raise InputError("The file is not text. Save it as CSV, or give it its format's extension.")
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8-sig"


def read_rows(rows: Sequence[Sequence[object]], columns: Sequence[str] | None, decimal: str | None) -> Recording:
    """A spreadsheet's cells, through the same rules as text."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter="\t", lineterminator="\n")
    writer.writerows([" ".join(str(cell).split()) if cell is not None else "" for cell in row] for row in rows)
    buffer.seek(0)
    return read_stream(buffer, columns, decimal)
