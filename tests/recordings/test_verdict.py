"""The verdict on the kinds of data that used to get a confident wrong answer. The study `verdict` gives the rates."""

import json

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy import signal

import ofbm_core as ofbm
from ofbm_core import plots
from ofbm_workflow.cli.main import main

W = ofbm.random_mixing("near_diagonal", 3, rng=1)


def draw(hurst, n=2**14, seed=0, **options):
    return ofbm.MultivariateFBM(np.broadcast_to(hurst, 3), 0.3, W).sample(n, rng=seed, **options)


def noise(*shape, seed=0):
    return np.random.default_rng([1, seed]).standard_normal(shape)


def analyze(data, **options):
    return ofbm.analyze(data, **{"n_resamples": 0} | options)


def covers(verdict, *truth):
    return all(each.low < value < each.high for each, value in zip(verdict.exponents, truth, strict=True))


def says(lines, phrase):
    return any(phrase in line for line in lines)


def test_clean_data_get_a_firm_verdict():
    one, two = analyze(draw(0.7)), analyze(draw([0.4, 0.4, 0.7]))
    assert (one.verdict.n_exponents, one.verdict.firm, one.verdict.reasons, one.octaves) == (1, True, [], (3, 9))
    assert (two.verdict.n_exponents, two.verdict.firm, two.verdict.at_least) == (2, True, 2)
    assert covers(one.verdict, 0.7)
    assert covers(two.verdict, 0.4, 0.7)
    assert [each.sources for each in two.verdict.exponents] == [2, 1]
    assert f"No difference was found. These data could show a gap of {one.verdict.smallest_gap:.2f}" in str(one)


def with_noise(seed):
    return draw(0.7, seed=seed) + [0, 0, 1.5] * noise(2**14, 3, seed=seed)


def with_short_memory(seed):
    steps = noise(2**14, 3, seed=seed)
    steps[:, 0] = signal.lfilter([1], [1, -0.7], steps[:, 0])
    return np.cumsum(steps @ W.T, axis=0)


def with_smoothing(seed):
    y = draw(0.6, seed=seed)
    y[:, 1] = signal.lfilter(np.ones(6), 6, y[:, 1])
    return y


@pytest.mark.parametrize("flawed", [with_noise, with_short_memory, with_smoothing])
def test_a_flaw_at_the_fine_scales_is_trimmed_and_not_counted(flawed):
    samples = [flawed(seed) for seed in range(8)]
    assert all(ofbm.invariant_test(y, (3, 9)).pvalue < 0.05 for y in samples)  # a fixed range is fooled
    verdicts = [analyze(y).verdict for y in samples]
    assert sum(verdict.firm and verdict.n_exponents != 1 for verdict in verdicts) <= 1
    assert sum(verdict.n_exponents == 1 and verdict.suggested_octaves[0] > 3 for verdict in verdicts) >= 5


def test_a_slow_wave_trims_the_coarse_end():
    y = draw(0.5) + np.outer(np.sin(np.arange(2**14) / 120), [40, 0, 0])
    result = analyze(y)
    assert result.octaves[0] == 3
    assert result.octaves[1] < 8
    assert result.octaves == ofbm.choose_octaves(y)
    assert says(result.warnings, "not straight over all of octaves 3–9")


def test_no_power_law():
    y = draw(0.5) + np.outer(np.sin(np.arange(2**14) / 14), [30, 0, 0])
    result = analyze(y, n_resamples=40)
    assert (result.verdict.n_exponents, result.verdict.firm, result.verdict.exponents) == (None, False, [])
    assert says(result.verdict.reasons, "no power law over any four octaves")
    assert says(result.verdict.comparison, "assume the power law")
    assert "Verdict: no count can be given" in str(result)
    with pytest.raises(ofbm.NumericalError, match="No power law"):
        ofbm.choose_octaves(y)


