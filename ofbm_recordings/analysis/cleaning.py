"""Deal with missing values and with stretches that hold no signal."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from ofbm_core._types import Bools, Floats
from ofbm_core.errors import InputError

from ..reading.recording import Recording, listed
from .faults import flat_samples, is_skewed, jumps, moving_share, straight_samples
from .options import Options

Stretches = dict[str, Bools]  # the samples of one channel in each kind of stretch that it has
_STRETCHES = {"flat": "padding, or a stuck or saturated sensor", "straight": "missing values that were filled in"}
_MOSTLY_IDLE = 0.5
_STEPWISE = 0.05  # a channel that moves this rarely, beside the liveliest one


@dataclass(frozen=True, eq=False)
class Cleaned:
    """The channels that vary, cut to start and end on usable samples. `gaps` marks the others in between."""

    values: list[Floats]
    names: list[str]
    gaps: Bools
    rows: Sequence[int]  # as messages give them
    start: int
    samples: Bools  # before the cut: whether each place holds a sample, and not a border between segments
    log: bool
    doubts: list[str]  # what keeps any verdict from being firm

    @property
    def n_samples(self) -> int:
        return int(self.samples[self.start : self.start + len(self.gaps)].sum())

    @cached_property
    def segments(self) -> list[slice]:
        """The independent parts, between the borders."""
        borders = np.flatnonzero(~self.samples[self.start : self.start + len(self.gaps)]).tolist()
        return [slice(start + 1, stop) for start, stop in pairwise([-1, *borders, len(self.gaps)])]

    def of_channels(self, chosen: Sequence[int]) -> "Cleaned":
        return replace(self, values=[self.values[k] for k in chosen], names=[self.names[k] for k in chosen])

    def series(self, k: int) -> Floats:
        """A channel as it is analysed, with NaN in the gaps."""
        series = np.where(self.gaps, np.nan, self.values[k])
        return np.log(series) if self.log else series

    def combined(self, weights: Floats) -> Floats:
        """(samples, combinations) for `weights` shaped (channels, combinations), at every row of the recording."""
        whole = np.full((len(self.samples), weights.shape[1]), np.nan)
        inside = whole[self.start : self.start + len(self.gaps)]
        inside[:] = 0
        for k in np.flatnonzero(weights.any(axis=1)).tolist():
            inside += np.outer(self.series(k), weights[k])
        return whole if self.samples.all() else whole[self.samples]


def clean(recording: Recording, options: Options, warnings: list[str]) -> Cleaned:
    channels = {name: _without_codes(x, options) for name, x in zip(recording.names, recording.values, strict=True)}
    n = len(recording.values[0])
    rows = range(1, n + 1) if recording.rows is None else recording.rows
    gaps = np.zeros(n, bool) if recording.gaps is None else recording.gaps
    if gaps.all():
        raise InputError("Every sample is marked as bad, so there is nothing to analyse. Check the annotations.")
    policy = options.missing or ("skip" if options.choice.na_values else "error")
    if policy == "skip" and (dead := _mostly_missing(channels, gaps)):
        warnings.append(
            f"Left out, as missing in so many rows that the other channels would lose most of theirs: {listed(dead)}."
        )
        channels = _without(channels, dead)
    channels, gaps = _apply_missing_policy(channels, gaps, rows, policy, warnings)
    codes = _jumps(channels, gaps, rows, options.log, warnings)
    stretches = {name: _idle_stretches(channel, gaps, options.increments) for name, channel in channels.items()}
    if idle := _idle_channels(channels, gaps, stretches):
        told = "; ".join(f"as {why}: {listed(names)}" for why, names in idle.items())
        channels = _without(channels, [name for names in idle.values() for name in names])
        warnings.append(f"Left out, {told}. That lowers the rank to {len(channels)}.")
    gaps = gaps | _idle_samples({name: stretches[name] for name in channels}, gaps, rows, warnings)
    kept = slice(int(gaps.argmin()), n - int(gaps[::-1].argmin()))
    for name, channel in channels.items() if options.log else ():
        if (bad := (channel <= 0) & ~gaps).any():
            raise InputError(
                f"--log needs positive values, but '{name}' is {channel[bad][0]:g} at row {rows[int(bad.argmax())]}. "
                "Leave out --log or that channel, or if the value means that one is missing, use --na-values."
            )
    values = [channel[kept] for channel in channels.values()]
    samples = np.ones(n, bool) if recording.borders is None else ~recording.borders
    doubts = list(dict.fromkeys(doubt for name, doubt in codes.items() if name in channels))
    return Cleaned(values, list(channels), gaps[kept], rows[kept], kept.start, samples, options.log, doubts)


def _without(channels: dict[str, Floats], names: Sequence[str]) -> dict[str, Floats]:
    return {name: channel for name, channel in channels.items() if name not in names}


def _without_codes(channel: Floats, options: Options) -> Floats:
    for text in options.choice.na_values:
        with suppress(ValueError), np.errstate(over="ignore"):  # a word is dealt with when the text is read
            if (found := (channel == float(text)) | (channel == float(np.float32(text)))).any():
                channel = np.where(found, np.nan, channel)
    return channel


def _jumps(
    channels: dict[str, Floats], gaps: Bools, rows: Sequence[int], log: bool, warnings: list[str]
) -> dict[str, str]:
    """Warn of spikes, and of codes for missing values. The latter are returned too, by channel."""
    found = {name: jumps(np.where(gaps, np.nan, x) if gaps.any() else x) for name, x in channels.items()}
    doubts: dict[str, str] = {}
    for code in dict.fromkeys(each.code for each in found.values() if each.code is not None):
        names = [name for name, each in found.items() if each.code == code]
        count, text = sum(int(np.sum(channels[name] == code)) for name in names), _shortest(code)
        warnings.append(
            f"The value {text} stands {count:,} times in {listed(names)}, far from its neighbours. It looks like a "
            f"code for missing values, which would pass for an exponent. If so, pass --na-values {text}"
        )
        doubts |= dict.fromkeys(names, warnings[-1])
    skewed = [name for name, each in found.items() if len(each.spikes) and is_skewed(channels[name][~gaps])]
    if skewed and not log:
        warnings.append(
            f"The values of {listed(skewed)} are positive and strongly skewed. Their peaks were kept as data, and "
            "--log may help."
        )
    if spiky := [name for name, each in found.items() if len(each.spikes) and name not in skewed]:
        places = np.unique(np.concatenate([found[name].spikes for name in spiky]))
        warnings.append(
            f"There are isolated spikes in {listed(spiky)}, at {_rows_text(np.asarray(rows)[places])}. "
            "They were kept. If they are faults, write NaN in their place and use --missing skip."
        )
    return doubts


def _shortest(value: float) -> str:
    """Text that `--na-values` turns back into this value, even if it was stored in single precision."""
    single = abs(value) < 1e38 and float(np.float32(value)) == value
    return str(np.float32(value) if single else value).removesuffix(".0")


def _mostly_missing(channels: dict[str, Floats], known: Bools) -> list[str]:
    """The channels whose loss keeps the most values, if that at least doubles the complete rows."""
    names = sorted(channels, key=lambda name: np.sum(~np.isfinite(channels[name]) & ~known))
    complete, rows = ~known, []
    for name in names:
        complete = complete & np.isfinite(channels[name])
        rows.append(int(complete.sum()))
    kept = 1 + int(np.argmax(np.arange(1, len(rows) + 1) * rows))
    return [name for name in channels if name in names[kept:]] if rows[kept - 1] >= 2 * rows[-1] and rows[0] else []


def _apply_missing_policy(
    channels: dict[str, Floats], known: Bools, rows: Sequence[int], policy: str, warnings: list[str]
) -> tuple[dict[str, Floats], Bools]:
    """The channels that are kept, and the samples to leave out, which include the `known` gaps."""
    gaps, affected = np.zeros(len(known), bool), []
    for name, channel in channels.items():
        if (absent := ~np.isfinite(channel) & ~known).any():
            gaps |= absent
            affected.append(name)
    if not affected:
        return channels, known
    found = f"Values are missing in {listed(affected)}, at {_rows_text(np.asarray(rows)[gaps])}."
    if policy == "error":
        raise InputError(
            f"{found} Use --missing drop to leave those channels out, or --missing skip to leave out those rows."
        )
    if policy == "skip":
        if (gaps | known).all():
            raise InputError(f"{found} No row is complete. Use --missing drop, or choose channels with --columns.")
        warnings.append(f"{found} Those rows were left out.")
        return channels, known | gaps
    if len(affected) == len(channels):
        raise InputError(f"{found} That is every channel, so use --missing skip instead.")
    warnings.append(f"{found} Those channels were left out.")
    return _without(channels, affected), known


def _idle_stretches(channel: Floats, gaps: Bools, increments: bool) -> Stretches:
    found = {"flat": flat_samples(channel, increments) & ~gaps, "straight": straight_samples(channel) & ~gaps}
    return {kind: marked for kind, marked in found.items() if marked.any()}


def _idle_channels(channels: dict[str, Floats], gaps: Bools, stretches: dict[str, Stretches]) -> dict[str, list[str]]:
    """Those with too little signal, by the reason."""
    varying = {name: channel for name, channel in channels.items() if np.ptp(channel[~gaps])}
    if not varying:
        raise InputError(f"Every channel is constant ({listed(list(channels))}). Check the file's columns.")
    shares = {name: sum(marked.mean() for marked in stretches[name].values()) for name in varying}
    moving = {name: moving_share(channel[~gaps] if gaps.any() else channel) for name, channel in varying.items()}
    stepwise = [name for name in varying if moving[name] < _STEPWISE * max(moving.values())]
    # One channel that is idle far longer than the others would take most of their data with it.
    tolerated = min(shares[name] for name in varying if name not in stepwise) + _MOSTLY_IDLE
    idle = defaultdict(list)
    for name in channels:
        if name not in varying:
            idle["constant"].append(name)
        elif shares[name] > tolerated:
            how = "filled in by straight lines" if "straight" in stretches[name] else "flat or railed"
            idle[f"mostly {how}"].append(name)
        elif name in stepwise:
            idle["stepwise"].append(name)
    return idle


def _idle_samples(stretches: dict[str, Stretches], gaps: Bools, rows: Sequence[int], warnings: list[str]) -> Bools:
    """Those at which any of these channels is flat or straight."""
    idle = np.zeros(len(gaps), bool)
    for kind, example in _STRETCHES.items():
        if affected := [name for name, own in stretches.items() if kind in own]:
            marked = np.any([stretches[name][kind] for name in affected], axis=0)
            idle |= marked
            where = "every channel" if len(affected) == len(stretches) else listed(affected)
            warnings.append(
                f"{marked.sum():,} samples lie in {kind} stretches, such as {example}, and were left out. "
                f"They start at row {rows[int(marked.argmax())]}, in {where}."
            )
    if (idle | gaps).all():
        names = listed([name for name, own in stretches.items() if own])
        raise InputError(f"At every row, one of {names} is flat, straight or missing. Choose others with --columns.")
    return idle


def _rows_text(rows: np.ndarray) -> str:
    return f"{'row' if len(rows) == 1 else 'rows'} {listed(np.sort(rows).tolist(), 5)}"
