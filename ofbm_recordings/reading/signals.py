"""Read physiological recordings: EDF and BDF files, and whatever MNE holds."""

import warnings
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ofbm_core.errors import InputError

from .recording import Choice, Recording, check_size, chosen_columns, library, listed, unique_names
from .segments import pooled


def read_edf(path: Path, choice: Choice) -> Recording:
    edfio = library("edfio")
    with path.open("rb") as file, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        edf = (edfio.read_bdf if file.read(1) == b"\xff" else edfio.read_edf)(path)
    if edf.reserved.endswith("+D") and not edf.is_continuous:
        raise InputError("The recording is discontinuous. Export one continuous part of it.")
    signals = dict(zip(unique_names([signal.label.strip(". ") for signal in edf.signals]), edf.signals, strict=True))
    names = list(signals)
    if choice.columns is not None:
        names = [names[k] for k in chosen_columns(names, [name.rstrip(".") for name in choice.columns])]
    usable = [name for name in names if choice.columns is not None or name.lower() != "status"]
    if not usable:
        raise InputError("It holds no signal.")
    rates = Counter(signals[name].sampling_frequency for name in usable)
    rate = max(rates, key=lambda rate: (rates[rate] > 1, rate))  # the fastest group, where a lone signal is none
    kept = [name for name in usable if signals[name].sampling_frequency == rate]
    check_size(int(edf.duration * rate), len(kept))
    said = [str(warning.message) for warning in caught]
    if others := [name for name in names if name not in kept]:
        said.append(f"Left out, as triggers or not sampled at {rate:g} Hz: {listed(others)}.")
    return Recording([signals[name].data for name in kept], kept, rate, warnings=tuple(said))


def read_with_mne(kind: str, path: Path, choice: Choice) -> Recording:
    mne = library("mne")
    with mne.use_log_level("error"):
        try:
            data = getattr(mne.io, f"read_raw_{kind}")(path)
        except (TypeError, ValueError) as error:
            if kind == "brainvision":
                raise
            try:
                data = (mne.read_epochs if kind == "fif" else mne.read_epochs_eeglab)(path)
            except (TypeError, ValueError):
                raise error from None
        return from_mne(data, choice)


def from_mne(data: Any, choice: Choice) -> Recording:
    """A Raw, or Epochs, without the channels and the stretches that are marked as bad."""
    mne, everything = library("mne"), list(data.ch_names)
    if not isinstance(data, mne.io.BaseRaw | mne.BaseEpochs):
        raise InputError(f"Of MNE's objects, Raw and Epochs are read, and this is {type(data).__name__}.")
    picks, notes = _picks(data, choice)
    names, rate = [everything[k] for k in picks], float(data.info["sfreq"])
    if isinstance(data, mne.BaseEpochs):
        epochs = data.get_data(picks, verbose="error")
        return replace(joined := pooled([Recording(list(e), names, rate) for e in epochs]), notes=notes + joined.notes)
    check_size(data.n_times, len(picks))
    values, bad, cuts = data.get_data(picks, verbose="error"), np.zeros(data.n_times, bool), {0, data.n_times}
    for mark in data.annotations:
        start, stop = (round((mark["onset"] - data.first_time + late) * rate) for late in (0, mark["duration"]))
        if mark["description"].lower().startswith(("bad", "edge", "boundary")):
            is_border = stop == start or not mark["description"].lower().startswith("bad")
            cuts |= {min(max(start, 0), data.n_times)} if is_border else set()
            bad[max(start, 0) : stop] |= not is_border
    parts = map(slice, sorted(cuts), sorted(cuts)[1:])
    joined = pooled([Recording(list(values[:, part]), names, rate, gaps=bad[part]) for part in parts])
    marked = (f"{bad.sum():,} samples are marked as bad, and were left out.",) * bool(bad.any())
    return replace(joined, notes=notes + marked + joined.notes)


def _picks(data: Any, choice: Choice) -> tuple[list[int], tuple[str, ...]]:
    """By default the brain's channels, or without any, all but the triggers."""
    names, types = list(data.ch_names), data.get_channel_types()
    if choice.columns is not None:
        return chosen_columns(names, choice.columns), ()
    try:
        wanted = data.get_channel_types(only_data_chs=True)
    except ValueError:
        wanted = []
    usable = [k for k, name in enumerate(types) if (name in wanted if wanted else name != "stim")]
    if not (picks := [k for k in usable if names[k] not in data.info["bads"]]):
        raise InputError("Every channel is a trigger, or is marked as bad. Choose some with --columns.")
    others = [name for k, name in enumerate(names) if k not in picks]
    return picks, (f"Left out, as marked bad or of another type: {listed(others)}.",) * bool(others)
