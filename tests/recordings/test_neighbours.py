"""Two rows are neighbours only if they were recorded as neighbours."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import ofbm_core as ofbm
from ofbm_recordings.reading.objects import read
from ofbm_recordings.reading.recording import Choice
from ofbm_recordings.run import channel_exponents_of, verdict_of

VALUES = np.random.default_rng(0).standard_normal((600, 2)).cumsum(axis=0)


def table(values, **columns):
    return pd.DataFrame(columns | {"a": values[:, 0], "b": values[:, 1]})


def laid_out(data, **choice):
    """The values with NaN for each absent row, and the lengths of the segments."""
    recording = read(data, Choice(**choice))
    lengths = np.diff([-1, *np.flatnonzero(recording.borders), len(recording.borders)]) - 1
    return np.transpose(recording.values)[~recording.borders], list(lengths)


CLOCKS = {
    "time (s)": np.arange(600) / 250,
    "sample": np.arange(600),
    "date": pd.date_range("2020-01-01", periods=600),
    "month": pd.date_range("1950-01-01", periods=600, freq="MS"),
}


@given(st.sampled_from(list(CLOCKS)), st.integers(0, 10**6), st.floats(0.005, 0.3), st.sampled_from([1, -1]))
def test_the_rows_that_a_clock_skips_are_missing(clock, seed, share, order):
    is_there = np.random.default_rng(seed).random(600) > share
    is_there[[0, -1]] = True
    values, lengths = laid_out(table(VALUES, **{clock: CLOCKS[clock]})[is_there][::order])
    assert_array_equal(values, np.where(is_there[:, None], VALUES, np.nan))
    assert lengths == [600]


@pytest.mark.parametrize(
    "time",
    [
        pd.bdate_range("2020-01-01", periods=608).delete([3, 50, 51, 200, 201, 202, 203, 204]),
        (np.arange(600) / 700).round(3),
        np.arange(600) + np.random.default_rng(0).uniform(-0.45, 0.45, 600),
        np.random.default_rng(0).exponential(size=600).cumsum(),
    ],
    ids=["weekends and holidays", "rounding", "jitter", "events"],
)
def test_what_is_no_skip(time):
    values, lengths = laid_out(table(VALUES, time=time))
    assert_array_equal(values, VALUES)
    assert lengths == [600]


NUMBER = np.repeat([0, 1, 2], [100, 300, 200])
WITHIN = np.concatenate([np.arange(100), np.arange(300), np.arange(200)])


@pytest.mark.parametrize(
    "columns",
    [
        {"epoch": NUMBER},
        {"Trial_ID": np.array(["x", "y", "x"])[NUMBER]},
        {"time": WITHIN / 250 - 0.2},
        {"time": WITHIN / 250, "condition": "rest", "epoch": NUMBER},
        {"time": np.arange(600) + 10**6 * NUMBER},
        {"time": np.arange(600) // 10 + 100 * NUMBER},
        {
            "date": pd.Timestamp("2020-01-01") + pd.to_timedelta(NUMBER, "D"),
            "time": [f"{9 + k // 60}:{k % 60:02}" for k in WITHIN],
        },
    ],
    ids=["epochs", "trials", "restarts", "both", "long pauses", "a coarse clock", "trading days"],
)
def test_what_starts_a_segment(tmp_path, columns):
    table(VALUES, **columns).to_csv(tmp_path / "a.csv", index=False)
    for choice in ({}, {"columns": ["a", "b"]}):
        assert laid_out(tmp_path / "a.csv", **choice)[1] == [100, 300, 200]
    assert laid_out(tmp_path / "a.csv", columns=["a", "b"], time_column="none")[1] == [600]


def test_pauses_give_the_answer_of_missing_rows():
    path = ofbm.MultivariateFBM([0.7, 0.7]).sample(6000, rng=0)
    is_there = np.arange(6000) // 500 % 3 != 1
    whole = table(path, time=np.arange(6000) / 20)
    verdict = verdict_of(whole[is_there])
    assert verdict == verdict_of(np.where(is_there[:, None], path, np.nan), missing="skip")
    assert verdict.exponents[0].low < 0.7 < verdict.exponents[0].high


def test_epochs_in_one_table_give_the_answer_of_their_list():
    epochs = [ofbm.MultivariateFBM([0.7, 0.7]).sample(300, rng=seed) for seed in range(20)]
    verdict = verdict_of(table(np.vstack(epochs), epoch=np.repeat(range(20), 300)))
    assert verdict == verdict_of(epochs)
    assert verdict.exponents[0].low < 0.7 < verdict.exponents[0].high


def test_windows_and_stretches_keep_their_dates_across_a_pause():
    dates = pd.date_range("2000-01-01", periods=9000).delete(slice(1000, 8000))
    data = table(ofbm.MultivariateFBM([0.5, 0.5]).sample(2000, rng=0), date=dates)
    result = ofbm.analyze(data, window=1000, step=1001, n_resamples=0)
    assert f"{dates[1000]:%Y-%m-%d} {dates[-1]:%Y-%m-%d}" in " ".join(str(result).split())
    assert ofbm.analyze(data, between=("2020-01", None), n_resamples=0).n_samples == 1000


def test_the_rows_of_a_short_trial_are_its_samples():
    trials = list(np.random.default_rng(0).standard_normal((40, 20, 24)))
    assert len(channel_exponents_of(trials, increments=True)) == 24
    assert len(ofbm.whittle_hurst(trials, increments=True).hurst) == 24
