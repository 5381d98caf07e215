"""One answer to "how many exponents?", and whether it can be trusted."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import special

from ofbm_core.errors import InputError
from ofbm_core.invariant.api import NOT_CONVERGED
from ofbm_core.invariant.groups import JACKKNIFE_PARTS
from ofbm_core.invariant.homogeneity import smallest_gap
from ofbm_core.partitions import MAX_CLUSTERED
from ofbm_core.scaling.curves import Curves
from ofbm_core.scaling.ranges import FEWEST_OCTAVES, LEAST_LAST_OCTAVE, Span, Survey, guarded, n_octaves, samples_for
from ofbm_core.wavelets import Coefficients

from .counting import Count
from .octaves import span_text

_WIDEST_UNSEEN_GAP = 0.2  # the gap between the groups of the papers' scenarios
_STRICTER = 5  # a neighbour adds a group only at this fraction of α, since one of three may do so by chance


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
        (0.68, 0.71, 2)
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
        suggested_octaves: The widest range on which the model fits, or None if there is none.
        comparison: Where the papers' methods say something else, and why.

    Examples:
        >>> import ofbm_core as ofbm
        >>> verdict = ofbm.analyze(ofbm.MultivariateFBM([0.7, 0.7]).sample(2**14, rng=0)).verdict
        >>> verdict.n_exponents, verdict.firm, round(verdict.smallest_gap, 2)
        (1, True, 0.06)
    """

    n_exponents: int | None
    firm: bool
    exponents: list[Exponent]
    reasons: list[str]
    at_least: int = 1
    smallest_gap: float | None = None
    suggested_octaves: Span | None = None
    comparison: list[str] = field(default_factory=list)


def judge(count: Count, survey: Survey, everything: Coefficients, shifted: Callable[[int], Coefficients]) -> Verdict:
    """`everything` holds the octaves of every range, and `shifted` gives the count's without so many first samples."""
    span = count.coefficients.span
    reasons = list(_range_faults(span, survey, count.coefficients))
    unknown = Verdict(None, False, [], reasons, suggested_octaves=survey.widest)
    if not survey.fits(span):
        return unknown
    try:
        found = count.at(count.alpha)
        obstacle = _obstacle(count, found)
        most = 1 if obstacle else found
        others = {f"on octaves {span_text(each)}": everything.between(*each) for each in _rivals(span, survey, found)}
        shift = 2 ** (span[0] - 1) + 1  # no coefficient stays as it was, and the finest move by half their spacing
        others |= {f"without the first {shift} samples": shifted(shift)} if everything.n_components > 1 else {}
        recounts = {name: replace(count, coefficients=other, most=most) for name, other in others.items()}
        checked = survey.is_clear(span) and n_octaves(guarded(span)) >= FEWEST_OCTAVES
        least = min([found, *(other.at(count.alpha) for other in recounts.values())]) if checked else 1
        if obstacle:
            return replace(unknown, reasons=[*reasons, obstacle], at_least=least)
        reasons += _instability(found, recounts)
    except (InputError, np.linalg.LinAlgError) as error:
        return replace(unknown, reasons=[*reasons, f"The exponents could not be counted. {error}"])
    exponents, gap = _exponents(count, survey.shapes(span)), smallest_gap(count.blocks, count.groups.fit, count.alpha)
    if outside := outside_the_model(exponents, everything.increments) or _like_noise(exponents):
        reasons, least = reasons + outside, 1
    if gap > _WIDEST_UNSEEN_GAP:
        reasons.append(
            f"Exponents up to {gap:.2f} apart could have passed for one. A longer recording would tell them apart."
        )
    return Verdict(found, not reasons, exponents, reasons, least, gap or None, survey.widest)


