"""Turn a table or an array into a recording."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...errors import InputError
from .numbers import decimal_mark, kind, parsed
from .recording import Recording, check_size, chosen_columns, listed, unique_names
from .times import clock_of, timing


def from_table(table: pd.DataFrame, columns: Sequence[str] | None) -> Recording:
    """A DataFrame as a user has it, perhaps with the time as its index."""
    labels = [" ".join(map(str, label)) if isinstance(label, tuple) else label for label in table.columns]
    series = [table.iloc[:, k] for k in range(table.shape[1])]
    for level in reversed(range(table.index.nlevels)):
        index = table.index.get_level_values(level)
        if index.name is not None or index.dtype.kind not in "iu":
            labels.insert(0, index.name or "index")
            series.insert(0, index.to_series())
    rows = pd.RangeIndex(1, len(table) + 1)
    renamed = {name: column.set_axis(rows) for name, column in zip(unique_names(labels), series, strict=True)}
    return from_frame(pd.DataFrame(renamed, copy=False), columns)


def from_array(data: ArrayLike, columns: Sequence[str] | None) -> Recording:
    try:
        array = np.ma.filled(data.astype(float), np.nan) if np.ma.isMaskedArray(data) else np.asarray(data)
    except ValueError:
        raise InputError("The data must be numbers, in rows of equal length.") from None
    if array.dtype.names:
        return from_table(pd.DataFrame(array), columns)
    if array.dtype.kind not in "iuf" or not array.size or np.squeeze(array).ndim not in (1, 2):
        raise InputError(f"The data must be a 2-D array of real numbers, not {array.dtype} of shape {array.shape}.")
    array = np.squeeze(array).reshape(len(np.squeeze(array)), -1)
    if wide := array.shape[1] > array.shape[0]:
        array = array.T
    names = [str(k + 1) for k in range(array.shape[1])]
    check_size(len(array), len(columns or names) - 1)
    recording = from_frame(pd.DataFrame(array, pd.RangeIndex(1, len(array) + 1), names, copy=False), columns)
    note = ("The array is wider than it is long, so its rows were read as channels.",) if wide else ()
    return replace(recording, notes=note + recording.notes)


def from_frame(frame: pd.DataFrame, columns: Sequence[str] | None, warnings: tuple[str, ...] = ()) -> Recording:
    """`frame` has unique names, and is indexed by the row numbers that messages should give."""
    if len(frame) < 2:
        raise InputError(
            f"There {'is one row' if len(frame) else 'are no rows'} of data. A recording needs a few hundred at least."
        )
    names = list(frame.columns)
    wanted = None if columns is None else [names[k] for k in chosen_columns(names, columns)]
    clocks, channels, others = [], {}, []
    for name in names:
        column = frame[name]
        if wanted is None or name in wanted:
            column = _as_numbers(name, column)
        if clock := clock_of(name, column, first=name == names[0] and len(names) > 1):
            clocks.append(clock)
        elif column.dtype.kind in "iuf":
            channels[name] = column
        else:
            others.append(name)
    for name in wanted or ():
        if name not in channels:
            raise InputError(
                f"The column '{name}' holds {'text' if name in others else 'times or row numbers'}. Choose others."
            )
    if not (wanted := wanted or list(channels)):
        raise InputError("No channel is left: every column holds times, row numbers or text.")
    check_size(len(frame), len(wanted))

    when = timing(clocks, frame.index)
    if when.repeats and others:
        raise InputError(
            f"Each time appears in several rows, which '{others[0]}' seems to tell apart. "
            "Give each series its own column."
        )
    notes = [f"Read as time or row number, not as a channel: {listed([c.name for c in clocks])}."] if clocks else []
    warnings += (f"Left out, as not numeric: {listed(others)}.",) if others and columns is None else ()
    notes += ["The rows run newest first, and were reversed."] if when.newest_first else []
    order = slice(None, None, -1 if when.newest_first else 1)
    values = [channels[name].astype(float).to_numpy() for name in wanted]
    return Recording(
        values=[column[order] for column in values],
        names=wanted,
        rate=when.rate,
        rows=frame.index[order],
        notes=tuple(notes),
        warnings=warnings + ((when.warning,) if when.warning else ()),
    )


def _as_numbers(name: str, column: pd.Series) -> pd.Series:
    """Numbers that were stored as text, or as objects, are still a channel."""
    if column.dtype.kind == "c":
        raise InputError(f"The column '{name}' is complex. Give its real and imaginary parts as two channels.")
    if column.dtype.kind != "O":
        return column
    sample = column.dropna().head(200).astype(str)
    kinds = sample.map(kind)
    if 2 * (kinds == "number").sum() <= (kinds != "missing").sum():
        return column
    return parsed(column, decimal_mark(sample, comma_separated=True), name)
