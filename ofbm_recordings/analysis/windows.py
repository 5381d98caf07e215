"""Exponents over time, in sliding windows."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ofbm_core.errors import InputError, check_count
from ofbm_core.estimators import coefficients_needed, fit_coefficients
from ofbm_core.scaling.ranges import Span, Survey, usual_octaves
from ofbm_core.wavelets import Coefficients, coefficient_counts, lowpass_filter

from .octaves import check_octaves, span_text
from .options import Options
from .preparation import Prepared

MAX_WINDOWS = 10_000


def over_time(prepared: Prepared, options: Options, window: int) -> tuple[pd.DataFrame, Span]:
    """A row for each window, and the octaves that they use."""
    starts, m = _starts(len(prepared.cleaned.gaps), window, options.step), len(prepared.names)
    counts, span = coefficient_counts(window, options.wavelet, 40), prepared.span
    if options.octaves is None and options.band is None:
        span = _octaves(usual_octaves(counts, window, m, options.wavelet), prepared.survey, prepared.warnings)
    check_octaves(span, counts, window, m, options.wavelet)
    with options.bar("Windows", len(starts)) as bar:
        table = _estimates(prepared.between(span), starts, window, options.bootstrap, bar.update)
    before = np.cumsum(np.concatenate([[0], prepared.cleaned.samples]))
    table[["start", "stop"]] = before[table[["start", "stop"]] + prepared.cleaned.start]
    if failed := table["failure"].notna().sum():
        prepared.warnings.append(f"{failed} of {len(table)} windows have no estimate. Their rows say why.")
    return table, span


def _starts(n: int, window: int, step: int | None) -> range:
    if check_count("--window", window, 2) > n:
        raise InputError(f"The window of {window:,} samples is longer than the recording's {n:,}. Shorten it.")
    starts = range(0, n - window + 1, window // 2 if step is None else check_count("--step", step, 1))
    if len(starts) > MAX_WINDOWS:
        raise InputError(f"That makes {len(starts):,} windows, above the limit of {MAX_WINDOWS:,}. Raise --step.")
    return starts


def _octaves(usual: Span, survey: Survey, warnings: list[str]) -> Span:
    """The usual range for a window's length, without the octaves at which the recording's diagram bends."""
    if not survey.widest:
        return usual
    first = survey.widest[0] if survey.widest[0] > survey.whole[0] else 1
    if (inner := (max(usual[0], first), min(usual[1], survey.widest[1])))[0] < inner[1]:
        return inner
    warnings.append(
        f"The windows are too short for octaves {span_text(survey.widest)}, on which the model fits, and use "
        f"{span_text(usual)}. Lengthen them."
    )
    return usual


def _estimates(
    coefficients: Coefficients,
    starts: range,
    length: int,
    options: dict[str, Any],
    on_window: Callable[[], object],
) -> pd.DataFrame:
    """From the coefficients that lie wholly in each window. A window that fails says why."""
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
