import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import ofbm_core as ofbm
import oracle
from ofbm_core import plots
from ofbm_recordings.reading.formats import Choice, read_file
from ofbm_recordings.run import channel_exponents_of
from ofbm_recordings.sentences import answers
from ofbm_workflow.cli.main import main

RECORDINGS = Path(__file__).parents[3] / "shared" / "recordings"
Y = ofbm.MultivariateFBM([0.4, 0.4, 0.8], 0.3, ofbm.random_mixing("orthogonal", 3, rng=0)).sample(8192, rng=0)
Y.flags.writeable = False  # the tests share it


def analyze(data, **options):
    return ofbm.analyze(data, **{"n_resamples": 40} | options)


def assert_warns(analysis, *phrases):
    """Exactly these warnings, in order."""
    assert len(analysis.warnings) == len(phrases), analysis.warnings
    assert all(phrase in warning for phrase, warning in zip(phrases, analysis.warnings, strict=True)), analysis.warnings


@pytest.fixture(scope="module")
def clean():
    return analyze(Y)


def assert_same(analysis, clean, atol=1e-7):
    assert_allclose(analysis.hurst["eigen_bc"], clean.hurst["eigen_bc"], atol=atol)
    assert_allclose(analysis.hurst["invariant"], clean.hurst["invariant"], atol=1e-4)
    assert_allclose(analysis.clusters["whittle"].hurst, clean.clusters["whittle"].hurst, atol=1e-3)


def test_a_clean_recording(clean):
    assert_warns(clean)
    assert (clean.octaves, list(clean.clusters["invariant"].sizes)) == ((3, 8), [2, 1])
    fit = ofbm.estimate_hurst(Y, (3, 8), n_resamples=40, rng=0)
    assert_allclose(clean.fits["eigen_bc"].resamples, fit.resamples)
    assert (clean.verdict.octaves, list(clean.clusters["whittle"].sizes)) == ((1, 13), [2, 1])


@pytest.mark.parametrize(
    "changed", [Y + 1e8, Y * 1e12, Y * 1e-12, Y.T, pd.DataFrame(Y, pd.date_range("2000", periods=8192))[::-1]]
)
def test_offsets_units_and_layouts_change_nothing(clean, changed):
    assert_same(result := analyze(changed), clean)
    assert_warns(result)


@pytest.mark.parametrize("n", [4095, 4097, 5000])
def test_any_length(n):
    result = analyze(Y[:n], octaves=(3, 7))
    assert_allclose(result.hurst["eigen_bc"], oracle.hurst(oracle.details(Y[:n], (3, 7), "db3"), (3, 7), "eigen_bc"))


@pytest.mark.parametrize("extra", [Y[:, 0], np.full(8192, 7.0), -Y.sum(axis=1)], ids=["duplicate", "constant", "sum"])
def test_dependent_channels(clean, extra):
    result = analyze(np.column_stack([Y, extra]))
    assert_warns(result, "rank")
    assert (result.rank, result.excluded) == (3, ["4"])
    assert_same(result, clean)


ROUNDINGS = {
    "counts": lambda y: np.rint(20 * y) * 0.0371 + 5.2,
    "decimals": lambda y: y.round(3),
    "digits": np.vectorize(lambda value: float(f"{value:.6g}")),
    "single": lambda y: y.astype(np.float32),
}


@pytest.mark.parametrize("name", ROUNDINGS)
def test_dependence_up_to_rounding_but_not_a_weak_source(name):
    mix = 0.7 * Y[:, 0] - 0.6 * Y[:, 1]
    assert analyze(ROUNDINGS[name](np.column_stack([Y, mix]))).rank == 3
    weak = 0.02 * ofbm.MultivariateFBM([0.5]).sample(8192, rng=9)[:, 0]
    assert analyze(ROUNDINGS[name](np.column_stack([Y, mix + weak]))).rank == 4


def test_flat_stretches(clean):
    padded = analyze(np.vstack([Y, np.zeros((300, 3))]))
    assert_warns(padded, "300 samples lie in flat stretches")
    assert_same(padded, clean)
    stuck = Y.copy()
    stuck[3000:3400, 1] = 0
    assert_warns(result := analyze(stuck), "row 3001, in 2")
    assert_allclose(result.hurst["eigen_bc"], clean.hurst["eigen_bc"], atol=0.03)
    assert not any("flat" in warning for warning in analyze(np.rint(Y)).warnings)


def test_missing_values(clean):
    table = pd.DataFrame(Y, columns=list("abc"), copy=True)
    table.loc[[100, 4000], "b"] = np.nan
    with pytest.raises(ofbm.InputError, match="missing in b, at rows 101, 4001"):
        analyze(table)
    with pytest.raises(ofbm.InputError, match=r"missing in b, at row 101\."):
        analyze(table[:4000])
    assert analyze(table, missing="drop").channels == ["a", "c"]
    skipped = analyze(table, missing="skip", octaves=(3, 7))
    whole = [d[~np.isnan(d).any(axis=1)] for d in oracle.details(table, (3, 7), "db3")]
    assert_allclose(skipped.hurst["eigen_bc"], oracle.hurst(whole, (3, 7), "eigen_bc"))


def test_different_scales(clean):
    first, second = analyze(Y * [1e9, 1, 1e-9]), analyze(Y * [1, 1e3, 1])
    assert_warns(first, "different scales")
    assert_same(first, second)
    assert_allclose(first.hurst["invariant"], clean.hurst["invariant"], atol=1e-4)


