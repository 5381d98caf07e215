"""The verdict, as its user gets it."""

from dataclasses import dataclass, field

from ofbm_core.intervals import Z95

from .spans import Span


@dataclass(frozen=True)
class Exponent:
    """The Hurst exponent of one group.

    Attributes:
        hurst: The estimate.
        low: The lower end of its 95% interval, which allows for short memory and other flaws.
        high: The upper end.
        sources: The number of sources that share it.

    Examples:
        >>> import ofbm_core as ofbm
        >>> verdict = ofbm.analyze(ofbm.MultivariateFBM([0.7, 0.7]).sample(2**14, rng=0)).verdict
        >>> found = verdict.exponents[0]
        >>> round(found.low, 2), round(found.high, 2), found.sources
        (0.68, 0.72, 2)
    """

    hurst: float
    low: float
    high: float
    sources: int


def make_exponent(hurst: float, standard_error: float, sources: int) -> Exponent:
    margin = Z95 * float(standard_error)
    return Exponent(float(hurst), float(hurst) - margin, float(hurst) + margin, int(sources))


@dataclass(frozen=True)
class Verdict:
    """What an analysis says about the number of exponents.

    Attributes:
        n_exponents: The number of distinct exponents, or None if the data support no count.
        firm: Whether that count passed every check.
        exponents: One for each group, in ascending order. It is empty without a count.
        reasons: A sentence for each check that failed.
        at_least: The number of exponents that can be claimed, even if the count is not firm.
        smallest_gap: How far any source's exponent must lie from its group's to be found four times in five. It is
            None without a count, or if no group has two sources.
        suggested_octaves: The widest range on which the model fits and which suits the wavelet methods, or None.
        comparison: Where the papers' methods say something else, and why.
        octaves: The range on which the count rests, or None if the model fits none. It may start finer and end coarser
            than the wavelet methods can.
        n_sources: The number of sources that stand above the channels' white noise. The groups share them out.
        weakest_source: If those are fewer than the channels, how weak a source could have been missed. It is the size
            of its increments at a typical sensor, over that sensor's noise, for an exponent of 0.2 or more.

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
    n_sources: int | None = None
    weakest_source: float | None = None
