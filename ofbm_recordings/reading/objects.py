"""Turn whatever a user hands to `analyze` into a recording."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ofbm_core.errors import InputError, check_choice

from .clocks import is_time_name
from .formats import read_file
from .frames import from_array, from_table
from .recording import NO_TIME, Choice, Recording, listed, pick
from .segments import pool
from .signals import from_mne


def read(data: Any, choice: Choice, *, is_segment: bool = False) -> Recording:
    """Read a file, a table, an object of MNE or xarray, a list of segments, or an array."""
    if is_path(data):
        return read_file(Path(data), choice)
    if isinstance(data, pd.DataFrame | pd.Series):
        return from_table(pd.DataFrame(data), choice)
    if _is_from(data, "mne"):
        return from_mne(data, choice)
    if _is_from(data, "xarray"):
        return _from_xarray(data, choice)
    if isinstance(data, list | tuple) and data:
        if all(map(is_path, data)):
            raise InputError("`analyze` takes one recording. For several files, use `analyze_many`.")
        if all(map(_is_segment, data)):
            return pool([read(segment, choice, is_segment=True) for segment in data])
    return from_array(data, choice, is_segment=is_segment)


def is_path(data: Any) -> bool:
    return isinstance(data, str | os.PathLike)


def _is_segment(data: Any) -> bool:
    return getattr(data, "ndim", 0) == 2 or _is_from(data, "mne") or _is_dataset(data)


def _is_dataset(data: Any) -> bool:
    return hasattr(data, "data_vars")


def _is_from(data: Any, package: str) -> bool:
    """Return whether an object's class comes from a package, without importing that."""
    return any(base.__module__.partition(".")[0] == package for base in type(data).__mro__)


def _from_xarray(data: Any, choice: Choice) -> Recording:
    if not _is_dataset(data):
        return _from_labelled(data, choice, most_dimensions=2)
    series = [name for name, variable in data.data_vars.items() if variable.ndim == 1]
    tables = [str(name) for name, variable in data.data_vars.items() if variable.ndim > 1]
    user_chose_series = choice.columns and set(choice.columns) <= set(map(str, series))
    if user_chose_series or not tables:
        return _from_labelled(data[series], choice, most_dimensions=1)
    recording = _from_labelled(data[pick(tables, choice.sheet, "variable")], choice, most_dimensions=2)
    if series and not choice.sheet:
        return recording.with_note(f"The variable {tables[0]} was read, and not {listed(series)}.")
    return recording


def _from_labelled(data: Any, choice: Choice, most_dimensions: int) -> Recording:
    """Read an xarray object. Its time is the dimension with dates, or else with such a name, or else the longest."""
    sizes = {str(name): size for name, size in data.sizes.items()}
    if not 0 < len(sizes) <= most_dimensions:
        raise InputError(
            f"The data have the dimensions {listed(list(sizes)) or 'none'}, and need one of time and one of channels. "
            "Select or stack the others, or pass a list of segments."
        )
    if choice.time_column in (None, NO_TIME):
        time = max(sizes, key=lambda name: (data[name].dtype.kind in "mM", is_time_name(name), sizes[name]))
    else:
        time = str(choice.time_column)
        check_choice("dimension", time, sizes)
    table = pd.DataFrame(data.reset_coords(drop=True).transpose(time, ...).to_pandas())
    has_clock = time in data.coords and table.index.dtype.kind in "iufmM"
    if choice.time_column == NO_TIME or not has_clock:
        return from_table(table.reset_index(drop=True), replace(choice, time_column=NO_TIME))
    unit = data[time].attrs.get("units")
    name = f"time ({unit})" if unit else time
    return from_table(table.rename_axis(name), replace(choice, time_column=name))
