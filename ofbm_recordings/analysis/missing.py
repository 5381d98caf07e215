"""Deal with missing values: refuse them, drop their channels, or skip their rows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ofbm_core._types import Bools, Floats
from ofbm_core.errors import InputError

from ..reading.recording import Recording, listed
from .options import Options


@dataclass(frozen=True, eq=False)
class Present:
    """Channels that have a value at every sample outside the `holes`."""

    channels: dict[str, Floats]
    holes: Bools
    warnings: list[str]


def handle_missing(recording: Recording, options: Options) -> Present:
    """Apply the policy of `--missing`, to the declared codes for missing values too."""
    if recording.holes.all():
        raise InputError("Every sample is marked as bad, so there is nothing to analyse. Check the annotations.")
    channels = {}
    absences = {}  # of the channels that have any, outside the recording's own holes
    for name, values in zip(recording.names, recording.values, strict=True):
        channels[name] = _blank_codes(values, options.choice.na_values)
        is_absent = ~np.isfinite(channels[name]) & ~recording.holes
        if is_absent.any():
            absences[name] = is_absent

    policy = options.missing or ("skip" if options.choice.na_values else "error")
    warnings = []
    dead = _find_dead(recording.names, absences, recording.holes) if policy == "skip" else []
    if dead:
        warnings.append(
            f"Left out, as missing in so many rows that the other channels would lose most of theirs: {listed(dead)}."
        )
    for name in dead:
        del channels[name], absences[name]
    if not absences:
        return Present(channels, recording.holes, warnings)

    is_incomplete = np.any(list(absences.values()), axis=0)
    where = recording.rows.name_all(np.flatnonzero(is_incomplete))
    found = f"Values are missing in {listed(list(absences))}, at {where}."
    if policy == "skip":
        holes = recording.holes | is_incomplete
        if holes.all():
            raise InputError(f"{found} No row is complete. Use --missing drop, or choose channels with --columns.")
        return Present(channels, holes, [*warnings, f"{found} Those rows were left out."])
    if policy == "drop":
        complete = {name: channel for name, channel in channels.items() if name not in absences}
        if not complete:
            raise InputError(f"{found} That is every channel, so use --missing skip instead.")
        return Present(complete, recording.holes, [f"{found} Those channels were left out."])
    raise InputError(
        f"{found} Use --missing drop to leave those channels out, or --missing skip to leave out those rows."
    )


def _blank_codes(channel: Floats, codes: Sequence[str]) -> Floats:
    """Return a channel with NaN in place of each code, also where that was stored in single precision."""
    for text in codes:
        try:
            code = float(text)
        except ValueError:  # a word, which was dealt with when the text was read
            continue
        with np.errstate(over="ignore"):
            is_code = (channel == code) | (channel == float(np.float32(code)))
        if is_code.any():
            channel = np.where(is_code, np.nan, channel)
    return channel


def _find_dead(names: list[str], absences: dict[str, Bools], holes: Bools) -> list[str]:
    """Return the channels whose loss keeps the most values, if that at least doubles the complete rows."""
    best_first = sorted(names, key=lambda name: np.sum(absences.get(name, 0)))
    is_complete = ~holes
    n_rows = {}  # that are complete, by the number of channels that are kept
    for n_kept, name in enumerate(best_first, 1):
        if name in absences:
            is_complete = is_complete & ~absences[name]
        n_rows[n_kept] = int(is_complete.sum())
    best = max(n_rows, key=lambda n_kept: n_kept * n_rows[n_kept])
    if not n_rows[best] or n_rows[best] < 2 * n_rows[len(names)]:
        return []
    return [name for name in names if name in best_first[best:]]
