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
        index, m = np.arange(replicates.start, replicates.stop), cell.settings.n_components
        failed = set()
        for outcome in outcomes:
            good, name, failure = outcome.rows.good, outcome.variant.name, outcome.rows.failure
            values = {key: _spread(column, good) for key, column in outcome.values.items()}
            if outcome.alpha is None:
                values |= {"replicate": index, "hurst_true": outcome.truth, "failure": failure}
                block: Block = {key: x.ravel() if x.ndim == 2 else np.repeat(x, m) for key, x in values.items()}
                block |= {"estimator": name, "component": np.tile(np.arange(m), len(index))}
            else:
                block = values | {
                    "replicate": index,
                    "method": name,
                    "alpha": outcome.alpha,
                    "failure": outcome.empty or failure,
                }
            if "hurst" in outcome.parameters:
                self._blocks["estimates"].append(block | {"cell": number})
            elif outcome.variant.method.kind in ("test", "clustering"):
                self._blocks["decisions"].append(block | {"cell": number})
            failed |= {(name, int(r), reason) for r, reason in zip(index[~good], failure[~good], strict=True)}
        for name, replicate, reason in sorted(failed):
            self._blocks["failures"].append(
                {"cell": number, "replicate": np.array([replicate]), "method": name, "failure": reason}
            )
        evidence: Block = {}
        estimators = cell.settings.estimators if cell.settings.other_parameters else ()
        for variant in (*estimators, *cell.settings.methods):
            if variant.method.called_per_alpha:
                continue
            own = rows[variant.call.digest]
            fields = own.fields | ({} if own.good.all() else {"failure": own.failure})
            elsewhere = EXPONENT_FIELDS if variant.method.kind == "estimator" else ()
            evidence |= {f"{variant.name}.{key}": column for key, column in fields.items() if key not in elsewhere}
        self._blocks["evidence"].append({"cell": number, "replicate": index, **dict(sorted(evidence.items()))})

    def table(self, name: str) -> pa.Table:
        blocks = self._blocks[name]
        kinds = {"cell": np.int64} | {column: kind for column, (kind, _) in TYPES[name].items()}
        for column, values in (item for block in blocks for item in block.items() if name == "evidence"):
            if column not in ("cell", "replicate") and not isinstance(kinds.get(column), list):
                kinds[column] = str if values.dtype == object else [np.float64] if values.ndim == 2 else np.float64
        sizes = [len(block["replicate"]) for block in blocks]
        return pa.table(
            {column: _column([block.get(column) for block in blocks], sizes, kind) for column, kind in kinds.items()}
        )


def _spread(values: np.ndarray, good: np.ndarray) -> np.ndarray:
    """With NaN for the failed replicates."""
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
    values, first = np.full(sum(sizes), None if kind is str else np.nan), 0
    for part, n in pairs:
        if part is not None:
            values[first : first + n] = part
        first += n
    return arrays.texts(values) if kind is str else arrays.numbers(values, kind)
