"""Read CSV, TSV and other delimited text.

`layout.py` works out from the first lines how the table is written. pandas then reads the rest in chunks, and whatever
it leaves as text is parsed cell by cell. Last, `frames.py` tells the channels from the times.
"""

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
from ofbm_io.cells import WHITESPACE
from ofbm_io.encoding import encoding_of
from ofbm_io.numbers import decimal_mark

from .clocks import is_epoch_name, is_time_name
from .columns import MOST_QUOTED, parse_column
from .frames import from_frame
from .layout import EMPTY, SAMPLE_LINES, Layout, find_layout
from .recording import Choice, Recording, check_size, chosen_columns, listed

_SURPLUS = ""  # the name of one more column, which catches rows that are too long; no real column has it
_CHUNK_VALUES = 2_000_000
_BYTES_FOR_ENCODING = 2**16
# Very wide tables are judged from fewer lines: those within the usual size, but so many if they fit the largest.
_USUAL_SAMPLE, _FEWEST_LINES, _LARGEST_SAMPLE = 2**20, 20, 2**24


def read_text(path: Path, choice: Choice) -> Recording:
    with path.open("rb") as binary:
        start = b"".join(binary.readlines(_BYTES_FOR_ENCODING))
        start += binary.read(len(start) % 2)  # in UTF-16, a line's end has two bytes
    with path.open(encoding=encoding_of(start), errors="replace") as file:
        layout = _read_layout(file, choice)
        file.seek(0)
        for _ in range(layout.first_line):
            file.readline()
        body = _Body(file, layout)
        recording = from_cells(_read_chunks(body, layout), layout, choice)
    if not body.cut_line:
        return recording
    return recording.with_note(f"The last line, '{body.cut_line[:MOST_QUOTED]}', is cut short, and was left out.")


def from_cells(chunks: Iterable[pd.DataFrame], layout: Layout, choice: Choice) -> Recording:
    """Make a recording from the parts of a table, each indexed by the rows of the file."""
    kept = _columns_to_keep(layout, choice)
    numeric = [name for name in kept if name in layout.numeric]
    frame, blank_rows = _join_chunks(chunks, kept, layout, choice)
    if not layout.decimal:  # the first rows left doubt, so all rows decide
        cells = frame[numeric].stack().dropna()
        mark = decimal_mark(cells, comma_separated=layout.separator in (",", WHITESPACE))
        for name in numeric:
            frame[name] = parse_column(frame[name], mark, name, choice.na_values)

    # A first column without a heading, beside others with one, labels the rows.
    headings = [layout.header[layout.names.index(name)] for name in kept]
    indices = kept[:1] if any(headings) and not headings[0] else []
    recording = from_frame(frame, choice, indices)

    warnings = list(layout.warnings)
    skipped = [row for row in blank_rows if row < frame.index[-1]]
    if skipped:
        warnings.append(
            f"Blank rows were skipped: {listed(skipped)}. If they stand for missing samples, write NaN in them."
        )
    return replace(recording, rate=layout.rate or recording.rate, warnings=(*warnings, *recording.warnings))


def _columns_to_keep(layout: Layout, choice: Choice) -> list[str]:
    """Return the chosen columns, and those that may hold the time, the epoch or the labels of a long table."""
    used = [name for name in layout.names if name not in layout.unused]
    if choice.columns is None:
        check_size(1, layout.kinds.count("number") - 1)  # one may yet turn out to be the time
        return used
    chosen_columns(layout.names, choice.columns)
    asked = {*choice.columns, choice.time_column, layout.names[0], *filter(is_epoch_name, used)}
    return [name for name in used if name in asked or name not in layout.numeric or is_time_name(name)]


