"""What is said beside the count: each channel's exponent, cycles, bends, and what to do with many channels."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import signal

import ofbm_core as ofbm
import ofbm_recordings
from ofbm_recordings.analysis.scales import Scales
from ofbm_workflow.cli.main import main

RECORDINGS = Path(__file__).parents[3] / "shared" / "recordings"


def draw(hurst, n, m=3, seed=0, **options):
    return ofbm.MultivariateFBM(np.broadcast_to(hurst, m)).sample(n, rng=seed, **options)


def with_spectrum(power):
    """Three channels of 2^14 samples, with this power at each frequency in turns per sample."""
    waves = np.random.default_rng(0).normal(size=(2**14, 3, 2)) @ [1, 1j]
    waves *= np.sqrt(power(np.arange(1, 2**14 + 1) / 2**15))[:, None]
    return np.fft.irfft(np.vstack([np.zeros(3), waves]), axis=0)[: 2**14]


def analyze(data, **options):
    return ofbm.analyze(data, **{"n_resamples": 0} | options)


def own(result):
    return np.array([each.hurst for each in result.channel_exponents])


def words(result):
    return " ".join(str(result).split())


def test_the_released_names_are_those_of_the_new_package():
    assert all(getattr(ofbm, name) is getattr(ofbm_recordings, name) for name in ofbm_recordings.__all__)


def test_the_table_and_the_json_hold_the_verdict_and_each_channel(tmp_path, capsys):
    np.save(file := tmp_path / "y.npy", draw(0.13, 3400, 8))
    assert main(["analyze", str(file), "--resamples", "0", "--json", "--table", str(tmp_path / "t.csv")]) == 0
    printed, table = json.loads(capsys.readouterr().out), pd.read_csv(tmp_path / "t.csv").set_index("estimator")
    assert_allclose(table.loc["verdict", "hurst"], [0.13] * 8, atol=0.025)  # two standard errors
    assert (abs(table.loc["whittle", "hurst"] - 0.13) < 2 * table.loc["whittle", "standard_error"]).all()
    assert (set(table["firm"]), set(table["n_exponents"]), set(table.loc["verdict", "longest_period"])) == (
        {True},
        {1},
        {3400},
    )
    first = printed["channel_exponents"][0]
    assert (first["channel"], first["low"] < first["hurst"] < first["high"], first["periods"]) == ("1", True, [2, 3400])
    assert (printed["cycles"], len(printed["regimes"])) == ([], 1)


def test_a_dozen_channels_fit_one_screen():
    lines = str(ofbm.analyze(draw([0.4] * 6 + [0.7] * 6, 4096, 12), n_resamples=50)).splitlines()
    assert len(lines) <= 36
    assert max(map(len, lines)) <= 100
    firsts = [line.split()[0] for line in lines if line[:1].isalpha()]
    assert firsts == ["data:", "Verdict:", "Each", "Next:"]


@pytest.mark.parametrize(("period", "increments"), [(24, True), (365.25, True), (7.3, False)])
def test_a_cycle_is_named_and_removed_with_its_harmonics(period, increments):
    phase = 2 * np.pi * np.arange(8192) / period
    y = draw(0.75, 8192, increments=increments) + np.outer(3 * np.sin(phase) + 1.5 * np.cos(2 * phase + 1), [1, -2, 0])
    result = analyze(y, increments=increments)
    (cycle,) = result.cycles
    assert (cycle.period, cycle.channels, cycle.harmonics) == (pytest.approx(period, rel=3e-3), ["1", "2"], 1)
    assert (result.verdict.n_exponents, result.verdict.firm) == (1, True)
    assert result.verdict.exponents[0].hurst == pytest.approx(0.75, abs=0.02)
    assert_allclose(result.hurst["univariate"], 0.75, atol=0.08)
    kept = analyze(y, increments=increments, keep_cycles=True)
    assert (kept.cycles, kept.verdict.octaves == result.verdict.octaves) == ([], False)


def test_neither_chance_nor_a_broad_peak_is_a_cycle():
    for seed in range(10):
        steps = draw(0.8, 2048, seed=seed, increments=True)
        steps[:, 0] = signal.lfilter([1], [1, -1.6, 0.9], steps[:, 0])
        assert analyze(steps, increments=True, octaves=(1, 2)).cycles == []


def test_a_crossover_gives_both_regimes_and_the_scale_between():
    result = analyze(
        with_spectrum(lambda f: np.sinc(f) ** 2 * (100 * f) ** np.where(100 * f > 1, -0.9, -0.1)), increments=True
    )
    fine, coarse = result.regimes
    assert all(each.low < 0.95 < each.high for each in fine.exponents)
    assert coarse.median == pytest.approx(0.55, abs=0.1)
    assert 50 < coarse.bend < 200
    assert "The spectrum bends near a period of" in words(result)


@pytest.mark.parametrize("period", [100, 300])
def test_a_knee_gives_the_fine_exponent_and_the_plateau(period):
    result = analyze(with_spectrum(lambda frequency: 1 / (1 + (period * frequency) ** 2.4)))
    assert max(result.channel_exponents[0].periods) < period
    assert all(each.low < 0.7 < each.high for each in result.channel_exponents)
    assert result.regimes[-1].median == pytest.approx(-0.5, abs=0.2)
    assert "(a plateau)" in words(result)


def test_a_channel_that_rolls_off_early_is_named_and_is_no_second_exponent():
    for seed in range(4):
        steps = draw(1 / 3, 12_000, seed=seed, increments=True)
        y = pd.DataFrame(
            {"u": steps[:, 0].cumsum(), "v": steps[:, 1].cumsum(), "w": signal.lfilter([1], [1, -0.98], steps[:, 2])}
        )
        result = analyze(y)
        assert result.verdict.n_exponents == 1
        assert all(abs(each.hurst - 1 / 3) < 2.6 * each.standard_error < 0.15 for each in result.channel_exponents)
        assert "samples in w." in words(result)


@pytest.mark.parametrize(("n", "m"), [(250, 31), (1200, 89), (600, 400), (663, 1), (64, 2)])
def test_short_and_wide_data_get_their_channels_exponents(n, m):
    result = analyze(draw(0.8, n, m, increments=True), increments=True)
    assert np.mean([each.low < 0.8 < each.high for each in result.channel_exponents]) >= 0.85
    # A short series cannot rule out strong short memory, which pulls a high exponent down, within its error.
    error = np.mean([each.standard_error for each in result.channel_exponents])
    assert own(result).mean() == pytest.approx(0.8, abs=error * (2 / np.sqrt(m) + 1 / 3))
    assert ("whittle" in result.tests) == (1 < m < n / 3)
    assert result.to_dict()["octaves"]
    assert len(str(result).splitlines()) < 30


def test_a_count_within_components_is_not_firm_if_they_leave_out_sources():
    rng = np.random.default_rng(0)
    strong = draw([0.55, 0.55, 0.85, 0.85], 1200, 4, increments=True) @ rng.normal(size=(4, 80))
    y = strong + 0.3 * draw(0.55, 1200, 80, seed=1, increments=True)
    whole = analyze(y, increments=True)
    assert (whole.verdict.n_exponents, whole.advice) == (None, [])
    result = analyze(y, increments=True, components=4)
    assert ([each.sources for each in result.verdict.exponents], result.verdict.firm) == ([2, 2], False)
    assert result.verdict.reasons[0] == "These components hold only 4 of the 80 sources in the channels."
    assert (result.sources().shape, len(result.channel_exponents)) == ((1200, 4), 80)
    assert "in the 4 leading components" in str(result)


def test_a_source_outside_the_channels_own_is_explained():
    sources = draw([0.2, 0.2, 0.7], 4096) * [0.2, 0.2, 1]
    result = analyze(sources @ np.array([[1, 0, 1], [0, 1, 1], [-1, -1, 1]]).T)
    assert result.verdict.exponents[0].high < own(result).min()
    assert "lies outside the channels' own" in words(result)


def test_a_long_recording_leaves_out_its_finest_octaves():
    result = analyze(draw(0.3, 2**18, 2))
    assert (result.verdict.octaves, result.verdict.firm) == ((3, 18), True)
    assert analyze(draw(0.3, 2**17, 2), octaves=(1, 6)).verdict.octaves == (1, 6)


@pytest.mark.parametrize(
    ("seconds", "sampling", "span"),
    [
        (None, "", "8 to 256 samples"),
        (1 / 160, " at 160 Hz", "0.05 to 1.6 s"),
        (10, ", one every 10 s", "80 to 2,560 s"),
        (3600, ", one every hour", "8 to 256 hours"),
        (86400, ", one every day", "8 to 256 days"),
        (7 * 86400, ", one every 7 days", "56 to 1,792 days"),
        (30.44 * 86400, ", one every month", "8 to 256 months"),
        (365.25 * 86400, ", one every year", "8 to 256 years"),
    ],
)
def test_scales_are_in_the_datas_own_units(seconds, sampling, span):
    scales = Scales(seconds and 1 / seconds, 10**4)
    assert (scales.sampling(), scales.span_text((3, 7))) == (sampling, span)


@given(st.integers(0, 10**6), st.integers(1, 4), st.sampled_from(["sum", "diff", "sine", "step", "gaps", "round"]))
def test_any_recording_gets_an_answer_in_finite_numbers(seed, m, flaw):
    rng = np.random.default_rng(seed)
    y = draw(rng.uniform(0.1, 0.9, m), n := int(rng.integers(70, 900)), m, seed)
    time, first = np.arange(n), y[:, 0]
    y[:, 0] = {
        "sum": first.cumsum(),
        "diff": np.gradient(first),
        "sine": first + 100 * np.sin(time / rng.uniform(0.4, 9)),
        "step": first + 1e3 * (time > n / 3),
        "gaps": np.where(rng.random(n) < 0.05, np.nan, first),
        "round": np.rint(first),
    }[flaw]
    result = analyze(y, missing="skip", increments=bool(seed % 2), time_column="none")
    assert json.dumps(result.to_dict(), allow_nan=False)
    assert len(result.channel_exponents) == result.rank
    assert "Each channel alone" in str(result)


@pytest.mark.skipif(not RECORDINGS.is_dir(), reason="the public recordings are not distributed with the project")
def test_real_recordings_agree_with_what_is_known():
    wind = analyze(RECORDINGS / "sonic_fluxpart.csv", rate=20)
    assert_allclose(own(wind), 1 / 3, atol=0.06)  # Kolmogorov's
    assert re.search(r"fails at periods above 12.8 s in [\w, ]*Uz", words(wind))
    nile = analyze(RECORDINGS / "nile.csv", increments=True)
    assert nile.channel_exponents[0].low < 0.8389 < nile.channel_exponents[0].high
    assert "2 to 663 years" in str(nile)
    (year,) = analyze(RECORDINGS / "irish_wind.csv", increments=True).cycles
    assert 6574 / year.period == pytest.approx(18, abs=0.1)  # turns in 18 years


def test_a_trend_is_taken_out_and_named_and_hides_no_season():
    days = np.arange(4000)
    steps = draw(0.8, 4000, increments=True)
    climate = np.outer(0.003 * days, [1, 1, 0]) + 2 * np.sin(2 * np.pi * days / 365.25)[:, None]
    result = analyze(steps + climate, increments=True)
    assert result.trends == ["1", "2"]
    assert "A straight trend was taken out of channels 1, 2." in words(result)
    assert result.cycles[0].period == pytest.approx(365.25, rel=0.01)
    assert all(each.low < 0.8 < each.high for each in [*result.channel_exponents, *result.verdict.exponents])
    assert analyze(draw(0.9, 1024, 100, increments=True), increments=True).trends == []
