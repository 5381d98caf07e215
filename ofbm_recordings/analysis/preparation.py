"""From a recording to its wavelet coefficients, its independent channels and its range of octaves."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from ofbm_core._types import Floats
from ofbm_core.errors import InputError, NumericalError
from ofbm_core.scaling.ranges import Span, Survey, comfortable_count, too_short, usual_octaves
from ofbm_core.wavelets import Coefficients

from ..reading.recording import Recording, listed
from .cleaning import Cleaned, clean
from .octaves import check_octaves, chosen_octaves, requested_octaves
from .options import Options
from .rank import dependent_channels, rounding_variance

_SCALE_RATIO = 10
_RANK_OCTAVES = 5


@dataclass(frozen=True, eq=False)
class Prepared:
    cleaned: Cleaned
    rate: float | None
    names: list[str]  # of the channels that are kept
    projection: Floats  # from the cleaned channels to those, rescaled if need be
    coefficients: Coefficients  # of the cleaned channels, at every octave
    spectra: Floats  # of the kept ones
    survey: Survey
    span: Span
    reason: str
    warnings: list[str]

    def between(self, span: Span) -> Coefficients:
        return self.coefficients.between(*span).projected(self.projection)

    def shifted(self, skip: int) -> Coefficients:
        """The chosen octaves, without so many first samples."""
        wavelet, increments = self.coefficients.wavelet, self.coefficients.increments
        return self.cleaned.coefficients(self.span, wavelet, increments, skip).projected(self.projection)


def prepare(recording: Recording, options: Options) -> Prepared:
    rate, warnings, wavelet = options.rate or recording.rate, list(recording.warnings), options.wavelet
    requested = requested_octaves(options.octaves, options.band, rate)
    cleaned = clean(recording, options, warnings)
    n, counts = cleaned.n_samples, cleaned.counts(wavelet)
    if (deepest := sum(count >= 2 for count in counts)) < 2:
        raise too_short(counts, n, len(cleaned.names), wavelet)
    coefficients = cleaned.coefficients((1, deepest), wavelet, options.increments)
    spectra = coefficients.spectra()
    kept = _independent(cleaned, spectra, counts, warnings)
    names, m = [cleaned.names[k] for k in kept], len(kept)
    if requested:
        check_octaves(requested[0], counts, n, m, wavelet)
    # A range that is asked for may rest on fewer coefficients than one that is chosen.
    usual = requested[0] if requested and counts[1] < comfortable_count(m, wavelet) else None
    usual = usual or usual_octaves(counts, n, m, wavelet)
    selection = np.eye(len(cleaned.names))[:, kept]
    with naming_channels(cleaned, coefficients.between(1, usual[1]), selection):
        survey = Survey(coefficients, kept, usual)
        span, reason = requested or chosen_octaves(survey)
    projection = selection / _scales(spectra[span[0] - 1], kept, names, warnings)
    spectra = projection.T @ spectra @ projection
    return Prepared(cleaned, rate, names, projection, coefficients, spectra, survey, span, reason, warnings)


@contextmanager
def naming_channels(cleaned: Cleaned, coefficients: Coefficients, projection: Floats) -> Iterator[None]:
    """If a spectrum turns out singular, say which channels made it so, and where."""
    try:
        yield
    except NumericalError:
        window, found = int(coefficients.counts[-1]), []
        for octave, detail, times in zip(coefficients.octaves, coefficients.details, coefficients.times, strict=True):
            z = detail[: len(detail) // window * window].reshape(-1, window, len(projection)) @ projection
            scales = np.abs(z).mean(axis=1)
            z /= np.maximum(np.median(scales, axis=0), 1e-6 * scales.max(axis=0) + 1e-300)
            values, vectors = np.linalg.eigh(z.mT @ z)
            worst = int(values[:, 0].argmin())
            found.append(
                (values[worst, 0], octave, int(times[worst * window]), (projection > 0) @ vectors[worst, :, 0] ** 2)
            )
        _, octave, start, weights = min(found, key=lambda each: each[0])
        names = [name for name, weight in zip(cleaned.names, weights, strict=True) if weight > 0.1 * weights.max()]
        what, which = ("hardly varies", "it") if len(names) == 1 else ("move as one", "one of them")
        raise NumericalError(
            f"At octave {octave}, from about row {cleaned.rows[start]} on, {listed(names)} {what}, which makes the "
            f"wavelet spectrum singular. Leave {which} out with --columns, cut that stretch, or use other --octaves."
        ) from None


def _independent(cleaned: Cleaned, spectra: Floats, counts: list[int], warnings: list[str]) -> list[int]:
    m = len(cleaned.names)
    if still := [name for name, variance in zip(cleaned.names, np.diag(spectra[0]), strict=True) if not variance]:
        raise InputError(f"No fluctuations can be measured in {listed(still)}. Choose other channels with --columns.")
    if counts[0] < 2 * m:
        return list(range(m))  # too short to tell; the choice of octaves will say so
    rounding = np.array([rounding_variance(channel, cleaned.log) for channel in cleaned.values])
    dependent = dependent_channels(spectra[:_RANK_OCTAVES], rounding)
    if dependent:
        warnings.append(
            f"The channels are linearly dependent, exactly or up to rounding: their effective rank is "
            f"{m - len(dependent)}, not {m}. Left out, as combinations of the others: "
            f"{listed([cleaned.names[k] for k in dependent])}."
        )
    return [k for k in range(m) if k not in dependent]


def _scales(spectrum: Floats, kept: list[int], names: list[str], warnings: list[str]) -> Floats:
    """What to divide the kept channels by."""
    deviations = np.sqrt(np.diag(spectrum)[kept])
    if deviations.max() <= _SCALE_RATIO * deviations.min():
        return np.ones(len(kept))
    warnings.append(
        f"The channels are on very different scales: '{names[deviations.argmax()]}' varies "
        f"{deviations.max() / deviations.min():.3g} times as much as '{names[deviations.argmin()]}'. That biases "
        "the eigenvalue methods, so all were rescaled to equal variance. The invariant methods are unaffected."
    )
    return deviations
