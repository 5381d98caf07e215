"""Find cycles, which are lines in the spectrum, and subtract them. Leaving their frequencies out fails: lines leak.

A line's *place* is its frequency in units of the transform's own, which is about its number of turns in the recording.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from ofbm_core._types import Floats
from ofbm_core.counting.whittle.bands import Fourier
from ofbm_core.series import inverse_root

from .survey import EVEN_COUNT

_FALSE_ALARMS = 1e-3  # in a recording
_BLOCK = 64  # frequencies, whose median is the background
_FEWEST_TURNS = 4  # a slower wave cannot be told from the wandering of a path
_NEAR, _FAR, _STANDS_OUT = 3, 8, 8  # a line is eight times its neighbours at these distances, and a broad peak is not
_LINE_WIDTH = 2  # places on either side, within which a line leaks too strongly for another to show
_MOST_LINES = 48
_MOST_HARMONICS = 24
_PASSES = 3  # a strong line hides weak ones until it is subtracted
_FREQUENCIES_TO_PREDICT = 10  # for each channel, from which the others can predict it
_IN_CHANNEL = 12  # times the background, for a channel to be named; chance gives that once in 4,000
_PLACE_ERROR = 0.1  # of a fundamental, which each harmonic multiplies
_N_WAVES = 4  # for each line


@dataclass(frozen=True)
class Cycle:
    period: float  # in samples
    channels: list[str]
    harmonics: int  # lines that were removed besides the fundamental


@dataclass(frozen=True, eq=False)
class Lines:
    """The lines that were subtracted."""

    frequencies: Floats  # in turns per sample
    amplitudes: Floats  # (lines, waves, channels)
    cycles: list[Cycle]

    def total(self, n_samples: int) -> Floats:
        """Return all that is subtracted, shaped (samples, channels)."""
        total = np.zeros((n_samples, self.amplitudes.shape[-1]))
        for frequency, amplitudes in zip(self.frequencies, self.amplitudes, strict=True):
            total += _make_waves(frequency, n_samples) @ amplitudes
        return total


def remove_cycles(
    fourier: Fourier, names: list[str], n_samples: int, transform: Callable[[Floats], Fourier]
) -> tuple[Fourier, Lines | None]:
    """Return the transform without its lines, and those. `transform` treats a table as the channels were treated."""
    rest = fourier
    places: list[float] = []
    transforms = []  # of the waves of each line
    for _ in range(_PASSES):
        found = _find_lines(rest, places)[: _MOST_LINES - len(places)]
        if not found:
            break
        places += found
        for place in found:
            waves = _make_waves(place / fourier.bands.length, n_samples)
            transforms.append(transform(waves).values.view(float))
        basis = np.concatenate(transforms)
        amplitudes, *_ = np.linalg.lstsq(basis @ basis.T, basis @ fourier.values.view(float).T)
        rest = replace(fourier, values=fourier.values - (amplitudes.T @ basis).view(complex))
    if not places:
        return fourier, None
    frequencies = np.array(places) / fourier.bands.length
    cycles = _describe_cycles(places, fourier, _background(rest), names)
    lost = np.sum(np.linalg.qr(basis.T).Q ** 2, axis=1)
    return rest.restored(lost), Lines(frequencies, amplitudes.reshape(len(places), _N_WAVES, -1), cycles)


def _make_waves(frequency: float, n_samples: int) -> Floats:
    """Return a cosine and a sine, and both times the time, so that height and phase may drift."""
    time = np.arange(n_samples)
    angles = 2 * np.pi * frequency * time
    steady = np.column_stack([np.cos(angles), np.sin(angles)])
    drift = 2 * time / n_samples - 1
    return np.hstack([steady, steady * drift[:, None]])


def _find_lines(fourier: Fourier, known: list[float]) -> list[float]:
    """Return the places of further lines, the strongest first. A harmonic of a known line needs less proof."""
    m, n_frequencies = fourier.values.shape
    if 1 < m < n_frequencies / _FREQUENCIES_TO_PREDICT:
        # A cycle in one channel shows best in what the others cannot predict of it.
        whitening = inverse_root(fourier.sample(), "spectrum")
        fourier = fourier.projected(np.vstack([np.eye(m), whitening.T @ whitening]))
    power = np.abs(fourier.values) ** 2
    ratios = power / _background(fourier)  # (series, frequencies)
    clearest = ratios.argmax(axis=0)
    heights = ratios.max(axis=0)

    lowest_place = fourier.bands.edges[0]
    places = lowest_place + np.arange(n_frequencies)
    multiples = np.outer(known, np.arange(2, _MOST_HARMONICS + 1))
    is_harmonic = np.isin(places, [np.floor(multiples), np.ceil(multiples)])
    needed = np.where(is_harmonic, _threshold(_FALSE_ALARMS / len(ratios)), _threshold(_FALSE_ALARMS / ratios.size))
    candidates = np.flatnonzero((heights > needed) & (places >= _FEWEST_TURNS))

    found: list[float] = []
    for k in sorted(candidates.tolist(), key=lambda k: -heights[k]):
        is_new = all(abs(places[k] - other) > _LINE_WIDTH for other in known + found)
        if is_new and (is_harmonic[k] or _is_narrow(power[clearest[k]], k)):
            found.append(lowest_place + _find_summit(fourier.values[clearest[k]], k))
    return found


def _is_narrow(power: Floats, peak: int) -> bool:
    below = power[max(peak - _FAR, 0) : max(peak - _NEAR + 1, 0)]
    above = power[peak + _NEAR : peak + _FAR + 1]
    return all(power[peak] > _STANDS_OUT * side.mean() for side in (below, above) if len(side))


def _background(fourier: Fourier) -> Floats:
    """Return each series' power without its lines: medians over blocks of frequencies, taken about a power law."""
    bands = fourier.bands
    weights = np.sqrt(np.minimum(bands.counts, EVEN_COUNT))
    slopes, _ = np.polyfit(np.log(bands.frequencies), np.log(fourier.variances), 1, w=weights)
    laws = np.exp(np.outer(slopes, np.log(np.arange(bands.edges[0], bands.edges[-1]))))
    flattened = np.abs(fourier.values) ** 2 / laws

    n_frequencies = flattened.shape[1]
    size = min(_BLOCK, n_frequencies)
    starts = np.minimum(np.arange(0, n_frequencies, size), n_frequencies - size)
    medians = np.median(flattened[:, starts[:, None] + np.arange(size)], axis=2)
    return laws * [np.interp(np.arange(n_frequencies), starts + size / 2, own) for own in medians]


