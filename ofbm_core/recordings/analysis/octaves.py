"""Choose the range of octaves, and say why."""

from collections.abc import Sequence

import numpy as np

from ...errors import InputError
from ...estimators import coefficients_needed
from ...wavelets import check_enough_coefficients, checked_octaves, lowpass_filter

FIRST_UNBIASED = 3  # below this, sampling bends the log-scale diagram
_MOST_OCTAVES = 7


def requested_octaves(
    octaves: Sequence[int] | None, band: Sequence[float] | None, rate: float | None
) -> tuple[tuple[int, int], str] | None:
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


def choose_octaves(counts: Sequence[int], n_samples: int, m: int, wavelet: str) -> tuple[tuple[int, int], str]:
    """`counts` are those of octaves 1, 2, …, after any gaps."""
    needed = comfortable_count(m, wavelet)
    last = sum(count >= needed for count in counts)
    if last < 2:
        raise too_short(counts, n_samples, m, wavelet)
    first = max(FIRST_UNBIASED, last - _MOST_OCTAVES + 1) if last >= FIRST_UNBIASED + 2 else max(1, last - 2)
    if first > FIRST_UNBIASED:
        reason = f"{_MOST_OCTAVES} octaves are enough, and finer ones would outweigh them"
    elif first == FIRST_UNBIASED:
        reason = "finer ones are biased by the sampling"
    else:
        reason = "the recording is too short to leave out the finest"
    return (first, last), f"octave {last} is the coarsest with at least {needed} coefficients; {reason}"


def check_octaves(octaves: tuple[int, int], counts: Sequence[int], n_samples: int, m: int, wavelet: str) -> None:
    needed = coefficients_needed(m, "eigen_bc", len(lowpass_filter(wavelet)))
    check_enough_coefficients(n_samples, m, wavelet, octaves, needed)
    if counts[octaves[1] - 1] < needed:
        raise InputError(
            f"The gaps leave {counts[octaves[1] - 1]} coefficients at octave {octaves[1]}, and {needed} are needed. "
            f"End the range at octave {sum(count >= needed for count in counts)} or below, or fill the gaps."
        )


def comfortable_count(m: int, wavelet: str) -> int:
    """With this many coefficients at the last octave, resamples are hardly ever singular."""
    return max(3 * m, 4 * len(lowpass_filter(wavelet)))


def too_short(counts: Sequence[int], n_samples: int, m: int, wavelet: str) -> InputError:
    needed = comfortable_count(m, wavelet)
    border = len(lowpass_filter(wavelet)) - 2
    fewer = f", or at most {counts[1] // 3} channels" if counts[1] >= comfortable_count(1, wavelet) else ""
    return InputError(
        f"{n_samples:,} samples are too few for {m} channel{'s' if m > 1 else ''}. Use at least "
        f"{4 * (needed + border):,} samples without gaps, and better {32 * (needed + border):,}{fewer}."
    )
