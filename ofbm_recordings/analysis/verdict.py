"""Answer "how many exponents?", and say whether the answer can be trusted.

The steps have the numbers that docs/verdict.md gives them. Steps 1 to 3 find a range and count on it, steps 4 to 7
estimate the groups' exponents and check them, step 8 is the one retry, and steps 9 and 10 check the data themselves.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import special

from ofbm_core._types import Bools
from ofbm_core.counting.partitions import MAX_CLUSTERED
from ofbm_core.counting.whittle.checks import change_over_time
from ofbm_core.counting.whittle.sensors import NO_SOURCE
from ofbm_core.counting.whittle.spectra import HIGHEST
from ofbm_core.equality import TestResult
from ofbm_core.errors import InputError, undetermined_if_singular

from .answer import Exponent, Verdict, make_exponent
from .counting import Count, count_exponents, test_proportional
from .doubts import Doubts
from .groups import GroupExponents, fit_groups
from .options import Options
from .power_laws import PowerLaws
from .preparation import Prepared
from .spans import FEWEST_OCTAVES, Span, n_octaves, spectral_spans
from .survey import rough_exponents

_WIDEST_UNSEEN_GAP = 0.25  # between two exponents that a firm verdict may take for one
_VALUES_PER_CHANNEL = 4  # that a range must hold
_VALUES_AFTER_A_CUT = 20  # fewer pass the screening for want of power, and are slow to fit and never firm
_MOST_GROUPS = {16: 16, 32: 4, MAX_CLUSTERED: 3}  # for up to so many channels, since each further group takes long
_MOST_COUNTS = 5  # ranges that pass the screening and are then fitted
_BEYOND = 0.1  # how far the plain slopes must lie outside 0 to 1, to show that the data were read the wrong way
_LIKE_A_PATH = 1.25  # the median of those slopes; a random walk that is read as increments has 1.5
_UNSURE = "not significant once flaws such as short memory are allowed for."


@dataclass(frozen=True, eq=False)
class Judgement:
    verdict: Verdict
    count: Count | None = None  # the fit behind it, if the model fits some range
    equality: TestResult | None = None  # the test of one exponent, if there are several series
    advice: list[str] = field(default_factory=list)  # on --increments, which is among the reasons too
    warnings: list[str] = field(default_factory=list)


def judge(prepared: Prepared, options: Options, on_fit: Callable[[], object] | None = None) -> Judgement:
    """Take all the steps. `on_fit` is called for each further group that is fitted."""
    try:
        with undetermined_if_singular():
            judgement = _Procedure(prepared, options, on_fit).judge()
    except InputError as error:
        judgement = Judgement(_no_count(f"The exponents could not be counted. {error}"))
    verdict = replace(judgement.verdict, n_sources=prepared.n_sources, weakest_source=prepared.search.weakest)
    n_found = prepared.search.n_sources
    if prepared.n_sources < n_found:
        reason = f"These components hold only {prepared.n_sources} of the {n_found} sources in the channels."
        verdict = replace(verdict, firm=False, reasons=[reason, *verdict.reasons])
    change = check_for_change(prepared, options, judgement.count)  # step 9
    other_reading = _check_reading(prepared, verdict)  # step 10, with the doubts about the values
    flaws = [flaw for flaw in (other_reading, *prepared.cleaned.doubts, change) if flaw]
    if flaws:
        verdict = replace(verdict, firm=False, at_least=1, reasons=[*flaws, *verdict.reasons])
    return Judgement(verdict, judgement.count, advice=[other_reading] if other_reading else [])


def add_equality(judgement: Judgement, prepared: Prepared, options: Options) -> Judgement:
    """Add the test that all exponents are equal. The verdict does not rest on it."""
    if prepared.counted.n_channels == 1:
        return judgement
    try:
        equality = judgement.count.equality if judgement.count else test_proportional(prepared, options)
    except InputError as error:
        return replace(judgement, warnings=[f"The test that all exponents are equal was not run. {error}"])
    return replace(judgement, equality=equality)


@dataclass(frozen=True, eq=False)
class _Procedure:
    """The steps 1 to 8."""

    prepared: Prepared
    options: Options
    on_fit: Callable[[], object] | None

    def judge(self) -> Judgement:
        if not self.prepared.n_sources:
            return Judgement(_no_count(NO_SOURCE))
        return self._judge_one_series() if self.prepared.counted.n_channels == 1 else self._judge_mixture()

    def _judge_mixture(self) -> Judgement:
        count = self._count_on_best_range()
        if count is None:
            return Judgement(_no_count(self._explain_no_range()))
        verdict = self._check(count)

        # Step 8. What is left of a flaw at the fine scales can pass for a group, and an octave on it has faded.
        if count.is_complete and verdict.at_least < count.n_groups and not self.prepared.requested:
            coarser = self._count_on(count.without(finest=1), most=count.n_groups - 1)
            if coarser and coarser.is_complete and coarser.fits:
                second_verdict = self._check(coarser)
                if second_verdict.firm:
                    return Judgement(second_verdict, coarser)
        return Judgement(verdict, count)

    def _judge_one_series(self) -> Judgement:
        """Judge a single series. It has nothing to count, so its range, exponent and test of fit are a channel's."""
        prepared = self.prepared
        laws = PowerLaws(prepared.counted) if prepared.is_projected else prepared.power_laws
        span = prepared.requested_for_channels or laws.choose_range()
        fits = laws.estimate(span)
        if not laws.hold(span).item():
            return Judgement(_no_count(f"It follows no power law at periods of {prepared.scales.span_text(span)}."))
        exponents = [make_exponent(fits.hurst.item(), fits.standard_error.item(), 1)]
        if exponents[0].high < 0:
            return Judgement(_no_count("Its exponent is negative, so it is stationary and no path."))
        reasons = [*_check_bounds(exponents), *_check_width(span)]
        return Judgement(Verdict(1, not reasons, exponents, reasons, octaves=span), self._count_on(span, most=1))

    def _count_on_best_range(self) -> Count | None:
        """Take the steps 1 to 3: screen the ranges, count on the first that passes, and test the fit."""
        m = self.prepared.counted.n_channels
        most = max((groups for channels, groups in _MOST_GROUPS.items() if m <= channels), default=1)
        spans = self._list_ranges()
        for _ in range(_MOST_COUNTS):
            span = next(filter(self.prepared.survey.fits, spans), None)
            if span is None:
                break
            count = self._count_on(span, most)
            if count and (count.fits or not count.is_complete):  # too few groups would misfit on any range
                return count
            spans = _without_worse_end(spans[spans.index(span) + 1 :], span, count)
        return None

    def _list_ranges(self) -> list[Span]:
        """Return the ranges that hold enough data for these channels, in order of preference."""
        counted, requested = self.prepared.counted, self.prepared.requested
        spans = [requested] if requested else spectral_spans(counted.bands, FEWEST_OCTAVES)

        def has_enough(span: Span) -> bool:
            needed = _VALUES_PER_CHANNEL if span in (requested, counted.bands.span) else _VALUES_AFTER_A_CUT
            return counted.bands.n_values(*span) >= needed * counted.n_channels

        return list(filter(has_enough, spans))

    def _count_on(self, span: Span, most: int) -> Count | None:
        try:
            return count_exponents(self.prepared, span, self.options, most, self.on_fit)
        except InputError:  # too few frequencies, or data too far from the model for it to be fitted
            return None

    def _explain_no_range(self) -> str:
        prepared = self.prepared
        if not self._list_ranges():
            n_values = prepared.counted.bands.counts.sum()
            m = prepared.counted.n_channels
            return f"{n_values:,.0f} usable values are too few to separate the sources of {m} channels."
        if prepared.requested:
            return (
                f"Over periods of {prepared.scales.span_text(prepared.requested)}, some source follows no power law "
                "with an exponent above 0. Without --octaves or --band, the data choose the range."
            )
        return "On every range that was tried, some source follows no power law with an exponent above 0."

    def _check(self, count: Count) -> Verdict:
        """Take the steps 4 to 7."""
        if count.is_complete and not count.inference.converged:
            return _no_count(_explain_failed_fit(count), octaves=count.span)
        groups = fit_groups(count)  # step 4
        is_confirmed = _confirm_gaps(groups, self.options.level)  # step 5
        if not count.is_complete:
            reason = f"A test finds more exponents than can be counted in {count.fourier.n_channels} channels."
            return _no_count(reason, max(2, 1 + int(is_confirmed.sum())), count.span)

        if not groups.converged or (np.diff(groups.hurst) <= 0).any():
            reason = "Once flaws are allowed for, the groups' exponents swap places or reach a limit of the fit."
            return _no_count(reason, octaves=count.span)
        exponents = list(map(make_exponent, groups.hurst, groups.standard_error, count.fit.sizes))
        out_of_bounds = _check_bounds(exponents)
        reasons = [*out_of_bounds, *_check_width(count.span)]

        at_least = 1 if out_of_bounds else 1 + int(is_confirmed.sum())
        if np.sum(~is_confirmed) > 1:
            reason = f"The fit needs {count.n_groups} groups, but {np.sum(~is_confirmed)} of their gaps are {_UNSURE}"
            return _no_count(reason, at_least, count.span)
        reasons += _describe_unconfirmed(exponents, is_confirmed)

        doubts = Doubts(count, count.fourier if self.prepared.requested else self.prepared.counted)
        if doubts.may_hide_a_gap():  # step 6
            reasons.append("A stricter test, with or without the finest octaves, finds one more exponent.")

        smallest_gap = count.inference.smallest_gap(self.options.level)  # step 7
        unseen = doubts.widest_unseen(smallest_gap or 0)
        if unseen > _WIDEST_UNSEEN_GAP:
            reasons.append(f"The data are too few: exponents up to {unseen:.2f} apart could have passed for one.")
        return Verdict(count.n_groups, not reasons, exponents, reasons, at_least, smallest_gap, octaves=count.span)