def _range_faults(span: Span, survey: Survey, coefficients: Coefficients) -> Iterator[str]:
    better = survey.widest
    advice = f" Try --octaves {better[0]} {better[1]}." if better and better != span else ""
    if not survey.fits(span):
        if better or not survey.candidates:
            yield f"No power law holds over octaves {span_text(span)}: the log-scale diagram is not straight.{advice}"
        else:
            yield (
                "There is no power law over any four octaves: the log-scale diagram is not straight. Look for "
                "oscillations, filters or artefacts, and try stretches or channels that are free of them."
            )
    elif not survey.is_clear(span):
        yield (
            f"The model no longer fits once octave {span[0] - 1} is included, and so near a bend could pass for an "
            f"exponent.{advice or ' A longer recording would leave room to avoid it.'}"
        )
    if n_octaves(span) < FEWEST_OCTAVES:
        needed = samples_for(LEAST_LAST_OCTAVE, coefficients.n_components, coefficients.wavelet)
        fewer = ", or fewer channels with --columns" * (
            needed > samples_for(LEAST_LAST_OCTAVE, 1, coefficients.wavelet)
        )
        yield (
            f"The range has {n_octaves(span)} octaves, and it takes {FEWEST_OCTAVES} to check a power law."
            + (advice if survey.candidates else f" Use {needed:,} samples without gaps or more{fewer}.")
        )


def _obstacle(count: Count, found: int) -> str | None:
    """Why no count can be given, though the model fits."""
    if not count.is_complete:
        return f"Groups can be counted in at most {MAX_CLUSTERED} channels. Choose some with --columns."
    if not count.groups.converged:
        return NOT_CONVERGED
    if found > 2 and len(count.coefficients.octaves) < FEWEST_OCTAVES:
        return f"The invariant clustering finds {found} groups, but so few octaves support no count above two."
    return None


def _rivals(span: Span, survey: Survey, found: int) -> list[Span]:
    """The other ranges on which the count must hold."""
    first, last = span
    neighbours = [(first + 1, last), (first, last - 1)] if n_octaves(span) >= FEWEST_OCTAVES else []
    # A source that noise or a filter dominates can look like a power law of its own, until it rejoins the others.
    return neighbours + ([survey.coarsest] if found > 1 and last < survey.whole[1] else [])


def _instability(found: int, recounts: dict[str, Count]) -> list[str]:
    changes = [
        f"{other.at(other.alpha) if other.at(other.alpha) < found else 'higher'} {name}"
        for name, other in recounts.items()
        if other.at(other.alpha) < found or other.at(other.alpha / _STRICTER) > found
    ]
    advice = (
        "Some gap is at the limit of what these data show, or a slight bend passes for one. Try a longer recording."
    )
    return [f"The count does not hold nearby: it is {', and '.join(changes)}. {advice}"] if changes else []


def _exponents(count: Count, shapes: Sequence[str]) -> list[Exponent]:
    """Without the bias of sampling, if the data show its bend. Where they leave doubt, the interval covers both."""
    groups, source = count.groups, count.coefficients
    usable = [shape for shape in ("increments" if source.increments else "path", "straight") if shape in shapes]
    margin = special.stdtrit(JACKKNIFE_PARTS - 1, 0.975) * groups.spreads
    apparent = groups.exponents - source.increments + np.outer([0, -1, 1], margin)
    curves = [
        Curves.of(shape, source.wavelet, source.octaves, source.counts, count.blocks.taps)
        for shape in usable or ["straight"]
    ]
    values = np.array([each.exponent(apparent) for each in curves]) + source.increments
    columns = values[0, 0], values[:, 1].min(axis=0), values[:, 2].max(axis=0), groups.fit.sizes
    return [Exponent(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]


def _like_noise(exponents: Sequence[Exponent]) -> list[str]:
    if len(exponents) == 1 or exponents[0].low > 0:
        return []
    return ["The lowest exponent may be 0, which white noise on a channel gives as well. Try coarser octaves."]


def outside_the_model(exponents: Sequence[Exponent], increments: bool) -> list[str]:
    """Another reading of the data is advised only if it would bring every exponent into (0, 1)."""
    below, above = (
        sum(e.sources for e in exponents if test(e)) for test in (lambda e: e.high <= 0, lambda e: e.low >= 1)
    )
    if not below + above:
        return []
    change = -1 if increments else 1
    if all(each.high + change > 0 and each.low + change < 1 for each in exponents):
        advice = (
            "The data look like a path, such as a random walk, so leave out --increments, which adds 1."
            if increments
            else "The data look like noise rather than a path, so use --increments, which adds 1."
        )
    elif below:
        advice = "Noise, a high-pass filter or differencing flattens the diagram here. Try coarser octaves."
    else:
        advice = "A filter, short memory or summing steepens the diagram here. Try coarser octaves."
    total = sum(each.sources for each in exponents)
    return [f"The exponent of {below + above} of {total} sources lies outside (0, 1), as that of no fBm does. {advice}"]
