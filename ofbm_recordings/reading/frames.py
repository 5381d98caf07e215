"""Turn a table or an array into a recording."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ofbm_core.errors import InputError, check_choice

from .numbers import decimal_mark, kind, parsed
from .recording import NO_TIME, Choice, Recording, check_size, chosen_columns, listed, unique_names
from .times import Clock, clock_of, only_moves_one_way, timing, with_dates


def from_table(table: pd.DataFrame, choice: Choice) -> Recording:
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
    return from_frame(pd.DataFrame(renamed, copy=False), choice, list(renamed)[: len(series) - table.shape[1]])


def from_array(data: ArrayLike, choice: Choice) -> Recording:
    try:
        array = np.ma.filled(data.astype(float), np.nan) if np.ma.isMaskedArray(data) else np.asarray(data)
    except ValueError:
        raise InputError("The data must be numbers, in rows of equal length.") from None
    if array.dtype.names:
        return from_table(pd.DataFrame(array), choice)
    if array.dtype.kind not in "iuf" or not array.size or np.squeeze(array).ndim not in (1, 2):
        hint = " If the first axis counts segments, pass list(data)." if array.ndim == 3 else ""
        hint += " Give real and imaginary parts as channels of their own." if array.dtype.kind == "c" else ""
        raise InputError(
            f"The data must be a 2-D array of real numbers, not {array.dtype} of shape {array.shape}.{hint}"
        )
    array = np.squeeze(array).reshape(len(np.squeeze(array)), -1)
    if wide := array.shape[1] > array.shape[0]:
        array = array.T
    names = [str(k + 1) for k in range(array.shape[1])]
    check_size(len(array), len(choice.columns or names) - 1)
    recording = from_frame(pd.DataFrame(array, pd.RangeIndex(1, len(array) + 1), names, copy=False), choice)
    note = ("The array is wider than it is long, so its rows were read as channels.",) if wide else ()
    return replace(recording, notes=note + recording.notes)


def from_frame(frame: pd.DataFrame, choice: Choice, indices: Sequence[str] = ()) -> Recording:
    """`frame` has unique names, and is indexed by the row numbers that messages should give.

    `indices` are the columns that label the rows, and so are the time if they run one way.
    """
    if len(frame) < 2:
        raise InputError(
            f"There {'is one row' if len(frame) else 'are no rows'} of data. A recording needs a few hundred at least."
        )
    if choice.time_column is None:
        frame = with_dates(frame, choice.columns or ())
    names, time = list(frame.columns), choice.time_column
    wanted = None if choice.columns is None else [names[k] for k in chosen_columns(names, choice.columns)]
    if time is not None:
        check_choice("time column", time, [*names, NO_TIME])
    if time in (wanted or ()):
        raise InputError(f"'{time}' is named both as the time and as a channel. Take it out of --columns.")
    clocks, channels, others = [], {}, []
    for name in names:
        column = _as_numbers(name, frame[name], choice) if wanted is None or name in (*wanted, time) else frame[name]
        may_tell_time = name not in (wanted or ()) and (time != NO_TIME or name == time)
        if may_tell_time and (clock := clock_of(name, column, likely=name in indices, certain=name == time)):
            clocks.append(clock)
        elif column.dtype.kind in "iuf":
            channels[name] = column
        else:
            others.append(name)
    if unusable := [name for name in wanted or () if name not in channels]:
        raise InputError(f"The column '{unusable[0]}' holds text or dates, not numbers. Choose others.")
    if not (wanted := wanted or list(channels)):
        raise InputError("No channel is left: every column holds times, row numbers or text.")
    check_size(len(frame), len(wanted))

    telling = [clock for clock in clocks if time is None or clock.name == time]
    _check_not_long(frame, telling, [*others, *channels], wanted)
    when = timing(telling, frame.index)
    notes = [f"Read as time or row number, not as a channel: {listed([c.name for c in clocks])}."] if clocks else []
    notes += ["The rows run newest first, and were reversed."] if when.newest_first else []
    warnings = [f"Left out, as not numeric: {listed(others)}."] if others and choice.columns is None else []
    order = slice(None, None, -1 if when.newest_first else 1)
    values = [channels[name].astype(float).to_numpy()[order] for name in wanted]
    if time is None and choice.columns is None and wanted[0] == names[0] and only_moves_one_way(values[0]):
        notes.append(
            f"'{names[0]}' only rises or falls, and was read as a channel. If it is the time, use --time-column."
        )
    warnings += [when.warning] if when.warning else []
    return Recording(values, wanted, when.rate, frame.index[order], tuple(notes), tuple(warnings))


def _check_not_long(frame: pd.DataFrame, clocks: list[Clock], candidates: list[str], values: list[str]) -> None:
    """A long table has several rows for each time, which a column of labels tells apart."""
    times = [clock.name for clock in clocks if clock.rank or not frame[clock.name].is_unique]  # not the row numbers
    if not times or any(frame[name].is_unique for name in times):
        return
    if (shared := frame.groupby(times, dropna=False).size()).median() < 2:
        return
    for name in candidates:
        if frame[name].nunique() <= 2 * shared.max() and frame.duplicated([*times, name]).mean() < 0.01:
            value = next((each for each in values if each != name), "value")
            raise InputError(
                f"This is a long table: each time in '{times[0]}' appears in several rows, which '{name}' tells apart. "
                f"Give each series its own column, as pandas does with pivot(index={times[0]!r}, columns={name!r}, "
                f"values={value!r}). If the rows really are consecutive samples, pass --time-column none."
            )


def _as_numbers(name: str, column: pd.Series, choice: Choice) -> pd.Series:
    """Numbers that were stored as text, or as objects, are still a channel."""
    if column.dtype.kind == "c":
        raise InputError(f"The column '{name}' is complex. Give its real and imaginary parts as two channels.")
    if column.dtype.kind != "O":
        return column
    sample = column.dropna().head(200).astype(str)
    kinds = sample[~sample.isin(choice.na_values)].map(kind)
    if 2 * (kinds == "number").sum() <= (kinds != "missing").sum():
        return column
    return parsed(
        column,
        choice.decimal or decimal_mark(column.dropna().astype(str), comma_separated=True),
        name,
        choice.na_values,
    )
