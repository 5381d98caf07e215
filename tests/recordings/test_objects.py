"""Recordings as MNE, xarray and lists of segments hold them, and the sources that come out."""

import sys

import mne
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import ofbm_core as ofbm
import oracle
from ofbm_recordings.reading.objects import Choice, read
from ofbm_workflow.cli.main import main

NAMES = ["Fz", "Cz", "Pz"]
Y = ofbm.MultivariateFBM([0.4, 0.4, 0.8], 0.3, ofbm.random_mixing("orthogonal", 3, rng=0)).sample(8192, rng=0) * 1e-6
mne.set_log_level("error")


def analyze(data, **options):
    return ofbm.analyze(data, **{"n_resamples": 0, "octaves": (3, 6)} | options)


def expected(values):
    """From the coefficients that touch no NaN."""
    whole = [d[~np.isnan(d).any(axis=1)] for d in oracle.details(values, (3, 6), "db3")]
    return oracle.hurst(whole, (3, 6), "eigen")


def raw(first_samp=0):
    noise = np.random.default_rng(0).standard_normal((3, 8192)) * 1e-6
    info = mne.create_info([*NAMES, "Oz", "EOG", "STI"], 256.0, ["eeg"] * 4 + ["eog", "stim"])
    data = mne.io.RawArray(np.vstack([Y.T, noise]), info, first_samp)
    data.info["bads"] = ["Oz"]
    return data


@pytest.mark.parametrize("first_samp", [0, 1000])
def test_raw_gives_its_names_its_rate_and_what_is_bad(first_samp):
    data = raw(first_samp).set_annotations(mne.Annotations([4, 20], [2, 1], ["BAD_blink", "stimulus"]))
    result = analyze(data)
    assert (result.channels, result.settings["rate"], result.warnings) == (NAMES, 256, [])
    assert "Oz, EOG, STI" in result.notes[0]
    assert_allclose(result.hurst["eigen"], expected(data.get_data(NAMES, reject_by_annotation="NaN").T))
    assert analyze(data, columns=["Oz", "EOG"]).channels == ["Oz", "EOG"]


@pytest.mark.parametrize("name", ["a_raw.fif", "a_raw.fif.gz", "a.set", "a.vhdr"])
def test_files_that_mne_wrote(tmp_path, name, monkeypatch):
    data = raw().pick(NAMES)
    data.save(tmp_path / name) if ".fif" in name else mne.export.export_raw(tmp_path / name, data)
    result = analyze(tmp_path / name)
    assert (result.channels, result.settings["rate"]) == (NAMES, 256)
    assert_allclose(result.hurst["eigen"], expected(Y), atol=1e-4)
    if name == "a.vhdr":
        with pytest.raises(ofbm.InputError, match=r"Give its header, a\.vhdr"):
            analyze(tmp_path / "a.eeg")
    monkeypatch.setitem(sys.modules, "mne", None)
    with pytest.raises(ofbm.InputError, match="pip install mne"):
        analyze(tmp_path / name)


def test_no_coefficient_spans_a_border(tmp_path):
    segments = np.split(Y, 4)
    moved = [part + 1e-3 * k for k, part in enumerate(segments)]  # a coefficient across a border would see the jump
    wanted = expected(np.vstack([np.vstack([part, np.full(3, np.nan)]) for part in segments])[:-1])
    info = mne.create_info(NAMES, 256.0, "eeg")
    epochs = mne.EpochsArray(np.transpose(moved, (0, 2, 1)), info)
    epochs.save(tmp_path / "a-epo.fif", fmt="double")
    joined = mne.concatenate_raws([mne.io.RawArray(part.T, info) for part in moved])
    frames = [pd.DataFrame(part, columns=NAMES)[NAMES[:: (-1) ** k]] for k, part in enumerate(moved)]
    for data in (moved, frames, epochs, joined, tmp_path / "a-epo.fif"):
        result = analyze(data)
        assert result.n_samples == 8192
        assert_allclose(result.hurst["eigen"], wanted, atol=1e-7)
    assert list(analyze(moved, window=4096, step=4096, octaves=(3, 5)).windows["start"]) == [0, 4095]


@pytest.mark.parametrize("baseline", [None, (None, None)])
def test_overlapping_epochs_count_each_sample_once(baseline):
    data = raw().pick(NAMES)
    epochs = mne.make_fixed_length_epochs(data, 2, overlap=1, preload=True).apply_baseline(baseline)
    result = analyze(epochs)
    assert (result.n_samples, "each sample counts once" in result.notes[0]) == (8192, True)
    assert_allclose(result.hurst["eigen"], expected(Y), atol=1e-7)


@pytest.mark.parametrize(("rate", "overlap"), [(128, 1), (100, 1.3), (77, 0.5)])
def test_so_do_they_after_resampling(rate, overlap):
    epochs = mne.make_fixed_length_epochs(raw().pick(NAMES), 2, overlap=overlap, preload=True).resample(rate)
    covered = (epochs.events[-1, 0] - epochs.events[0, 0]) / 256 + 2  # seconds
    assert np.isfinite(read(epochs, Choice()).values[0]).sum() == pytest.approx(covered * rate, abs=1)


def test_a_stretch_marked_as_bad_in_edf_is_a_gap(tmp_path):
    data = raw().pick(NAMES).set_annotations(mne.Annotations([4, 20], [2, 1], ["BAD_blink", "stimulus"]))
    mne.export.export_raw(tmp_path / "a.edf", data)
    result = analyze(tmp_path / "a.edf")
    assert result.notes == ["512 samples are marked as bad, and were left out."]
    assert_allclose(result.hurst["eigen"], analyze(data).hurst["eigen"], atol=2e-3)


