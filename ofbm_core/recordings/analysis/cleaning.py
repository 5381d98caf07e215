"""Deal with missing values and flat stretches, and transform what is left."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..._types import Bools, Floats
from ...errors import InputError, check_choice
from ...series import check_magnitude
from ...wavelets import Coefficients, coefficient_counts, transform
from ..reading.recording import Recording, listed

MISSING_POLICIES = ("error", "drop", "skip")
_SHORTEST_FLAT = 16
_MOSTLY_FLAT = 0.5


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

    def coefficients(self, last_octave: int, wavelet: str, increments: bool) -> Coefficients:
        """Octaves 1 … last, without the coefficients that touch a gap."""
        details: list[Floats] = []
        for k, channel in enumerate(self.values):
            series = np.where(self.gaps, np.nan, channel)[:, None]
            series = np.log(series) if self.log else series
            check_magnitude(series)
            one = transform(series, (1, last_octave), wavelet, increments=increments)
            details = details or [np.empty((len(self.values), count)).T for count in one.counts]
            for detail, column in zip(details, one.details, strict=True):
                detail[:, k] = column[:, 0]
        return replace(one, details=tuple(details))


def clean(recording: Recording, missing: str, log: bool, warnings: list[str]) -> Cleaned:
    check_choice("way to treat missing values", missing, MISSING_POLICIES)
    channels = dict(zip(recording.names, recording.values, strict=True))
    n = len(recording.values[0])
    rows = range(1, n + 1) if recording.rows is None else recording.rows
    gaps = _missing(channels, n, rows, missing, warnings)

    flat = _flat(channels, gaps, rows, warnings)
    gaps |= flat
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


def _flat(channels: dict[str, Floats], gaps: Bools, rows: Sequence[int], warnings: list[str]) -> Bools:
    """The samples in flat stretches. Constant and mostly flat channels are removed from `channels`."""
    shares = {name: _flat_samples(channel).mean() for name, channel in channels.items() if np.ptp(channel[~gaps])}
    if not shares:
        raise InputError("Every channel is constant, so there is nothing to analyse. Check the file's columns.")
    # One channel that is flat far longer than the others would take most of their data with it.
    tolerated = min(shares.values()) + _MOSTLY_FLAT
    if dead := [name for name in channels if name not in shares or shares[name] > tolerated]:
        for name in dead:
            del channels[name]
        warnings.append(
            f"Left out, as constant or mostly flat: {listed(dead)}. That lowers the rank to {len(channels)}."
        )
    flat, affected = np.zeros(len(gaps), bool), [name for name in channels if shares[name]]
    for name in affected:
        flat |= _flat_samples(channels[name])
    if (flat | gaps).all():
        raise InputError(f"At every row, one of {listed(affected)} is flat or missing. Choose others with --columns.")
    if affected:
        where = "every channel" if len(affected) == len(channels) else listed(affected)
        warnings.append(
            f"{flat.sum():,} samples lie in flat stretches, such as padding or a stuck sensor, and were left out. "
            f"They start at row {rows[int(flat.argmax())]}, in {where}."
        )
    return flat


def _flat_samples(channel: Floats) -> Bools:
    """Runs of one value that are too long for chance, given how often this channel repeats elsewhere."""
    changes = channel[1:] != channel[:-1]
    if changes.all():
        return np.zeros(len(channel), bool)
    lengths = np.diff(np.flatnonzero(np.concatenate([[True], changes, [True]])))
    # Coarsely rounded channels repeat often, and in a slow signal their runs have a long tail.
    ordinary = np.quantile(lengths, 0.99, method="lower")
    return np.repeat(lengths >= max(_SHORTEST_FLAT, 8 * ordinary, 2 * ordinary**2), lengths)
