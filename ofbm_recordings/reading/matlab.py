"""Read an array from a MATLAB file, at its top level or in a struct."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ofbm_core.errors import InputError

from .frames import from_array
from .recording import FEWEST_SAMPLES, Choice, Recording, check_size, library, pick

_RATES = ("srate", "fs", "sfreq", "fsample", "samplerate", "samplingrate")


def read_matlab(path: Path, choice: Choice) -> Recording:
    from scipy import io

    with path.open("rb") as file:
        start = file.read(516)
        if b"\x89HDF" not in (start[:4], start[512:]):
            try:
                with warnings.catch_warnings(action="error", category=np.exceptions.ComplexWarning):
                    variables = io.loadmat(file, simplify_cells=True, mat_dtype=True)  # tells logicals from numbers
            except np.exceptions.ComplexWarning:  # it would also drop imaginary parts
                variables = io.loadmat(file, simplify_cells=True)
            return _chosen(variables, choice)
    with library("h5py").File(path) as file:
        return _chosen(file, choice)


def _chosen(variables: Mapping[str, Any], choice: Choice) -> Recording:
    arrays = dict(_arrays(variables, ""))
    wanted = choice.sheet and choice.sheet.replace("/", ".")
    found = [
        name for name, array in arrays.items() if _is_trials(array) or max(array.shape, default=0) >= FEWEST_SAMPLES
    ]
    # Beside a struct's `data` lie its times, weights and the like.
    main = [name for name in found if name.endswith(".data") or f"{_parent(name)}data" not in found or "." not in name]
    name = pick(found if wanted in found else main, wanted, "variable")
    array = arrays[name]
    if _is_trials(array):
        raise InputError(
            f"The variable {name} holds several tables, such as trials, and nothing says which axis is which. "
            "Load it in Python, and pass `analyze` a list with one (samples, channels) array for each trial."
        )
    check_size(array.size, 1)
    values = array if isinstance(array, np.ndarray) else array[()].T  # HDF5 reverses the axes
    recording = from_array(values["real"] + 1j * values["imag"] if values.dtype.names else values, choice)
    for key, value in arrays.items() if not recording.rate else ():
        named = key.removeprefix(_parent(name)).lower().replace("_", "") in _RATES
        if named and value.size == 1 and 0 < (rate := float(np.ravel(value)[0])) < np.inf:
            return replace(recording, rate=rate, notes=(*recording.notes, f"The rate is that of {key}."))
    return recording


def _is_trials(array: Any) -> bool:
    """Return whether a variable has three axes or more, or is a cell array of long arrays."""
    if array.dtype == object:
        return any(_is_numeric(cell) and max(cell.shape, default=0) >= FEWEST_SAMPLES for cell in array.flat)
    return sum(length > 1 for length in array.shape) > 2 and max(array.shape) >= FEWEST_SAMPLES


def _parent(name: str) -> str:
    return name[: name.rfind(".") + 1]


def _arrays(variables: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    """Yield the numeric variables and the cell arrays of trials, by their full names."""
    for name, value in variables.items():
        value = np.asarray(value) if isinstance(value, int | float) else value
        if name.startswith(("#", "__")):
            continue
        if isinstance(value, Mapping):
            yield from _arrays(value, f"{prefix}{name}.")
        elif _is_numeric(value) or (isinstance(value, np.ndarray) and _is_trials(value)):
            yield prefix + name, value


def _is_numeric(value: Any) -> bool:
    stated = getattr(value, "attrs", {}).get("MATLAB_class")  # in HDF5, text and logicals are stored as integers
    dense = hasattr(value, "dtype") and not hasattr(value, "nnz")
    return (
        dense
        and (value.dtype.kind in "iufc" or value.dtype.names == ("real", "imag"))
        and stated not in (b"char", b"logical")
    )
