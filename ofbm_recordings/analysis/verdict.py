"""One answer to "how many exponents?", and whether it can be trusted."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ofbm_core._types import Bools
from ofbm_core.errors import InputError
from ofbm_core.partitions import MAX_CLUSTERED
from ofbm_core.whittle.checks import change_over_time
from ofbm_core.whittle.ranges import FEWEST_OCTAVES, Span, n_octaves, spectral_spans, whole_of
from ofbm_core.whittle.stretches import STUDENT

from .counting import Count
from .doubts import Doubts
from .options import Options
from .preparation import Prepared

WIDEST_UNSEEN_GAP = 0.25
_NARROWEST_GAP = 2 / 3  # times the smallest that the test can show; a narrower one was found by luck or through a flaw
_FRAGILE = "may come from chance, short memory, a trend or a slight bend."
_VALUES_PER_CHANNEL = 4  # that a range must hold
_MOST_GROUPS = {16: 16, 32: 4, MAX_CLUSTERED: 3}  # for up to so many channels, since each further group takes long
_MOST_COUNTS = 5  # ranges that pass the screening and are then fitted


@dataclass(frozen=True)
class Exponent:
    """The Hurst exponent of one group.

    Attributes:
        hurst: The estimate.
        low: The lower end of its 95% interval.
        high: The upper end.
        sources: The number of sources that share it.

    Examples:
        >>> import ofbm_core as ofbm
        >>> verdict = ofbm.analyze(ofbm.MultivariateFBM([0.7, 0.7]).sample(2**14, rng=0)).verdict
        >>> found = verdict.exponents[0]
        >>> round(found.low, 2), round(found.high, 2), found.sources
        (0.68, 0.7, 2)
    """

    hurst: float
    low: float
    high: float
    sources: int


@dataclass(frozen=True)
class Verdict:
    """What an analysis says about the number of exponents.

    Attributes:
        n_exponents: The number of distinct exponents, or None if the data support no count.
        firm: Whether that count passed every check.
        exponents: One for each group, in ascending order. It is empty without a count.
        reasons: Why the verdict is not firm, and what to try.
        at_least: The number of exponents that can be claimed, even if the count is not firm.
        smallest_gap: How far one source's exponent must lie from its group's to be found four times in five. It is
            None without a count, or if no group has two sources.
        suggested_octaves: The widest range on which the model fits and which suits the wavelet methods, or None.
        comparison: Where the papers' methods say something else, and why.
        octaves: The range on which the count rests, or None if the model fits none. It may start finer and end coarser
            than the wavelet methods can.

    Examples:
        >>> import ofbm_core as ofbm
        >>> verdict = ofbm.analyze(ofbm.MultivariateFBM([0.7, 0.7]).sample(2**14, rng=0)).verdict
        >>> verdict.n_exponents, verdict.firm, round(verdict.smallest_gap, 2)
        (1, True, 0.05)
    """

    n_exponents: int | None
    firm: bool
    exponents: list[Exponent]
    reasons: list[str]
    at_least: int = 1
    smallest_gap: float | None = None
    suggested_octaves: Span | None = None
    comparison: list[str] = field(default_factory=list)
    octaves: Span | None = None


def judge(
    prepared: Prepared, options: Options, on_fit: Callable[[], object] = lambda: None
) -> tuple[Verdict, Count | None]:
    """The verdict, and the fit behind it if the model fits some range."""
    count = finest = None
    try:
        count = finest = _fitting_count(prepared, options, on_fit)
        verdict = _judged(count, prepared, options) if count else Verdict(None, False, [], [_no_range(prepared)])
        # What is left of a flaw at the fine scales can pass for one more group, and an octave further on it has faded.
        if count and count.is_complete and verdict.at_least < count.n_groups and not prepared.requested:
            coarser = _counted(count.without(finest=1), prepared, options, on_fit, count.n_groups - 1)
            if coarser and coarser.is_complete and coarser.fits and (other := _judged(coarser, prepared, options)).firm:
                verdict, count = other, coarser
    except (InputError, np.linalg.LinAlgError) as error:
        verdict = Verdict(None, False, [], [f"The exponents could not be counted. {error}"])
    flaws = [*prepared.cleaned.doubts, *_change(finest, prepared, options)]
    if flaws:
        verdict = replace(verdict, firm=False, at_least=1, reasons=flaws + verdict.reasons)
    return verdict, count


def _candidates(prepared: Prepared) -> list[Span]:
    """The ranges that hold enough data for these channels, in order of preference."""
    bands, needed = prepared.counted.bands, _VALUES_PER_CHANNEL * prepared.counted.n_channels
    spans = [prepared.requested] if prepared.requested else spectral_spans(bands, FEWEST_OCTAVES)
    return [span for span in spans if bands.counts[bands.place(*span)].sum() >= needed]


def _fitting_count(prepared: Prepared, options: Options, on_fit: Callable[[], object]) -> Count | None:
    """The survey screens the ranges, leniently. A fit that then fails rules out one end of its range."""
    m, spans = prepared.counted.n_channels, _candidates(prepared)
    most = next((groups for channels, groups in _MOST_GROUPS.items() if m <= channels), 1)
    counted = partial(_counted, prepared=prepared, options=options, on_fit=on_fit, most=most)
    for _ in range(_MOST_COUNTS):
        if not (span := next(filter(prepared.survey.fits, spans), None)):
            break
        if not (count := counted(span)) or (count.is_complete and not count.fits):
            first, last = count.narrower() if count else (span[0] + 1, span[1])
            later = spans[spans.index(span) + 1 :]
            spans = [each for each in later if (each[0] >= first if first > span[0] else each[1] <= last)]
            continue
        # The survey's rough sources hold a little of the smoothest ones, which shows at the coarsest octaves.
        widest = next(each for each in spans if each[0] == span[0])
        retry = count.is_complete and count.n_groups > 1 and widest != span
        return wider if retry and (wider := counted(widest)) and wider.is_complete and wider.fits else count
    return None


def _counted(span: Span, prepared: Prepared, options: Options, on_fit: Callable[[], object], most: int) -> Count | None:
    try:
        return Count.of(prepared.counted.between(*span), options.level, options.signs, most, on_fit)
    except InputError:  # too few frequencies, or data too far from the model for it to be fitted
        return None


def _no_range(prepared: Prepared) -> str:
    if not _candidates(prepared):
        values, m = prepared.counted.bands.counts.sum(), prepared.counted.n_channels
        return f"{values:,.0f} usable values are too few to separate the sources of {m} channels."
    if prepared.requested:
        return (
            f"Over periods of {prepared.scales.span_text(prepared.requested)}, some source follows no power law "
            "with an exponent above 0. Without --octaves or --band, the data choose the range."
        )
    return "On every range of four octaves, some source follows no power law with an exponent above 0."


def _judged(count: Count, prepared: Prepared, options: Options) -> Verdict:
    doubts = Doubts(count, count.fourier if prepared.requested else prepared.counted, options.alpha)
    robust = doubts.robust_gaps()
    unknown = Verdict(None, False, [], [], 1 + int(robust.sum()), octaves=count.span)
    if not count.is_complete:
        reason = f"A test finds more exponents than can be counted in {count.fourier.n_channels} channels."
        return replace(unknown, reasons=[reason], at_least=max(unknown.at_least, 2))
    if not count.converged:
        reason = "The spectral fit did not converge. Try other octaves, or fewer channels."
        if count.fit.converged:
            reason = (
                "Some mixture of the channels is too rough or too smooth for the fit, whose exponent runs to its limit."
            )
        return replace(unknown, reasons=[reason], at_least=1)
    margins = STUDENT * count.inference.standard_errors
    columns = count.fit.exponents, count.fit.exponents - margins, count.fit.exponents + margins, count.fit.sizes
    exponents = [Exponent(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]
    gap, outside = count.inference.smallest_gap(options.level), _outside_the_model(exponents)
    robust &= np.diff(count.fit.exponents) > _NARROWEST_GAP * (gap or 0)
    if np.sum(~robust) > 1:
        reason = f"The fit needs {count.n_groups} groups, but {np.sum(~robust)} of the gaps between them {_FRAGILE}"
        return replace(unknown, reasons=[reason], at_least=1 + int(robust.sum()))
    reasons = [*outside, *_weaknesses(doubts, exponents, robust, gap)]
    return Verdict(
        count.n_groups,
        not reasons,
        exponents,
        reasons,
        1 if outside else 1 + int(robust.sum()),
        gap,
        octaves=count.span,
    )


def _weaknesses(doubts: Doubts, exponents: Sequence[Exponent], robust: Bools, gap: float | None) -> Iterator[str]:
    if (width := n_octaves(doubts.count.span)) < FEWEST_OCTAVES:
        yield f"The range has {width} octaves, and it takes {FEWEST_OCTAVES} to check a power law."
    for k in np.flatnonzero(~robust).tolist():
        yield f"The gap between {exponents[k].hurst:.2f} and {exponents[k + 1].hurst:.2f} {_FRAGILE}"
    if doubts.may_hide_a_gap():
        yield "The coarser octaves hint at one more exponent, which a flaw at the finer ones may hide."
    if gap and (unseen := doubts.widest_unseen(gap)) > WIDEST_UNSEEN_GAP:
        yield f"Exponents up to {unseen:.2f} apart could have passed for one. A longer recording would tell them apart."


def _outside_the_model(exponents: Sequence[Exponent]) -> list[str]:
    total = sum(each.sources for each in exponents)
    if outside := sum(each.sources for each in exponents if not 0 < each.hurst < 1):
        cause = "Noise or differencing flattens" if exponents[0].hurst <= 0 else "Short memory or summing steepens"
        return [f"The exponent of {outside} of {total} sources lies outside 0 to 1. {cause} the spectrum."]
    if exponents[0].low <= 0:
        return ["The lowest exponent may be 0, which white noise or a plateau gives as well."]
    return []


def _change(count: Count | None, prepared: Prepared, options: Options) -> list[str]:
    """The finest octaves show a change best, even where a lasting flaw has kept them out of the count."""
    series = prepared.counted
    if count and (count.converged or not count.is_complete):
        first = count.span[0] if prepared.requested else whole_of(series.bands)[0]
        series = series.between(first, count.span[1]).projected(count.unmixing)
    pvalue, share = change_over_time(series, options.signs)
    if pvalue > options.level:
        return []
    row = prepared.cleaned.rows[int(share * len(prepared.cleaned.rows))]
    return [
        f"The exponents change over time (p = {pvalue:.2g}), most clearly near row {row:,}. Analyse the parts before "
        "and after it apart, or follow them with --window."
    ]
