"""Read stored values into arrays, with the replicate on the first axis."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ofbm_core._types import Floats

from ..methods.returns import Values
from . import arrays
from .batches import ARRAY, read_spans
from .results import Result


@dataclass(frozen=True)
class Rows:
    """A result's values, with the replicate on the first axis. NaN stands for what is absent."""

    fields: dict[str, Floats]
    failure: np.ndarray  # None, or the reason
    truth_values: frozenset[str] = frozenset()  # the fields that were returned as true or false

    @property
    def good(self) -> np.ndarray:
        return np.equal(self.failure, None)  # type: ignore[call-overload]

    def failed_with(self, other: "Rows") -> "Rows":
        return replace(self, failure=np.where(self.good, other.failure, self.failure))

    def values(self, i: int) -> Values:
        """Return one replicate, as it was stored."""
        if self.failure[i] is not None:
            return {"failure": self.failure[i]}
        row = {name: values[i] for name, values in self.fields.items() if not np.isnan(values[i]).all()}
        values = {}
        for name, value in row.items():
            kind = bool if name in self.truth_values else float
            values[name] = value[~np.isnan(value)].astype(kind) if value.ndim else kind(value)
        return values


def read_rows(requests: Sequence[Sequence[tuple[Result, int, int]]]) -> list[Rows]:
    """Return the rows of each request, which is a list of spans. Each file is read once, and one at a time."""
    by_file = defaultdict(list)
    for number, spans in enumerate(requests):
        for place, (result, _, _) in enumerate(spans):
            by_file[result.path].append((number, place))
    parts: dict[tuple[int, int], Rows] = {}  # by the request's number, and the span's place in it
    for path, wanted in by_file.items():
        spans = [requests[number][place] for number, place in wanted]
        table, first_rows = read_spans(path, spans)
        prefixes = tuple({result.prefix for result, _, _ in spans})
        used = [
            name for name in table.column_names if name.startswith(prefixes) and table[name].null_count < len(table)
        ]
        columns = {name: arrays.unpack(table[name]) for name in used}
        for where, (result, start, stop), first in zip(wanted, spans, first_rows, strict=True):
            parts[where] = _slice(columns, result, first, stop - start)
    joined = []
    for number, spans in enumerate(requests):
        own = [parts.pop((number, place)) for place in range(len(spans))]  # so that no part outlives its copy
        joined.append(_join(own))
    return joined


def _slice(columns: dict[str, Any], result: Result, first: int, n_rows: int) -> Rows:
    """Return some replicates of a result, which start at the row `first` of these columns."""
    last = first + n_rows
    found = defaultdict(list)
    failure = np.full(n_rows, None)
    for column, stored in columns.items():
        if not column.startswith(result.prefix):
            continue
        name = column.removeprefix(result.prefix).removesuffix(ARRAY)
        if name == "failure":
            failure = stored[first:last].copy()
        elif isinstance(stored, tuple):
            all_offsets, items = stored
            offsets = all_offsets[first : last + 1]
            if offsets[-1] > offsets[0]:
                found[name].append((0, arrays.padded(items[offsets[0] : offsets[-1]], np.diff(offsets))))
        elif not np.isnan(stored[first:last]).all():
            found[name].append((0, stored[first:last]))
    fields = {name: _overlay(pieces, n_rows) for name, pieces in found.items()}
    return Rows(fields, failure, frozenset(result.truth_values))


def _join(parts: list[Rows]) -> Rows:
    if len(parts) == 1:
        return parts[0]
    found = defaultdict(list)
    n_rows = 0
    for part in parts:
        for name, values in part.fields.items():
            found[name].append((n_rows, values))
        n_rows += len(part.failure)
    fields = {name: _overlay(pieces, n_rows) for name, pieces in found.items()}
    truth_values = frozenset().union(*(part.truth_values for part in parts))
    return Rows(fields, np.concatenate([part.failure for part in parts]), truth_values)


def _overlay(pieces: list[tuple[int, Floats]], n_rows: int) -> Floats:
    """Return a field from its pieces, each with its first row. Among arrays, a number counts as an array of one."""
    _, first_values = pieces[0]
    if len(pieces) == 1 and len(first_values) == n_rows:
        return first_values.copy()
    matrices = [(first, values.reshape(len(values), -1)) for first, values in pieces]
    whole = np.full((n_rows, max(matrix.shape[1] for _, matrix in matrices)), np.nan)
    for first, matrix in matrices:
        place = whole[first : first + len(matrix), : matrix.shape[1]]
        np.copyto(place, matrix, where=~np.isnan(matrix))
    is_array = any(values.ndim > 1 for _, values in pieces)
    return whole if is_array else whole[:, 0]
