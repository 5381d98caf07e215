"""Batches of format 1 as results. They are read where they lie, and never rewritten.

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
    for i, values in enumerate(contents["points"].values()):
        settings, row = Settings.from_dict(values), i * (stop - start)
        # When one estimator failed, all the others and all methods were marked as failed, unasked.
        blanket = np.zeros(stop - start, bool)
        if (column := f"{settings.estimators[0].name}.failure") in file.schema_arrow.names:
            blanket = file.read([column])[column].is_valid().to_numpy()[row : row + stop - start]
        for variant in settings.variants:
            rightly = len(settings.estimators) == 1 and (variant.call.estimator or variant.call.role == "estimator")
            edges = np.flatnonzero(np.diff(~blanket | bool(rightly), prepend=False, append=False)).tolist()
            for first, last in zip(edges[::2], edges[1::2], strict=True):
                place = result_key(settings, variant.call), start + first, start + last, path.parent, CODE, path.name
                functions = tuple(each.function for each in calls_behind(settings, variant.call))
                yield Result(*place, row + first, prefix=f"{variant.name}.", functions=functions)
