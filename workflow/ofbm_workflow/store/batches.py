"""Write and read files of results: the batches that `simulate` makes, and the store's files, which have one form.

Such a file holds results one after another, with a row for each replicate. Its footer says where each result lies.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from ..config.settings import Settings
from ..methods.calls import Call
from ..methods.returns import Values
from . import arrays
from .parquet import opened, read_metadata, write_parquet
from .results import VALUE, Result, result_key

ARRAY = "[]"  # ends the name of a column of arrays, since another method may have a number of the same name
_ROWS_PER_GROUP = 4096  # a reader takes only the groups that it needs
Wanted = tuple[Result, int, int]  # replicates start … stop − 1 of a result


def read_results(paths: Iterable[Path]) -> dict[str, list[Result]]:
    """Return what the files hold, by key. Only their footers are read."""
    found = defaultdict(list)
    for path in paths:
        for result in results_in(path, read_metadata(path)["settings"]):
            found[result.key].append(result)
    return found


def results_in(path: Path, footer: dict[str, Any]) -> list[Result]:
    return [Result(**entry, path=path) for entry in footer["entries"]]


def read_spans(path: Path, spans: Sequence[Wanted]) -> tuple[pa.Table, list[int]]:
    """Return the part of a file that holds these spans, and the row of that part at which each of them starts."""
    firsts = np.array([result.row + start - result.start for result, start, _ in spans])
    lasts = firsts + [stop - start - 1 for _, start, stop in spans]
    with opened(path) as (file, _):
        sizes = np.array([file.metadata.row_group(group).num_rows for group in range(file.num_row_groups)])
        first_groups = np.searchsorted(np.cumsum(sizes), firsts, "right")
        last_groups = np.searchsorted(np.cumsum(sizes), lasts, "right")
        is_read = np.zeros(len(sizes), bool)
        for first, last in zip(first_groups, last_groups, strict=True):
            is_read[first : last + 1] = True
        table = file.read_row_groups(np.flatnonzero(is_read).tolist(), use_threads=False)
    rows_left_out = np.cumsum(sizes * ~is_read)
    return table, (firsts - rows_left_out[first_groups]).tolist()


@dataclass
class Computed:
    """Consecutive replicates of one result, which are still to be written."""

    settings: Settings
    call: Call
    version: str
    start: int
    rows: list[Values] = field(default_factory=list)
    seconds: float = 0.0

    @property
    def key(self) -> str:
        return result_key(self.settings, self.call)

    @property
    def stop(self) -> int:
        return self.start + len(self.rows)


def write_results(path: Path, results: Sequence[Computed]) -> None:
    entries = []
    first_row = 0
    for each in results:
        span = {"key": each.key, "start": each.start, "stop": each.stop, "row": first_row}
        about = {"version": each.version, "seconds": round(each.seconds, 6), "truth_values": _truth_values(each)}
        entries.append(span | about)
        first_row += len(each.rows)
    footer = {
        "entries": entries,
        "points": {each.settings.point_digest: each.settings.point for each in results},
        "calls": {each.call.digest: each.call.as_dict() for each in results},
    }
    table = _make_table(results)
    write_parquet(path, table.schema, [table], footer, _ROWS_PER_GROUP)


def copy_results(path: Path, spans: Sequence[Wanted]) -> None:
    """Write these spans of other files to a new one. One of those files is in memory at a time."""
    by_file: dict[Path, list[Wanted]] = defaultdict(list)
    for span in spans:
        by_file[span[0].path].append(span)

    footer: dict[str, Any] = {"entries": [], "points": {}, "calls": {}}
    schemas = []
    first_row = 0
    for source, own in by_file.items():
        with opened(source) as (file, metadata):
            schemas.append(file.schema_arrow.remove_metadata())
        for result, start, stop in own:
            point, call = result.key.split("-")
            footer["points"][point] = metadata["settings"]["points"][point]
            footer["calls"][call] = metadata["settings"]["calls"][call]
            seconds = round(result.seconds * (stop - start) / result.n_replicates, 6)
            about = {"version": result.version, "seconds": seconds, "truth_values": result.truth_values}
            footer["entries"].append({"key": result.key, "start": start, "stop": stop, "row": first_row} | about)
            first_row += stop - start
    schema = pa.unify_schemas(schemas)
    write_parquet(path, schema, _read_each(by_file, schema), footer, _ROWS_PER_GROUP)


def _read_each(by_file: dict[Path, list[Wanted]], schema: pa.Schema) -> Iterator[pa.Table]:
    """Yield each file's spans as one table, with all columns of the schema."""
    for path, spans in by_file.items():
        table, firsts = read_spans(path, spans)
        slices = [table.slice(first, stop - start) for first, (_, start, stop) in zip(firsts, spans, strict=True)]
        yield pa.concat_tables([pa.Table.from_batches([], schema), *slices], promote_options="default").combine_chunks()


def _make_table(results: Sequence[Computed]) -> pa.Table:
    rows = [row for each in results for row in each.rows]
    columns: dict[str, list[Any]] = defaultdict(lambda: [None] * len(rows))
    for number, row in enumerate(rows):
        for name, value in row.items():
            column = name + ARRAY if isinstance(value, np.ndarray) else name
            columns[column][number] = value
    points = []
    functions = []
    replicates: list[int] = []
    for each in results:
        points += [each.settings.point_digest] * len(each.rows)
        functions += [each.call.use] * len(each.rows)
        replicates += range(each.start, each.stop)
    labels = {
        "point": arrays.texts(points),
        "function": arrays.texts(functions),
        "replicate": arrays.numbers(np.array(replicates), np.int64),
    }
    return pa.table(labels | {VALUE + name: _column(values, name) for name, values in columns.items()})


def _truth_values(result: Computed) -> list[str]:
    """Return the names of a statistic's values that were returned as true or false."""
    rows = result.rows if result.call.method.kind == "statistic" else ()
    return sorted({name for row in rows for name, value in row.items() if np.asarray(value).dtype == bool})


def _column(values: list[Any], name: str) -> pa.Array:
    if name == "failure":
        return arrays.texts(values)
    if not name.endswith(ARRAY):
        return arrays.numbers(np.array(values, dtype=float))
    lengths = np.array([0 if value is None else len(value) for value in values])
    return arrays.lists(np.concatenate([value for value in values if value is not None]), lengths)
