"""Find cycles, which are lines in the spectrum, and subtract them. Leaving their frequencies out fails: lines leak."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ofbm_core._types import Floats, Ints
from ofbm_core.series import inverse_root
from ofbm_core.whittle.bands import Fourier

_FALSE_ALARMS = 1e-3  # in a recording
_BLOCK = 64  # frequencies, whose median is the background
_FEWEST_TURNS = 4
_NEAR, _FAR, _STANDS_OUT = 3, 8, 8  # a line is eight times its neighbours at these distances, and a broad peak is not
_MOST_LINES, _MOST_HARMONICS, _PASSES = 48, 24, 3
_IN_CHANNEL = 12  # times the background, for a channel to be named


@dataclass(frozen=True)
class Cycle:
    period: float  # in samples
    channels: list[str]
    harmonics: int  # lines that were removed besides the fundamental


@dataclass(frozen=True, eq=False)
class Lines:
    frequencies: Floats  # in turns per sample
    amplitudes: Floats  # (lines, 4, channels), of the `waves` of each
    cycles: list[Cycle]

    def total(self, n: int) -> Floats:
        """(n, channels): all that is subtracted."""
        total = np.zeros((n, self.amplitudes.shape[2]))
        for frequency, amplitudes in zip(self.frequencies, self.amplitudes, strict=True):
            total += waves(frequency, n) @ amplitudes
        return total


def waves(frequency: float, n: int) -> Floats:
    """A cosine and a sine, and both times the time, so that height and phase may drift."""
    time = np.arange(n)
    pair = np.column_stack([np.cos(2 * np.pi * frequency * time), np.sin(2 * np.pi * frequency * time)])
    return np.hstack([pair, pair * (2 * time / n - 1)[:, None]])


def without_cycles(
    fourier: Fourier, names: list[str], n: int, transform: Callable[[Floats], Fourier]
) -> tuple[Fourier, Lines | None]:
    """`transform` treats a table of `n` rows as the channels were treated."""
    rest, places, transforms = fourier, np.empty(0), list[Floats]()
    for _ in range(_PASSES):
        if not len(found := _lines(rest, places)[: _MOST_LINES - len(places)]):
            break
        transforms += [transform(waves(place / fourier.bands.length, n)).values.view(float) for place in found]
        places, basis = np.append(places, found), np.concatenate(transforms)
        amplitudes = np.linalg.lstsq(basis @ basis.T, basis @ fourier.values.view(float).T)[0]
        rest = replace(fourier, values=fourier.values - (amplitudes.T @ basis).view(complex))
    if not len(places):
        return fourier, None
    bins = np.rint(places).astype(int) - fourier.bands.edges[0]
    strengths = np.abs(fourier.values[:, bins]) ** 2 / _background(rest)[:, bins]
    cycles = [
        Cycle(
            fourier.bands.length / places[family[0]], _named(strengths[:, family].max(axis=1), names), len(family) - 1
        )
        for family in sorted(_families(places), key=lambda family: -strengths[:, family].max())
    ]
    return rest, Lines(places / fourier.bands.length, amplitudes.reshape(len(places), 4, -1), cycles)


def _lines(fourier: Fourier, known: Floats) -> Floats:
    """In units of the transform's frequencies, the strongest first. A harmonic of a known line needs less proof."""
    m, count = fourier.values.shape
    if 1 < m < count / 10:  # a cycle in one channel shows best in what the others cannot predict of it
        whitening = inverse_root(fourier.sample(), "spectrum")
        fourier = fourier.projected(np.vstack([np.eye(m), whitening.T @ whitening]))
    power, first = np.abs(fourier.values) ** 2, fourier.bands.edges[0]
    ratios = power / _background(fourier)
    series, heights = ratios.argmax(axis=0), ratios.max(axis=0)
    multiples = np.outer(known, np.arange(2, _MOST_HARMONICS + 1)).ravel()
    is_harmonic = np.isin(first + np.arange(count), np.concatenate([np.floor(multiples), np.ceil(multiples)]))
    needed = np.where(is_harmonic, _threshold(_FALSE_ALARMS / len(ratios)), _threshold(_FALSE_ALARMS / ratios.size))
    found: list[float] = []
    for k in sorted(np.flatnonzero(heights > needed).tolist(), key=lambda k: -heights[k]):
        own = power[series[k]]
        sides = own[max(k - _FAR, 0) : max(k - _NEAR + 1, 0)], own[k + _NEAR : k + _FAR + 1]
        is_line = is_harmonic[k] or all(own[k] > _STANDS_OUT * side.mean() for side in sides if len(side))
        if is_line and first + k >= _FEWEST_TURNS and all(abs(first + k - other) > 2 for other in (*known, *found)):
            found.append(first + _summit(fourier.values[series[k]], k))
    return np.array(found)


def _background(fourier: Fourier) -> Floats:
    """Medians over blocks of frequencies, taken about a power law."""
    bands, count = fourier.bands, fourier.values.shape[1]
    slopes = np.polyfit(np.log(bands.frequencies), np.log(fourier.variances), 1, w=np.minimum(bands.counts, 16) ** 0.5)[
        0
    ]
    laws = np.exp(np.outer(slopes, np.log(np.arange(bands.edges[0], bands.edges[-1]))))
    flat, size = np.abs(fourier.values) ** 2 / laws, min(_BLOCK, count)
    starts = np.minimum(np.arange(0, count, size), count - size)
    medians = np.median(flat[:, starts[:, None] + np.arange(size)], axis=2)
    return laws * [np.interp(np.arange(count), starts + size / 2, each) for each in medians]


def _threshold(probability: float) -> float:
    """The ratio to the median of a block that an exponential variable exceeds with this probability."""
    ratios, others = np.arange(1.0, 200), np.arange(_BLOCK // 2 + 1, _BLOCK + 1)
    return float(ratios[np.argmax(np.prod(others / (others + ratios[:, None]), axis=1) < probability)])


def _summit(values: np.ndarray, k: int) -> float:
    """Where the transform peaks between its frequencies."""
    near, grid = np.arange(max(k - _FAR, 0), min(k + _FAR + 1, len(values))), k + np.linspace(-1, 1, 201)
    distances = grid[:, None] - near
    return float(grid[np.abs(np.exp(-1j * np.pi * distances) * np.sinc(distances) @ values[near]).argmax()])


def _families(places: Floats) -> list[list[int]]:
    """Each fundamental, followed by its harmonics."""
    families: list[list[int]] = []
    for line in np.argsort(places).tolist():
        orders: Ints = np.rint([places[line] / places[family[0]] for family in families]).astype(int)
        for order, family in zip(orders, families, strict=True):
            if order <= _MOST_HARMONICS and abs(places[line] - order * places[family[0]]) < 1 + 0.1 * order:
                family.append(line)
                break
        else:
            families.append([line])
    return families


def _named(strengths: Floats, names: list[str]) -> list[str]:
    return [name for name, each in zip(names, strengths, strict=True) if each >= min(_IN_CHANNEL, strengths.max())]
