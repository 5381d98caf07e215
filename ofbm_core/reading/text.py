"""Read CSV, TSV and other delimited text."""

import codecs
import csv
import io
import itertools
import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TextIO

import pandas as pd

from ..errors import InputError
from .frames import from_frame
from .layout import WHITESPACE, Layout, find_layout
from .numbers import parsed
from .recording import Recording, check_size, chosen_columns, listed, unique_names
from .times import is_time_name

_SAMPLE_LINES = 400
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
            if (filled := frame.pop(name).dropna()).size:
                raise InputError(
                    f"Row {filled.index[0]} has more values than the other rows. Correct or remove it."
                )
    inner = [row for row in blank if row < frame.index[-1]]
    skipped = (
        f"Blank rows were skipped: {listed(inner)}. If they stand for missing samples, write NaN in them."
    )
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
    parts, blank, n_rows = [], [], 0
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", pd.errors.ParserWarning)
            for chunk in pd.read_csv(
                file,
                sep=r"\s+" if layout.separator == WHITESPACE else layout.separator,
                decimal=layout.decimal if layout.decimal != layout.separator else ".",
                names=names,
                dtype={name: str for name in names if kinds[name] in ("date", "text")},
                index_col=False,
                keep_default_na=False,
                na_values=[""],
                skip_blank_lines=False,
                skipinitialspace=True,
                low_memory=False,
                chunksize=max(1, _CHUNK_VALUES // len(names)),
            ):
                chunk.index += layout.first_line + 1
                empty = chunk.isna().all(axis=1)
                blank += list(chunk.index[empty])
                chunk = chunk.loc[~empty, kept]
                for name in kept:
                    numeric = kinds[name] == "number" or (
                        kinds[name] == "missing" and layout.header[names.index(name)]
                    )
                    if numeric and chunk[name].dtype.kind not in "iuf":
                        chunk[name] = parsed(chunk[name], layout.decimal, name)
                parts.append(chunk)
                check_size(n_rows := n_rows + len(chunk), len(kept) - 1 if columns is None else len(columns))
    except (pd.errors.ParserError, pd.errors.ParserWarning) as error:
        line = re.search(r"in line (\d+)", str(error))
        where = (
            f"Row {int(line[1]) + layout.first_line} has more values than the others"
            if line
            else "A row has too many values, or a quotation mark is never closed"
        )
        raise InputError(f"{where}. Correct or remove that row.") from None
    # Column by column, so that memory holds the table only once.
    joined = {name: pd.concat([part.pop(name) for part in parts]) for name in kept}
    return pd.DataFrame(joined, copy=False), blank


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


def read_rows(
    rows: Sequence[Sequence[object]], columns: Sequence[str] | None, decimal: str | None
) -> Recording:
    """A spreadsheet's cells, through the same rules as text."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter="\t", lineterminator="\n")
    writer.writerows(
        [" ".join(str(cell).split()) if cell is not None else "" for cell in row] for row in rows
    )
    buffer.seek(0)
    return read_stream(buffer, columns, decimal)
