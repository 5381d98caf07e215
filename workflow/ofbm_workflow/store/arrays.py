"""Convert between NumPy and Arrow, where NaN stands for a missing value.

This goes through the buffers, because Arrow's own converters import pandas, which costs a short job half its time.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from ofbm_core._types import Bools, Floats, Ints


def numbers(values: np.ndarray, kind: Any = np.float64) -> pa.Array:
    is_valid = ~np.isnan(values)
    data = np.where(is_valid, values, 0).astype(kind)
    buffer = _bits(data) if data.dtype == bool else pa.py_buffer(data)
    return pa.Array.from_buffers(pa.from_numpy_dtype(data.dtype), len(data), [_bits(is_valid), buffer])


def texts(values: Sequence[str | None] | np.ndarray) -> pa.Array:
    is_valid = np.array([value is not None for value in values], bool)
    encoded = [b"" if value is None else value.encode(errors="replace") for value in values]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int64)
    buffers = [_bits(is_valid), pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.large_string(), len(encoded), buffers)


def lists(flat: Floats, lengths: Ints, kind: Any = np.float64) -> pa.Array:
    """Cut the values into lists of these lengths. A list of length 0 is missing."""
    items = numbers(flat, kind)
    offsets = np.concatenate([[0], np.cumsum(lengths)]).astype(np.int32)
    buffers = [_bits(lengths > 0), pa.py_buffer(offsets)]
    return pa.Array.from_buffers(pa.list_(items.type), len(lengths), buffers, children=[items])


def padded(flat: Floats, lengths: Ints) -> Floats:
    """Cut the values into rows of these lengths, and fill the short rows up with NaN."""
    matrix = np.full((len(lengths), lengths.max()), np.nan)
    has_value = np.arange(matrix.shape[1]) < lengths[:, None]
    matrix[has_value] = flat
    return matrix


def unpack(column: pa.ChunkedArray) -> np.ndarray | tuple[Ints, Floats]:
    """Return texts as objects, numbers as floats, and lists as their offsets and their items."""
    array = column.combine_chunks()
    if pa.types.is_list(array.type):
        offsets = _raw(array, np.int32, len(array) + 1)
        return offsets, _raw(array.values, np.float64, len(array.values))
    if pa.types.is_floating(array.type):
        values = _raw(array, np.float64, len(array))
    elif pa.types.is_integer(array.type):
        values = _raw(array, np.int64, len(array))
    else:
        return np.array(array.to_pylist(), object)
    if not array.null_count:
        return values.astype(float)
    validity, _ = array.buffers()
    is_valid = np.unpackbits(np.frombuffer(validity, np.uint8), bitorder="little")
    return np.where(is_valid[array.offset : array.offset + len(array)], values, np.nan)


def _raw(array: pa.Array, kind: Any, count: int) -> np.ndarray:
    _validity, data, *_ = array.buffers()
    return np.frombuffer(data, kind, count, array.offset * np.dtype(kind).itemsize)


def _bits(flags: Bools) -> pa.Buffer:
    return pa.py_buffer(np.packbits(flags, bitorder="little"))
