"""Turn a table or an array into a recording."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ofbm_core._types import Bools
from ofbm_core.errors import InputError, check_choice
from ofbm_io.numbers import decimal_mark, kind

from .clocks import Authority, Clock, clock_of, is_epoch_name, join_date_parts, only_moves_one_way
from .columns import parse_column
from .recording import FEWEST_SAMPLES, NO_TIME, Choice, Recording, check_size, chosen_columns, listed, unique_names
from .timing import Timing, find_timing

_CELLS_JUDGED = 200  # of a column of objects
_STRAY_REPEATS = 0.01  # the share of a long table's rows that may repeat both a time and a label


def from_table(table: pd.DataFrame, choice: Choice) -> Recording:
    """Read a DataFrame as a user has it, perhaps with the time as its index."""
    levels = [table.index.get_level_values(level) for level in range(table.index.nlevels)]
    levels = [level for level in levels if level.name is not None or level.dtype.kind not in "iu"]
    labels = [level.name or "index" for level in levels]
    labels += [" ".join(map(str, label)) if isinstance(label, tuple) else label for label in table.columns]
    columns = [level.to_series() for level in levels] + [column for _, column in table.items()]
    names = unique_names(labels)
    rows = pd.RangeIndex(1, len(table) + 1)
    by_name = {name: column.set_axis(rows) for name, column in zip(names, columns, strict=True)}
    return from_frame(pd.DataFrame(by_name, copy=False), choice, indices=names[: len(levels)])


def from_array(data: ArrayLike, choice: Choice, *, is_segment: bool = False) -> Recording:
    """Read an array whose longer axis is the time. In a segment, which may be short, the rows always are."""
    try:
        array = np.ma.filled(data.astype(float), np.nan) if np.ma.isMaskedArray(data) else np.asarray(data)
    except ValueError:
        raise InputError("The data must be numbers, in rows of equal length.") from None
    if array.dtype.names:
        return from_table(pd.DataFrame(array), choice)
    array = _as_matrix(array)
    is_wide = array.shape[1] > array.shape[0]
    if is_wide and not is_segment:
        array = array.T
    n_samples, n_columns = array.shape
    names = [str(number) for number in range(1, n_columns + 1)]
    check_size(n_samples, len(choice.columns or names) - 1)  # one may yet turn out to be the time
    recording = from_frame(pd.DataFrame(array, pd.RangeIndex(1, n_samples + 1), names, copy=False), choice)
    if not is_wide:
        return recording
    note = "The array is wider than it is long, so its rows were read as channels."
    if is_segment:
        note = "The segments are wider than they are long. Their rows were read as samples: if not, transpose each."
    return replace(recording, notes=(note, *recording.notes))


def _as_matrix(array: np.ndarray) -> np.ndarray:
    squeezed = np.squeeze(array)
    if array.dtype.kind in "iuf" and array.size and squeezed.ndim in (1, 2):
        return squeezed.reshape(len(squeezed), -1)
    message = f"The data must be a 2-D array of real numbers, not {array.dtype} of shape {array.shape}."
    if array.ndim == 3:
        message += " If the first axis counts segments, pass list(data)."
    if array.dtype.kind == "c":
        message += " Give real and imaginary parts as channels of their own."
    raise InputError(message)


@dataclass(frozen=True, eq=False)
class _Columns:
    """A table's columns, by what they hold."""

    clocks: list[Clock] = field(default_factory=list)
    numbers: dict[str, pd.Series] = field(default_factory=dict)
    others: list[str] = field(default_factory=list)


def from_frame(frame: pd.DataFrame, choice: Choice, indices: Sequence[str] = ()) -> Recording:
    """Read a table that has unique names, and is indexed by the row numbers that messages should give.

    `indices` are the columns that label the rows, and so are the time if they run one way.
    """
    if len(frame) < 2:
        found = "is one row" if len(frame) else "are no rows"
        raise InputError(f"There {found} of data. A recording needs a few hundred at least.")
    if choice.time_column is None:
        frame = join_date_parts(frame, choice.columns or ())
    _check_choice(list(frame.columns), choice)
    epochs = _find_epochs(frame, choice)
    columns = _sort_columns(frame.drop(columns=list(epochs)), choice, indices)
    channels = _choose_channels(columns, choice)
    check_size(len(frame), len(channels))

    clocks = [clock for clock in columns.clocks if choice.time_column in (None, clock.name)]
    starts_epoch = np.any([np.zeros(len(frame) - 1, bool), *epochs.values()], axis=0)
    first_epoch = frame.iloc[: 1 + np.argmax([*starts_epoch, True])]
    _check_not_long(first_epoch, clocks, [*columns.others, *columns.numbers], channels)
    timing = find_timing(clocks, frame.index, starts_epoch)
    order = slice(None, None, -1 if timing.newest_first else 1)
    values = [columns.numbers[name].astype(float).to_numpy()[order] for name in channels]

    notes = []
    if columns.clocks:
        notes.append(f"Read as time or row number, not as a channel: {listed([c.name for c in columns.clocks])}.")
    if timing.newest_first:
        notes.append("The rows run newest first, and were reversed.")
    if epochs:
        notes.append(f"Read as numbering the segments, not as a channel: {listed(list(epochs))}.")
    user_chose = choice.time_column is not None or choice.columns is not None
    if not user_chose and channels[0] == frame.columns[0] and only_moves_one_way(values[0]):
        notes.append(
            f"'{channels[0]}' only rises or falls, and was read as a channel. If it is the time, use --time-column."
        )
    warnings = []
    if columns.others and choice.columns is None:
        warnings.append(f"Left out, as not numeric: {listed(columns.others)}.")
    warnings += _describe_timing(timing)
    recording = Recording.unbroken(values, channels, timing.rate)
    recording = replace(recording, rows=timing.rows[order], notes=tuple(notes), warnings=tuple(warnings))
    return recording.spread(timing.n_absent[order], timing.breaks[order])


