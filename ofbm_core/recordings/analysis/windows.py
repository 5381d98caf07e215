"""Exponents over time, in sliding windows."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ...estimators import coefficients_needed, fit_coefficients
from ...wavelets import Coefficients, lowpass_filter

MAX_WINDOWS = 10_000


def sliding_windows(
    coefficients: Coefficients,
    starts: range,
    length: int,
    options: dict[str, Any],
    on_window: Callable[[], object],
) -> pd.DataFrame:
    """A row for each window, from the coefficients that lie wholly in it. A window that fails says why."""
    m, taps = coefficients.n_components, len(lowpass_filter(coefficients.wavelet))
    rows = []
    for start in starts:
        parts = []
        for octave, times in zip(coefficients.octaves, coefficients.times, strict=True):
            reach = (2**octave - 1) * (taps - 1) / 2
            parts.append(slice(*np.searchsorted(times, [start + reach, start + length - reach - 0.5])))
        inside = replace(
            coefficients,
            details=tuple(detail[part] for detail, part in zip(coefficients.details, parts, strict=True)),
            times=tuple(times[part] for times, part in zip(coefficients.times, parts, strict=True)),
        )
        row: dict[str, Any] = {"start": start, "stop": start + length}
        try:
            if inside.counts[-1] < coefficients_needed(m, "eigen_bc", taps):
                raise InputError("Gaps leave too few coefficients.")
            fit = fit_coefficients(inside, **options)
            row |= {f"hurst_{k + 1}": value for k, value in enumerate(fit.hurst)}
            if fit.standard_error is not None:
                row |= {f"standard_error_{k + 1}": value for k, value in enumerate(fit.standard_error)}
        except InputError as error:
            row["failure"] = str(error)
        rows.append(row)
        on_window()
    errors = [f"standard_error_{k + 1}" for k in range(m)] if options["n_resamples"] else []
    return pd.DataFrame(rows, columns=["start", "stop", *(f"hurst_{k + 1}" for k in range(m)), *errors, "failure"])
