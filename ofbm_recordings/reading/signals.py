"""Read physiological recordings: EDF and BDF files, and whatever MNE holds."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ofbm_core._types import Floats
from ofbm_core.errors import InputError

from .recording import Choice, Recording, check_size, chosen_columns, library, listed, unique_names
from .segments import pool

_TRIGGERS = ("status", "trigger")  # the names that MNE takes for triggers in an EDF file
_LEAST_LIKENESS = 0.3  # a shift by half a sample leaves a correlation above this, and unrelated samples do not
_FEWEST_SHARED = 3  # samples, from which two epochs can be compared
_SAME_UP_TO = 1e-3  # the bends of two stretches' difference, relative to their own; single precision leaves less


class _Annotation(NamedTuple):
    onset: float  # in seconds
    duration: float
    text: str


def read_edf(path: Path, choice: Choice) -> Recording:
    """Read the fastest group of signals of an EDF or BDF file."""
    edfio = library("edfio")
    with path.open("rb") as file:
        is_bdf = file.read(1) == b"\xff"
    with warnings.catch_warnings(record=True, action="always") as caught:
        edf = edfio.read_bdf(path) if is_bdf else edfio.read_edf(path)
    if edf.reserved.endswith("+D") and not edf.is_continuous:
        raise InputError("The recording is discontinuous. Export one continuous part of it.")

    names = unique_names([signal.label.strip(". ") for signal in edf.signals])
    signals = dict(zip(names, edf.signals, strict=True))
    if choice.columns is None:
        usable = [name for name in names if name.lower() not in _TRIGGERS]
    else:
        places = chosen_columns(names, [name.rstrip(".") for name in choice.columns])
        names = usable = [names[place] for place in places]
    if not usable:
        raise InputError("It holds no signal.")
    rate = max(signals[name].sampling_frequency for name in usable)
    kept = [name for name in usable if signals[name].sampling_frequency == rate]
    check_size(int(edf.duration * rate), len(kept))

    messages = [str(warning.message) for warning in caught or ()]
    left_out = [name for name in names if name not in kept]
    if left_out:
        messages.append(f"Left out, as triggers or not sampled at {rate:g} Hz: {listed(left_out)}.")
    recording = Recording.unbroken([signals[name].data for name in kept], kept, rate)
    annotations = [_Annotation(each.onset, each.duration or 0, each.text) for each in edf.annotations]
    return _apply_annotations(replace(recording, warnings=tuple(messages)), annotations)


def read_with_mne(kind: str, path: Path, choice: Choice) -> Recording:
    """Read a FIF, EEGLAB or BrainVision file. The first two may hold epochs in place of a continuous recording."""
    mne = library("mne")
    with mne.use_log_level("error"):
        try:
            data = getattr(mne.io, f"read_raw_{kind}")(path)
        except (TypeError, ValueError) as error:
            if kind == "brainvision":
                raise
            try:
                data = mne.read_epochs(path) if kind == "fif" else mne.read_epochs_eeglab(path)
            except (TypeError, ValueError):
                raise error from None
        return from_mne(data, choice)


def from_mne(data: Any, choice: Choice) -> Recording:
    """Read a Raw or Epochs, without the channels and the stretches that are marked as bad."""
    mne = library("mne")
    if not isinstance(data, mne.io.BaseRaw | mne.BaseEpochs):
        raise InputError(f"Of MNE's objects, Raw and Epochs are read, and this is {type(data).__name__}.")
    picks = _pick_channels(data) if choice.columns is None else chosen_columns(data.ch_names, choice.columns)
    names = [data.ch_names[place] for place in picks]
    rate = float(data.info["sfreq"])
    notes = []
    left_out = [name for name in data.ch_names if name not in names]
    if left_out and choice.columns is None:
        notes.append(f"Left out, as marked bad or of another type: {listed(left_out)}.")

    if isinstance(data, mne.BaseEpochs):
        epochs = data.get_data(picks, verbose="error")  # which may drop some, so the events are read after it
        starts = np.rint(data.events[:, 0] * rate / getattr(data, "_raw_sfreq", rate)).astype(int)
        segments = _without_overlap(epochs, starts)
        if sum(segment.size for segment in segments) < epochs.size:
            notes.append("The epochs overlap, and were joined or cut so that each sample counts once.")
        recording = pool([Recording.unbroken(list(segment), names, rate) for segment in segments])
    else:
        check_size(data.n_times, len(picks))
        annotations = []
        for each in data.annotations:
            annotations.append(_Annotation(each["onset"] - data.first_time, each["duration"], each["description"]))
        whole = Recording.unbroken(list(data.get_data(picks, verbose="error")), names, rate)
        recording = _apply_annotations(whole, annotations)
    return replace(recording, notes=(*notes, *recording.notes))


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
        if shared < _FEWEST_SHARED or not _are_alike(ours, theirs):
            runs.append([epochs[later]])
        elif np.abs(np.diff(ours - theirs, 2)).max() <= _SAME_UP_TO * np.abs(np.diff(ours, 2)).max():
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


def _apply_annotations(recording: Recording, annotations: Iterable[_Annotation]) -> Recording:
    """Make a hole of each stretch that is marked as bad, and a border of each break in the recording."""
    n_samples = len(recording.holes)

    def sample_at(seconds: float) -> int:
        return min(max(round(seconds * (recording.rate or 1)), 0), n_samples)

    is_bad = np.zeros(n_samples, bool)
    breaks = {0, n_samples}
    for annotation in annotations:
        start = sample_at(annotation.onset)
        stop = sample_at(annotation.onset + annotation.duration)
        text = annotation.text.lower()
        if text.startswith("bad") and stop > start:
            is_bad[start:stop] = True
        elif text.startswith(("bad", "edge", "boundary", "new segment")):
            breaks.add(start)
    recording = replace(recording, holes=is_bad)
    if is_bad.any():
        recording = recording.with_note(f"{is_bad.sum():,} samples are marked as bad, and were left out.")
    return pool([recording.cut(slice(start, stop)) for start, stop in pairwise(sorted(breaks))])


def _pick_channels(data: Any) -> list[int]:
    """Return the places of the good channels of the brain, or if there are none, of all but the triggers."""
    types = data.get_channel_types()
    try:
        wanted = set(data.get_channel_types(only_data_chs=True))
    except ValueError:
        wanted = set()
    wanted = wanted or set(types) - {"stim"}
    picks = []
    for place, name in enumerate(data.ch_names):
        if types[place] in wanted and name not in data.info["bads"]:
            picks.append(place)
    if not picks:
        raise InputError("Every channel is a trigger, or is marked as bad. Choose some with --columns.")
    return picks
