"""Turn whatever a user hands to `analyze` into a recording."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ofbm_core.errors import InputError, check_choice

from .formats import read_file
from .frames import from_array, from_table
from .recording import NO_TIME, Choice, Recording, listed, pick
from .segments import pooled
from .signals import from_mne
from .times import is_time_name


def read(data: Any, choice: Choice) -> Recording:
    if isinstance(data, str | os.PathLike):
        return read_file(Path(data), choice)
    if isinstance(data, pd.DataFrame | pd.Series):
        return from_table(pd.DataFrame(data), choice)
    if _is_from(data, "mne"):
        return from_mne(data, choice)
    if _is_from(data, "xarray"):
        return _from_xarray(data, choice)
    if isinstance(data, list | tuple) and data:
        if all(isinstance(each, str | os.PathLike) for each in data):
            raise InputError("`analyze` takes one recording. For several files, use `analyze_many`.")
        if all(getattr(each, "ndim", 0) == 2 or _is_from(each, "mne") or hasattr(each, "data_vars") for each in data):
            return pooled([read(each, choice) for each in data])
    return from_array(data, choice)


def _is_from(data: Any, package: str) -> bool:
    """Without importing it."""
    return any(kind.__module__.partition(".")[0] == package for kind in type(data).__mro__)


def _from_xarray(data: Any, choice: Choice) -> Recording:
    if hasattr(data, "data_vars"):
        tables = [str(name) for name, variable in data.data_vars.items() if variable.ndim > 1]
        if tables and not (choice.columns and set(choice.columns) <= set(map(str, data.data_vars)) - set(tables)):
            data = data[pick(tables, choice.sheet, "variable")]
        else:
            data = data[[name for name, variable in data.data_vars.items() if variable.ndim == 1]]
    sizes = {str(name): size for name, size in data.sizes.items()}
    if not 0 < len(sizes) <= (1 if hasattr(data, "data_vars") else 2):
        raise InputError(
            f"The data have the dimensions {listed(list(sizes)) or 'none'}, and need one of time and one of channels. "
            "Select or stack the others, or pass a list of segments."
        )
    time = max(sizes, key=lambda name: (data[name].dtype.kind in "mM", is_time_name(name), sizes[name]))
    if choice.time_column not in (None, NO_TIME):
        check_choice("dimension", time := str(choice.time_column), sizes)
    table = pd.DataFrame(data.reset_coords(drop=True).transpose(time, ...).to_pandas())
    if time not in data.coords or choice.time_column == NO_TIME or table.index.dtype.kind not in "iufmM":
        return from_table(table.reset_index(drop=True), replace(choice, time_column=NO_TIME))
    unit = data[time].attrs.get("units")
    name = f"time ({unit})" if unit else time
    return from_table(table.rename_axis(name), replace(choice, time_column=name))
