"""Between NumPy and Arrow, where NaN stands for a missing value.

This goes through the buffers, because Arrow's own converters import pandas, which costs a short job half its time.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from ofbm_core._types import Bools, Floats, Ints


def numbers(values: np.ndarray, kind: Any = np.float64) -> pa.Array:
    valid = values == values
    data = np.where(valid, values, 0).astype(kind)
    buffer = _bits(data) if data.dtype == bool else pa.py_buffer(data)
    return pa.Array.from_buffers(pa.from_numpy_dtype(data.dtype), len(data), [_bits(valid), buffer])


def texts(values: Sequence[str | None] | np.ndarray) -> pa.Array:
    encoded = [b"" if value is None else value.encode(errors="replace") for value in values]
    offsets, valid = np.cumsum([0, *map(len, encoded)], dtype=np.int64), np.not_equal(np.array(values, object), None)  # type: ignore[call-overload]
    return pa.Array.from_buffers(
        pa.large_string(), len(encoded), [_bits(valid), pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    )


def lists(flat: Floats, lengths: Ints, kind: Any = np.float64) -> pa.Array:
    """A list of length 0 is missing."""
    items, offsets = numbers(flat, kind), np.concatenate([[0], np.cumsum(lengths)]).astype(np.int32)
    return pa.Array.from_buffers(
        pa.list_(items.type), len(lengths), [_bits(lengths > 0), pa.py_buffer(offsets)], children=[items]
    )


def padded(flat: Floats, lengths: Ints) -> Floats:
    matrix = np.full((len(lengths), lengths.max()), np.nan)
    matrix[np.arange(matrix.shape[1]) < lengths[:, None]] = flat
    return matrix


def unpacked(column: pa.ChunkedArray) -> np.ndarray | tuple[Ints, Floats]:
    """Texts as objects, numbers as floats, and lists as their offsets and values."""
    array = column.combine_chunks()
    if pa.types.is_list(array.type):
        return _raw(array, np.int32, len(array) + 1), _raw(array.values, np.float64, len(array.values))
    if not (pa.types.is_floating(array.type) or pa.types.is_integer(array.type)):
        return np.array(array.to_pylist(), object)
    values = _raw(array, np.float64 if pa.types.is_floating(array.type) else np.int64, len(array))
    if not array.null_count:
        return values.astype(float)
    valid = np.unpackbits(np.frombuffer(array.buffers()[0], np.uint8), bitorder="little")[array.offset :][: len(array)]
    return np.where(valid, values, np.nan)


def _raw(array: pa.Array, kind: Any, count: int) -> np.ndarray:
    return np.frombuffer(array.buffers()[1], kind, count, array.offset * np.dtype(kind).itemsize)


def _bits(flags: Bools) -> pa.Buffer:
    return pa.py_buffer(np.packbits(flags, bitorder="little"))
