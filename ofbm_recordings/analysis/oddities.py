"""Point out values that may be no signal: codes for missing values and levels, which are kept, and spikes."""

from dataclasses import dataclass

import numpy as np

from ofbm_core._types import Bools, Floats, Ints

from ..reading.recording import listed
from ..reading.rows import RowLabels
from .faults import Jumps, find_jumps, has_few_levels, is_skewed


@dataclass(frozen=True)
class Oddities:
    doubts: list[str]  # which keep any verdict from being firm
    remarks: list[str]
    spikes: Ints  # the samples at which some channel has one


def find_oddities(channels: dict[str, Floats], holes: Bools, rows: RowLabels, log: bool) -> Oddities:
    jumps = {name: find_jumps(np.where(holes, np.nan, channel)) for name, channel in channels.items()}
    doubts = _describe_codes(channels, jumps)
    coarse = [name for name, channel in channels.items() if has_few_levels(channel[~holes])]
    if coarse:
        doubts.append(f"There are only a few different values in {listed(coarse)}, as in a switch or a list of states.")

    with_peaks = [name for name in channels if len(jumps[name].spikes)]
    skewed = [name for name in with_peaks if is_skewed(channels[name][~holes])]
    spiky = [name for name in with_peaks if name not in skewed]
    remarks = []
    if skewed and not log:
        remarks.append(f"The values of {listed(skewed)} are strongly skewed, and their peaks were kept as data.")
        if all(channel[~holes].min() > 0 for channel in channels.values()):
            remarks[-1] += " All values are positive, so --log can even them out."
    spikes = np.unique([sample for name in spiky for sample in jumps[name].spikes]).astype(int)
    if spiky:
        where = rows.name_all(spikes)
        remarks.append(f"There are isolated spikes in {listed(spiky)}, at {where}. Those rows were left out.")
    return Oddities(doubts, remarks, spikes)


def _describe_codes(channels: dict[str, Floats], jumps: dict[str, Jumps]) -> list[str]:
    doubts = []
    for code in dict.fromkeys(each.code for each in jumps.values() if each.code is not None):
        names = [name for name in channels if jumps[name].code == code]
        n_times = sum(np.sum(channels[name] == code) for name in names)
        text = _shortest_text(code)
        doubts.append(
            f"The value {text} stands {n_times:,} times in {listed(names)}, far from its neighbours. It looks like a "
            f"code for missing values, which would pass for an exponent. If so, pass --na-values {text}"
        )
    return doubts


def _shortest_text(value: float) -> str:
    """Return text that `--na-values` turns back into this value, even if it was stored in single precision."""
    is_single = abs(value) <= float(np.finfo(np.float32).max) and float(np.float32(value)) == value
    return str(np.float32(value) if is_single else value).removesuffix(".0")
