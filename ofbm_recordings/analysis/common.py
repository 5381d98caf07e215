"""One range of scales for many recordings, so that their exponents can be compared."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ofbm_core.whittle.ranges import FEWEST_OCTAVES, LEAST_LAST_OCTAVE, Span, spans_within

_NEARLY_ALL = 0.8  # the test of fit rejects some good recordings by chance, which should not narrow the range
_SHORTER = 2  # octaves; a recording that falls further short of the median one does not set the range


@dataclass(frozen=True)
class Reach:
    """Which octaves one recording has, and over which of them the model fits."""

    rate: float | None
    whole: Span
    fitting: Span | None


def common_octaves(reaches: Sequence[Reach]) -> tuple[list[Span], str]:
    """Each recording's octaves, and the reason. They differ only where the rates do, so as to hold the same Hz."""
    slowest = min((reach.rate for reach in reaches if reach.rate), default=1.0)
    shifts = np.array([round(np.log2((reach.rate or slowest) / slowest)) for reach in reaches])
    firsts, lasts = (np.array([reach.whole for reach in reaches]).T - shifts).tolist()
    median = statistics.median_high(lasts)
    shortest = max(median - _SHORTER, min(median, LEAST_LAST_OCTAVE))
    last = max(2, min(each for each in lasts if each >= shortest))
    whole = max(1, min(statistics.median_high(firsts), last - 1)), last
    fitting = (
        np.array([(end >= last and reach.fitting) or (0, -1) for reach, end in zip(reaches, lasts, strict=True)])
        - shifts[:, None]
    )
    votes = {
        (a, b): int(np.sum((fitting[:, 0] <= a) & (fitting[:, 1] >= b))) for a, b in spans_within(whole, FEWEST_OCTAVES)
    }
    if most := max(votes.values(), default=0):
        span = next(span for span, count in votes.items() if count >= _NEARLY_ALL * most)
        reason = f"a common range, on which the model fits {votes[span]} of {len(reaches)} recordings"
    else:
        span, reason = whole, "a common range from the lengths alone, since the model fits no four octaves"
    return [(span[0] + shift, span[1] + shift) for shift in shifts.tolist()], reason
