"""What sensors and programs put in place of a signal is left out or pointed out, and always named."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import signal

import ofbm_core as ofbm
from ofbm_workflow.cli.main import main

STEPS = ofbm.MultivariateFBM([0.8] * 3).sample(8192, increments=True, rng=0)
ROWS = np.arange(100, 8192, 400)


def table(values):
    return pd.DataFrame(values, columns=list("abcd")[: values.shape[1]], copy=True)


def analyze(data, **options):
    return ofbm.analyze(data, **{"n_resamples": 0} | options)


@pytest.mark.parametrize("code", [-999, -9.99, 99999])
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_a_code_for_missing_values_is_named_and_can_be_declared(code, dtype):
    data = table(STEPS)
    data.loc[[*ROWS, 101, 102], "b"] = code
    found = analyze(data.astype(dtype), increments=True)
    assert f"The value {code} stands 23 times in b" in found.warnings[0]
    assert found.warnings[0].endswith(f"--na-values {code}")
    assert (found.verdict.firm, found.verdict.reasons[0]) == (False, found.warnings[0])
    declared = analyze(data.astype(dtype), increments=True, na_values=code)
    blank = analyze(data.replace(code, np.nan), increments=True, missing="skip")
    assert_allclose(declared.hurst["eigen_bc"], blank.hurst["eigen_bc"], atol=1e-5)
    assert declared.verdict.n_exponents == 1
    with pytest.raises(ofbm.InputError, match="missing in b"):
        analyze(data, na_values=code, missing="error")


def test_a_code_within_the_range_of_a_path(tmp_path, capsys):
    data = table(STEPS.cumsum(axis=0))
    data = data.assign(a=data["a"] - data["a"].median())
    data.loc[ROWS[data.loc[ROWS, "a"].abs() > 20], "a"] = 0
    assert "The value 0 stands" in analyze(data).warnings[0]
    data.to_csv(file := tmp_path / "a.csv", index=False)
    assert main(["analyze", "--na-values", "-999,0", str(file), "--json", "--resamples", "0"]) == 0
    assert "Values are missing in a" in json.loads(capsys.readouterr().out)["warnings"][0]


def test_ordinary_repeats_are_no_codes():
    rng = np.random.default_rng(0)
    beats = np.rint(
        signal.lfilter(400 * signal.windows.hann(21), 1, np.arange(8192) % 97 == 0) + rng.normal(0, 2, 8192)
    )
    rain = rng.exponential(5, 8192).round(1) * (rng.random(8192) < 0.3)
    for values in (beats, rain, np.rint(rng.standard_t(3, 8192) * 3)):
        assert not any("code" in line or "flat" in line for line in analyze(values, increments=True).warnings)


def test_missed_beats_decide_no_exponent():
    n_covered = 0
    for seed in range(12):
        beats = 800 + 40 * ofbm.MultivariateFBM([0.9]).sample(4000, increments=True, rng=seed)[:, 0]
        missed = np.random.default_rng(seed).choice(np.arange(5, 3990, 3), 12, replace=False)
        beats[missed] += beats[missed + 1]
        (own,) = analyze(np.delete(beats, missed + 1).round(), increments=True).channel_exponents
        n_covered += own.low < 0.9 < own.high
    assert n_covered >= 10


def test_isolated_spikes_are_left_out():
    data = table(STEPS.cumsum(axis=0))
    data.loc[[500, 7000], "c"] += [40, -55]
    result = analyze(data)
    assert "isolated spikes in c, at rows 501, 7001" in result.warnings[0]
    data.loc[[500, 7000], "c"] = np.nan
    assert result.verdict == analyze(data, missing="skip").verdict


@pytest.mark.parametrize(
    ("bad", "why"),
    [
        (np.repeat(STEPS[:274, 0].cumsum(), 30)[:8192], "stepwise: d"),
        (np.minimum(STEPS[::-1, 0].cumsum(), np.quantile(STEPS[::-1, 0].cumsum(), 0.2)), "mostly flat or railed: d"),
        (np.interp(np.arange(8192), np.arange(0, 8200, 100), STEPS[:82, 0]), "filled in by straight lines: d"),
        (np.arange(8192) * 0.1, "filled in by straight lines: d"),
    ],
    ids=["stepwise", "railed", "filled", "ramp"],
)
def test_a_channel_without_a_signal_is_left_out(bad, why):
    path = STEPS.cumsum(axis=0)
    result = analyze(table(np.column_stack([path, bad])), columns=list("abcd"))
    assert (result.excluded, why in result.warnings[0]) == (["d"], True)
    assert_allclose(result.hurst["eigen_bc"], analyze(path).hurst["eigen_bc"])


def test_many_short_railed_stretches_are_holes():
    data = table(ofbm.MultivariateFBM([0.3] * 3).sample(8192, rng=0))
    data["b"] = data["b"].clip(upper=data["b"].quantile(0.8))
    (said,) = (line for line in analyze(data).warnings if "flat stretches" in line)
    assert said.endswith("in b.")
    assert 0.7 < int(said.split()[0].replace(",", "")) / (0.2 * 8192) <= 1


@pytest.mark.parametrize("resamples", [0, 40])
def test_a_singular_stretch_names_its_channels(resamples):
    data = table(STEPS.cumsum(axis=0))
    data.loc[3000:5000, "c"] = data["a"] + (data["c"] - data["a"])[3000]  # two electrodes touch
    result = analyze(data, n_resamples=resamples)
    assert re.search(r"methods were not run.*from about row [34]\d{3} on, a, c move as one", result.warnings[-1])
    assert (result.fits, len(result.channel_exponents)) == ({}, 3)


def test_a_channel_of_rare_counts_gets_an_exponent_or_is_left_out_by_name():
    counts = np.random.default_rng(0).poisson(np.exp(STEPS * 0.5 + [2, -4, 2]))
    result = analyze(table(counts), increments=True)
    assert ([each.channel for each in result.channel_exponents], result.excluded) == (["a", "c"], ["b"])
    assert "as stepwise: b" in result.warnings[0]
    counts[:, 1] = np.random.default_rng(0).poisson(np.exp(2 * STEPS[:, 1] - 3))
    assert len(analyze(table(counts), increments=True).channel_exponents) == 3


def test_skewed_peaks_are_data():
    floods = analyze(table(np.exp(STEPS)), increments=True)
    assert [("skewed" in line and "--log" in line) for line in floods.warnings] == [True]
    assert analyze(table(np.exp(STEPS)), increments=True, log=True).warnings == []


@pytest.mark.parametrize("dead", ["c", "bc"])
def test_a_dead_sensor_does_not_take_the_others_rows(dead):
    data = table(np.column_stack([STEPS, STEPS[::-1, 0]]).cumsum(axis=0))
    data.loc[900:, list(dead)] = -200
    data.loc[5000:5010, "a"] = -200
    result = analyze(data, na_values=-200)
    assert (result.excluded, result.n_samples) == (list(dead), 8192)
    assert f"lose most of theirs: {', '.join(dead)}." in result.warnings[0]


def test_a_few_gaps_cost_no_octave():
    y = ofbm.MultivariateFBM([0.5] * 3).sample(12_000, rng=0)
    for start in range(700, 12_000, 1200):
        y[start : start + 20] = y[start]
    assert analyze(y).verdict.octaves == (1, 13)
    verdict = analyze(y, octaves=(5, 8)).verdict
    assert (verdict.octaves, verdict.exponents[0].low < 0.5 < verdict.exponents[0].high) == ((5, 8), True)


def test_other_errors_name_the_channel():
    with pytest.raises(ofbm.InputError, match="The values of 'b' reach"):
        analyze(table(STEPS * [1, 1e200, 1]))
    with pytest.raises(ofbm.InputError, match=r"constant \(a, b\)"):
        analyze(table(np.ones((500, 2))))