def test_a_new_segment_in_brainvision_is_a_border(tmp_path):
    moved = Y + 1e-2 * (np.arange(8192) >= 4096)[:, None]
    mne.export.export_raw(tmp_path / "a.vhdr", mne.io.RawArray(moved.T, mne.create_info(NAMES, 256.0, "eeg")))
    with (tmp_path / "a.vmrk").open("a") as markers:
        markers.write("Mk1=New Segment,,1,1,0\nMk2=New Segment,,4097,1,0\n")
    assert_allclose(analyze(tmp_path / "a.vhdr").hurst["eigen"], analyze(np.split(Y, 2)).hurst["eigen"], atol=2e-3)


def test_the_rank_of_single_precision_microvolts_with_offsets(tmp_path):
    referenced = np.column_stack([Y, -Y.sum(axis=1)]) + np.array([1, -3, 2, 1.5]) * 1e-3
    mne.export.export_raw(
        tmp_path / "a.set", mne.io.RawArray(referenced.T, mne.create_info([*NAMES, "Oz"], 256.0, "eeg"))
    )
    assert analyze(tmp_path / "a.set").rank == 3


def test_xarray():
    times = pd.date_range("2024-01-01", periods=8192, freq="4ms")
    array = xr.DataArray(Y.T, {"site": NAMES, "when": times}, ["site", "when"]).assign_coords(
        height=("site", [1, 2, 3])
    )
    seconds = array.assign_coords(when=("when", np.arange(8192) / 250, {"units": "s"}))
    for data in (array, array.T, seconds, array.isel(when=slice(None, None, -1)), array.to_dataset(name="y")):
        result = analyze(data)
        assert (result.channels, result.settings["rate"]) == (NAMES, pytest.approx(250))
        assert_allclose(result.hurst["eigen"], expected(Y))
    assert analyze(array.drop_vars("height").to_dataset("site"), columns=["Pz", "Fz"]).channels == ["Pz", "Fz"]
    assert_allclose(analyze(xr.DataArray(Y)).hurst["eigen"], expected(Y))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (xr.DataArray(np.zeros((4, 3, 99)), dims=["trial", "site", "time"]), "trial, site, time"),
        ([Y, Y[:, :2]], "Segment 2 has the channels 1, 2"),
        (["a.csv", "b.csv"], "analyze_many"),
        (np.zeros((4, 3, 99)), r"pass list\(data\)"),
        (mne.EvokedArray(Y.T, mne.create_info(NAMES, 256.0, "eeg")), "Raw and Epochs"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_refusals(data, message):
    with pytest.raises(ofbm.InputError, match=message):
        analyze(data)


def likeness(first, second):
    m = first.shape[1]
    return np.abs(np.corrcoef(np.diff(first, axis=0).T, np.diff(second, axis=0).T)[:m, m:])


@pytest.mark.parametrize("seed", range(6))
def test_uncorrelated_sources_are_recovered(seed):
    rng = np.random.default_rng(seed)
    sources = ofbm.MultivariateFBM(np.array([0.3, 0.5, 0.7]) + 0.2 * (seed % 2)).sample(2**16, rng=rng)
    y = sources @ rng.standard_normal((3, 3)) * [1, 10 ** (seed // 2), 1]
    result = ofbm.analyze(y, n_resamples=0, octaves=(3, 10) if seed < 3 else None)
    assert np.diag(likeness(sources, result.sources())).min() > 0.99
    assert_allclose(result.sources(), y @ result.unmixing.T, atol=1e-6)


def test_a_groups_subspace_is_recovered_when_the_groups_are_correlated():
    sources = ofbm.MultivariateFBM([0.4, 0.4, 0.8], 0.5).sample(2**16, rng=0)
    mixing = ofbm.random_mixing("gaussian", 3, rng=0)
    leaks = np.abs(ofbm.analyze(sources @ mixing.T, n_resamples=0).unmixing @ mixing)
    assert leaks[:2, 2].max() < 0.1 * leaks[:2].max()
    assert leaks[2, :2].max() < 0.3 * leaks[2, 2]


def test_sources_keep_the_recordings_rows(tmp_path, capsys):
    y = np.exp(Y * 1e3)[:, [0, 0, 1, 2]]
    y[:40], y[5000, 2] = 1, np.nan
    result = ofbm.analyze(y, log=True, missing="skip", n_resamples=0)
    sources = result.sources()
    assert list(np.flatnonzero(np.isnan(sources[:, 0]))) == [*range(40), 5000]
    assert_allclose(sources[40:5000], np.log(y[40:5000, [0, 2, 3]]) @ result.unmixing.T, atol=1e-12)

    np.save(tmp_path / "y.npy", Y[:200])
    assert main(["analyze", str(tmp_path / "y.npy"), "--resamples", "0", "--sources", str(tmp_path / "s.csv")]) == 0
    assert "Warning: The verdict is not firm" in capsys.readouterr().err
    with pytest.warns(ofbm.ReliabilityWarning):
        assert_allclose(pd.read_csv(tmp_path / "s.csv"), ofbm.analyze(Y[:200], n_resamples=0).sources())
    with pytest.raises(ofbm.InputError, match="no sources"):
        analyze(np.diff(Y[:70], 2, axis=0), octaves=(1, 2)).sources()
