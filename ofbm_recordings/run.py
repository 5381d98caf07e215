"""From a file, a table or an array to an Analysis."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from ofbm_core.estimators import fit_coefficients

from .analysis.checks import comparison, result_warnings
from .analysis.counting import Count
from .analysis.methods import run_methods
from .analysis.options import Options
from .analysis.preparation import naming_channels, prepare
from .analysis.verdict import judge
from .analysis.windows import over_time
from .reading.objects import read
from .reading.recording import Recording
from .report import Analysis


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
        missing: What missing values cause: an `error`, to `drop` their channels, or to `skip` the gaps. The default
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

    Returns:
        The verdict, and each method's own result.

    Raises:
        InputError: If the data cannot be read or analysed. The message names the cause and the way out.

    References:
        This method is the project's own, and is not peer-reviewed. docs/verdict.md describes it.

    Examples:
        >>> import ofbm_core as ofbm
        >>> y = ofbm.MultivariateFBM([0.5, 0.5, 0.8]).sample(2**14, rng=0)
        >>> result = ofbm.analyze(y)
        >>> result.verdict.n_exponents, result.verdict.firm, result.octaves
        (2, True, (3, 9))
    """
    options = Options(**{name: value for name, value in locals().items() if name != "data"})
    return analysis_of(Path(data).name if isinstance(data, str | os.PathLike) else "data", data, options)


def analysis_of(source: str, data: Any, options: Options) -> Analysis:
    with threadpool_limits(1):  # the bootstrap has its own threads, and the result must not depend on BLAS's
        return _analysis(source, read(data, options.choice), options)


def _analysis(source: str, recording: Recording, options: Options) -> Analysis:
    prepared = prepare(recording, options)
    span, survey, warnings = prepared.span, prepared.survey, prepared.warnings
    settings: dict[str, Any] = {"octaves_reason": prepared.reason, "rate": prepared.rate}
    settings |= {name: getattr(options, name) for name in ("wavelet", "increments", "log", "alpha")}
    settings |= {"resamples": options.n_resamples, "seed": options.seed}
    windows = None
    if options.window is not None:
        windows, settings["window_octaves"] = over_time(prepared, options, options.window)
    # A long recording's finest octaves are most of its size, and no range uses them. A short one has few others.
    finest = survey.whole[0] if len(survey.candidates) > 1 else 1
    nearby = prepared.between((min(span[0], finest), max(span[1], survey.whole[1])))
    named = naming_channels(prepared.cleaned, prepared.coefficients.between(*span), prepared.projection)
    with named, options.bar("Bootstrap", 3.001) as bar:
        fits = {
            name: fit_coefficients(nearby.between(*span), estimator=name, progress=bar.update, **options.bootstrap)
            for name in ("eigen_bc", "eigen", "univariate")
        }
    named = naming_channels(prepared.cleaned, prepared.coefficients.between(1, span[1]), prepared.projection)
    with named, options.bar("Groups tried", None) as bar:
        count = Count(nearby.between(*span), options.alpha, options.seed, on_fit=bar.update)
        tests, clusters = run_methods(count, fits["eigen_bc"], warnings)
        verdict = judge(count, survey, nearby, prepared.shifted)
    if doubts := prepared.cleaned.doubts:
        verdict = replace(verdict, firm=False, at_least=1, reasons=doubts + verdict.reasons)
    warnings += result_warnings(fits["eigen_bc"], verdict, span, survey, options.increments)
    return Analysis(
        source=source,
        n_samples=prepared.cleaned.n_samples,
        channels=prepared.names,
        excluded=[name for name in recording.names if name not in prepared.names],
        octaves=span,
        settings=settings,
        fits=fits,
        tests=tests,
        clusters=clusters,
        windows=windows,
        notes=list(recording.notes),
        warnings=warnings,
        verdict=replace(verdict, comparison=comparison(verdict, fits["eigen_bc"], tests, clusters, survey, settings)),
        _spectra=prepared.spectra,
        _counts=prepared.coefficients.counts,
        _survey=survey,
        _coefficients=nearby,
        _groups=count.groups if verdict.exponents or "invariant" in clusters else None,
        _cleaned=prepared.cleaned,
        _projection=prepared.projection,
    )
