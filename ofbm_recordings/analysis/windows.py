"""Exponents over time, in sliding windows."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ofbm_core.errors import InputError, check_count
from ofbm_core.estimators import coefficients_needed, fit_coefficients
from ofbm_core.wavelets import Coefficients, check_enough_coefficients, coefficient_counts, lowpass_filter, samples_for
from ofbm_core.whittle.ranges import LEAST_LAST_OCTAVE, Span, usual_span, wavelet_octaves

from .options import Options
from .preparation import Prepared
from .scales import octaves_text
from .wavelet_methods import WaveletRange, WaveletResults

MAX_WINDOWS = 10_000


def over_time(
    prepared: Prepared, ranges: WaveletRange, wavelets: WaveletResults | None, options: Options, window: int
) -> tuple[pd.DataFrame, Span]:
    """A row for each window, and the octaves that they use."""
    starts, m = _starts(len(prepared.cleaned.gaps), window, options.step), len(prepared.names)
    whole = wavelet_octaves(coefficient_counts(window, options.wavelet, 40), m, options.wavelet)
    if wavelets is None or not (whole or prepared.requested):
        raise InputError(
            f"Windows of {m} channels need {samples_for(2, m, options.wavelet):,} unbroken samples, and better "
            f"{samples_for(LEAST_LAST_OCTAVE, m, options.wavelet):,}. Lengthen them, or use fewer channels."
        )
    span = (
        wavelets.span if prepared.requested or not whole else _octaves(usual_span(whole[1]), ranges, prepared.warnings)
    )
    needed = coefficients_needed(m, "eigen_bc", len(lowpass_filter(options.wavelet)))
    check_enough_coefficients(window, m, options.wavelet, span, needed)
    with options.bar("Windows", len(starts)) as bar:
        table = _estimates(wavelets.coefficients.between(*span), starts, window, options.bootstrap, bar.update)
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


def _octaves(usual: Span, ranges: WaveletRange, warnings: list[str]) -> Span:
    """The usual range for a window's length, without the octaves at which the recording's diagram bends."""
    if not ranges.suggested or not ranges.whole:
        return usual
    first = ranges.suggested[0] if ranges.suggested[0] > ranges.whole[0] else 1
    if (inner := (max(usual[0], first), min(usual[1], ranges.suggested[1])))[0] < inner[1]:
        return inner
    warnings.append(
        f"The windows are too short for octaves {octaves_text(ranges.suggested)}, on which the model fits, and use "
        f"{octaves_text(usual)}. Lengthen them."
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
