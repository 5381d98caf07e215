"""Analyse a file, a table or an array: read it, prepare it, judge it, and run each method on it."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from .analysis.answer import Verdict
from .analysis.channels import ChannelExponent, analyse_channels
from .analysis.cleaning import clean
from .analysis.options import Options
from .analysis.preparation import Prepared, look_for_sources
from .analysis.result import Workings
from .analysis.spectrum import Spectrum, take_spectrum
from .analysis.verdict import add_equality, judge
from .analysis.wavelet_methods import find_wavelet_range, run_wavelet_methods
from .analysis.windows import estimate_over_time
from .gathering import gather
from .reading.objects import is_path, read
from .reading.recording import Recording
from .reading.stretch import select_stretch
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
    components: int | None = None,
    keep_cycles: bool = False,
    between: Sequence[object] | None = None,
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
        between: The first and the last row to analyse, or two dates such as "2020-01" and "2020-06-30". Rows count
            from 1, as messages give them, and None leaves an end open.

    Returns:
        Each channel's own exponent, the verdict, and each method's own result.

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
    source = Path(data).name if is_path(data) else "data"
    return run_analysis(source, data, options)


def options_with(given: dict[str, Any]) -> Options:
    """Return the options that `analyze` has with these keywords."""
    defaults = analyze.__kwdefaults__ or {}
    return Options(**(defaults | given))


def run_analysis(source: str, data: Any, options: Options) -> Analysis:
    """Take a recording through every step, once."""
    with threadpool_limits(1):  # the bootstrap has its own threads, and the result must not depend on BLAS's
        recording = read_stretch(data, options)
        cleaned = clean(recording, options)
        spectrum = take_spectrum(cleaned, options)
        channels = analyse_channels(spectrum)
        prepared = look_for_sources(spectrum, options.components)
        with options.bar("Groups tried", None) as bar:
            judgement = judge(prepared, options, bar.update)
        judgement = add_equality(judgement, prepared, options)

        ranges = find_wavelet_range(prepared, options.wavelet)
        wavelets = run_wavelet_methods(prepared, ranges, options)
        windows = None
        if options.window is not None:
            windows = estimate_over_time(prepared, ranges, wavelets, channels.span, options)
        workings = Workings(options, prepared, judgement, channels, wavelets, ranges, windows)
        return gather(source, recording, workings)


def read_stretch(data: Any, options: Options) -> Recording:
    recording = read(data, options.choice)
    return recording if options.between is None else select_stretch(recording, options.between)


def spectrum_of(data: Any, options: Options) -> Spectrum:
    return take_spectrum(clean(read_stretch(data, options), options), options)


def prepare(data: Any, options: Options) -> Prepared:
    """Take only the steps before the count."""
    return look_for_sources(spectrum_of(data, options), options.components)


def verdict_of(data: Any, **given: Any) -> Verdict:
    """Return the verdict alone, as `analyze` gives it, but without the papers' methods to compare it with."""
    options = options_with(given)
    return judge(prepare(data, options), options).verdict


def channel_exponents_of(data: Any, **given: Any) -> list[ChannelExponent]:
    """Return the channels' own exponents alone, as `analyze` gives them."""
    return analyse_channels(spectrum_of(data, options_with(given))).exponents
