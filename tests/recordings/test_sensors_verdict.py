"""The analysis of a recording that has fewer sources than sensors, or sensors with wandering noise."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import linalg

import ofbm_core as ofbm
from ofbm_recordings.run import verdict_of
from ofbm_workflow.cli.main import main


def under_sensors(hurst, m, n=2**13):
    """The sources, their mixtures, and white noise as large as the mixtures' increments."""
    rng = np.random.default_rng(1)
    sources = ofbm.MultivariateFBM(hurst, 0.2).sample(n, rng=rng)
    mixed = sources @ rng.standard_normal((len(hurst), m))
    return sources, mixed, np.diff(mixed, axis=0).std(axis=0) * rng.standard_normal(mixed.shape)


def covers(verdict, truth):
    """Whether each truth lies within three standard errors."""
    errors = [(each.high - each.hurst) / 1.96 for each in verdict.exponents]
    return all(np.abs([each.hurst for each in verdict.exponents] - np.array(truth)) < 3 * np.array(errors))


def test_the_command_finds_the_sources_by_itself(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    sources, mixed, noise = under_sensors([0.3, 0.55, 0.8], 10)
    np.save("a.npy", mixed + 0.3 * noise)
    assert main(["analyze", "a.npy", "--resamples", "0", "--json", "--sources", "s.csv", "--report", "a.html"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["verdict"]["n_sources"], result["verdict"]["firm"], result["advice"]) == (3, True, [])
    assert 0 < result["verdict"]["weakest_source"] < 0.1
    assert np.shape(result["unmixing"]) == (3, 10)
    assert linalg.subspace_angles(pd.read_csv("s.csv"), sources).max() < 0.2
    page = (tmp_path / "a.html").read_text()
    for words in (
        "found 3 sources above the noise of 10 channels",
        "could have been missed",
        "Sources above the noise",
    ):
        assert words in page


@pytest.mark.parametrize(("hurst", "m"), [([0.3, 0.3, 0.55, 0.55, 0.8, 0.8], 64), ([0.4, 0.8], 200), ([0.6], 30)])
def test_the_groups_are_counted_firmly(hurst, m):
    _, mixed, noise = under_sensors(hurst, m)
    verdict = verdict_of(mixed + noise)
    assert (verdict.firm, verdict.n_sources) == (True, len(hurst))
    assert covers(verdict, np.unique(hurst))


def test_a_faint_source_that_passes_for_one_of_its_neighbours_leaves_the_count_unsure():
    hurst = [0.25, 0.5, 0.5, 0.75, 0.75]
    model = ofbm.MultivariateFBM(hurst, 0.2)
    lumped = []
    for seed in range(8):
        rng = np.random.default_rng(seed)
        mixing = rng.standard_normal((5, 40)) * np.array([[0.1], [1], [1], [1], [1]])
        verdict = verdict_of(model.sample(4096, rng=rng) @ mixing + 2 * rng.standard_normal((4096, 40)))
        if verdict.n_exponents == 2:
            lumped.append(verdict.firm)
    assert len(lumped) >= 3
    assert not any(lumped)


def test_components_give_a_firm_count_only_if_they_hold_every_source():
    _, mixed, noise = under_sensors([0.3, 0.3, 0.8, 0.8], 32)
    too_few, enough = (verdict_of(mixed + 0.3 * noise, components=count) for count in (2, 12))
    assert (too_few.firm, too_few.reasons[0]) == (
        False,
        "These components hold only 2 of the 4 sources in the channels.",
    )
    assert (enough.firm, [each.sources for each in enough.exponents]) == (True, [2, 2])


def test_a_long_recording_states_its_noise_in_its_own_samples():
    _, mixed, noise = under_sensors([0.5], 4, 2**18)
    result = ofbm.analyze(mixed + 3 * noise, n_resamples=0)
    found = result.clusters["whittle"].noise
    assert np.median(found / (9 * noise.var(axis=0))) == pytest.approx(1, abs=0.1)


def test_the_papers_methods_are_compared_on_the_sources_alone():
    _, mixed, noise = under_sensors([0.7, 0.7], 12)
    (sentence,) = ofbm.analyze(mixed + 0.3 * noise, n_resamples=200).verdict.comparison
    assert sentence.endswith("but they take each sensor for a source.")


def test_noise_alone_gets_no_count():
    verdict = verdict_of(np.random.default_rng(0).standard_normal((4096, 80)))
    assert (verdict.n_exponents, verdict.n_sources, verdict.reasons[-1]) == (
        None,
        0,
        "No source stands above white noise.",
    )


def test_wandering_noise_is_one_large_group_whose_leak_the_intervals_allow_for():
    _, mixed, noise = under_sensors([0.3, 0.3, 0.8, 0.8], 36)
    verdict = verdict_of(mixed + noise.cumsum(axis=0))
    assert [each.sources for each in verdict.exponents] == [2, 32, 2]
    assert covers(verdict, [0.3, 0.5, 0.8])
