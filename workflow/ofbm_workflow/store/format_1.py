"""Present batches of format 1 as results. They are read where they lie, and never rewritten.

Such a batch has a row for each point and replicate, and columns named `<estimator or method>.<field>`.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.parquet as pq

from ..config.settings import Settings
from .results import Result, calls_behind, result_key

CODE = "format 1"


def results_of(path: Path, file: pq.ParquetFile, contents: dict[str, Any]) -> Iterator[Result]:
    start, stop = contents["replicates"]
    n_replicates = stop - start
    for number, values in enumerate(contents["points"].values()):
        settings = Settings.from_dict(values)
        first_row = number * n_replicates
        # When one estimator failed, all the others and all methods were marked as failed, unasked.
        all_marked = np.zeros(n_replicates, bool)
        column = f"{settings.estimators[0].name}.failure"
        if column in file.schema_arrow.names:
            has_failure = file.read([column])[column].is_valid().to_numpy()
            all_marked = has_failure[first_row : first_row + n_replicates]
        for variant in settings.variants:
            needs_estimator = variant.call.estimator or variant.call.role == "estimator"
            was_rightly_marked = len(settings.estimators) == 1 and needs_estimator
            is_usable = np.ones(n_replicates, bool) if was_rightly_marked else ~all_marked
            for first, last in _find_runs(is_usable):
                yield Result(
                    key=result_key(settings, variant.call),
                    start=start + first,
                    stop=start + last,
                    batch=path.parent,
                    code=CODE,
                    file=path.name,
                    row=first_row + first,
                    prefix=f"{variant.name}.",
                    functions=tuple(call.function for call in calls_behind(settings, variant.call)),
                )


def _find_runs(flags: np.ndarray) -> list[list[int]]:
    """Return the start and the stop of each run of true values."""
    changes = np.diff(flags, prepend=False, append=False)
    return np.flatnonzero(changes).reshape(-1, 2).tolist()
