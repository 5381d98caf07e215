"""From a file, a table or an array to an Analysis."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from .._types import Floats
from ..errors import InputError, check_alpha, check_choice, check_count
from ..estimators import check_resamples, fit_coefficients
from ..wavelets import coefficient_counts, lowpass_filter
from .analysis.checks import result_warnings
from .analysis.cleaning import Cleaned, clean
from .analysis.methods import run_methods
from .analysis.octaves import check_octaves, choose_octaves, requested_octaves, too_short
from .analysis.rank import dependent_channels, rounding_variance
from .analysis.windows import MAX_WINDOWS, sliding_windows
from .reading.formats import Choice, read_file
from .reading.frames import from_array, from_table
from .reading.recording import Recording, listed
from .report import Analysis

_SCALE_RATIO = 10
_RANK_OCTAVES = 5


def analyze(
    data: Any,
    *,
    octaves: Sequence[int] | None = None,
    band: Sequence[float] | None = None,
    rate: float | None = None,
    columns: Sequence[object] | None = None,
    increments: bool = False,
    log: bool = False,
    missing: str = "error",
    wavelet: str = "db3",
    alpha: float = 0.05,
    n_resamples: int = 500,
    seed: int = 0,
    window: int | None = None,
    step: int | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    threads: int = 1,
    progress: bool = False,
) -> Analysis:
    """Estimate a recording's Hurst exponents, test whether they are equal, and count the distinct ones.

    `data` is a file's path, a DataFrame, or an array shaped (samples, channels). The options are those of
    `ofbm analyze`, which docs/analyze.md describes.
    """
    _check_options(rate, wavelet, alpha, n_resamples, seed, window, step, decimal, threads)
    recording = _read(data, columns, sheet, decimal)
    rate, warnings = rate or recording.rate, list(recording.warnings)
    requested = requested_octaves(octaves, band, rate)
    cleaned = clean(recording, missing, log, warnings)
    n = len(cleaned.gaps)
    counts = cleaned.counts(wavelet)
    if (deepest := sum(count >= 2 for count in counts)) < 2:
        raise too_short(counts, n, len(cleaned.names), wavelet)
    everything = cleaned.coefficients(deepest, wavelet, increments)
    spectra = everything.spectra()

    kept = _independent(cleaned, spectra, counts, warnings)
    names = [cleaned.names[k] for k in kept]
    span, reason = requested or choose_octaves(counts, n, len(kept), wavelet)
    check_octaves(span, counts, n, len(kept), wavelet)
    projection = np.eye(len(cleaned.names))[:, kept] / _scales(spectra[span[0] - 1], kept, names, warnings)
    excluded = [name for name in recording.names if name not in names]
    notes, offset = list(recording.notes), cleaned.start
    del recording, cleaned  # a long recording's samples need not stay in memory beside its coefficients
    coefficients = everything.between(*span).projected(projection)
    options: dict[str, Any] = {"n_resamples": n_resamples, "threads": threads, "rng": seed}
    settings: dict[str, Any] = {
        "octaves_reason": reason,
        "rate": rate,
        "wavelet": wavelet,
        "increments": increments,
        "log": log,
        "alpha": alpha,
        "resamples": n_resamples,
        "seed": seed,
    }

    windows = None
    with threadpool_limits(1):  # the bootstrap has its own threads, and the result must not depend on BLAS's
        if window is not None:
            starts = _window_starts(n, window, step)
            expected = coefficient_counts(window, wavelet, 40)
            inner = (requested or choose_octaves(expected, window, len(kept), wavelet))[0]
            check_octaves(inner, expected, window, len(kept), wavelet)
            settings["window_octaves"] = inner
            with _bar("Windows", len(starts), progress) as bar:
                windows = sliding_windows(
                    everything.between(*inner).projected(projection), starts, window, options, bar.update
                )
            windows[["start", "stop"]] += offset
            if failed := windows["failure"].notna().sum():
                warnings.append(f"{failed} of {len(windows)} windows have no estimate. Their rows say why.")
        del everything
        with _bar("Bootstrap", 3.001, progress) as bar:
            fits = {
                name: fit_coefficients(coefficients, estimator=name, progress=bar.update, **options)
                for name in ("eigen_bc", "eigen", "univariate")
            }
        with _bar("Groups tried", None, progress) as bar:
            tests, clusters = run_methods(coefficients, fits["eigen_bc"], alpha, seed, warnings, bar.update)
    warnings += result_warnings(fits, clusters.get("invariant"), names, increments)
    return Analysis(
        source=Path(data).name if isinstance(data, str | os.PathLike) else "data",
        n_samples=n,
        channels=names,
        excluded=excluded,
        octaves=span,
        settings=settings,
        fits=fits,
        tests=tests,
        clusters=clusters,
        windows=windows,
        notes=notes,
        warnings=warnings,
        _spectra=projection.T @ spectra @ projection,
        _counts=np.array(counts[:deepest]),
    )


def _check_options(
    rate: float | None,
    wavelet: str,
    alpha: float,
    n_resamples: int,
    seed: int,
    window: int | None,
    step: int | None,
    decimal: str | None,
    threads: int,
) -> None:
    """Before a large file is read."""
    check_alpha(alpha)
    check_resamples(n_resamples)
    check_count("The seed", seed, 0)
    check_count("threads", threads, 1)
    check_choice("decimal mark", decimal or ".", (".", ","))
    lowpass_filter(wavelet)
    if rate is not None and not 0 < rate < np.inf:
        raise InputError(f"The sampling rate must be a positive number of Hz, not {rate}.")
    if step is not None and window is None:
        raise InputError("--step moves a sliding window, so it needs --window too.")


def _read(data: Any, columns: Sequence[object] | None, sheet: str | None, decimal: str | None) -> Recording:
    names = None if columns is None else [str(name) for name in ([columns] if isinstance(columns, str) else columns)]
    if isinstance(data, str | os.PathLike):
        return read_file(Path(data), Choice(names, sheet, decimal))
    if isinstance(data, pd.DataFrame | pd.Series):
        return from_table(pd.DataFrame(data), names)
    return from_array(data, names)


def _independent(cleaned: Cleaned, spectra: Floats, counts: list[int], warnings: list[str]) -> list[int]:
    m = len(cleaned.names)
    if not np.diagonal(spectra[0]).all():
        raise InputError("A channel has no fluctuations that can be measured. Remove it.")
    if counts[0] < 2 * m:
        return list(range(m))  # too short to tell; the choice of octaves will say so
    rounding = np.array([rounding_variance(channel, cleaned.log) for channel in cleaned.values])
    dependent = dependent_channels(spectra[:_RANK_OCTAVES], rounding)
    if dependent:
        warnings.append(
            f"The channels are linearly dependent, exactly or up to rounding: their effective rank is "
            f"{m - len(dependent)}, not {m}. Left out, as combinations of the others: "
            f"{listed([cleaned.names[k] for k in dependent])}."
        )
    return [k for k in range(m) if k not in dependent]


def _scales(spectrum: Floats, kept: list[int], names: list[str], warnings: list[str]) -> Floats:
    """What to divide the kept channels by."""
    deviations = np.sqrt(np.diag(spectrum)[kept])
    if deviations.max() <= _SCALE_RATIO * deviations.min():
        return np.ones(len(kept))
    warnings.append(
        f"The channels are on very different scales: '{names[deviations.argmax()]}' varies "
        f"{deviations.max() / deviations.min():.3g} times as much as '{names[deviations.argmin()]}'. That biases "
        "the eigenvalue methods, so all were rescaled to equal variance. The invariant methods are unaffected."
    )
    return deviations


def _window_starts(n: int, window: int, step: int | None) -> range:
    if check_count("--window", window, 2) > n:
        raise InputError(f"The window of {window:,} samples is longer than the recording's {n:,}. Shorten it.")
    starts = range(0, n - window + 1, window // 2 if step is None else check_count("--step", step, 1))
    if len(starts) > MAX_WINDOWS:
        raise InputError(f"That makes {len(starts):,} windows, above the limit of {MAX_WINDOWS:,}. Raise --step.")
    return starts


def _bar(name: str, total: float | None, shown: bool) -> tqdm:
    layout = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}" if total else "{desc}: {n} [{elapsed}]"
    return tqdm(
        desc=name,
        total=total,
        disable=not shown,
        delay=2,
        leave=False,
        bar_format=layout,
        file=sys.stderr,
        mininterval=0.5,
    )
