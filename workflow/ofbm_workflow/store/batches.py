"""Write and read the store's batches.

A batch is the folder of one job. Each of its files holds results one after another, with a row for each replicate.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from ofbm_core._types import Floats

from ..config.settings import Settings
from ..digests import NUMERICS_VERSION, digest, simulation_code
from ..methods.calls import Call, Variant
from ..methods.returns import Values
from . import arrays, format_1, format_2
from .parquet import opened, read_parquet, write_parquet
from .results import Result, calls_behind, result_key

_ARRAY = "[]"  # ends the name of a column of arrays, since another method may have a number of the same name
_ROW_OVERHEAD, _FIELD_OVERHEAD = 30, 15  # a dict and an entry of it take as much memory as this many numbers


def batch_files(store: Path) -> list[Path]:
    return sorted(store.glob("*/[!.]*.parquet"))


def read_results(paths: Iterable[Path]) -> dict[str, list[Result]]:
    """Return what the files hold, by key. Only their footers are read."""
    found = defaultdict(list)
    for path in paths:
        with opened(path) as (file, metadata):
            if metadata["numerics_version"] != NUMERICS_VERSION:
                continue
            contents = metadata["settings"]
            if metadata["format_version"] == 1:
                results = list(format_1.results_of(path, file, contents))
            elif metadata["format_version"] == 2:
                results = list(_list_results(path, format_2.upgrade(contents, path.parent)))
            else:
                results = list(_list_results(path, contents))
        for result in results:
            found[result.key].append(result)
    return found


def _list_results(path: Path, contents: dict[str, Any]) -> Iterator[Result]:
    """Yield the results that a file's footer lists."""
    chains = {}
    for name, call in contents["calls"].items():
        chains[name] = tuple(step.function for step in Call.from_dict(call).chain)
    place = {"batch": path.parent, "file": path.name, "code": contents["code"]}
    for entry in contents["entries"]:
        point, call = entry["key"].split("-")
        functions = chains[call]
        model = contents["points"][point].get("model")
        if model:
            functions += (Variant.from_value(model, "model").call.function,)
        own = {name: stored for name, stored in contents["dependencies"].items() if name in functions}
        yield Result(
            **entry,
            **place,
            functions=functions,
            dependencies=own,
            revisions=contents.get("revisions", {}),
            truth_values=tuple(contents.get("truth_values", {}).get(call, ())),
        )


@dataclass
class _Run:
    """This holds consecutive replicates of one result, until they are written."""

    settings: Settings
    call: Call
    start: int
    rows: list[Values] = field(default_factory=list)
    seconds: float = 0.0


