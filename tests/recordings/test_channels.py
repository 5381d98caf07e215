"""The channels' exponents can be compared: they come from one model and one range, and their intervals hold."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import interpolate, signal

import ofbm_core as ofbm
from ofbm_recordings.run import channel_exponents_of
from ofbm_workflow.cli.main import main

RECORDINGS = Path(__file__).parents[3] / "shared" / "recordings"


def draw(hurst, n=4096, seed=0, **options):
    return ofbm.MultivariateFBM(hurst).sample(n, rng=seed, **options)


def analyze(data, **options):
    return ofbm.analyze(data, **{"n_resamples": 0} | options)


def words(result):
    return " ".join(str(result).split())


@pytest.mark.parametrize("phi", [0, 0.85])
def test_all_share_one_range_and_equal_whittle_hurst_there(phi):
    steps = draw([0.3, 0.5, 0.7], 2**14, increments=True)
    steps[:, 1] = signal.lfilter([1], [1, -phi], steps[:, 1])
    found = channel_exponents_of(steps, increments=True)
    (span,) = {each.octaves for each in found}
    assert span == (1, 14)
    assert all(each.low < truth < each.high for each, truth in zip(found, [0.3, 0.5, 0.7], strict=True))
    fit = ofbm.whittle_hurst(steps, increments=True, octaves=span, short_memory=True)
    assert_allclose([(each.hurst, each.standard_error) for each in found], np.c_[fit.hurst, fit.standard_error])


def test_one_odd_channel_of_many_is_marked_and_does_not_narrow_the_range():
    steps = draw([0.6] * 10, seed=1, increments=True)
    steps[:, 4] = signal.lfilter([1], [1, -1.6, 0.9], steps[:, 4])
    result = analyze(steps, increments=True)
    expected = [channel != 4 for channel in range(10)]
    assert [each.power_law for each in result.channel_exponents] == expected
    assert result.channel_exponents[0].octaves == (1, 12)
    assert "within the shared range in channel 5" in words(result)
    assert list(result.table().query("estimator == 'whittle'")["power_law"]) == expected


def test_a_single_channel_has_one_value():
    beats = 0.8 + 0.03 * draw([0.8], 1300, increments=True)[:, 0]
    series = interpolate.CubicSpline(beats.cumsum(), beats)(np.arange(1, beats.sum(), 0.25))
    result = analyze(series, increments=True)
    (group,), (channel,) = result.verdict.exponents, result.channel_exponents
    assert (group.hurst, group.low, result.verdict.octaves) == (channel.hurst, channel.low, channel.octaves)
    assert channel.low < 0.8 < channel.high


def test_the_groups_intervals_allow_for_short_memory():
    sharp, allowing = [], []
    for seed in range(10):
        steps = signal.lfilter([1], [1, -0.08], draw([0.4] * 3, seed=seed, increments=True), axis=0)
        fit = ofbm.whittle_clustering(steps, increments=True, alpha=0.001)
        sharp.append(abs(fit.exponents[0] - 0.4) < 1.96 * fit.standard_errors[0])
        allowing += [each.low < 0.4 < each.high for each in analyze(steps, increments=True).verdict.exponents]
    assert (sum(sharp) <= 2, sum(allowing) >= 9) == (True, True)


def test_a_limit_of_the_fit_is_no_estimate():
    stationary = signal.lfilter([1], [1, -0.3], draw([0.65] * 3, 6000, increments=True), axis=0)
    assert all(each.low < 0.65 - 1 < each.high for each in channel_exponents_of(stationary))
    (too_smooth,) = channel_exponents_of(draw([0.5]).cumsum(axis=0))
    assert (too_smooth.power_law, too_smooth.hurst > 1.41) == (False, True)
    (far_too_smooth,) = channel_exponents_of(draw([0.9]).cumsum(axis=0))
    assert (far_too_smooth.power_law, far_too_smooth.hurst > 1.7) == (False, True)
    (overdifferenced,) = channel_exponents_of(3 + np.diff(draw([0.5]), 2, axis=0), increments=True)
    assert overdifferenced.low < -0.5 < overdifferenced.high


def test_without_a_firm_count_the_channels_come_first(tmp_path):
    result = analyze(draw([0.5, 0.5], 200))
    assert not result.verdict.firm
    result.write_report(tmp_path / "a.html")
    for text in (str(result), (tmp_path / "a.html").read_text()):
        assert text.index("Each channel alone") < text.index("Verdict:")
    assert "eigen_bc" not in str(result)


def test_a_switch_is_never_firm():
    flips = np.random.default_rng(0).random(5000) < 0.3
    verdict = analyze(5.0 * (flips.cumsum() % 2), increments=True).verdict
    assert (verdict.firm, "only a few different values" in verdict.reasons[0]) == (False, True)


def test_log_is_advised_only_where_it_runs():
    counts = np.random.default_rng(0).poisson(np.exp(draw([0.8], increments=True) + 1))
    (warning,) = analyze(counts, increments=True).warnings
    assert ("skewed" in warning, "--log" in warning) == (True, False)


def test_windows_give_each_channel_its_own_exponent():
    y = draw([0.17, 0.6], 6000)
    result = analyze(y, window=2000)
    for row in result.windows.itertuples():
        fit = ofbm.whittle_hurst(y[row.start : row.stop], short_memory=True)
        assert_allclose([row.channel_hurst_1, row.channel_hurst_2], fit.hurst)
        assert row.channel_standard_error_2 == pytest.approx(fit.standard_error[1])
    assert f"{row.channel_hurst_1:.3f}" in str(result)


DATED = pd.DataFrame(draw([0.4, 0.7], 1500), pd.date_range("2001-01-01", periods=1500, name="date"), ["a", "b"])


@pytest.mark.parametrize(
    ("between", "rows"),
    [
        ((101, 900), slice(100, 900)),
        (("2002-01", "2003-06"), slice(365, 911)),
        ((None, pd.Timestamp("2003-06-30")), slice(911)),
        (("2002-01-01", "end"), slice(365, None)),
    ],
)
def test_a_stretch_of_rows_or_dates(between, rows):
    assert channel_exponents_of(DATED, between=between) == channel_exponents_of(DATED[rows])


@pytest.mark.parametrize(
    ("data", "between", "message"),
    [
        (DATED, (2002, 2003), r"runs from row 1 \(2001-01-01\).*write a year as 2020-01"),
        (DATED, ("01/02/2002", None), "year first"),
        (DATED, (1, 2, 3), "a first and a last"),
        (DATED.to_numpy(), ("2002-01", None), "no dates"),
    ],
)
def test_a_stretch_that_cannot_be_selected(data, between, message):
    with pytest.raises(ofbm.InputError, match=message):
        analyze(data, between=between)


def test_rows_are_named_by_their_dates(tmp_path, capsys):
    table = DATED.copy()
    table.loc["2002-03-04", "b"] += 50
    table[::-1].to_csv(tmp_path / "y.csv")
    options = ["--resamples", "0", "--between", "2002-01", "end", "--window", "600"]
    assert main(["analyze", str(tmp_path / "y.csv"), *options]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert "from row 1136 (2002-01-01) to row 2 (2005-02-08)" in printed
    assert "spikes in b, at row 1074 (2002-03-04)" in printed
    assert "2002-01-01 2003-08-23" in printed  # the first window


@pytest.mark.skipif(not RECORDINGS.is_dir(), reason="the public recordings are not distributed with the project")
def test_the_halves_of_real_recordings_agree():
    agree = []
    for name in ("risklab_logvol5", "sonic_fluxpart", "irish_wind"):
        table = pd.read_csv(RECORDINGS / f"{name}.csv")
        halves = [(None, len(table) // 2), (len(table) // 2 + 1, None)]
        found = [channel_exponents_of(table, between=half, increments=name == "irish_wind") for half in halves]
        for first, second in zip(*found, strict=True):
            agree.append(abs(first.hurst - second.hurst) < 1.96 * np.hypot(first.standard_error, second.standard_error))
    assert (len(agree), np.mean(agree) >= 0.85) == (23, True)
