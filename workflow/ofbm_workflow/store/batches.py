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


def batch_files(store: Path) -> list[Path]:
    return sorted(store.glob("*/[!.]*.parquet"))


def read_results(paths: Iterable[Path]) -> dict[str, list[Result]]:
    """Return what the files hold, by key. Only their footers are read."""
    found = defaultdict(list)
    for path in paths:
        with opened(path) as (file, metadata):
            contents, version = metadata["settings"], metadata["format_version"]
            if metadata["numerics_version"] != NUMERICS_VERSION:
                continue
            if version == 1:
                results = list(format_1.results_of(path, file, contents))
            else:
                results = list(_listed(path, format_2.upgraded(contents, path.parent) if version == 2 else contents))
        for result in results:
            found[result.key].append(result)
    return found


def _listed(path: Path, contents: dict[str, Any]) -> Iterator[Result]:
    chains = {name: [each.function for each in Call.from_dict(call).chain] for name, call in contents["calls"].items()}
    place = {"batch": path.parent, "file": path.name, "code": contents["code"]}
    for entry in contents["entries"]:
        point, call = entry["key"].split("-")
        model = contents["points"][point].get("model")
        functions = (*chains[call], *([Variant.from_value(model, "model").call.function] if model else []))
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
    """Consecutive replicates of one result, not yet written."""

    settings: Settings
    call: Call
    start: int
    rows: list[Values] = field(default_factory=list)
    seconds: float = 0.0


class BatchWriter:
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
        self.held_values += 30 + sum(15 + getattr(value, "size", 0) for value in values.values())

    def flush(self) -> None:
        """Write what is held as one more file."""
        runs = self._runs
        if not runs:
            return
        self._runs, self._open, self.held_values = [], {}, 0
        rows: list[dict[str, Any]] = []
        entries = []
        for run in runs:
            span = {"start": run.start, "stop": run.start + len(run.rows), "row": len(rows)}
            entries.append({"key": result_key(run.settings, run.call), **span, "seconds": round(run.seconds, 6)})
            rows += [{name + _ARRAY * isinstance(x, np.ndarray): x for name, x in row.items()} for row in run.rows]
        names = dict.fromkeys(name for row in rows for name in row)
        table = pa.table({name: _column([row.get(name) for row in rows], name) for name in names})
        used = {each.function: each for run in runs for each in calls_behind(run.settings, run.call)}
        own = {name: call for name, call in used.items() if call.own}
        contents = {
            "dependencies": {name: call.method.plugin.dependencies(call.use) for name, call in own.items()},
            "revisions": {name: call.method.revision for name, call in used.items() if call.method.revision},
            "truth_values": _truth_values(runs),
            "code": simulation_code(),
            "entries": entries,
            "points": {run.settings.point_digest: run.settings.point for run in runs},
            "calls": {run.call.digest: run.call.as_dict() for run in runs},
        }
        name = digest([[entry[part] for part in ("key", "start", "stop")] for entry in entries])
        write_parquet(self.folder / f"{name}.parquet", table.schema, [table], contents)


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
    """A result's values, with the replicate on the first axis. What is absent is NaN, and arrays are padded with it."""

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
    for i, spans in enumerate(requests):
        for k, (result, _, _) in enumerate(spans):
            by_file[result.path].append((i, k))
    parts: dict[tuple[int, int], Rows] = {}
    for path, places in by_file.items():
        table = read_parquet(path)[0]
        columns = {
            name: arrays.unpacked(table[name]) for name in table.column_names if table[name].null_count < len(table)
        }
        for i, k in places:
            result, start, stop = requests[i][k]
            parts[i, k] = _sliced(columns, result, start, stop)
    return [_joined([parts.pop((i, k)) for k in range(len(spans))]) for i, spans in enumerate(requests)]


def _sliced(columns: dict[str, Any], result: Result, start: int, stop: int) -> Rows:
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
    fields = {name: _overlaid(pieces, stop - start) for name, pieces in found.items()}
    return Rows(fields, failure, frozenset(result.truth_values))


def _joined(parts: list[Rows]) -> Rows:
    if len(parts) == 1:
        return parts[0]
    found = defaultdict(list)
    n_rows = 0
    for part in parts:
        for name, values in part.fields.items():
            found[name].append((n_rows, values))
        n_rows += len(part.failure)
    fields = {name: _overlaid(pieces, n_rows) for name, pieces in found.items()}
    truth_values = frozenset().union(*(part.truth_values for part in parts))
    return Rows(fields, np.concatenate([part.failure for part in parts]), truth_values)


def _overlaid(pieces: list[tuple[int, Floats]], n_rows: int) -> Floats:
    """Return a field from its pieces, each with its first row. Among arrays, a number counts as an array of one."""
    if len(pieces) == 1 and len(pieces[0][1]) == n_rows:
        return pieces[0][1].copy()
    matrices = [(first, values.reshape(len(values), -1)) for first, values in pieces]
    whole = np.full((n_rows, max(matrix.shape[1] for _, matrix in matrices)), np.nan)
    for first, matrix in matrices:
        place = whole[first : first + len(matrix), : matrix.shape[1]]
        np.copyto(place, matrix, where=~np.isnan(matrix))
    is_array = any(values.ndim > 1 for _, values in pieces)
    return whole if is_array else whole[:, 0]
