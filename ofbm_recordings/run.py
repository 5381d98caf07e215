"""From a file, a table or an array to an Analysis."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from ofbm_core.errors import InputError
from ofbm_core.whittle.api import one_group
from ofbm_core.whittle.checks import dispersion
from ofbm_core.whittle.ranges import whole_of

from .analysis.advice import fewer_components, other_reading
from .analysis.channels import Channels
from .analysis.comparison import comparison
from .analysis.counting import Count
from .analysis.options import Options
from .analysis.preparation import Prepared, prepare
from .analysis.verdict import Verdict, judge
from .analysis.wavelet_methods import WaveletRange, run_wavelet_methods
from .analysis.windows import over_time
from .reading.objects import read
from .reading.recording import Recording
from .report import Analysis

_SETTINGS = ("wavelet", "increments", "log", "alpha", "seed", "components", "keep_cycles")


def analyze(
    data: Any,
    *,
    octaves: Sequence[int] | None = None,
    band: Sequence[float] | None = None,
    rate: float | None = None,
    columns: Sequence[object] | None = None,
    increments: bool = False,
    log: bool = False,
    missing: str | None = None,
    na_values: Sequence[object] | float | None = None,
    time_column: str | None = None,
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
    components: int | None = None,
    keep_cycles: bool = False,
) -> Analysis:
    """Estimate a recording's Hurst exponents, count the distinct ones, and say whether that count can be trusted.

    Args:
        data: A file's path, a DataFrame, an (N, M) array, an xarray object, MNE's Raw or Epochs, or a list of
            segments to pool.
        octaves: The first and the last octave. By default, the widest range on which the model fits.
        band: The lowest and the highest frequency in Hz, in place of `octaves`.
        rate: The sampling rate in Hz, if the data do not give it.
        columns: The names of the channels to use. By default, all.
        increments: Whether the data are noise-like, such as returns, and not a path.
        log: Whether to take logarithms first, as for prices.
        missing: What missing values cause: an `error`, to `drop` their channels, or to `skip` their rows. The default
            is `skip` if `na_values` are given, and otherwise `error`.
        na_values: Numbers or words that stand for a missing value, such as -999.
        time_column: The name of the column that holds the time, or "none". By default it is recognised.
        wavelet: A Daubechies wavelet, `dbP` or `symP`.
        alpha: The level of the tests, at most 0.5.
        n_resamples: The size of the bootstrap of the papers' methods, or 0 to leave them out.
        seed: The seed of all random numbers.
        window: If given, also estimate in sliding windows of this many samples.
        step: The samples between the starts of windows; by default half a window.
        sheet: The sheet of a workbook, or the variable of a MATLAB file or an xarray Dataset.
        decimal: The decimal mark, "." or ",", where a file leaves doubt.
        threads: The number of threads for the bootstrap. The result does not depend on it.
        progress: Whether to show progress bars.
        components: If given, count the exponents within so many leading principal components of the channels.
        keep_cycles: Whether to leave in the cycles, which by default are found and removed.

    Returns:
        The verdict, each channel's own exponent, and each method's own result.

    Raises:
        InputError: If the data cannot be read or analysed. The message names the cause and the way out.

    References:
        This method is the project's own, and is not peer-reviewed. docs/verdict.md describes it.

    Examples:
        >>> import ofbm_core as ofbm
        >>> y = ofbm.MultivariateFBM([0.5, 0.5, 0.8]).sample(2**14, rng=0)
        >>> result = ofbm.analyze(y)
        >>> result.verdict.n_exponents, result.verdict.firm, result.verdict.octaves
        (2, True, (1, 14))
    """
    options = Options(**{name: value for name, value in locals().items() if name != "data"})
    return analysis_of(Path(data).name if isinstance(data, str | os.PathLike) else "data", data, options)


def analysis_of(source: str, data: Any, options: Options) -> Analysis:
    with threadpool_limits(1):  # the bootstrap has its own threads, and the result must not depend on BLAS's
        return _analysis(source, read(data, options.choice), options)


def verdict_of(data: Any, **given: Any) -> Verdict:
    """The verdict alone, as `analyze` gives it with these options, but without the papers' methods to compare."""
    options = options_with(given)
    prepared = prepare(read(data, options.choice), options)
    verdict = judge(prepared, options)[0]
    return _with_reading(verdict, other_reading(prepared, verdict))


