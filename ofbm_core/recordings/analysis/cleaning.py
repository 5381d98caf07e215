"""Deal with missing values and flat or straight stretches, and transform what is left."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..._types import Bools, Floats
from ...errors import InputError
from ...series import check_magnitude
from ...wavelets import Coefficients, coefficient_counts, transform
from ..reading.recording import Recording, listed
from .rank import rounding_variance

_STRETCHES = {"flat": "padding or a stuck sensor", "straight": "gaps that were filled in"}
_SHORTEST_RUN = 16
_MOSTLY_IDLE = 0.5
_FAR_MORE = 20


@dataclass(frozen=True, eq=False)
class Cleaned:
    """The channels that vary, cut to start and end on usable samples. `gaps` marks the others in between."""

    values: list[Floats]
    names: list[str]
    gaps: Bools
    start: int
    log: bool

    def counts(self, wavelet: str) -> list[int]:
        """How many coefficients each octave keeps, from 1 to 40."""
        whole = [count for count in coefficient_counts(len(self.gaps), wavelet, 40) if count]
        if whole and self.gaps.any():
            whole = transform(np.where(self.gaps, np.nan, 0)[:, None], (1, len(whole)), wavelet).counts.tolist()
        return whole + [0] * (40 - len(whole))

    def coefficients(self, octaves: tuple[int, int], wavelet: str, increments: bool, skip: int = 0) -> Coefficients:
        """Those that touch neither a gap nor the first `skip` samples."""
        details: list[Floats] = []
        for k, channel in enumerate(self.values):
            series = np.where(self.gaps, np.nan, channel)[skip:, None]
            series = np.log(series) if self.log else series
            check_magnitude(series)
            one = transform(series, octaves, wavelet, increments=increments)
            details = details or [np.empty((len(self.values), count)).T for count in one.counts]
            for detail, column in zip(details, one.details, strict=True):
                detail[:, k] = column[:, 0]
        return replace(one, details=tuple(details))


def clean(recording: Recording, missing: str, log: bool, warnings: list[str]) -> Cleaned:
    channels = dict(zip(recording.names, recording.values, strict=True))
    n = len(recording.values[0])
    rows = range(1, n + 1) if recording.rows is None else recording.rows
    gaps = _missing(channels, n, rows, missing, warnings)

    gaps |= _idle(channels, gaps, rows, warnings)
    kept = slice(int(gaps.argmin()), n - int(gaps[::-1].argmin()))
    for name, channel in channels.items() if log else ():
        if (bad := (channel <= 0) & ~gaps).any():
            raise InputError(
                f"--log needs positive values, but '{name}' is {channel[bad][0]:g} at row "
                f"{rows[int(bad.argmax())]}. Leave out --log, or that channel."
            )
    return Cleaned([channel[kept] for channel in channels.values()], list(channels), gaps[kept], kept.start, log)


def _missing(channels: dict[str, Floats], n: int, rows: Sequence[int], policy: str, warnings: list[str]) -> Bools:
    """The samples to leave out. With the policy `drop`, channels are removed from `channels` instead."""
    gaps, affected = np.zeros(n, bool), []
    for name, channel in channels.items():
        if (absent := ~np.isfinite(channel)).any():
            gaps |= absent
            affected.append(name)
    if not affected:
        return gaps
    found = f"Values are missing in {listed(affected)}, at rows {listed(np.sort(np.asarray(rows)[gaps]).tolist(), 5)}."
    if policy == "error":
        raise InputError(
            f"{found} Use --missing drop to leave those channels out, or --missing skip to leave out the gaps."
        )
    if policy == "skip":
        if gaps.all():
            raise InputError(f"{found} No row is complete. Use --missing drop, or choose channels with --columns.")
        warnings.append(f"{found} The wavelet coefficients that touch those rows were left out.")
        return gaps
    if len(affected) == len(channels):
        raise InputError(f"{found} That is every channel, so use --missing skip instead.")
    warnings.append(f"{found} Those channels were left out.")
    for name in affected:
        del channels[name]
    return np.zeros(n, bool)


def _idle(channels: dict[str, Floats], gaps: Bools, rows: Sequence[int], warnings: list[str]) -> Bools:
    """The samples in flat or straight stretches. Channels that have little else are removed from `channels`."""
    varying = {name: channel for name, channel in channels.items() if np.ptp(channel[~gaps])}
    if not varying:
        raise InputError("Every channel is constant, so there is nothing to analyse. Check the file's columns.")
    found: dict[str, dict[str, Bools]] = {kind: {} for kind in _STRETCHES}
    for name, channel in varying.items():
        for kind, marked in (("flat", _flat_samples(channel)), ("straight", _straight_samples(channel))):
            found[kind] |= {name: marked} if marked.any() else {}
    shares = {name: sum(marks[name].mean() for marks in found.values() if name in marks) for name in varying}
    # One channel that is idle far longer than the others would take most of their data with it.
    tolerated = min(shares.values()) + _MOSTLY_IDLE
    if dead := [name for name in channels if name not in shares or shares[name] > tolerated]:
        for name in dead:
            del channels[name]
        filled = ", or mostly filled in by straight lines" * any(name in found["straight"] for name in dead)
        warnings.append(
            f"Left out, as constant or mostly flat{filled}: {listed(dead)}. That lowers the rank to {len(channels)}."
        )
    idle = np.zeros(len(gaps), bool)
    for kind, marks in found.items():
        if affected := [name for name in marks if name in channels]:
            idle |= (marked := np.any([marks[name] for name in affected], axis=0))
            where = "every channel" if len(affected) == len(channels) else listed(affected)
            warnings.append(
                f"{marked.sum():,} samples lie in {kind} stretches, such as {_STRETCHES[kind]}, and were left out. "
                f"They start at row {rows[int(marked.argmax())]}, in {where}."
            )
    if (idle | gaps).all():
        names = listed([name for name in channels if shares[name]])
        raise InputError(f"At every row, one of {names} is flat, straight or missing. Choose others with --columns.")
    return idle


def _straight_samples(channel: Floats) -> Bools:
    """Sloping runs that bend by no more than their rounding, in a channel that elsewhere bends far more."""
    marked, bends = np.zeros(len(channel), bool), np.abs(np.diff(channel, 2))
    tolerance = 3 * np.sqrt(12 * rounding_variance(channel, log=False))
    straight, bent = bends <= tolerance, bends > tolerance
    if straight.sum() < _SHORTEST_RUN or (bent.any() and np.median(bends[bent]) < _FAR_MORE * tolerance):
        return marked
    starts, stops = np.flatnonzero(np.diff(straight, prepend=False, append=False)).reshape(-1, 2).T
    chosen = (stops - starts >= _SHORTEST_RUN) & (np.abs(channel[stops + 1] - channel[starts]) > tolerance)
    for start, stop in zip(starts[chosen], stops[chosen], strict=True):
        line = np.linspace(channel[start], channel[stop + 1], stop - start + 2)
        marked[start + 1 : stop + 1] = np.abs(channel[start : stop + 2] - line).max() <= tolerance  # its ends are real
    return marked


def _flat_samples(channel: Floats) -> Bools:
    """Runs of one value that are too long for chance, given how often this channel repeats elsewhere."""
    changes = channel[1:] != channel[:-1]
    if changes.all():
        return np.zeros(len(channel), bool)
    lengths = np.diff(np.flatnonzero(np.concatenate([[True], changes, [True]])))
    # Coarsely rounded channels repeat often, and in a slow signal their runs have a long tail.
    ordinary = np.quantile(lengths, 0.99, method="lower")
    return np.repeat(lengths >= max(_SHORTEST_RUN, 8 * ordinary, 2 * ordinary**2), lengths)