def _no_count(reason: str, at_least: int = 1, octaves: Span | None = None) -> Verdict:
    return Verdict(None, False, [], [reason], at_least, octaves=octaves)


def _confirm_gaps(groups: GroupExponents, level: float) -> Bools:
    """Return whether each gap is significant, with errors that allow for flaws."""
    errors = np.hypot(groups.standard_error[:-1], groups.standard_error[1:])
    return np.diff(groups.hurst) > special.ndtri(1 - level) * errors


def _without_worse_end(spans: list[Span], failed: Span, count: Count | None) -> list[Span]:
    """Return the ranges that lack the failed one's finest octave, or its two coarsest if that mends the fit better."""
    if count:
        coarser = count.without(finest=1)
        finer = count.without(coarsest=2)
        if max(filter(count.can_fit, [coarser, finer]), key=count.test_fit, default=coarser) == finer:
            _, limit = finer
            return [(first, last) for first, last in spans if last <= limit]
    failed_first, _ = failed
    return [(first, last) for first, last in spans if first > failed_first]


def _explain_failed_fit(count: Count) -> str:
    if not count.fit.converged:
        return "The spectral fit did not converge."
    lowest = count.fourier.bands.table.lowest
    if count.fit.exponents.min() - lowest < HIGHEST - count.fit.exponents.max():
        return f"Some mixture of the channels is too rough for the fit: its exponent stops at the limit, {lowest:g}."
    return f"Some mixture of the channels is too smooth for the fit: its exponent stops at the limit, {HIGHEST:g}."


