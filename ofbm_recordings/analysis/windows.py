"""Follow the exponents over time, in sliding windows: each channel's own, and the papers' `eigen_bc`."""

from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from ofbm_core._types import Floats
from ofbm_core.counting.whittle.bands import Fourier
from ofbm_core.counting.whittle.flaws import fit_each_channel
from ofbm_core.errors import InputError, check_count
from ofbm_core.wavelet.coefficients import (
    Coefficients,
    check_enough_coefficients,
    coefficient_counts,
    lowpass_filter,
    samples_for,
)
from ofbm_core.wavelet.estimators import coefficients_needed, fit_coefficients

from ..reading.recording import listed
from .cleaning import segments_between
from .options import Options
from .preparation import Prepared
from .scales import octaves_text
from .spans import Span
from .spectrum import steps_of, widen_to_fit
from .wavelet_methods import WaveletRange, WaveletResults
from .wavelet_range import LEAST_LAST_OCTAVE, MOST_OCTAVES, usable_octaves, usual_span

MAX_WINDOWS = 10_000
Row = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Windows:
    table: pd.DataFrame  # with a row for each window
    wavelet_span: Span
    warnings: list[str]


def estimate_over_time(
    prepared: Prepared, ranges: WaveletRange, wavelets: WaveletResults, channel_span: Span, options: Options
) -> Windows:
    """Estimate in each window. The channels use their shared range, as far as a window reaches."""
    length = check_count("--window", options.window, 2)
    starts = _list_starts(len(prepared.cleaned.holes), length, options.step)
    span, warnings = _choose_wavelet_range(prepared, ranges, wavelets, options.wavelet, length)
    assert wavelets.coefficients
    coefficients = wavelets.coefficients.between(*span)
    series = np.column_stack(list(prepared.series()))
    cleaned = prepared.cleaned
    n_before = np.cumsum([0, *cleaned.is_sample])[cleaned.kept.start :]  # the samples before each place

    rows = []
    with options.bar("Windows", len(starts)) as bar:
        for start in starts:
            window = slice(start, start + length)
            row = {"start": n_before[window.start], "stop": n_before[window.stop]}
            row |= _estimate_eigenvalues(coefficients, window, options)
            row |= _estimate_channels(prepared, series, window, channel_span)
            rows.append(row)
            bar.update()
    table = pd.DataFrame(rows, columns=_list_columns(len(prepared.names), options))
    n_failed = table[["failure", "channel_failure"]].notna().any(axis=1).sum()
    if n_failed:
        warnings.append(f"{n_failed} of {len(table)} windows lack an estimate. Their rows say why.")
    return Windows(table, span, warnings)


def _list_starts(n_samples: int, length: int, step: int | None) -> range:
    if length > n_samples:
        raise InputError(f"The window of {length:,} samples is longer than the recording's {n_samples:,}. Shorten it.")
    step = length // 2 if step is None else check_count("--step", step, 1)
    starts = range(0, n_samples - length + 1, step)
    if len(starts) > MAX_WINDOWS:
        raise InputError(f"That makes {len(starts):,} windows, above the limit of {MAX_WINDOWS:,}. Raise --step.")
    return starts


def _list_columns(m: int, options: Options) -> list[str]:
    def numbered(prefix: str) -> list[str]:
        return [f"{prefix}_{number}" for number in range(1, m + 1)]

    errors = numbered("standard_error") if options.n_resamples else []
    of_channels = [*numbered("channel_hurst"), *numbered("channel_standard_error"), "channel_failure"]
    return ["start", "stop", *numbered("hurst"), *errors, "failure", *of_channels]


def _choose_wavelet_range(
    prepared: Prepared, ranges: WaveletRange, wavelets: WaveletResults, wavelet: str, length: int
) -> tuple[Span, list[str]]:
    """Return the user's range, or the usual one for a window's length, and a warning if that has a bend."""
    m = len(prepared.names)
    whole = usable_octaves(coefficient_counts(length, wavelet, MOST_OCTAVES), m, wavelet)
    if not wavelets.coefficients or not (whole or prepared.requested):
        raise InputError(
            f"Windows of {m} channels need {samples_for(2, m, wavelet):,} unbroken samples, and better "
            f"{samples_for(LEAST_LAST_OCTAVE, m, wavelet):,}. Lengthen them, or use fewer channels."
        )
    span = wavelets.span
    warnings: list[str] = []
    if whole and not prepared.requested:
        span, warnings = _avoid_bends(usual_span(max(whole)), ranges)
    needed = coefficients_needed(m, "eigen_bc", len(lowpass_filter(wavelet)))
    check_enough_coefficients(length, m, wavelet, span, needed)
    return span, warnings


def _avoid_bends(usual: Span, ranges: WaveletRange) -> tuple[Span, list[str]]:
    """Return a range without the octaves at which the whole recording's diagram bends, or a warning."""
    if not ranges.suggested or not ranges.whole:
        return usual, []
    first, last = usual
    suggested_first, suggested_last = ranges.suggested
    if suggested_first > min(ranges.whole):
        first = max(first, suggested_first)
    last = min(last, suggested_last)
    if first < last:
        return (first, last), []
    warning = (
        f"The windows are too short for octaves {octaves_text(ranges.suggested)}, on which the model fits, and use "
        f"{octaves_text(usual)}. Lengthen them."
    )
    return usual, [warning]


def _estimate_eigenvalues(coefficients: Coefficients, window: slice, options: Options) -> Row:
    """Return `eigen_bc` from the coefficients that lie wholly in a window, or why it fails."""
    n_taps = len(lowpass_filter(coefficients.wavelet))
    details, times = [], []
    for octave, detail, centres in zip(coefficients.octaves, coefficients.details, coefficients.times, strict=True):
        reach = (2**octave - 1) * (n_taps - 1) / 2  # of a wavelet, to either side of its centre
        inside = slice(*np.searchsorted(centres, [window.start + reach, window.stop - reach - 1 / 2]))
        details.append(detail[inside])
        times.append(centres[inside])
    own = replace(coefficients, details=tuple(details), times=tuple(times))
    if own.counts[-1] < coefficients_needed(own.n_components, "eigen_bc", n_taps):
        return {"failure": "Missing samples leave too few coefficients."}
    try:
        fit = fit_coefficients(own, **options.bootstrap)
    except InputError as error:
        return {"failure": str(error)}
    return _numbered("hurst", fit.hurst) | _numbered("standard_error", fit.standard_error)


def _estimate_channels(prepared: Prepared, series: Floats, window: slice, span: Span) -> Row:
    """Return each channel's own exponent in a window, or why there is none."""
    cleaned = prepared.cleaned
    segments = [series[window][part] for part in segments_between(~cleaned.is_sample[cleaned.kept][window])]
    try:
        steps = Fourier.of([steps_of(segment, prepared.increments) for segment in segments], tapered=True).detrended()
        last = min(max(span), max(steps.bands.span))
        estimates = fit_each_channel(steps.between(*widen_to_fit((min(span), last), steps.bands)), steps)
    except InputError as error:
        return {"channel_failure": str(error)}
    row = _numbered("channel_hurst", np.where(estimates.converged, estimates.hurst, np.nan))
    row |= _numbered("channel_standard_error", np.where(estimates.converged, estimates.standard_error, np.nan))
    if not estimates.converged.all():
        failed = list(compress(prepared.names, ~estimates.converged))
        row["channel_failure"] = f"The fit found no exponent within its limits for {listed(failed)}."
    return row


def _numbered(prefix: str, values: Floats | None) -> Row:
    return {} if values is None else {f"{prefix}_{number}": value for number, value in enumerate(values, 1)}
