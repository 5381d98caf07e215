"""Choose one range of scales for many recordings, so that their exponents can be compared."""

import math
import statistics
from dataclasses import dataclass

from .spans import FEWEST_OCTAVES, Span, spans_within
from .wavelet_range import LEAST_LAST_OCTAVE

_NEARLY_ALL = 0.8  # the test of fit rejects some good recordings by chance, which should not narrow the range
_SHORTER = 2  # octaves; a recording that falls further short of the median one does not set the range


@dataclass(frozen=True)
class Reach:
    """Which octaves one recording has, and over which of them a model fits."""

    rate: float | None
    whole: Span
    fitting: Span | None


@dataclass(frozen=True)
class CommonRange:
    spans: dict[str, Span]  # by recording; they differ only where the rates do, so as to hold the same Hz
    reason: str


def find_common_range(reaches: dict[str, Reach], fewest: int = FEWEST_OCTAVES) -> CommonRange:
    """Return the widest range that fits at least four fifths as many recordings as the best range does."""
    if not reaches:
        return CommonRange({}, "none, since nothing was read")
    # From here on, octaves are those of the slowest recording.
    slowest = min((reach.rate for reach in reaches.values() if reach.rate), default=1.0)
    shifts = {name: round(math.log2((reach.rate or slowest) / slowest)) for name, reach in reaches.items()}
    wholes = {name: _shift(reach.whole, -shifts[name]) for name, reach in reaches.items()}
    whole = _shared_octaves(list(wholes.values()))
    fitting = []
    for name, reach in reaches.items():
        if reach.fitting and max(wholes[name]) >= max(whole):
            fitting.append(_shift(reach.fitting, -shifts[name]))

    votes = {span: sum(_contains(own, span) for own in fitting) for span in spans_within(whole, fewest)}
    most_votes = max(votes.values(), default=0)
    if most_votes:
        span = next(span for span in votes if votes[span] >= _NEARLY_ALL * most_votes)
        reason = f"a common range, on which the model fits {votes[span]} of {len(reaches)} recordings"
    else:
        span = whole
        reason = "a common range from the lengths alone, since the model fits none of them"
    return CommonRange({name: _shift(span, shift) for name, shift in shifts.items()}, reason)


def _shared_octaves(wholes: list[Span]) -> Span:
    """Return at least two octaves, which end where the shortest recording does, apart from very short ones."""
    firsts, lasts = zip(*wholes, strict=True)
    median_last = statistics.median_high(lasts)
    too_short_below = max(median_last - _SHORTER, min(median_last, LEAST_LAST_OCTAVE))
    last = max(2, min(each for each in lasts if each >= too_short_below))
    first = min(statistics.median_high(firsts), last - 1)
    return max(1, first), last


def _shift(span: Span, octaves: int) -> Span:
    first, last = span
    return first + octaves, last + octaves


def _contains(outer: Span, inner: Span) -> bool:
    return min(outer) <= min(inner) and max(inner) <= max(outer)