def _join_chunks(
    chunks: Iterable[pd.DataFrame], kept: list[str], layout: Layout, choice: Choice
) -> tuple[pd.DataFrame, list[int]]:
    """Return the kept columns as one table, with numbers wherever the decimal mark is known, and the blank rows."""
    n_channels = len(choice.columns) if choice.columns else len(layout.numeric) - 1
    parts = []
    blank_rows: list[int] = []
    for chunk in chunks:
        _check_no_surplus(chunk, layout)
        is_blank = chunk.isna().all(axis=1)
        blank_rows.extend(chunk.index[is_blank])
        part = chunk.loc[~is_blank, kept]
        for name in kept:
            if layout.decimal and name in layout.numeric and part[name].dtype.kind not in "iuf":
                part[name] = parse_column(part[name], layout.decimal, name, choice.na_values)
        parts.append(part)
        check_size(sum(map(len, parts)), n_channels)
    # They are joined column by column, so that memory holds the table only once.
    columns = {}
    for name in kept:
        columns[name] = pd.concat([part.pop(name) for part in parts])
    return pd.DataFrame(columns, copy=False), blank_rows


def _check_no_surplus(chunk: pd.DataFrame, layout: Layout) -> None:
    for name in chunk.columns.intersection([*layout.unused, _SURPLUS]):
        is_filled = chunk[name].dropna().astype(str).str.strip(EMPTY) != ""
        if is_filled.any():
            raise _too_long(is_filled.idxmax())


def _read_layout(file: TextIO, choice: Choice) -> Layout:
    lines = []
    size = 0
    for line in itertools.islice(file, SAMPLE_LINES):
        lines.append(line)
        size += len(line)
        if size > (_USUAL_SAMPLE if len(lines) > _FEWEST_LINES else _LARGEST_SAMPLE):
            break
    text = "".join(lines)
    if not text.strip():
        raise InputError("The file is empty.")
    if "\0" in text:
        raise InputError("The file is not text, nor of another format that is read. Save it as CSV.")
    try:
        return find_layout(lines, choice.decimal, choice.na_values)
    except csv.Error:
        raise InputError("The file is not a table of text. Save it as CSV.") from None


class _Body(io.TextIOBase):
    """The rest of a file, without its empty last rows, and without a last line that is cut short.

    It holds back the last line with content that it has seen, until more content shows that this was not the last.
    """

    def __init__(self, file: TextIO, layout: Layout) -> None:
        self._file = file
        self._layout = layout
        self._held_back = ""
        self.cut_line = ""

    def read(self, size: int | None = -1) -> str:
        while more := self._file.read(size or -1):
            text = self._held_back + more
            start_of_last_line = text.rstrip(EMPTY).rfind("\n") + 1
            self._held_back = text[start_of_last_line:]
            if start_of_last_line:
                return text[:start_of_last_line]
        last_line, _, _ = self._held_back.partition("\n")
        self._held_back = ""
        if last_line and self._layout.is_cut(last_line):
            self.cut_line = last_line
            return ""
        return last_line


def _read_chunks(body: _Body, layout: Layout) -> Iterator[pd.DataFrame]:
    """Yield parts of the table, indexed by the rows of the file. Without a known decimal mark, all cells stay text."""
    as_text = {}
    for name, kind in zip(layout.names, layout.kinds, strict=True):
        if kind in ("date", "text") or not layout.decimal:
            as_text[name] = str
    try:
        chunks = pd.read_csv(
            body,
            sep=r"\s+" if layout.separator == WHITESPACE else layout.separator,
            decimal="." if layout.decimal in (None, layout.separator) else layout.decimal,
            names=[*layout.names, _SURPLUS],
            dtype=as_text,
            keep_default_na=False,
            na_values=[""],
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=False,
            chunksize=max(1, _CHUNK_VALUES // len(layout.names)),
        )
        for chunk in chunks:
            yield chunk.set_axis(chunk.index + layout.first_line + 1)
    except pd.errors.ParserError as error:
        found = re.search(r"in line (?P<line>\d+)", str(error))
        if found:
            raise _too_long(int(found["line"]) + layout.first_line) from None
        raise InputError("A quotation mark is never closed. Find it, and remove it.") from None


def _too_long(row: int) -> InputError:
    return InputError(f"Row {row} has more values than the others. Correct or remove that row.")
