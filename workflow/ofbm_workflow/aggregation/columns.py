"""Build the tables that have rows for each replicate, a piece at a time."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from ..config.studies import Cell
from ..store import arrays
from ..store.rows import Rows
from .decisions import EXPONENT_FIELDS, Outcome


class Held(NamedTuple):
    """How a column's values are held."""

    item: Any  # the type of one value, or of one item of a list
    in_pandas: str
    is_list: bool = False


_INTEGER = Held(np.int64, "int64")
_OPTIONAL_INTEGER = Held(np.int64, "Int64")
_TEXT = Held(str, "str")
_OPTIONAL_TEXT = Held(str, "string")
_FLOAT = Held(np.float64, "float64")
_FLOATS = Held(np.float64, "object", is_list=True)
TYPES = {  # any other column is evidence
    "estimates": {
        "replicate": _INTEGER,
        "estimator": _TEXT,
        "component": _INTEGER,
        "hurst_true": _FLOAT,
        "hurst": _FLOAT,
        "standard_error": _FLOAT,
        "n_singular": _OPTIONAL_INTEGER,
        "failure": _OPTIONAL_TEXT,
    },
    "decisions": {
        "replicate": _INTEGER,
        "method": _TEXT,
        "alpha": _FLOAT,
        "pvalue": _FLOAT,
        "reject": Held(bool, "boolean"),
        "n_clusters": _OPTIONAL_INTEGER,
        "labels": Held(np.int64, "object", is_list=True),
        "hurst": _FLOATS,
        "failure": _OPTIONAL_TEXT,
    },
    "evidence": {"replicate": _INTEGER},
    "failures": {"replicate": _INTEGER, "method": _TEXT, "failure": _OPTIONAL_TEXT},
}
Block = dict[str, Any]  # some rows of a table: arrays by column, or one value for all of them


class Tables:
    """Blocks of rows, to be joined into Arrow tables."""

    def __init__(self) -> None:
        self._blocks: dict[str, list[Block]] = defaultdict(list)

    def add(
        self, number: int, cell: Cell, replicates: range, outcomes: Sequence[Outcome], rows: Mapping[str, Rows]
    ) -> None:
        """Add the rows of some replicates of the cell that has this number."""
        index = np.arange(replicates.start, replicates.stop)
        failed = set()
        for outcome in outcomes:
            if "hurst" in outcome.parameters:
                self._blocks["estimates"].append(_estimates(outcome, index) | {"cell": number})
            elif outcome.variant.method.kind in ("test", "clustering"):
                self._blocks["decisions"].append(_decisions(outcome, index) | {"cell": number})
            reasons = outcome.failures
            for place in np.flatnonzero(reasons):
                failed.add((outcome.variant.name, int(index[place]), reasons[place]))
        for name, replicate, reason in sorted(failed):
            block = {"cell": number, "replicate": np.array([replicate]), "method": name, "failure": reason}
            self._blocks["failures"].append(block)
        self._blocks["evidence"].append({"cell": number, "replicate": index} | _evidence(cell, rows))

    def table(self, name: str) -> pa.Table:
        blocks = self._blocks[name]
        types = {"cell": _INTEGER} | TYPES[name]
        if name == "evidence":
            types |= _find_evidence_types(blocks)
        sizes = [len(block["replicate"]) for block in blocks]
        columns = {}
        for column, held in types.items():
            parts = [block.get(column) for block in blocks]
            columns[column] = _join_lists(parts, sizes, held) if held.is_list else _join_values(parts, sizes, held)
        return pa.table(columns)


def _estimates(outcome: Outcome, index: np.ndarray) -> Block:
    """Return a row for each replicate and exponent."""
    n_components = outcome.truth.shape[1]
    by_replicate = {key: _spread(column, outcome.rows.good) for key, column in outcome.values.items()}
    by_replicate |= {"replicate": index, "hurst_true": outcome.truth, "failure": outcome.rows.failure}
    block: Block = {"estimator": outcome.variant.name, "component": np.tile(np.arange(n_components), len(index))}
    for key, values in by_replicate.items():
        block[key] = values.ravel() if values.ndim == 2 else np.repeat(values, n_components)
    return block


def _decisions(outcome: Outcome, index: np.ndarray) -> Block:
    block: Block = {key: _spread(column, outcome.rows.good) for key, column in outcome.values.items()}
    failure = outcome.empty or outcome.rows.failure
    return block | {"replicate": index, "method": outcome.variant.name, "alpha": outcome.alpha, "failure": failure}


def _evidence(cell: Cell, rows: Mapping[str, Rows]) -> Block:
    """Return what the methods computed before any α, and the estimates of parameters other than the exponents."""
    estimators = cell.settings.estimators if cell.settings.other_parameters else ()
    evidence: Block = {}
    for variant in (*estimators, *cell.settings.methods):
        if variant.method.called_per_alpha:
            continue
        own = rows[variant.call.digest]
        elsewhere = EXPONENT_FIELDS if variant.method.kind == "estimator" else ()
        evidence |= {f"{variant.name}.{key}": column for key, column in own.fields.items() if key not in elsewhere}
        if not own.good.all():
            evidence[f"{variant.name}.failure"] = own.failure
    return dict(sorted(evidence.items()))


def _find_evidence_types(blocks: Sequence[Block]) -> dict[str, Held]:
    """Return how each column of evidence is held. If any block has lists in it, a number counts as a list of one."""
    types: dict[str, Held] = {}
    for block in blocks:
        for column, values in block.items():
            if column in ("cell", "replicate") or types.get(column) == _FLOATS:
                continue
            if values.dtype == object:
                types[column] = _OPTIONAL_TEXT
            else:
                types[column] = _FLOATS if values.ndim == 2 else _FLOAT
    return types


def _spread(values: np.ndarray, good: np.ndarray) -> np.ndarray:
    """Return the values of the good replicates, with NaN for the failed ones between them."""
    if len(values) == len(good):
        return values
    spread = np.full((len(good), *values.shape[1:]), np.nan)
    spread[good] = values
    return spread


def _join_values(parts: list[Any], sizes: list[int], held: Held) -> pa.Array:
    """Join each block's part of a column. A part is an array, one value for the whole block, or None."""
    is_text = held.item is str
    values = np.full(sum(sizes), None if is_text else np.nan)
    first = 0
    for part, size in zip(parts, sizes, strict=True):
        if part is not None:
            values[first : first + size] = part
        first += size
    return arrays.texts(values) if is_text else arrays.numbers(values, held.item)


def _join_lists(parts: list[Any], sizes: list[int], held: Held) -> pa.Array:
    """Join each block's part of a column of lists. A part has a row for each list, filled up with NaN."""
    items = [np.empty(0)]
    lengths = [np.empty(0, int)]
    for part, size in zip(parts, sizes, strict=True):
        matrix = np.empty((size, 0)) if part is None else part.reshape(size, -1)
        is_item = ~np.isnan(matrix)
        items.append(matrix[is_item])
        lengths.append(is_item.sum(axis=1))
    return arrays.lists(np.concatenate(items), np.concatenate(lengths), held.item)
