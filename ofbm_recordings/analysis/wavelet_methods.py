"""The papers' methods, as published, and the invariant ones. Whatever cannot run becomes a warning."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from ofbm_core._types import Floats
from ofbm_core.clustering import graph_clustering, sort_clustering
from ofbm_core.equality import chi2_test, dip_test, pair_test
from ofbm_core.errors import InputError, NumericalError
from ofbm_core.estimators import SINGULAR_SHARE, HurstFit, coefficients_needed, fit_coefficients, singular_message
from ofbm_core.invariant.api import NOT_CONVERGED, InvariantClustering, clustering_of
from ofbm_core.invariant.blocks import N_BLOCKS, BlockSpectra, block_spectra
from ofbm_core.invariant.groups import Groups
from ofbm_core.invariant.homogeneity import count_groups, one_group_test
from ofbm_core.partitions import check_clustering
from ofbm_core.sign_flips import draw_signs, signs_for
from ofbm_core.wavelets import Coefficients, coefficient_counts, lowpass_filter, samples_for, transform
from ofbm_core.whittle.ranges import FEWEST_OCTAVES, FIRST_UNBIASED, Span, spans_within, usual_span, wavelet_octaves

from ..reading.recording import listed
from .options import Options
from .preparation import SCALE_RATIO, Prepared
from .scales import octaves_text, requested_octaves

_FEWEST_FOR_DIP = 16  # the smallest dimension in which it was studied
_NOT_RUN = "The papers' methods were not run."


@dataclass(frozen=True)
class WaveletRange:
    counts: list[int]  # of the coefficients at octaves 1 to 40, after any gaps
    whole: Span | None  # all that these methods may use
    suggested: Span | None  # the widest part of that which is a power law without noise

    @classmethod
    def of(cls, prepared: Prepared, wavelet: str) -> "WaveletRange":
        gaps = prepared.cleaned.gaps
        counts = [count for count in coefficient_counts(len(gaps), wavelet, 40) if count]
        if counts and gaps.any():
            counts = transform(np.where(gaps, np.nan, 0)[:, None], (1, len(counts)), wavelet).counts.tolist()
        whole, suggested = wavelet_octaves(counts, len(prepared.names), wavelet), None
        with suppress(NumericalError):  # a singular spectrum, which the verdict reports
            spans = spans_within(whole, FEWEST_OCTAVES) if whole else []
            suggested = next((span for span in spans if prepared.survey.suits_wavelets(span)), None)
        return cls(counts + [0] * (40 - len(counts)), whole, suggested)

    def chosen(self) -> tuple[Span, str] | None:
        if not self.whole:
            return None
        if self.suggested == self.whole:
            return self.whole, "the widest range for this length, and the model fits all of it"
        if self.suggested:
            return self.suggested, f"the widest range within {octaves_text(self.whole)} on which the model fits"
        return usual_span(self.whole[1]), "chosen from the length alone, since no four octaves suit these methods"


@dataclass(frozen=True)
class Invariant:
    groups: Groups | None = None
    result: InvariantClustering | None = None
    warning: str | None = None


@dataclass(eq=False)
class WaveletResults:
    span: Span
    reason: str
    coefficients: Coefficients  # of every octave, rescaled if need be
    scales: Floats  # what the channels were divided by
    options: Options
    fits: dict[str, HurstFit] = field(default_factory=dict)
    tests: dict[str, Any] = field(default_factory=dict)
    clusters: dict[str, Any] = field(default_factory=dict)  # the papers'

    @cached_property
    def blocks(self) -> BlockSpectra:
        return block_spectra(self.coefficients.between(*self.span))

    @property
    def signs(self) -> Floats:
        return draw_signs(signs_for(self.options.alpha), N_BLOCKS, self.options.seed)

    @cached_property
    def invariant(self) -> Invariant:
        """It can take longer than all else together, and the summary does not show it, so it waits to be asked for."""
        if not self.fits or self.coefficients.n_components == 1:
            return Invariant()
        try:
            check_clustering(self.coefficients.n_components, self.options.alpha, self.signs)
            with threadpool_limits(1), self.options.bar("Invariant groups tried", None) as bar:
                groupings = count_groups(self.blocks, self.options.alpha, self.signs, on_fit=bar.update)
                groups = Groups(self.blocks, groupings[-1].fit)
                result = clustering_of(groups, [each.pvalue for each in groupings])
        except (InputError, np.linalg.LinAlgError) as error:
            return Invariant(warning=f"The invariant clustering was not run. {error}")
        return Invariant(groups, result, None if result.converged else NOT_CONVERGED)


def run_wavelet_methods(
    prepared: Prepared, ranges: WaveletRange, options: Options, warnings: list[str]
) -> WaveletResults | None:
    m = len(prepared.names)
    given = requested_octaves(options.wavelet_octaves or options.octaves, options.band, prepared.scales.rate)
    (first, last), reason = given or ranges.chosen() or ((1, 1), "")
    needed = coefficients_needed(m, "eigen_bc", len(lowpass_filter(options.wavelet)))
    if (reach := sum(count >= needed for count in ranges.counts)) < last:
        last, reason = reach, "as far as the range that was requested has enough coefficients"
    if last <= first:
        warnings.append(
            f"{_NOT_RUN} For {m} channel{'s' if m > 1 else ''} they need "
            f"{samples_for(first + 1, m, options.wavelet):,} unbroken samples."
        )
        return None
    coefficients = _coefficients(prepared, (1, sum(count >= 2 for count in ranges.counts)), options)
    results = WaveletResults(
        (first, last), reason, coefficients, _scales(coefficients.details[first - 1], prepared.names, warnings), options
    )
    for detail in coefficients.details:
        detail /= results.scales
    try:
        with options.bar("Bootstrap", 3.001) as bar:
            results.fits = {
                name: fit_coefficients(
                    coefficients.between(first, last), estimator=name, progress=bar.update, **options.bootstrap
                )
                for name in ("eigen_bc", "eigen", "univariate")
            }
    except NumericalError:
        warnings.append(f"{_NOT_RUN} {_singular_stretch(coefficients.between(first, last), prepared)}")
        return results
    warnings += _cautions(results.fits["eigen_bc"], first)
    if m > 1:
        _test_and_cluster(results, options, warnings)
    return results


def _coefficients(prepared: Prepared, octaves: Span, options: Options) -> Coefficients:
    """Those that touch no gap. Channel by channel, so that the recording is never copied whole."""
    details: list[Floats] = []
    for k, series in enumerate(prepared.series()):
        one = transform(series[:, None], octaves, options.wavelet, increments=options.increments)
        details = details or [np.empty((len(prepared.names), count)).T for count in one.counts]
        for detail, column in zip(details, one.details, strict=True):
            detail[:, k] = column[:, 0]
    return replace(one, details=tuple(details))


def _scales(detail: Floats, names: list[str], warnings: list[str]) -> Floats:
    deviations = np.sqrt(np.vecdot(detail.T, detail.T) / len(detail))
    if deviations.max() <= SCALE_RATIO * deviations.min() or not deviations.all():
        return np.ones(len(names))
    warnings.append(
        f"The channels are on very different scales: '{names[deviations.argmax()]}' varies "
        f"{deviations.max() / deviations.min():.3g} times as much as '{names[deviations.argmin()]}'. That biases "
        "the papers' methods, so for them all were rescaled to equal variance."
    )
    return deviations


def _cautions(fit: HurstFit, first: int) -> Iterator[str]:
    if fit.n_singular > SINGULAR_SHARE * (fit.n_singular + len(fit.resamples)):
        yield singular_message(fit)
    if first < FIRST_UNBIASED:
        yield f"Sampling biases the papers' estimators below octave {FIRST_UNBIASED}, most of all for small exponents."


def _singular_stretch(coefficients: Coefficients, prepared: Prepared) -> str:
    """Which channels made a wavelet spectrum singular, and where."""
    window, found = int(coefficients.counts[-1]), []
    for octave, detail, times in zip(coefficients.octaves, coefficients.details, coefficients.times, strict=True):
        z = detail[: len(detail) // window * window].reshape(-1, window, detail.shape[1])
        scales = np.abs(z).mean(axis=1)
        z = z / np.maximum(np.median(scales, axis=0), 1e-6 * scales.max(axis=0) + 1e-300)
        values, vectors = np.linalg.eigh(z.mT @ z)
        worst = int(values[:, 0].argmin())
        found.append((values[worst, 0], octave, int(times[worst * window]), vectors[worst, :, 0] ** 2))
    _, octave, start, weights = min(found, key=lambda each: each[0])
    names = [name for name, weight in zip(prepared.names, weights, strict=True) if weight > 0.1 * weights.max()]
    what, which = ("hardly varies", "it") if len(names) == 1 else ("move as one", "one of them")
    return (
        f"At octave {octave}, from about row {prepared.cleaned.rows[start]} on, {listed(names)} {what}. "
        f"Leave {which} out with --columns, or cut that stretch."
    )


def _test_and_cluster(results: WaveletResults, options: Options, warnings: list[str]) -> None:
    fit, alpha, seed = results.fits["eigen_bc"], options.alpha, options.seed
    m, clusterings = len(fit.hurst), dict[str, Callable[[], Any]]()
    tests: dict[str, Callable[[], Any]] = {"invariant": lambda: one_group_test(results.blocks, results.signs)}
    if len(fit.resamples):
        tests |= {"chi2": lambda: chi2_test(fit), "pair": lambda: pair_test(fit)}
        tests |= {"dip": lambda: dip_test(fit)} if m >= _FEWEST_FOR_DIP else {}
        clusterings["graph"] = lambda: graph_clustering(fit, alpha=alpha, rng=seed)
        clusterings["sort"] = lambda: sort_clustering(fit, alpha=alpha)
    for noun, methods, done in (("test", tests, results.tests), ("clustering", clusterings, results.clusters)):
        for name, method in methods.items():
            try:
                done[name] = method()
            except (InputError, np.linalg.LinAlgError) as error:
                warnings.append(f"The {name} {noun} was not run. {error}")
