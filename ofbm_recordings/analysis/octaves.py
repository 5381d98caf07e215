"""Choose the range of octaves, and say why."""

from collections.abc import Sequence

import numpy as np

from ofbm_core.errors import InputError
from ofbm_core.estimators import coefficients_needed
from ofbm_core.scaling.ranges import Span, Survey
from ofbm_core.wavelets import check_enough_coefficients, checked_octaves, lowpass_filter


def requested_octaves(
    octaves: Sequence[int] | None, band: Sequence[float] | None, rate: float | None
) -> tuple[Span, str] | None:
    if band is None:
        return None if octaves is None else (checked_octaves(octaves), "as requested")
    if octaves is not None:
        raise InputError("Give either --octaves or --band, not both.")
    if rate is None:
        raise InputError("A band in Hz needs the sampling rate, and the data do not give it. Add --rate.")
    low, high = sorted(band)
    if not 0 < low < high <= rate / 2:
        raise InputError(f"The band must lie above 0 and up to {rate / 2:g} Hz, which is half the sampling rate.")
    # Octave j spans rate / 2^(j+1) to rate / 2^j. Take those whose centre is in the band.
    first, last = int(np.ceil(np.log2(rate / high) - 0.5)), int(np.floor(np.log2(rate / low) - 0.5))
    if last <= first:
        raise InputError(
            f"{low:g} to {high:g} Hz holds fewer than two octaves. Make the top at least four times the bottom."
        )
    return (first, last), f"the octaves centred between {low:g} and {high:g} Hz"


def chosen_octaves(survey: Survey) -> tuple[Span, str]:
    if survey.widest == survey.whole:
        return survey.whole, "the widest range for this length, and the model fits all of it"
    if survey.widest:
        return survey.widest, f"the widest range within {span_text(survey.whole)} on which the model fits"
    why = "the model fits no four" if survey.candidates else "too few have enough coefficients to choose among them"
    return survey.usual, f"chosen from the length alone, since {why}"


def span_text(span: Span) -> str:
    return f"{span[0]}–{span[1]}"


def check_octaves(octaves: Span, counts: Sequence[int], n_samples: int, m: int, wavelet: str) -> None:
    needed = coefficients_needed(m, "eigen_bc", len(lowpass_filter(wavelet)))
    check_enough_coefficients(n_samples, m, wavelet, octaves, needed)
    if counts[octaves[1] - 1] < needed:
        raise InputError(
            f"The gaps leave {counts[octaves[1] - 1]} coefficients at octave {octaves[1]}, and {needed} are needed. "
            f"End the range at octave {sum(count >= needed for count in counts)} or below, or fill the gaps."
        )
