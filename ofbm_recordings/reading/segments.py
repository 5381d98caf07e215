"""Pool the segments of one recording, such as its trials."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ofbm_core.errors import InputError

from .recording import Recording, check_size, listed


def pooled(segments: Sequence[Recording]) -> Recording:
    """End to end, with a gap between neighbours, so that no increment or wavelet coefficient spans a border."""
    if len(segments) <= 1:
        if not segments:
            raise InputError("There is no segment to analyse. Check that they were not all dropped.")
        return segments[0]
    first = segments[0]
    for k, segment in enumerate(segments, 1):
        if set(segment.names) != set(first.names):
            raise InputError(
                f"Segment {k} has the channels {listed(segment.names)}, and the first has {listed(first.names)}. "
                "Give all the same ones."
            )
        if first.rate and segment.rate and abs(segment.rate / first.rate - 1) > 0.01:
            raise InputError(f"Segment {k} has {segment.rate:g} Hz, and the first {first.rate:g} Hz. Resample one.")
    lengths = [len(segment.values[0]) for segment in segments]
    check_size(sum(lengths), len(first.names))

    def joined(parts: Sequence[np.ndarray], filler: float) -> np.ndarray:
        return np.concatenate([each for part in parts for each in (np.array([filler]), part)][1:])

    nothing = [np.zeros(length, bool) for length in lengths]
    borders = joined(nothing, True)
    return Recording(
        values=[joined([each.values[each.names.index(name)] for each in segments], np.nan) for name in first.names],
        names=first.names,
        rate=first.rate,
        rows=pd.Index(np.cumsum(~borders)),
        notes=(f"{len(segments):,} segments were pooled.", *dict.fromkeys(n for each in segments for n in each.notes)),
        warnings=tuple(dict.fromkeys(warning for each in segments for warning in each.warnings)),
        gaps=joined([none if s.gaps is None else s.gaps for s, none in zip(segments, nothing, strict=True)], True),
        borders=borders,
    )