def test_a_given_range_is_kept_judged_and_set_beside_the_suggested_one():
    result = analyze(with_smoothing(0), octaves=(3, 9))
    first, last = result.verdict.suggested_octaves
    assert (result.octaves, result.verdict.firm) == ((3, 9), False)
    assert says(result.verdict.reasons, f"Try --octaves {first} {last}")
    assert f"The data suggest {first}–{last}" in str(result)
    assert analyze(with_smoothing(0), octaves=(first, last)).verdict == analyze(with_smoothing(0)).verdict


def test_three_octaves_support_no_count_above_two():
    verdict = analyze(draw([0.2, 0.55, 0.9], 2**16), octaves=(4, 6)).verdict
    assert (verdict.n_exponents, verdict.firm, verdict.at_least) == (None, False, 2)
    assert says(verdict.reasons, "finds 3 groups")


def test_a_gap_at_the_limit_is_not_firm():
    verdicts = [analyze(draw([0.5, 0.5, 0.54], seed=seed)).verdict for seed in range(12)]
    shaky = [verdict for verdict in verdicts if says(verdict.reasons, "does not hold nearby")]
    assert shaky
    assert not any(verdict.firm or verdict.at_least > 1 for verdict in shaky)


def test_a_fit_that_did_not_converge_gives_no_count(monkeypatch):
    monkeypatch.setattr("ofbm_core.invariant.likelihood._MAX_ITERATIONS", 1)
    monkeypatch.setattr("ofbm_core.invariant.likelihood._TOLERANCE", 1e-12)
    verdict = analyze(draw([0.4, 0.4, 0.7])).verdict
    assert (verdict.n_exponents, verdict.firm, verdict.at_least) == (None, False, 2)
    assert says(verdict.reasons, "did not converge")


def test_the_count_must_survive_a_shifted_start(monkeypatch):
    other = ofbm.wavelets.transform(draw(0.5), (3, 9), "db3")
    monkeypatch.setattr("ofbm_recordings.analysis.preparation.Prepared.shifted", lambda self, skip: other)
    assert says(analyze(draw([0.4, 0.4, 0.7])).verdict.reasons, "it is 1 without the first 5 samples")


@pytest.mark.parametrize("hurst", [0.1, 0.2])
@pytest.mark.parametrize("increments", [False, True])
def test_rough_data_have_no_bias_from_sampling(hurst, increments):
    result = analyze(draw(hurst, increments=increments), increments=increments)
    (found,) = result.verdict.exponents
    assert result.hurst["eigen_bc"].mean() < hurst - 0.025
    assert covers(result.verdict, hurst)
    assert found.high - found.low < 0.04
    assert "--increments" not in str(result)
    assert says(result.verdict.comparison, "sampling bends")


def test_a_signal_without_aliasing_is_not_corrected_for_it():
    spectrum = (noise(2**14, 3, 2) @ [1, 1j]) * np.arange(1, 2**14 + 1)[:, None] ** -0.65
    assert covers(analyze(np.fft.irfft(np.vstack([[0, 0, 0], spectrum]), axis=0)[: 2**14]).verdict, 0.15)


def test_a_short_walk():
    result = analyze(noise(200, 3).cumsum(axis=0))
    (found,) = result.verdict.exponents
    assert not result.verdict.firm
    assert abs(found.hurst - 0.5) < 0.15
    assert found.high - found.low > 0.3
    assert "--increments" not in str(result)


def test_too_few_coefficients_to_count():
    verdict = analyze(noise(70, 2).cumsum(axis=0), octaves=(1, 2)).verdict
    assert (verdict.n_exponents, verdict.firm) == (None, False)
    assert says(verdict.reasons, "could not be counted")


def test_white_noise_has_intervals_of_one_width_under_either_reading():
    as_path, as_steps = (analyze(noise(4096, 3), increments=increments) for increments in (False, True))
    (path,), (steps,) = as_path.verdict.exponents, as_steps.verdict.exponents
    assert_allclose(path.high - path.low, steps.high - steps.low, rtol=0.1)
    assert_allclose(as_path.standard_error["invariant"], as_steps.standard_error["invariant"], rtol=0.1)
    assert covers(as_steps.verdict, 0.5)
    assert (as_path.verdict.firm, as_steps.verdict.firm) == (False, True)
    assert says(as_path.verdict.reasons, "use --increments")