def test_paths_increments_and_prices(clean):
    steps = np.diff(Y, axis=0)
    assert_warns(as_path := analyze(steps), "use --increments")
    assert as_path.hurst["eigen_bc"].max() < 0
    assert_allclose(analyze(steps, increments=True).hurst["eigen_bc"], as_path.hurst["eigen_bc"] + 1)
    assert_warns(analyze(Y, increments=True), "leave out --increments")
    assert_same(analyze(np.exp(Y / 1000), log=True), clean)


def test_a_bent_diagram():
    noisy = Y + 5 * np.random.default_rng(0).standard_normal(Y.shape)
    result = analyze(noisy)
    assert (min(ofbm.choose_octaves(Y)), result.verdict.suggested_octaves) == (3, None)
    assert list(result.noise) == ["1", "2", "3"]


def test_one_channel():
    result = analyze(Y[:, 0])
    assert (result.tests, result.clusters, result.rank) == ({}, {}, 1)
    assert "skipped" in " ".join(answers(result))


def test_a_range_that_only_the_wavelets_can_take():
    result = analyze(Y, octaves=(9, 10), wavelet="db1", n_resamples=0)
    assert (result.octaves, result.channel_exponents[0].octaves) == ((9, 10), (8, 10))
    assert "the spectral fits start at octave 8" in result.warnings[0]


def test_a_band_and_windows():
    assert analyze(Y, band=(1, 32), rate=256).octaves == (3, 7)
    table = analyze(Y, octaves=(3, 6), window=4096, step=2048).windows
    assert list(table["start"]) == [0, 2048, 4096]
    expected = ofbm.estimate_hurst(Y[2048:6144], (3, 6), n_resamples=0).hurst
    assert_allclose(table.loc[1, ["hurst_1", "hurst_2", "hurst_3"]].to_numpy(float), expected)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (Y[:40], {}, "needs over 48. Use more samples"),
        (Y[:5], {}, "Use more samples"),
        (Y, {"components": 4}, "at most 3"),
        (Y, {"components": 0}, "at least 1"),
        (Y, {"window": 20}, "Lengthen them"),
        (np.ones((500, 2)), {}, "constant"),
        (Y, {"octaves": (3, 15)}, "Use --octaves 3 13"),
        (Y, {"band": (1, 30)}, "--rate"),
        (Y, {"band": (1, 300), "rate": 100}, "half the sampling rate"),
        (Y, {"log": True}, "positive values"),
        (Y, {"window": 10**5}, "longer than"),
        (Y, {"alpha": 5}, "alpha"),
        (np.zeros((9, 9, 9)), {}, "2-D"),
    ],
)
def test_refusals(data, options, message):
    with pytest.raises(ofbm.InputError, match=message):
        analyze(data, **options)


def test_plots_draw_on_the_given_axis():
    result = analyze(Y, window=4096)
    for name in plots.__all__:
        ax = Figure().subplots()
        assert getattr(plots, name)(result, ax=ax) is ax
        assert ax.has_data()


def test_the_command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["simulate", "y.csv", "--hurst", "0.3,0.8", "--samples", "4000"]) == 0
    assert main(["simulate", "y.csv"]) == 2
    pd.read_csv("y.csv").set_axis(["<b>$a_{$</b>", "=SUM(A1)"], axis=1).to_csv("y.csv", index=False)
    capsys.readouterr()
    printed = []
    for threads in "12":
        assert main(["analyze", "y.csv", "--json", "--report", "y.html", "--table", "t.csv", "--threads", threads]) == 0
        printed.append(capsys.readouterr().out)
    assert printed[0] == printed[1]
    result = json.loads(printed[0])
    assert (result["n_samples"], result["clusters"]["invariant"]["n_clusters"], result["warnings"]) == (
        4000,
        2,
        [],
    )
    assert_allclose(result["hurst"]["eigen_bc"], [0.3, 0.8], atol=0.1)
    page = Path("y.html").read_text()
    assert ("<b>" in page, "&lt;b&gt;" in page, "://" in page) == (False, True, False)
    assert "'=SUM(A1)" in Path("t.csv").read_text()
    assert main(["analyze", "y.csv", "--table", "y.csv"]) == 2
    assert main(["analyze", "absent.csv"]) == 2
    assert "absent.csv is not a file" in capsys.readouterr().err


@pytest.mark.skipif(not RECORDINGS.is_dir(), reason="the PhysioNet recordings are not distributed with the project")
def test_real_recordings():
    ecg = analyze(RECORDINGS / "s0010_re.csv")
    assert ecg.excluded == ["iii", "avr", "avl", "avf"]
    eeg = analyze(RECORDINGS / "S003R01.edf")
    assert (eeg.rank, eeg.n_samples, eeg.settings["rate"]) == (64, 9632, 160)
    assert all("power law" in each.verdict.reasons[-1] and not each.verdict.n_exponents for each in (ecg, eeg))
    assert (round(ecg.cycles[0].period, -1), round(160 / eeg.cycles[0].period)) == (730, 60)  # the pulse, and the mains
    values = np.transpose(read_file(RECORDINGS / "S003R01.edf", Choice()).values)
    assert len(channel_exponents_of(values - values.mean(axis=1, keepdims=True))) == 63
