"""Select a stretch of a recording by its rows or its dates."""

from collections.abc import Sequence, Sized

import numpy as np
import pandas as pd

from ofbm_core._types import Bools
from ofbm_core.errors import InputError

from .recording import Recording
from .rows import RowLabels

_OPEN_ENDS = (None, "start", "end")
_USAGE = "Give two row numbers, or two dates such as 2020-01 and 2020-06-30. Write start or end for an open end."


def select_stretch(recording: Recording, between: Sequence[object]) -> Recording:
    """Return the samples from the first row or date to the last. Both are included, a month or a day as a whole."""
    if isinstance(between, str) or not isinstance(between, Sized) or len(between) != 2:
        raise InputError(f"--between takes a first and a last row. {_USAGE}")
    first, last = between
    rows = recording.rows
    chosen = np.flatnonzero(_is_inside(rows, first, is_first=True) & _is_inside(rows, last, is_first=False))
    if not len(chosen):
        raise InputError(
            f"No row lies between {first} and {last}. The recording runs from {rows.name(0)} to {rows.name(-1)}. "
            "Give rows or dates within that, the lower first. A whole number is a row, so write a year as 2020-01."
        )
    part = recording.cut(slice(chosen[0], chosen[-1] + 1))
    return part.with_note(f"Only the stretch from {part.rows.name(0)} to {part.rows.name(-1)} was analysed.")


def _is_inside(rows: RowLabels, end: object, *, is_first: bool) -> Bools:
    """Return which samples lie on the inner side of one end of a stretch."""
    if end in _OPEN_ENDS:
        return np.ones(len(rows.numbers), bool)
    text = str(end).strip()
    if text.isdecimal():
        return rows.numbers >= int(text) if is_first else rows.numbers <= int(text)
    try:
        period = pd.Period(text)
    except (ValueError, OverflowError):
        period = pd.NaT
    if period is pd.NaT or not text[:4].isdecimal():  # with the year first, day and month cannot be swapped
        raise InputError(f"'{text}' is neither a row number nor a date with the year first. {_USAGE}")
    if rows.dates is None:
        raise InputError(f"These data have no dates, so '{text}' selects nothing. Give row numbers to --between.")
    return rows.dates >= period.start_time if is_first else rows.dates <= period.end_time
