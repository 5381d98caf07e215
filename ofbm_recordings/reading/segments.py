"""Pool the segments of one recording, such as its trials."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ofbm_core.errors import InputError

from .recording import Recording, check_size, listed
from .rows import RowLabels

_RATE_TOLERANCE = 0.01  # rates that come from rounded times differ a little


def pool(segments: Sequence[Recording]) -> Recording:
    """Lay segments end to end, with a hole between them, so that no increment or wavelet coefficient spans a border."""
    if not segments:
        raise InputError("There is no segment to analyse. Check that they were not all dropped.")
    first = segments[0]
    if len(segments) == 1:
        return first
    for number, segment in enumerate(segments, 1):
        _check_alike(segment, number, first)
    check_size(sum(len(segment.holes) for segment in segments), len(first.names))

    values = []
    for name in first.names:
        values.append(_join([segment.values[segment.names.index(name)] for segment in segments], np.nan))
    borders = _join([segment.borders for segment in segments], True)
    notes = dict.fromkeys(note for segment in segments for note in segment.notes)
    warnings = dict.fromkeys(warning for segment in segments for warning in segment.warnings)
    return Recording(
        values=values,
        names=first.names,
        rate=first.rate,
        rows=RowLabels(pd.Index(np.cumsum(~borders))),
        holes=_join([segment.holes for segment in segments], True),
        borders=borders,
        notes=(f"{len(segments):,} segments were pooled.", *notes),
        warnings=tuple(warnings),
    )


def _check_alike(segment: Recording, number: int, first: Recording) -> None:
    if set(segment.names) != set(first.names):
        raise InputError(
            f"Segment {number} has the channels {listed(segment.names)}, and the first has {listed(first.names)}. "
            "Give all the same ones."
        )
    if first.rate and segment.rate and abs(segment.rate / first.rate - 1) > _RATE_TOLERANCE:
        raise InputError(f"Segment {number} has {segment.rate:g} Hz, and the first {first.rate:g} Hz. Resample one.")


def _join(parts: Sequence[np.ndarray], filler: float) -> np.ndarray:
    """Return the parts end to end, with one `filler` between neighbours."""
    pieces = [parts[0]]
    for part in parts[1:]:
        pieces += [np.array([filler]), part]
    return np.concatenate(pieces)