def _find_epochs(frame: pd.DataFrame, choice: Choice) -> dict[str, Bools]:
    """Return the steps at which each column that numbers epochs or trials changes. One that seldom rests is a clock."""
    if choice.time_column == NO_TIME:
        return {}
    epochs = {}
    for name in filter(is_epoch_name, frame.columns):
        changes = np.diff(pd.factorize(frame[name].ffill())[0]) != 0
        is_chosen = name in (*(choice.columns or ()), choice.time_column)
        if not is_chosen and changes.mean() < 1 / FEWEST_SAMPLES:
            epochs[name] = changes
    return epochs


def _describe_timing(timing: Timing) -> list[str]:
    warnings = [timing.warning] if timing.warning else []
    if timing.n_absent.any():
        where = timing.rows.name_all(1 + np.flatnonzero(timing.n_absent))
        warnings.append(f"The clock skips {timing.n_absent.sum():,} samples, before {where}. They count as missing.")
    if timing.breaks.any():
        where = timing.rows.name_all(1 + np.flatnonzero(timing.breaks))
        warnings.append(f"A new segment starts at {where}. If the rows are consecutive, pass --time-column none.")
    return warnings


def _check_choice(names: list[str], choice: Choice) -> None:
    chosen_columns(names, choice.columns or ())
    if choice.time_column is None:
        return
    check_choice("time column", choice.time_column, [*names, NO_TIME])
    if choice.time_column in (choice.columns or ()):
        raise InputError(
            f"'{choice.time_column}' is named both as the time and as a channel. Take it out of --columns."
        )


def _sort_columns(frame: pd.DataFrame, choice: Choice, indices: Sequence[str]) -> _Columns:
    columns = _Columns()
    for name in frame.columns:
        is_chosen = name in (choice.columns or ())
        is_named_time = name == choice.time_column
        column = frame[name]
        if choice.columns is None or is_chosen or is_named_time:
            column = _as_numbers(name, column, choice)
        clock = None
        if is_named_time or (not is_chosen and choice.time_column != NO_TIME):
            clock = clock_of(name, column, likely=name in indices, certain=is_named_time)
        if clock:
            columns.clocks.append(clock)
        elif column.dtype.kind in "iuf":
            columns.numbers[name] = column
        else:
            columns.others.append(name)
    return columns


def _choose_channels(columns: _Columns, choice: Choice) -> list[str]:
    channels = list(dict.fromkeys(choice.columns or columns.numbers))
    for name in channels:
        if name not in columns.numbers:
            raise InputError(f"The column '{name}' holds text or dates, not numbers. Choose others.")
    if not channels:
        raise InputError("No channel is left: every column holds times, row numbers or text.")
    return channels


def _check_not_long(frame: pd.DataFrame, clocks: list[Clock], labels: list[str], channels: list[str]) -> None:
    """Refuse a *long* table, which has several rows for each time. One of `labels` would tell those apart."""
    times = []
    for clock in clocks:
        numbers_the_rows = clock.authority == Authority.ROW_COUNT and frame[clock.name].is_unique
        if not numbers_the_rows:
            times.append(clock.name)
    if not times or any(frame[name].is_unique for name in times):
        return
    rows_per_time = frame.groupby(times, dropna=False).size()
    if rows_per_time.median() < 2:
        return
    for label in labels:
        is_few = frame[label].nunique() <= 2 * rows_per_time.max()
        if is_few and frame.duplicated([*times, label]).mean() < _STRAY_REPEATS:
            value = next((name for name in channels if name != label), "value")
            raise InputError(
                f"This is a long table: each time in '{times[0]}' appears in several rows, which '{label}' tells "
                f"apart. Give each series its own column, as pandas does with pivot(index={times[0]!r}, "
                f"columns={label!r}, values={value!r}). If the rows really are consecutive samples, pass "
                "--time-column none."
            )


def _as_numbers(name: str, column: pd.Series, choice: Choice) -> pd.Series:
    """Return numbers that were stored as text or as objects as floats, and any other column as it is."""
    if column.dtype.kind == "c":
        raise InputError(f"The column '{name}' is complex. Give its real and imaginary parts as two channels.")
    if column.dtype.kind != "O":
        return column
    sample = column.dropna().head(_CELLS_JUDGED).astype(str)
    kinds = sample[~sample.isin(choice.na_values)].map(kind)
    if (kinds == "number").sum() <= (kinds != "missing").sum() / 2:
        return column
    mark = choice.decimal or decimal_mark(column.dropna().astype(str), comma_separated=True)
    return parse_column(column, mark, name, choice.na_values)
