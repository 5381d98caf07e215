"""Decide which channels and which samples of a recording hold a signal.

First, missing values cost their rows or their channels, as `missing.py` decides. Then the channels with too little
signal are left out, and so are the rows in which any other channel is flat, was filled in or has a spike. What only
looks odd is kept, and `oddities.py` points it out.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from ofbm_core._types import Bools, Floats
from ofbm_core.errors import InputError

from ..reading.recording import Recording, listed
from ..reading.rows import RowLabels
from .faults import flat_samples, moving_share, straight_samples
from .missing import handle_missing
from .oddities import find_oddities
from .options import Options

Stretches = dict[str, Bools]  # the samples of one channel in each kind of idle stretch that it has
_CAUSES = {"flat": "padding, or a stuck or saturated sensor", "straight": "missing values that were filled in"}
_MOSTLY_IDLE = 0.5  # a channel that is idle for this share longer than the best would take most of the others' rows
_STEPWISE = 0.05  # a channel that moves this rarely, beside the liveliest one, was sampled at another rate


@dataclass(frozen=True, eq=False)
class Cleaned:
    """The channels that vary, cut to start and end on usable samples. `holes` marks the others in between."""

    values: list[Floats]
    names: list[str]
    holes: Bools
    rows: RowLabels
    kept: slice  # of the recording
    is_sample: Bools  # for each place of the recording: whether it holds a sample, and not a border between segments
    log: bool
    rate: float | None
    warnings: list[str]
    doubts: list[str]  # those warnings that keep any verdict from being firm

    @property
    def n_samples(self) -> int:
        return int(self.is_sample[self.kept].sum())

    @cached_property
    def segments(self) -> list[slice]:
        """The independent parts, between the borders."""
        return segments_between(~self.is_sample[self.kept])

    def only(self, chosen: Sequence[int]) -> "Cleaned":
        """Return the channels at these places."""
        return replace(self, values=[self.values[k] for k in chosen], names=[self.names[k] for k in chosen])

    def series(self, channel: int) -> Floats:
        """Return a channel as it is analysed, with NaN in the holes."""
        series = np.where(self.holes, np.nan, self.values[channel])
        return np.log(series) if self.log else series

    def combine(self, weights: Floats) -> Floats:
        """Return (samples, combinations) at every row of the recording, for weights shaped (channels, combinations)."""
        whole = np.full((len(self.is_sample), weights.shape[1]), np.nan)
        whole[self.kept] = 0
        for channel in np.flatnonzero(weights.any(axis=1)).tolist():
            whole[self.kept] += np.outer(self.series(channel), weights[channel])
        return whole if self.is_sample.all() else whole[self.is_sample]


def segments_between(is_border: Bools) -> list[slice]:
    borders = [-1, *np.flatnonzero(is_border).tolist(), len(is_border)]
    return [slice(before + 1, after) for before, after in pairwise(borders)]


def clean(recording: Recording, options: Options) -> Cleaned:
    """Return the part of a recording that holds a signal, with a warning for each thing that was left out."""
    present = handle_missing(recording, options)
    stretches = {}
    for name, channel in present.channels.items():
        stretches[name] = _find_idle_stretches(channel, present.holes, options.increments)

    reasons = _find_idle_channels(present.channels, present.holes, stretches)
    channels = {name: channel for name, channel in present.channels.items() if name not in reasons}
    stretches = {name: stretches[name] for name in channels}
    holes = _add_idle_samples(present.holes, stretches)
    if options.log:
        _check_positive(channels, holes, recording.rows)

    oddities = find_oddities(channels, present.holes, recording.rows, options.log)
    holes = holes | np.isin(np.arange(len(holes)), oddities.spikes)
    warnings = [*recording.warnings, *present.warnings, *oddities.doubts, *oddities.remarks]
    warnings += _describe_idle_channels(reasons, len(channels))
    warnings += _describe_idle_samples(stretches, recording.rows)
    usable = np.flatnonzero(~holes)
    kept = slice(int(usable[0]), int(usable[-1]) + 1)
    return Cleaned(
        values=[channel[kept] for channel in channels.values()],
        names=list(channels),
        holes=holes[kept],
        rows=recording.rows[kept],
        kept=kept,
        is_sample=~recording.borders,
        log=options.log,
        rate=options.rate or recording.rate,
        warnings=warnings,
        doubts=oddities.doubts,
    )


def _find_idle_stretches(channel: Floats, holes: Bools, increments: bool) -> Stretches:
    found = {"flat": flat_samples(channel, increments) & ~holes, "straight": straight_samples(channel) & ~holes}
    return {kind: marked for kind, marked in found.items() if marked.any()}


def _find_idle_channels(channels: dict[str, Floats], holes: Bools, stretches: dict[str, Stretches]) -> dict[str, str]:
    """Return the reason for each channel that has too little signal."""
    moving = {name: moving_share(channel[~holes]) for name, channel in channels.items()}
    liveliest = max(moving.values())
    if not liveliest:
        raise InputError(f"Every channel is constant ({listed(list(channels))}). Check the file's columns.")
    stepwise = [name for name in channels if moving[name] < _STEPWISE * liveliest]
    idle_shares = {name: sum(marked.mean() for marked in stretches[name].values()) for name in channels}
    least_idle = min(idle_shares[name] for name in channels if name not in stepwise)

    reasons = {}
    for name in channels:
        is_mostly_idle = idle_shares[name] > least_idle + _MOSTLY_IDLE
        if not moving[name]:
            reasons[name] = "constant"
        elif is_mostly_idle and "straight" in stretches[name]:
            reasons[name] = "mostly filled in by straight lines"
        elif is_mostly_idle:
            reasons[name] = "mostly flat or railed"
        elif name in stepwise:
            reasons[name] = "stepwise"
    return reasons


def _add_idle_samples(holes: Bools, stretches: dict[str, Stretches]) -> Bools:
    """Return the holes, with the samples at which any of these channels is flat or straight."""
    for own in stretches.values():
        for marked in own.values():
            holes = holes | marked
    if holes.all():
        names = listed([name for name, own in stretches.items() if own])
        raise InputError(f"At every row, one of {names} is flat, straight or missing. Choose others with --columns.")
    return holes


def _check_positive(channels: dict[str, Floats], holes: Bools, rows: RowLabels) -> None:
    for name, channel in channels.items():
        bad = np.flatnonzero((channel <= 0) & ~holes)
        if len(bad):
            raise InputError(
                f"--log needs positive values, but '{name}' is {channel[bad[0]]:g} at {rows.name(bad[0])}. "
                "Leave out --log or that channel, or if the value means that one is missing, use --na-values."
            )


def _describe_idle_channels(reasons: dict[str, str], n_kept: int) -> list[str]:
    clauses = []
    for reason in dict.fromkeys(reasons.values()):
        names = [name for name in reasons if reasons[name] == reason]
        clauses.append(f"as {reason}: {listed(names)}")
    return [f"Left out, {'; '.join(clauses)}. That lowers the rank to {n_kept}."] if clauses else []


def _describe_idle_samples(stretches: dict[str, Stretches], rows: RowLabels) -> list[str]:
    warnings = []
    for kind, causes in _CAUSES.items():
        affected = [name for name in stretches if kind in stretches[name]]
        if not affected:
            continue
        marked = np.any([stretches[name][kind] for name in affected], axis=0)
        where = "every channel" if len(affected) == len(stretches) else listed(affected)
        warnings.append(
            f"{marked.sum():,} samples lie in {kind} stretches, such as {causes}, and were left out. "
            f"They start at {rows.name(int(marked.argmax()))}, in {where}."
        )
    return warnings
