"""Simulate replicates, and store one row for each."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from ofbm_core import NumericalError

from .methods import METHODS
from .realization import Realization
from .settings import Settings
from .storage import write_parquet

_NUMERICAL = (NumericalError, np.linalg.LinAlgError)


def simulate_batch(points: Sequence[Settings], start: int, stop: int, path: str | Path) -> None:
    rows = [row for settings in points for row in simulate(settings, range(start, stop))]
    names = dict.fromkeys(name for row in rows for name in row)
    table = pa.table({name: pa.array([row.get(name) for row in rows]) for name in names})
    write_parquet(path, table, {"points": {s.digest: s.as_dict() for s in points}, "replicates": [start, stop]})


def simulate(settings: Settings, replicates: range) -> Iterator[dict[str, Any]]:
    """A row of `<estimator or method>.<field>` values for each replicate. A failure leaves its reason."""
    fixed_model = None if settings.draw else settings.model(0)
    for replicate in replicates:
        realization = Realization(settings, replicate, fixed_model or settings.model(replicate))
        row = {"point": settings.digest, "replicate": replicate, "hurst_true": realization.model.hurst}
        try:
            for name, fit in realization.fits.items():
                row[f"{name}.hurst"] = fit.hurst
                row[f"{name}.standard_error"] = fit.standard_error
                row[f"{name}.n_singular"] = fit.n_singular
        except _NUMERICAL as error:
            row |= {f"{name}.failure": str(error) for name in (*settings.estimators, *settings.methods)}
        else:
            for name in settings.methods:
                row |= _measure(name, realization)
        yield row


def _measure(name: str, realization: Realization) -> dict[str, Any]:
    try:
        evidence = METHODS[name].measure(realization)
        if not all(np.isfinite(value).all() for value in evidence.values()):
            raise NumericalError("The result was not finite.")
    except _NUMERICAL as error:
        return {f"{name}.failure": str(error)}
    return {f"{name}.{field}": np.ravel(value) if np.ndim(value) else value for field, value in evidence.items()}
