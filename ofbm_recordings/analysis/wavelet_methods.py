"""Run the papers' methods as they were published, and the invariant ones. Whatever cannot run becomes a warning."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from ofbm_core._types import Floats
from ofbm_core.counting.invariant.api import NOT_CONVERGED, clustering_of
from ofbm_core.counting.invariant.blocks import N_BLOCKS, BlockSpectra, block_spectra
from ofbm_core.counting.invariant.groups import Groups
from ofbm_core.counting.invariant.homogeneity import count_groups, one_group_test
from ofbm_core.counting.partitions import check_clustering
from ofbm_core.counting.sign_flips import draw_signs, signs_for
from ofbm_core.errors import InputError, NumericalError, undetermined_if_singular
from ofbm_core.wavelet.clustering import graph_clustering, sort_clustering
from ofbm_core.wavelet.coefficients import Coefficients, coefficient_counts, lowpass_filter, samples_for, transform
from ofbm_core.wavelet.equality import chi2_test, dip_test, pair_test
from ofbm_core.wavelet.estimators import (
    SINGULAR_SHARE,
    HurstFit,
    coefficients_needed,
    fit_coefficients,
    singular_message,
)

from ..reading.recording import listed
from .options import Options
from .preparation import SCALE_RATIO, Prepared
from .scales import octaves_text, requested_octaves
from .spans import FEWEST_OCTAVES, Span, spans_within
from .wavelet_range import FIRST_UNBIASED, MOST_OCTAVES, usable_octaves, usual_span

_ESTIMATORS = ("eigen_bc", "eigen", "univariate")
_FEWEST_FOR_DIP = 16  # the smallest dimension in which it was studied
_FEW_CHANNELS = 8
_TAKES_PART = 0.1  # a channel's squared weight in a singular combination, relative to the largest
_LEAST_SCALE = 1e-6  # of a channel that is mostly silent, relative to its liveliest window
_NOT_RUN = "The papers' methods were not run."


@dataclass(frozen=True)
class WaveletRange:
    """Which octaves the wavelet methods can use in one recording."""

    counts: list[int]  # of the coefficients at octaves 1, 2, …, after any holes
    whole: Span | None  # all that these methods may use
    suggested: Span | None  # the widest part of that which is a power law without noise


def find_wavelet_range(prepared: Prepared, wavelet: str) -> WaveletRange:
    holes = prepared.cleaned.holes
    counts = [count for count in coefficient_counts(len(holes), wavelet, MOST_OCTAVES) if count]
    if counts and holes.any():
        counts = transform(np.where(holes, np.nan, 0)[:, None], (1, len(counts)), wavelet).counts.tolist()
    whole = usable_octaves(counts, len(prepared.names), wavelet)
    suggested = None
    if whole:
        with suppress(NumericalError):  # a singular spectrum, which the verdict reports
            suggested = next(filter(prepared.survey.suits_wavelets, spans_within(whole, FEWEST_OCTAVES)), None)
    return WaveletRange(counts, whole, suggested)


@dataclass(eq=False)
class WaveletResults:
    """What the wavelet methods found. Without `coefficients`, the data were too short for them."""

    options: Options
    span: Span
    reason: str  # for that range
    coefficients: Coefficients | None = None  # of every octave, rescaled if need be
    scales: Floats | float = 1.0  # what the channels were divided by
    fits: dict[str, HurstFit] = field(default_factory=dict)
    tests: dict[str, Any] = field(default_factory=dict)
    clusters: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    @cached_property
    def blocks(self) -> BlockSpectra:
        assert self.coefficients
        return block_spectra(self.coefficients.between(*self.span))

    @property
    def signs(self) -> Floats:
        return draw_signs(signs_for(self.options.alpha), N_BLOCKS, self.options.seed)


def run_wavelet_methods(prepared: Prepared, ranges: WaveletRange, options: Options) -> WaveletResults:
    """Run the estimators with their bootstrap, the tests, and the clusterings."""
    m = len(prepared.names)
    (first, last), reason = _choose_range(ranges, options, prepared.scales.rate)
    needed = coefficients_needed(m, "eigen_bc", len(lowpass_filter(options.wavelet)))
    reach = sum(count >= needed for count in ranges.counts)
    if reach < last:
        last = reach
        reason = "as far as the range that was requested has enough coefficients"
    if last <= first:
        span = prepared.requested or prepared.fourier.bands.span
        warning = (
            f"{_NOT_RUN} For {m} channel{'s' if m > 1 else ''} they need "
            f"{samples_for(first + 1, m, options.wavelet):,} unbroken samples."
        )
        reason = "those of the spectral fits, since the wavelet methods were not run"
        return WaveletResults(options, span, reason, warnings=[warning])

    coarsest = sum(count >= 2 for count in ranges.counts)
    coefficients = _transform_channels(prepared, (1, coarsest), options)
    results = WaveletResults(options, (first, last), reason, coefficients)
    _rescale(results, coefficients, prepared.names)
    in_range = coefficients.between(first, last)
    try:
        results.fits = _estimate(in_range, options)
    except NumericalError:
        results.warnings.append(f"{_NOT_RUN} {_explain_singular(in_range, prepared)}")
        return results
    results.warnings += _cautions(results.fits["eigen_bc"], first)
    if m > 1:
        _test_and_cluster(results, options)
        _cluster_invariantly(results, prepared, ranges)
    return results


def _choose_range(ranges: WaveletRange, options: Options, rate: float | None) -> tuple[Span, str]:
    """Return the octaves to use, and the reason for them."""
    requested = options.wavelet_octaves or requested_octaves(options.octaves, options.band, rate)
    if requested and options.band is not None:
        return requested, f"the octaves centred between {min(options.band):g} and {max(options.band):g} Hz"
    if requested:
        return requested, "as requested"
    if not ranges.whole:
        return (1, 1), "none"
    if ranges.suggested == ranges.whole:
        return ranges.whole, "the widest range for this length, and the model fits all of it"
    if ranges.suggested:
        return ranges.suggested, f"the widest range within {octaves_text(ranges.whole)} on which the model fits"
    return usual_span(max(ranges.whole)), "chosen from the length alone, since no four octaves suit these methods"


def _transform_channels(prepared: Prepared, octaves: Span, options: Options) -> Coefficients:
    """Return the coefficients that touch no hole. Each channel goes alone, so that the recording is never copied."""
    details: list[Floats] = []
    for channel, series in enumerate(prepared.series()):
        own = transform(series[:, None], octaves, options.wavelet, increments=options.increments)
        if not details:
            details = [np.empty((len(prepared.names), count)).T for count in own.counts]
        for detail, column in zip(details, own.details, strict=True):
            detail[:, channel] = column.ravel()
    return replace(own, details=tuple(details))


def _rescale(results: WaveletResults, coefficients: Coefficients, names: list[str]) -> None:
    """Give channels on very different scales equal variance at the first octave, in place."""
    finest = coefficients.details[min(results.span) - 1]
    deviations = np.sqrt(np.vecdot(finest.T, finest.T) / len(finest))
    if deviations.max() <= SCALE_RATIO * deviations.min() or not deviations.all():
        return
    results.scales = deviations
    for detail in coefficients.details:
        detail /= deviations
    results.warnings.append(
        f"The channels are on very different scales: '{names[deviations.argmax()]}' varies "
        f"{deviations.max() / deviations.min():.3g} times as much as '{names[deviations.argmin()]}'. That biases "
        "the papers' methods, so for them all were rescaled to equal variance."
    )


def _estimate(coefficients: Coefficients, options: Options) -> dict[str, HurstFit]:
    fits = {}
    with options.bar("Bootstrap", len(_ESTIMATORS) + 0.001) as bar:  # rounded shares may add up to a little more
        for name in _ESTIMATORS:
            fits[name] = fit_coefficients(coefficients, estimator=name, progress=bar.update, **options.bootstrap)
    return fits


def _cautions(fit: HurstFit, first: int) -> list[str]:
    cautions = []
    if fit.n_singular > SINGULAR_SHARE * (fit.n_singular + len(fit.resamples)):
        cautions.append(singular_message(fit))
    if first < FIRST_UNBIASED:
        cautions.append(
            f"Sampling biases the papers' estimators below octave {FIRST_UNBIASED}, most of all for small exponents."
        )
    return cautions


class _Window(NamedTuple):
    """The window of one octave whose spectrum is nearest to singular."""

    least_eigenvalue: float
    octave: int
    start: int  # in samples
    weights: Floats  # the squares of that eigenvalue's vector


def _explain_singular(coefficients: Coefficients, prepared: Prepared) -> str:
    """Say which channels made a wavelet spectrum singular, and where."""
    length = int(coefficients.counts[-1])  # of the windows of eigen_bc
    windows = []
    for octave, detail, times in zip(coefficients.octaves, coefficients.details, coefficients.times, strict=True):
        cut = detail[: len(detail) // length * length].reshape(-1, length, detail.shape[1])
        sizes = np.abs(cut).mean(axis=1)
        cut = cut / np.maximum(np.median(sizes, axis=0), _LEAST_SCALE * sizes.max(axis=0) + np.finfo(float).tiny)
        values, vectors = np.linalg.eigh(cut.mT @ cut)
        place = int(values[:, 0].argmin())
        windows.append(_Window(values[place, 0], octave, int(times[place * length]), vectors[place, :, 0] ** 2))
    worst = min(windows, key=lambda window: window.least_eigenvalue)
    names = list(compress(prepared.names, worst.weights > _TAKES_PART * worst.weights.max()))
    where = f"At octave {worst.octave}, from about {prepared.cleaned.rows.name(worst.start)} on"
    if len(names) == 1:
        return f"{where}, {names[0]} hardly varies. Leave it out with --columns, or avoid that stretch with --between."
    return (
        f"{where}, {listed(names)} move as one. "
        "Leave one of them out with --columns, or avoid that stretch with --between."
    )


def _test_and_cluster(results: WaveletResults, options: Options) -> None:
    def attempt(name: str, noun: str, method: Callable[[], Any]) -> None:
        done = results.tests if noun == "test" else results.clusters
        try:
            with undetermined_if_singular():
                done[name] = method()
        except InputError as error:
            results.warnings.append(f"The {name} {noun} was not run. {error}")

    fit = results.fits["eigen_bc"]
    attempt("invariant", "test", lambda: one_group_test(results.blocks, results.signs))
    if not len(fit.resamples):
        return
    attempt("chi2", "test", lambda: chi2_test(fit))
    attempt("pair", "test", lambda: pair_test(fit))
    if len(fit.hurst) >= _FEWEST_FOR_DIP:
        attempt("dip", "test", lambda: dip_test(fit))
    attempt("graph", "clustering", lambda: graph_clustering(fit, alpha=options.alpha, rng=options.seed))
    attempt("sort", "clustering", lambda: sort_clustering(fit, alpha=options.alpha))


def _cluster_invariantly(results: WaveletResults, prepared: Prepared, ranges: WaveletRange) -> None:
    """Add the invariant clustering. Where its model fails it adds group after group, which many channels make slow."""
    options = results.options
    try:
        check_clustering(len(prepared.names), options.alpha, results.signs)
        if len(prepared.names) > _FEW_CHANNELS and (prepared.search.reduction or not ranges.suggested):
            raise InputError("It needs a source for each channel, each a power law without noise over four octaves.")
        with options.bar("Invariant groups tried", None) as bar:
            groupings = count_groups(results.blocks, options.alpha, results.signs, on_fit=bar.update)
    except InputError as error:
        results.warnings.append(f"The invariant clustering was not run. {error}")
        return
    clustering = clustering_of(Groups(results.blocks, groupings[-1].fit), [each.pvalue for each in groupings])
    results.clusters = {"invariant": clustering} | results.clusters
    if not clustering.converged:
        results.warnings.append(NOT_CONVERGED)
