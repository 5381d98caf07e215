"""One range of scales for many recordings, so that their exponents can be compared."""

import statistics
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ofbm_core.scaling.ranges import FEWEST_OCTAVES, FIRST_UNBIASED, LEAST_LAST_OCTAVE, Span, spans_within, usual_span

from .preparation import Prepared

_NEARLY_ALL = 0.8  # the test of fit rejects some good recordings by chance, which should not narrow the range
_SHORTER = 2  # octaves; a recording that falls further short of the median one does not set the range


@dataclass(frozen=True)
class Reach:
    """Where the model fits one recording."""

    rate: float | None
    whole: Span
    clear: frozenset[Span]

    @classmethod
    def of(cls, prepared: Prepared) -> "Reach":
        spans = spans_within((FIRST_UNBIASED, prepared.survey.whole[1]), FEWEST_OCTAVES)
        return cls(prepared.rate, prepared.survey.whole, frozenset(filter(prepared.survey.is_clear, spans)))


def common_octaves(reaches: Sequence[Reach]) -> tuple[list[Span], str]:
    """Each recording's octaves, and the reason. They differ only where the rates do, so as to hold the same Hz."""
    slowest = min((reach.rate for reach in reaches if reach.rate), default=1.0)
    shifts = [round(np.log2((reach.rate or slowest) / slowest)) for reach in reaches]
    lasts = [reach.whole[1] - shift for reach, shift in zip(reaches, shifts, strict=True)]
    median = statistics.median_high(lasts)
    shortest = max(median - _SHORTER, min(median, LEAST_LAST_OCTAVE))
    last = max(2, min(each for each in lasts if each >= shortest))
    first = max(FIRST_UNBIASED, min(reach.whole[0] - shift for reach, shift in zip(reaches, shifts, strict=True)))
    votes = Counter(
        (a - shift, b - shift) for reach, shift in zip(reaches, shifts, strict=True) for a, b in reach.clear
    )
    spans = [span for span in spans_within((min(first, usual_span(last)[0]), last), FEWEST_OCTAVES) if votes[span]]
    if spans:
        span = next(span for span in spans if votes[span] >= _NEARLY_ALL * max(votes[each] for each in spans))
        reason = f"a common range, on which the model fits {votes[span]} of {len(reaches)} recordings"
    else:
        span, reason = usual_span(last), "a common range from the lengths alone, since the model fits no four octaves"
    return [(span[0] + shift, span[1] + shift) for shift in shifts], reason
