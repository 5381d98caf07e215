"""Convert between NumPy and Arrow, where NaN stands for a missing value."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from ofbm_core._types import Floats, Ints


def numbers(values: np.ndarray, kind: Any = np.float64) -> pa.Array:
    return pa.array(values, from_pandas=True).cast(pa.from_numpy_dtype(kind))


def texts(values: Sequence[str | None] | np.ndarray) -> pa.Array:
    encoded = [value and value.encode(errors="replace") for value in values]  # a user's message may be any string
    return pa.array(encoded, pa.large_string())


def lists(flat: Floats, lengths: Ints, kind: Any = np.float64) -> pa.Array:
    """Cut the values into lists of these lengths. A list of length 0 is missing."""
    offsets = np.concatenate([[0], np.cumsum(lengths)])
    return pa.ListArray.from_arrays(offsets, numbers(flat, kind), mask=pa.array(lengths == 0))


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
        return array.offsets.to_numpy(), array.values.to_numpy(zero_copy_only=False)
    values = array.to_numpy(zero_copy_only=False)
    return values if values.dtype == object else values.astype(float)