def _threshold(probability: float) -> float:
    """Return the whole ratio to a block's median that an exponential variable exceeds with at most this probability.

    That median is a sum of exponential variables with the rates n, n − 1, …, n / 2 + 1, which gives the product below.
    """
    ratios = np.arange(1.0, 200)
    rates = np.arange(_BLOCK // 2 + 1, _BLOCK + 1)
    probabilities = np.prod(rates / (rates + ratios[:, None]), axis=1)
    return float(ratios[np.argmax(probabilities < probability)])


def _find_summit(values: np.ndarray, peak: int) -> float:
    """Return where a transform peaks between its frequencies, to a hundredth of their distance."""
    near = np.arange(max(peak - _FAR, 0), min(peak + _FAR + 1, len(values)))
    grid = peak + np.linspace(-1, 1, 201)
    distances = grid[:, None] - near
    interpolated = np.exp(-1j * np.pi * distances) * np.sinc(distances) @ values[near]
    return float(grid[np.abs(interpolated).argmax()])


def _describe_cycles(places: list[float], fourier: Fourier, background: Floats, names: list[str]) -> list[Cycle]:
    """Return a cycle for each fundamental, the strongest first."""
    nearest = np.rint(places).astype(int) - fourier.bands.edges[0]
    strengths = np.abs(fourier.values[:, nearest]) ** 2 / background[:, nearest]  # (channels, lines)
    cycles = []
    for family in sorted(_group_harmonics(places), key=lambda family: -strengths[:, family].max()):
        fundamental, *harmonics = family
        by_channel = strengths[:, family].max(axis=1)
        shows_it = by_channel >= min(_IN_CHANNEL, by_channel.max())
        period = fourier.bands.length / places[fundamental]
        cycles.append(Cycle(period, list(compress(names, shows_it)), len(harmonics)))
    return cycles


def _group_harmonics(places: list[float]) -> list[list[int]]:
    """Return the lines in families, each a fundamental followed by its harmonics."""
    families: list[list[int]] = []
    for line in np.argsort(places).tolist():
        for family in families:
            fundamental = places[family[0]]
            order = round(places[line] / fundamental)
            if order <= _MOST_HARMONICS and abs(places[line] - order * fundamental) < 1 + _PLACE_ERROR * order:
                family.append(line)
                break
        else:
            families.append([line])
    return families
