"""Read physiological recordings: EDF and BDF files, and whatever MNE holds."""

import warnings
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from ofbm_core._types import Floats
from ofbm_core.errors import InputError

from .recording import Choice, Recording, check_size, chosen_columns, library, listed, unique_names
from .segments import pooled

_TRIGGERS = ("status", "trigger")  # the names that MNE takes for triggers in an EDF file
_LEAST_LIKENESS = 0.3  # a shift by half a sample leaves a correlation above this, and unrelated samples do not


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
    usable = [name for name in names if choice.columns is not None or name.lower() not in _TRIGGERS]
    if not usable:
        raise InputError("It holds no signal.")
    rates = Counter(signals[name].sampling_frequency for name in usable)
    rate = max(rates, key=lambda rate: (rates[rate] > 1, rate))  # the fastest group, where a lone signal is none
    kept = [name for name in usable if signals[name].sampling_frequency == rate]
    check_size(int(edf.duration * rate), len(kept))
    said = [str(warning.message) for warning in caught]
    if others := [name for name in names if name not in kept]:
        said.append(f"Left out, as triggers or not sampled at {rate:g} Hz: {listed(others)}.")
    marks = [(each.onset, each.duration or 0, each.text) for each in edf.annotations]
    return _annotated(Recording([signals[name].data for name in kept], kept, rate, warnings=tuple(said)), marks)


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
        epochs = data.get_data(picks, verbose="error")  # which may drop some, so the events are read after it
        starts = np.rint(data.events[:, 0] * rate / getattr(data, "_raw_sfreq", rate)).astype(int)
        segments = _without_overlap(epochs, starts)
        if sum(segment.size for segment in segments) < epochs.size:
            notes += ("The epochs overlap, and were joined or cut so that each sample counts once.",)
        recording = pooled([Recording(list(segment), names, rate) for segment in segments])
    else:
        check_size(data.n_times, len(picks))
        marks = [(each["onset"] - data.first_time, each["duration"], each["description"]) for each in data.annotations]
        recording = _annotated(Recording(list(data.get_data(picks, verbose="error")), names, rate), marks)
    return replace(recording, notes=notes + recording.notes)


def _without_overlap(epochs: Floats, starts: np.ndarray) -> list[Floats]:
    """Return the epochs as segments, each without the samples that the one before it has.

    Neighbours whose shared samples are the same, up to a baseline or a trend, are joined. After resampling they are
    only alike, and stay apart. Where they are not even alike, the events are made up and overlap only on paper.
    """
    order = np.argsort(starts, kind="stable")
    runs = [[epochs[k]] for k in order[:1]]
    for earlier, later in pairwise(order):
        shared = epochs.shape[2] - (starts[later] - starts[earlier])
        ours = epochs[earlier][:, -shared:]
        theirs = epochs[later][:, :shared]
        rest = epochs[later][:, shared:]
        if shared <= 2 or not _are_alike(ours, theirs):
            runs.append([epochs[later]])
        elif np.abs(np.diff(ours - theirs, 2)).max() <= 1e-3 * np.abs(np.diff(ours, 2)).max():
            end = runs[-1][-1][:, -1:]
            if rest.size:
                runs[-1].append(rest + end - theirs[:, -1:])
        elif rest.size:
            runs.append([rest])
    return [np.hstack(run) for run in runs]


def _are_alike(ours: Floats, theirs: Floats) -> bool:
    """Return whether the steps of two stretches, each shaped (channels, samples), are correlated."""
    steps = np.diff([ours, theirs])
    first, second = steps - steps.mean(axis=2, keepdims=True)
    scales = np.linalg.norm(first, axis=1) * np.linalg.norm(second, axis=1)
    moves = scales > 0
    correlations = np.sum(first * second, axis=1)[moves] / scales[moves]
    return bool(not moves.any() or correlations.mean() > _LEAST_LIKENESS)


def _annotated(recording: Recording, marks: Iterable[tuple[float, float, str]]) -> Recording:
    """A stretch that is marked as bad is a gap, and a break in the recording is a border. Times are in seconds."""
    n, rate = len(recording.values[0]), recording.rate or 1
    bad, cuts = np.zeros(n, bool), {0, n}
    for onset, duration, text in marks:
        start, stop = (min(max(round(time * rate), 0), n) for time in (onset, onset + duration))
        if text.lower().startswith("bad") and stop > start:
            bad[start:stop] = True
        elif text.lower().startswith(("bad", "edge", "boundary", "new segment")):
            cuts.add(start)
    notes = (f"{bad.sum():,} samples are marked as bad, and were left out.",) if bad.any() else ()
    parts = (slice(start, stop) for start, stop in pairwise(sorted(cuts)))
    return pooled(
        [replace(recording, values=[x[part] for x in recording.values], gaps=bad[part], notes=notes) for part in parts]
    )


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
    return picks, (f"Left out, as marked bad or of another type: {listed(others)}.",) if others else ()
