"""Read CSV, TSV and other delimited text."""

import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import TextIO

import pandas as pd

from ofbm_core.errors import InputError

from .encoding import encoding_of
from .frames import from_frame
from .layout import EMPTY, SAMPLE_LINES, WHITESPACE, Layout, find_layout
from .numbers import decimal_mark, parsed
from .recording import Choice, Recording, check_size, chosen_columns, listed
from .times import is_time_name

_SURPLUS = ""  # no real column has this name
_CHUNK_VALUES = 2_000_000


def read_text(path: Path, choice: Choice) -> Recording:
    with path.open("rb") as binary:
        start = b"".join(binary.readlines(2**16))
        start += binary.read(len(start) % 2)  # in UTF-16, a line's end has two bytes
    with path.open(encoding=encoding_of(start), errors="replace") as file:
        layout = _layout(file, choice)
        file.seek(0)
        for _ in range(layout.first_line):
            file.readline()
        recording = from_cells(_chunks(body := _Body(file, layout), layout), layout, choice)
    note = f"The last line, '{body.cut[:40]}', is cut short, and was left out."
    return replace(recording, notes=(*recording.notes, note)) if body.cut else recording


def from_cells(chunks: Iterable[pd.DataFrame], layout: Layout, choice: Choice) -> Recording:
    """From parts of a table, indexed by row of the file."""
    names, columns = layout.names, choice.columns
    if columns is None:
        check_size(1, layout.kinds.count("number") - 1)  # one may yet turn out to be the time
    else:
        chosen_columns(names, columns)
    unused = [
        name for name, *column in zip(names, layout.header, layout.kinds, strict=True) if column == ["", "missing"]
    ]
    # Besides the chosen columns, keep those that may hold the time, or the labels of a long table.
    asked = {*(names if columns is None else columns), names[0], choice.time_column}
    kept = [n for n in names if (n in asked or n not in layout.numeric or is_time_name(n)) and n not in unused]
    parts, blank, n_rows = [], [], 0
    for chunk in chunks:
        for name in chunk.columns.intersection([*unused, _SURPLUS]):
            if (filled := chunk[name].dropna().astype(str).str.strip(EMPTY).ne("")).any():
                raise _too_long(filled.idxmax())
        empty = chunk.isna().all(axis=1)
        blank += list(chunk.index[empty])
        part = chunk.loc[~empty, kept]
        for name in kept:
            if layout.decimal and name in layout.numeric and part[name].dtype.kind not in "iuf":
                part[name] = parsed(part[name], layout.decimal, name, choice.na_values)
        parts.append(part)
        check_size(n_rows := n_rows + len(part), len(columns or list(layout.numeric)[1:]))
    # Column by column, so that memory holds the table only once.
    frame = pd.DataFrame({name: pd.concat([part.pop(name) for part in parts]) for name in kept}, copy=False)
    if not layout.decimal:  # the first rows left doubt, so all rows decide
        numeric = [name for name in kept if name in layout.numeric]
        mark = decimal_mark(frame[numeric].stack().dropna(), comma_separated=layout.separator in ", ")
        frame = frame.assign(**{name: parsed(frame[name], mark, name, choice.na_values) for name in numeric})
    headed = [heading for name, heading in zip(names, layout.header, strict=True) if name in kept]
    recording = from_frame(frame, choice, kept[: any(headed) and not headed[0]])
    warnings = layout.warnings
    if inner := [row for row in blank if row < frame.index[-1]]:
        warnings += (
            f"Blank rows were skipped: {listed(inner)}. If they stand for missing samples, write NaN in them.",
        )
    return replace(recording, rate=layout.rate or recording.rate, warnings=warnings + recording.warnings)


def _layout(file: TextIO, choice: Choice) -> Layout:
    lines, size = [], 0
    for line in itertools.islice(file, SAMPLE_LINES):
        lines.append(line)
        if (size := size + len(line)) > 2**20 and (len(lines) > 20 or size > 2**24):
            break
    if not "".join(lines).strip():
        raise InputError("The file is empty.")
    if "\0" in "".join(lines):
        raise InputError("The file is not text, nor of another format that is read. Save it as CSV.")
    try:
        return find_layout(lines, choice.decimal, choice.na_values)
    except csv.Error:
        raise InputError("The file is not a table of text. Save it as CSV.") from None


class _Body(io.TextIOBase):
    """The rest of a file, without its empty last rows, and without a last line that is cut short."""

    def __init__(self, file: TextIO, layout: Layout) -> None:
        self._file, self._layout, self._held, self.cut = file, layout, "", ""

    def read(self, size: int | None = -1) -> str:
        while more := self._file.read(size or -1):
            text = self._held + more
            end = text.rstrip(EMPTY).rfind("\n") + 1
            self._held = text[end:]
            if end:
                return text[:end]
        last, self._held = self._held.partition("\n")[0], ""
        if last and self._layout.is_cut(last):
            self.cut, last = last, ""
        return last


def _chunks(file: _Body, layout: Layout) -> Iterator[pd.DataFrame]:
    names = layout.names
    try:
        for chunk in pd.read_csv(
            file,
            sep=r"\s+" if layout.separator == WHITESPACE else layout.separator,
            decimal=layout.decimal if layout.decimal not in (None, layout.separator) else ".",
            names=[*names, _SURPLUS],
            dtype={
                name: str
                for name, kind in zip(names, layout.kinds, strict=True)
                if kind in ("date", "text") or not layout.decimal
            },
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