def _check_bounds(exponents: list[Exponent]) -> list[str]:
    n_outside = sum(each.sources for each in exponents if not 0 < each.hurst < 1)
    if n_outside:
        n_sources = sum(each.sources for each in exponents)
        return [f"The exponent of {n_outside} of {n_sources} sources lies outside 0 to 1."]
    if exponents[0].low <= 0:
        return ["The lowest exponent's interval reaches 0, which a stationary series gives as well."]
    return []


def _check_width(span: Span) -> list[str]:
    if n_octaves(span) < FEWEST_OCTAVES:
        return [f"The range has {n_octaves(span)} octaves, and it takes {FEWEST_OCTAVES} to check a power law."]
    return []


def _describe_unconfirmed(exponents: list[Exponent], is_confirmed: Bools) -> list[str]:
    return [
        f"The gap between {exponents[lower].hurst:.2f} and {exponents[lower + 1].hurst:.2f} is {_UNSURE}"
        for lower in np.flatnonzero(~is_confirmed)
    ]


def check_for_change(prepared: Prepared, options: Options, count: Count | None) -> str | None:
    """Return a reason if the exponents change over time.

    The finest octaves show that best, even where a lasting flaw has kept them out of the count.
    """
    series = prepared.counted
    if count and (count.inference.converged or not count.is_complete):
        first, _ = prepared.requested or series.bands.span
        _, last = count.span
        series = series.between(first, last).projected(count.unmixing)
    pvalue, share = change_over_time(series, options.signs)
    if pvalue > options.level:
        return None
    row = prepared.cleaned.rows.name(int(share * len(prepared.cleaned.holes)), form=",")
    return (
        f"The exponents change over time (p = {pvalue:.2g}), most clearly near {row}. --between selects the part "
        "before or after it, and --window follows them."
    )


def _check_reading(prepared: Prepared, verdict: Verdict) -> str | None:
    """Return advice on --increments, if following it would bring every channel towards the range from 0 to 1."""
    if any(each.low > 0 and each.high < 1 for each in verdict.exponents):
        return None
    exponents = rough_exponents(prepared.fourier.variances, prepared.fourier.bands)
    if prepared.increments and exponents.min() > 1 + _BEYOND and np.median(exponents) > _LIKE_A_PATH:
        return "The data look like a path, such as a random walk, so leave out --increments, which adds 1."
    if not prepared.increments and exponents.max() < -_BEYOND:
        return "The data look like noise rather than a path, so use --increments, which adds 1."
    return None