class BatchWriter:
    """This holds results as they are computed, and writes them to a batch's folder when it is flushed."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.held_values = 0
        self._runs: list[_Run] = []
        self._open: dict[str, _Run] = {}

    def add(self, settings: Settings, call: Call, replicate: int, values: Values, seconds: float) -> None:
        key = result_key(settings, call)
        run = self._open.get(key)
        if run is None or run.start + len(run.rows) != replicate:
            run = _Run(settings, call, replicate)
            self._runs.append(run)
            self._open[key] = run
        run.rows.append(values)
        run.seconds += seconds
        n_numbers = sum(getattr(value, "size", 0) for value in values.values())
        self.held_values += _ROW_OVERHEAD + _FIELD_OVERHEAD * len(values) + n_numbers

    def flush(self) -> None:
        """Write what is held as one more file."""
        runs = self._runs
        if not runs:
            return
        self._runs = []
        self._open = {}
        self.held_values = 0
        table = _make_table([row for run in runs for row in run.rows])
        footer = _make_footer(runs)
        name = digest([[entry["key"], entry["start"], entry["stop"]] for entry in footer["entries"]])
        write_parquet(self.folder / f"{name}.parquet", table.schema, [table], footer)


def _make_table(rows: Sequence[Values]) -> pa.Table:
    columns: dict[str, list[Any]] = defaultdict(lambda: [None] * len(rows))
    for number, row in enumerate(rows):
        for name, value in row.items():
            column = name + _ARRAY if isinstance(value, np.ndarray) else name
            columns[column][number] = value
    return pa.table({name: _column(values, name) for name, values in columns.items()})


def _make_footer(runs: Sequence[_Run]) -> dict[str, Any]:
    """Return where each result lies in the file, and all that it depends on."""
    entries = []
    used: dict[str, Call] = {}
    first_row = 0
    for run in runs:
        span = {"start": run.start, "stop": run.start + len(run.rows), "row": first_row}
        entries.append({"key": result_key(run.settings, run.call), **span, "seconds": round(run.seconds, 6)})
        first_row += len(run.rows)
        used |= {call.function: call for call in calls_behind(run.settings, run.call)}
    dependencies = {name: call.method.plugin.dependencies(call.use) for name, call in used.items() if call.own}
    revisions = {name: call.method.revision for name, call in used.items() if call.method.revision}
    return {
        "dependencies": dependencies,
        "revisions": revisions,
        "truth_values": _truth_values(runs),
        "code": simulation_code(),
        "entries": entries,
        "points": {run.settings.point_digest: run.settings.point for run in runs},
        "calls": {run.call.digest: run.call.as_dict() for run in runs},
    }


def _truth_values(runs: Sequence[_Run]) -> dict[str, list[str]]:
    """Return the names of the values that were returned as true or false, by the digest of their call."""
    names: dict[str, set[str]] = defaultdict(set)
    for run in runs:
        if run.call.method.kind == "statistic":
            for row in run.rows:
                names[run.call.digest] |= {name for name, value in row.items() if np.asarray(value).dtype == bool}
    return {call: sorted(own) for call, own in names.items() if own}


def _column(values: list[Any], name: str) -> pa.Array:
    if name == "failure":
        return arrays.texts(values)
    if not name.endswith(_ARRAY):
        return arrays.numbers(np.array(values, dtype=float))
    lengths = np.array([0 if value is None else len(value) for value in values])
    return arrays.lists(np.concatenate([value for value in values if value is not None]), lengths)


@dataclass(frozen=True)
class Rows:
    """This holds a result's values, with the replicate on the first axis. NaN stands for what is absent."""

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
        return {name: value[~np.isnan(value)] if value.ndim else float(value) for name, value in row.items()}


def read_rows(requests: Sequence[Sequence[tuple[Result, int, int]]]) -> list[Rows]:
    """Return the rows of each request, which is a list of spans. Each file is read once, and one at a time."""
    by_file = defaultdict(list)
    for number, spans in enumerate(requests):
        for place, (result, _, _) in enumerate(spans):
            by_file[result.path].append((number, place))
    parts: dict[tuple[int, int], Rows] = {}  # by the request's number, and the span's place in it
    for path, wanted in by_file.items():
        table, _ = read_parquet(path)
        used = [name for name in table.column_names if table[name].null_count < len(table)]
        columns = {name: arrays.unpack(table[name]) for name in used}
        for number, place in wanted:
            parts[number, place] = _slice(columns, *requests[number][place])
    joined = []
    for number, spans in enumerate(requests):
        own = [parts.pop((number, place)) for place in range(len(spans))]  # so that no part outlives its copy
        joined.append(_join(own))
    return joined


def _slice(columns: dict[str, Any], result: Result, start: int, stop: int) -> Rows:
    """Return replicates start … stop − 1 of a result, from the columns of its file."""
    first = result.row + start - result.start
    last = first + stop - start
    found = defaultdict(list)
    failure = np.full(stop - start, None)
    for column, stored in columns.items():
        if not column.startswith(result.prefix):
            continue
        name = column.removeprefix(result.prefix).removesuffix(_ARRAY)
        if name == "failure":
            failure = stored[first:last].copy()
        elif isinstance(stored, tuple):
            all_offsets, items = stored
            offsets = all_offsets[first : last + 1]
            if offsets[-1] > offsets[0]:
                found[name].append((0, arrays.padded(items[offsets[0] : offsets[-1]], np.diff(offsets))))
        elif not np.isnan(stored[first:last]).all():
            found[name].append((0, stored[first:last]))
    fields = {name: _overlay(pieces, stop - start) for name, pieces in found.items()}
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
