"""Read an array from a MATLAB file, at its top level or in a struct."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ofbm_core.errors import InputError

from .frames import from_array
from .recording import FEWEST_SAMPLES, Choice, Recording, check_size, library, listed, pick

_RATES = ("srate", "fs", "sfreq", "fsample", "samplerate", "samplingrate")
_FEWEST_INSIDE = 50  # values of an array in a cell, which are the fewest that can be analysed
_HDF5_MARK = b"\x89HDF"
_HEADER_BYTES = 512  # that version 7.3 puts before its HDF5 file


def read_matlab(path: Path, choice: Choice) -> Recording:
    from scipy import io  # slow to import

    with path.open("rb") as file:
        start = file.read(_HEADER_BYTES + len(_HDF5_MARK))
    if start.startswith(_HDF5_MARK) or start[_HEADER_BYTES:] == _HDF5_MARK:
        with library("h5py").File(path) as file:
            return _read_variable(file, choice)
    with path.open("rb") as file:
        try:
            with warnings.catch_warnings(action="error", category=np.exceptions.ComplexWarning):
                variables = io.loadmat(file, simplify_cells=True, mat_dtype=True)  # tells logicals from numbers
        except np.exceptions.ComplexWarning:  # it would also drop imaginary parts
            variables = io.loadmat(file, simplify_cells=True)
    return _read_variable(variables, choice)


def _read_variable(variables: Mapping[str, Any], choice: Choice) -> Recording:
    arrays = dict(_arrays(variables, ""))
    wanted = choice.sheet and choice.sheet.replace("/", ".")
    long_enough = [name for name, array in arrays.items() if array is None or _is_long(array)]
    companions = [name for name in long_enough if _accompanies_data(name, long_enough)]
    candidates = [name for name in long_enough if wanted in companions or name not in companions]
    name = pick(candidates, wanted, "variable")
    array = arrays[name]
    if array is None or sum(length > 1 for length in array.shape) > 2:
        raise InputError(
            f"The variable {name} holds several tables, such as trials, and nothing says which axis is which. "
            "Load it in Python, and pass `analyze` a list with one (samples, channels) array for each trial."
        )
    check_size(array.size, 1)
    values = array if isinstance(array, np.ndarray) else array[()].T  # HDF5 reverses the axes
    if values.dtype.names:
        values = values["real"] + 1j * values["imag"]
    recording = from_array(values, choice)
    if companions and not wanted:
        recording = recording.with_note(f"The variable {name} was read, and not {listed(companions)}.")
    return recording if recording.rate else _add_rate(recording, arrays, _parent(name))


def _accompanies_data(name: str, names: list[str]) -> bool:
    """Return whether a variable lies beside a struct's `data`, as its times and weights do."""
    return "." in name and not name.endswith(".data") and f"{_parent(name)}data" in names


def _add_rate(recording: Recording, arrays: Mapping[str, Any], parent: str) -> Recording:
    """Return the recording with the rate that a number beside it gives, if there is one."""
    for name, array in arrays.items():
        if array is not None and array.size == 1 and name.removeprefix(parent).lower().replace("_", "") in _RATES:
            rate = float(np.ravel(array)[0])
            if 0 < rate < np.inf:
                return replace(recording, rate=rate).with_note(f"The rate is that of {name}.")
    return recording


def _is_long(array: Any) -> bool:
    return max(array.shape, default=0) >= FEWEST_SAMPLES


def _parent(name: str) -> str:
    return name[: name.rfind(".") + 1]


def _arrays(variables: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    """Yield the numeric variables by their full names, and None for each other one that holds long arrays inside."""
    for name, value in variables.items():
        value = np.asarray(value) if isinstance(value, int | float) else value
        if name.startswith(("#", "__")):
            continue
        if isinstance(value, Mapping):
            yield from _arrays(value, f"{prefix}{name}.")
        elif _is_numeric(value):
            yield prefix + name, value
        elif _holds_long_array(value):
            yield prefix + name, None


def _holds_long_array(value: Any) -> bool:
    """Return whether a value is a long array, or has one among its cells or fields, however deep."""
    if _is_numeric(value):
        return value.size >= _FEWEST_INSIDE
    if isinstance(value, Mapping):
        value = list(value.values())
    elif getattr(value, "dtype", None) == np.dtype(object):
        cells = np.ravel(value)
        value = list(cells) if isinstance(value, np.ndarray) else [value.file[cell] for cell in cells if cell]  # HDF5
    return isinstance(value, list) and any(map(_holds_long_array, value))


def _is_numeric(value: Any) -> bool:
    is_sparse = hasattr(value, "nnz")
    if is_sparse or not hasattr(value, "dtype"):
        return False
    stated = getattr(value, "attrs", {}).get("MATLAB_class")  # in HDF5, text and logicals are stored as integers
    holds_numbers = value.dtype.kind in "iufc" or value.dtype.names == ("real", "imag")
    return holds_numbers and stated not in (b"char", b"logical")
