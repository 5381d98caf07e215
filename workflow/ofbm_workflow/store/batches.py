"""Write and read the store's batches.

A batch is the folder of one job. Each of its files holds results one after another, with a row for each replicate.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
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
    """What the files hold, by key. Only their footers are read."""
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
        yield Result(**entry, **place, functions=functions, dependencies=own, revisions=contents.get("revisions", {}))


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
        self.folder, self.held_values = folder, 0
        self._runs: list[_Run] = []
        self._open: dict[str, _Run] = {}

    def add(self, settings: Settings, call: Call, replicate: int, values: Values, seconds: float) -> None:
        run = self._open.get(key := result_key(settings, call))
        if run is None or run.start + len(run.rows) != replicate:
            self._runs.append(run := _Run(settings, call, replicate))
            self._open[key] = run
        run.rows.append(values)
        run.seconds += seconds
        self.held_values += 30 + sum(15 + getattr(value, "size", 0) for value in values.values())

    def flush(self) -> None:
        """Write what is held as one more file."""
        if not (runs := self._runs):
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
            "code": simulation_code(),
            "entries": entries,
            "points": {run.settings.point_digest: run.settings.point for run in runs},
            "calls": {run.call.digest: run.call.as_dict() for run in runs},
        }
        name = digest([[entry[part] for part in ("key", "start", "stop")] for entry in entries])
        write_parquet(self.folder / f"{name}.parquet", table.schema, [table], contents)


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

    @property
    def good(self) -> np.ndarray:
        return np.equal(self.failure, None)  # type: ignore[call-overload]

    def failed_with(self, other: "Rows") -> "Rows":
        return Rows(self.fields, np.where(self.good, other.failure, self.failure))

    def values(self, i: int) -> Values:
        """One replicate, as it was stored."""
        if self.failure[i] is not None:
            return {"failure": self.failure[i]}
        row = {name: values[i] for name, values in self.fields.items() if not np.isnan(values[i]).all()}
        return {name: value[~np.isnan(value)] if value.ndim else float(value) for name, value in row.items()}


def read_rows(requests: Sequence[Sequence[tuple[Result, int, int]]]) -> list[Rows]:
    """The rows of each request, which is a list of spans. Each file is read once, and one at a time."""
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
            parts[i, k] = _sliced(columns, result.prefix, result.row + start - result.start, stop - start)
    return [_joined([parts.pop((i, k)) for k in range(len(spans))]) for i, spans in enumerate(requests)]


def _sliced(columns: dict[str, Any], prefix: str, first: int, n: int) -> Rows:
    fields, failure = {}, np.full(n, None)
    for column in (column for column in columns if column.startswith(prefix)):
        name, stored = column.removeprefix(prefix).removesuffix(_ARRAY), columns[column]
        if name == "failure":
            failure = stored[first : first + n].copy()
        elif isinstance(stored, tuple):
            offsets = stored[0][first : first + n + 1]
            if offsets[-1] > offsets[0]:
                fields[name] = arrays.padded(stored[1][offsets[0] : offsets[-1]], np.diff(offsets))
        elif not np.isnan(values := stored[first : first + n]).all():
            fields[name] = values.copy()
    return Rows(fields, failure)


def _joined(parts: list[Rows]) -> Rows:
    if len(parts) == 1:
        return parts[0]
    edges, fields = np.cumsum([0, *(len(part.failure) for part in parts)]), {}
    for name in dict.fromkeys(name for part in parts for name in part.fields):
        held = [(first, part.fields[name]) for first, part in zip(edges, parts, strict=False) if name in part.fields]
        fields[name] = np.full((edges[-1], *max(values.shape[1:] for _, values in held)), np.nan)
        for first, values in held:
            fields[name][first:][tuple(map(slice, values.shape))] = values
    return Rows(fields, np.concatenate([part.failure for part in parts]))
