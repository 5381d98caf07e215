"""Find the widest range of octaves on which the model fits."""

from collections.abc import Sequence
from functools import cached_property

from numpy.typing import ArrayLike

from ..errors import InputError, NumericalError
from ..series import as_series
from ..wavelets import Coefficients, coefficient_counts, lowpass_filter, transform
from .misfit import LEVEL, Misfit, Stretches, misfit

Span = tuple[int, int]
FIRST_UNBIASED = 3  # below this, sampling bends the log-scale diagram too much for the estimators that fit a line
FEWEST_OCTAVES = 4
LEAST_LAST_OCTAVE = FIRST_UNBIASED + FEWEST_OCTAVES - 1  # of a recording that has a range to choose
_USUAL_OCTAVES = 7
_MOST_COEFFICIENTS = 2**14  # finer octaves add time and little else


def choose_octaves(y: ArrayLike, *, wavelet: str = "db3") -> Span:
    """Find the widest range of octaves on which every source follows a power law.

    Args:
        y: The (N, M) path, with a row for each sample, or its increments.
        wavelet: A Daubechies wavelet, `dbP` or `symP`.

    Returns:
        The first and the last octave, as the other functions take them. The range has four octaves or more, and the
        model also fits with the next finer one.

    Raises:
        InputError: If there is no such range.

    References:
        This method is the project's own, and is not peer-reviewed. docs/verdict.md describes it.

    Examples:
        >>> import ofbm_core as ofbm
        >>> y = ofbm.MultivariateFBM([0.5, 0.5, 0.8]).sample(2**15, rng=0)
        >>> ofbm.choose_octaves(y)
        (3, 10)
    """
    series = as_series(y)
    n, m = series.shape
    usual = usual_octaves(coefficient_counts(n, wavelet, 40), n, m, wavelet)
    survey = Survey(transform(series, (1, usual[1]), wavelet), range(m), usual)
    if not survey.candidates:
        raise InputError(
            f"{n:,} samples of {m} components leave no four octaves to choose from. Use at least "
            f"{samples_for(LEAST_LAST_OCTAVE, m, wavelet):,} samples, or fewer components."
        )
    if not (survey.widest and survey.is_clear(survey.widest)):
        raise NumericalError(
            "No power law holds over any four octaves and the next finer one. `analyze` shows where the diagram bends."
        )
    return survey.widest


class Survey:
    """How the model fits each range of one recording's octaves. `coefficients` start at octave 1."""

    def __init__(self, coefficients: Coefficients, channels: Sequence[int], usual: Span) -> None:
        finest = max(FIRST_UNBIASED, 1 + int(sum(coefficients.counts > _MOST_COEFFICIENTS)))
        self.usual, self.whole = usual, (min(finest, usual[0]), usual[1])
        self._stretches = Stretches.of(coefficients, channels)
        self._misfits: dict[Span, Misfit] = {}

    @property
    def candidates(self) -> list[Span]:
        return spans_within(self.whole, FEWEST_OCTAVES)

    def misfit(self, span: Span) -> Misfit:
        if span not in self._misfits:
            self._misfits[span] = misfit(self._stretches, *span)
        return self._misfits[span]

    def is_clear(self, span: Span) -> bool:
        """Whether the model fits with the next finer octave too.

        Noise and filters fade slowly towards the coarse octaves. Where they no longer bend the diagram enough to
        show, they can still tilt it enough to pass for another exponent.
        """
        return self.misfit(guarded(span)).fits

    def fits(self, span: Span) -> bool:
        return self.is_clear(span) or self.misfit(span).fits

    @cached_property
    def widest(self) -> Span | None:
        """The widest clear range, or failing that the widest that fits."""
        return next((span for test in (self.is_clear, self.fits) for span in self.candidates if test(span)), None)

    @property
    def coarsest(self) -> Span:
        """The widest clear range that reaches the last octave, or failing that the last four."""
        reaching = [span for span in self.candidates if span[1] == self.whole[1]]
        return next(filter(self.is_clear, reaching), reaching[-1] if reaching else self.whole)

    def shapes(self, span: Span) -> list[str]:
        """Those that fit furthest towards the finest octave, where the shapes differ most."""
        for first in range(1, span[0] + 1):
            if shapes := [name for name, pvalue in self.misfit((first, span[1])).pvalues.items() if pvalue > LEVEL]:
                return shapes
        return list(self.misfit(span).pvalues)


def spans_within(whole: Span, fewest: int) -> list[Span]:
    """The widest come first, and among equals the finer, which have more coefficients."""
    first, last = whole
    widths = range(last - first, fewest - 2, -1)
    return [(start, start + width) for width in widths for start in range(first, last - width + 1)]


def n_octaves(span: Span) -> int:
    return span[1] - span[0] + 1


def guarded(span: Span) -> Span:
    return max(span[0] - 1, 1), span[1]


def usual_octaves(counts: Sequence[int], n_samples: int, m: int, wavelet: str) -> Span:
    """The range that the length alone suggests. `counts` are those of octaves 1, 2, …, after any gaps."""
    last = sum(count >= comfortable_count(m, wavelet) for count in counts)
    if last < 2:
        raise too_short(counts, n_samples, m, wavelet)
    return usual_span(last)


def usual_span(last: int) -> Span:
    return max(FIRST_UNBIASED, last - _USUAL_OCTAVES + 1) if last >= FIRST_UNBIASED + 2 else max(1, last - 2), last


def comfortable_count(m: int, wavelet: str) -> int:
    """With this many coefficients at the last octave, resamples are hardly ever singular."""
    return max(3 * m, 4 * len(lowpass_filter(wavelet)))


def samples_for(last_octave: int, m: int, wavelet: str) -> int:
    return (comfortable_count(m, wavelet) + len(lowpass_filter(wavelet)) - 2) << last_octave


def too_short(counts: Sequence[int], n_samples: int, m: int, wavelet: str) -> InputError:
    fewer = f", or at most {counts[1] // 3} channels" if counts[1] >= comfortable_count(1, wavelet) else ""
    return InputError(
        f"{n_samples:,} samples are too few for {m} channel{'s' if m > 1 else ''}. Use at least "
        f"{samples_for(2, m, wavelet):,} samples without gaps, "
        f"and better {samples_for(LEAST_LAST_OCTAVE, m, wavelet):,}{fewer}."
    )