def test_increments_are_not_advised_where_they_would_not_help():
    result = analyze(np.column_stack([draw(0.7)[:, :2], noise(2**14)]))
    assert says(result.verdict.reasons, "1 of 3 sources lies outside (0, 1)")
    assert "--increments" not in str(result)


def test_clustered_volatility():
    volatility = np.exp(signal.lfilter([0.1], [1, -0.995], noise(8192, seed=1)))
    result = analyze(noise(8192, 3) * volatility[:, None], increments=True, n_resamples=100)
    assert result.hurst["eigen_bc"].mean() > 0.55
    assert covers(result.verdict, 0.5)
    assert says(result.verdict.comparison, "comes in bursts")


@pytest.mark.parametrize(("length", "channels"), [(80, ["1", "2", "3"]), (700, ["1", "3"])])
def test_straight_filled_stretches_are_gaps(length, channels):
    y = draw(0.3, 8192)
    for start in range(100, 8000 - length, 1000):
        y[start : start + length, 1] = np.linspace(y[start, 1], y[start + length - 1, 1], length)
    result = analyze(y.round(4))
    assert result.channels == channels
    assert says(result.warnings, "straight")
    assert covers(result.verdict, 0.3)
    if len(channels) == 3:
        assert says(result.warnings, f"{8 * (length - 2)} samples lie in straight stretches")


def test_smooth_or_coarsely_rounded_data_have_no_filled_stretches():
    for y in (np.rint(draw(0.9)), np.rint(draw(0.3).cumsum(axis=0)), draw(0.9).astype(np.float32)):
        assert not says(analyze(y).warnings, "filled")


def test_one_channel_and_more_than_can_be_clustered():
    alone = analyze(draw(0.3)[:, 0]).verdict
    assert (alone.n_exponents, alone.firm, alone.smallest_gap) == (1, True, None)
    assert abs(alone.exponents[0].hurst - 0.3) < 0.05
    many = analyze(ofbm.MultivariateFBM([0.4] * 33 + [0.7] * 33).sample(2**14, rng=0)).verdict
    assert (many.n_exponents, many.at_least) == (None, 2)
    assert says(many.reasons, "at most 64 channels")


def test_the_figures_show_what_belongs_together():
    result = analyze(draw([0.4, 0.4, 0.7]))
    ranges = plots.plot_ranges(result, Figure().subplots())
    shown = {text.get_position(): text.get_text() for text in ranges.texts}
    assert len(shown) == 15
    assert all(
        text == str(ofbm.invariant_clustering(draw([0.4, 0.4, 0.7]), at[::-1]).n_clusters) for at, text in shown.items()
    )
    for group, hurst in ((1, 0.4), (2, 0.7)):
        octaves, logs = plots.plot_group(result, Figure().subplots(), group=group).lines[0].get_data()
        assert_allclose(np.polyfit(octaves[2:7], logs[2:7], 1)[0], 2 * hurst + 1, atol=0.15)
    for clustering in (None, "invariant"):
        dots = plots.plot_estimates(result, Figure().subplots(), clustering=clustering).containers
        assert [each.lines[0].get_color() for each in dots] == ["black"]


def test_the_command_leads_with_the_verdict_and_shows_no_bars_in_a_pipe(tmp_path, capsys, monkeypatch):
    np.save(file := tmp_path / "y.npy", draw(0.7))
    shown = []
    monkeypatch.setattr("tqdm.tqdm.__enter__", lambda bar: shown.append(not bar.disable) or bar)
    assert main(["analyze", str(file), "--json", "--resamples", "20", "--report", str(tmp_path / "y.html")]) == 0
    verdict = json.loads(capsys.readouterr().out)["verdict"]
    assert (verdict["n_exponents"], verdict["firm"], verdict["reasons"]) == (1, True, [])
    assert {"hurst", "low", "high"} <= set(verdict["exponents"][0])
    assert shown == [False, False]
    assert (tmp_path / "y.html").read_text().split("</h1>")[1].split()[:2] == ["<div", 'class="verdict']