def options_with(given: dict[str, Any]) -> Options:
    return Options(**(analyze.__kwdefaults__ or {}) | given)


def _analysis(source: str, recording: Recording, options: Options) -> Analysis:
    prepared = prepare(recording, options)
    with options.bar("Groups tried", None) as bar:
        verdict, count = judge(prepared, options, bar.update)
    reading, ranges = other_reading(prepared, verdict), WaveletRange.of(prepared, options.wavelet)
    verdict = replace(_with_reading(verdict, reading), suggested_octaves=ranges.suggested)
    prepared.warnings.extend([reading] if reading else [])
    advice = None if reading else fewer_components(prepared, verdict, options)

    trusted = count if verdict.exponents else None
    noise = trusted.noise_shares() if trusted and not prepared.components else np.zeros(len(prepared.names))
    channels = Channels(prepared, noise > 0, not trusted or trusted.fourier.bands.aliased)
    channel_exponents = channels.own()

    method_warnings: list[str] = []
    if wavelets := run_wavelet_methods(prepared, ranges, options, method_warnings):
        bursts = float(np.median(dispersion(count.sources if count else prepared.fourier)))
        verdict = replace(verdict, comparison=comparison(verdict, wavelets, options.alpha, bursts))
    reason = wavelets.reason if wavelets else "those of the spectral fits, since the wavelet methods were not run"
    settings: dict[str, Any] = {"octaves_reason": reason, "rate": prepared.scales.rate}
    settings |= {name: getattr(options, name) for name in _SETTINGS} | {"resamples": options.n_resamples}
    windows = None
    if options.window is not None:
        windows, settings["window_octaves"] = over_time(prepared, ranges, wavelets, options, options.window)
    return Analysis(
        source=source,
        n_samples=prepared.cleaned.n_samples,
        channels=prepared.names,
        excluded=[name for name in recording.names if name not in prepared.names],
        octaves=wavelets.span if wavelets else prepared.requested or whole_of(prepared.fourier.bands),
        settings=settings,
        fits=wavelets.fits if wavelets else {},
        tests=(wavelets.tests if wavelets else {}) | _equality(prepared, count, options),
        windows=windows,
        notes=list(recording.notes),
        _method_warnings=method_warnings,
        verdict=verdict,
        channel_exponents=channel_exponents,
        cycles=prepared.lines.cycles if prepared.lines else [],
        regimes=channels.regimes(trusted.span if trusted else None),
        noise={name: share for name, share in zip(prepared.names, noise.tolist(), strict=True) if share},
        advice=[advice] if advice else [],
        _options=options,
        _prepared=prepared,
        _count=count,
        _wavelets=wavelets,
        _channel_spectra=[channels.spectra[k, each.octaves] for k, each in enumerate(channel_exponents)],
    )


def _with_reading(verdict: Verdict, advice: str | None) -> Verdict:
    return replace(verdict, firm=False, at_least=1, reasons=[advice, *verdict.reasons]) if advice else verdict


def _equality(prepared: Prepared, count: Count | None, options: Options) -> dict[str, Any]:
    """The spectral test that all exponents are equal. Without a count, it asks whether the spectra are proportional."""
    if prepared.counted.n_channels == 1:
        return {}
    if count:
        return {"whittle": count.equality}
    fourier = prepared.counted.between(*prepared.requested) if prepared.requested else prepared.counted
    try:
        return {"whittle": one_group(fourier, noise=False).test(options.signs)}
    except InputError as error:
        prepared.warnings.append(f"The test that all exponents are equal was not run. {error}")
        return {}
