"""The tables that have rows for each replicate, built a piece at a time."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from ..config.studies import Cell
from ..store import arrays
from ..store.batches import Rows
from .decisions import EXPONENT_FIELDS, Outcome

# How each column is held, and its type in pandas. Any other column is evidence: floats, or arrays of them.
TYPES: dict[str, dict[str, tuple[Any, str]]] = {
    "estimates": {
        "replicate": (np.int64, "int64"),
        "estimator": (str, "str"),
        "component": (np.int64, "int64"),
        "hurst_true": (np.float64, "float64"),
        "hurst": (np.float64, "float64"),
        "standard_error": (np.float64, "float64"),
        "n_singular": (np.int64, "Int64"),
        "failure": (str, "string"),
    },
    "decisions": {
        "replicate": (np.int64, "int64"),
        "method": (str, "str"),
        "alpha": (np.float64, "float64"),
        "pvalue": (np.float64, "float64"),
        "reject": (bool, "boolean"),
        "n_clusters": (np.int64, "Int64"),
        "labels": ([np.int64], "object"),
        "hurst": ([np.float64], "object"),
        "failure": (str, "string"),
    },
    "evidence": {"replicate": (np.int64, "int64")},
    "failures": {"replicate": (np.int64, "int64"), "method": (str, "str"), "failure": (str, "string")},
}
Block = dict[str, Any]  # some rows of a table: arrays by column, or one value for all of them


class Tables:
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
            for place in np.flatnonzero(~outcome.rows.good):
                failed.add((outcome.variant.name, int(index[place]), outcome.rows.failure[place]))
        for name, replicate, reason in sorted(failed):
            block = {"cell": number, "replicate": np.array([replicate]), "method": name, "failure": reason}
            self._blocks["failures"].append(block)
        self._blocks["evidence"].append({"cell": number, "replicate": index} | _evidence(cell, rows))

    def table(self, name: str) -> pa.Table:
        blocks = self._blocks[name]
        kinds = {"cell": np.int64} | {column: kind for column, (kind, _) in TYPES[name].items()}
        if name == "evidence":
            for block in blocks:
                for column, values in block.items():
                    holds_arrays = isinstance(kinds.get(column), list)  # then a number counts as an array of one
                    if column not in ("cell", "replicate") and not holds_arrays:
                        kinds[column] = _kind_of(values)
        sizes = [len(block["replicate"]) for block in blocks]
        return pa.table(
            {column: _column([block.get(column) for block in blocks], sizes, kind) for column, kind in kinds.items()}
        )


def _estimates(outcome: Outcome, index: np.ndarray) -> Block:
    """Return a row for each replicate and exponent."""
    m = outcome.truth.shape[1]
    by_replicate = {key: _spread(column, outcome.rows.good) for key, column in outcome.values.items()}
    by_replicate |= {"replicate": index, "hurst_true": outcome.truth, "failure": outcome.rows.failure}
    block: Block = {"estimator": outcome.variant.name, "component": np.tile(np.arange(m), len(index))}
    for key, values in by_replicate.items():
        block[key] = values.ravel() if values.ndim == 2 else np.repeat(values, m)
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


def _kind_of(values: np.ndarray) -> Any:
    if values.dtype == object:
        return str
    return [np.float64] if values.ndim == 2 else np.float64


def _spread(values: np.ndarray, good: np.ndarray) -> np.ndarray:
    """Return the values of the good replicates, with NaN for the failed ones between them."""
    if len(values) == len(good):
        return values
    spread = np.full((len(good), *values.shape[1:]), np.nan)
    spread[good] = values
    return spread


def _column(parts: list[Any], sizes: list[int], kind: Any) -> pa.Array:
    pairs = list(zip(parts, sizes, strict=True))
    if isinstance(kind, list):
        matrices = [np.empty((n, 0)) if part is None else part.reshape(n, -1) for part, n in pairs]
        present = [matrix == matrix for matrix in matrices]
        flat = np.concatenate([[], *(matrix[kept] for matrix, kept in zip(matrices, present, strict=True))])
        return arrays.lists(flat, np.concatenate([np.empty(0, int), *(kept.sum(axis=1) for kept in present)]), kind[0])
    values = np.full(sum(sizes), None if kind is str else np.nan)
    first = 0
    for part, n in pairs:
        if part is not None:
            values[first : first + n] = part
        first += n
    return arrays.texts(values) if kind is str else arrays.numbers(values, kind)
