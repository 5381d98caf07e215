"""The verdict on the kinds of data that used to get a confident wrong answer. The study `verdict` gives the rates."""

import json
import re

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy import signal

import ofbm_core as ofbm
from ofbm_core import plots
from ofbm_core.counting.whittle.bands import Fourier
from ofbm_core.counting.whittle.checks import change_over_time
from ofbm_recordings.analysis.counting import count_exponents
from ofbm_recordings.analysis.verdict import check_for_change
from ofbm_recordings.run import options_with, prepare
from ofbm_workflow.cli.main import main

W = ofbm.random_mixing("near_diagonal", 3, rng=1)


def draw(hurst, n=2**14, seed=0, **options):
    return ofbm.MultivariateFBM(np.broadcast_to(hurst, 3), 0.3, W).sample(n, rng=seed, **options)


def noise(*shape, seed=0):
    return np.random.default_rng([1, seed]).standard_normal(shape)


def analyze(data, **options):
    return ofbm.analyze(data, **{"n_resamples": 0} | options)


def count_on(steps, span, most):
    options = options_with({"increments": True})
    return count_exponents(prepare(steps, options), span, options, most)


def covers(verdict, *truth):
    return all(each.low < value < each.high for each, value in zip(verdict.exponents, truth, strict=True))


def says(lines, phrase):
    return any(phrase in line for line in lines)


def test_clean_data_get_a_firm_verdict():
    one, two = analyze(draw(0.7)), analyze(draw([0.4, 0.4, 0.7]))
    assert (one.verdict.n_exponents, one.verdict.firm, one.verdict.reasons) == (1, True, [])
    assert (one.verdict.octaves, one.octaves, one.verdict.suggested_octaves) == ((1, 14), (3, 9), (3, 9))
    assert (two.verdict.n_exponents, two.verdict.firm, two.verdict.at_least) == (2, True, 2)
    assert covers(one.verdict, 0.7)
    assert covers(two.verdict, 0.4, 0.7)
    assert [each.sources for each in two.verdict.exponents] == [2, 1]
    assert f"No difference was found. These data could show a gap of {one.verdict.smallest_gap:.2f}" in str(one)


def test_two_thousand_samples_are_enough():
    verdicts = [analyze(draw([0.4, 0.4, 0.7], 2**11, seed)).verdict for seed in range(10)]
    assert sum(verdict.firm and verdict.n_exponents == 2 for verdict in verdicts) >= 8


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
def test_a_flaw_at_the_fine_scales_is_not_counted(flawed):
    samples = [flawed(seed) for seed in range(8)]
    assert all(ofbm.invariant_test(y, (3, 9)).pvalue < 0.05 for y in samples)  # a fixed range is fooled
    verdicts = [analyze(y).verdict for y in samples]
    assert sum(verdict.firm and verdict.n_exponents != 1 for verdict in verdicts) <= 1
    assert sum(verdict.n_exponents == 1 and verdict.firm for verdict in verdicts) >= 4


@pytest.mark.parametrize("octaves", [None, (1, 6)])
def test_noise_on_rough_data_is_named_and_not_counted(octaves):
    for seed in range(3):
        y = ofbm.MultivariateFBM([0.13] * 8, 0.5).sample(3400, rng=seed) + 0.55 * noise(3400, 8, seed=seed)
        result = analyze(y, octaves=octaves)
        assert result.verdict.n_exponents == 1
        assert covers(result.verdict, 0.13)
        assert np.mean(list(result.noise.values())) == pytest.approx(2 * 0.55**2 / (1 + 2 * 0.55**2), abs=0.06)
        assert "white measurement noise in every channel" in str(result)
        assert "--increments" not in str(result)


def test_short_memory_that_hides_a_gap_leaves_no_firm_count_of_one():
    verdicts = []
    for seed in range(20):
        steps = ofbm.MultivariateFBM([0.45, 0.7, 0.7], 0.3).sample(2**11, increments=True, rng=seed)
        steps[:, 0] = signal.lfilter([1], [1, -0.4], steps[:, 0])
        verdicts.append(analyze(steps @ W.T, increments=True).verdict)
    assert sum(verdict.n_exponents == 1 for verdict in verdicts) >= 5  # the fit alone is fooled
    assert sum(verdict.firm and verdict.n_exponents == 1 for verdict in verdicts) <= 2


def test_a_change_of_exponent_is_not_firm():
    steps = np.vstack([draw(hurst, 2**12, increments=True) for hurst in (0.3, 0.8)])
    verdict = analyze(steps.cumsum(axis=0)).verdict
    assert not verdict.firm
    assert says(verdict.reasons, "change over time")
    assert abs(int(re.search(r"near row (\d,\d+)", verdict.reasons[0])[1].replace(",", "")) - 2**12) < 300


def test_no_power_law():
    y = draw(0.5) + np.outer(np.sin(np.arange(2**14) / 6) + np.sin(np.arange(2**14) / 40), [30, 0, 0])
    result = analyze(y, n_resamples=40, keep_cycles=True, octaves=(3, 9))
    assert (result.verdict.n_exponents, result.verdict.firm, result.verdict.exponents) == (None, False, [])
    assert says(result.verdict.reasons, "some source follows no power law")
    assert says(result.verdict.comparison, "assume the power law")
    assert [each.power_law for each in result.channel_exponents] == [False, True, True]
    assert "Verdict: no count can be given" in str(result)
    assert "fails within the shared range in channel 1" in str(result)


def test_a_given_range_is_kept_and_judged():
    chosen = analyze(with_smoothing(0)).verdict
    result = analyze(with_smoothing(0), octaves=(1, 9))
    assert (result.octaves, result.verdict.firm) == ((1, 9), False)
    assert says(result.verdict.reasons, "Without --octaves or --band, the data choose")
    assert analyze(with_smoothing(0), octaves=chosen.octaves).verdict.exponents == chosen.exponents


def test_three_octaves_are_not_firm():
    verdict = analyze(draw([0.2, 0.2, 0.8], 2**15), octaves=(2, 4)).verdict
    assert (verdict.n_exponents, verdict.firm) == (2, False)
    assert says(verdict.reasons, "it takes 4")


def test_a_gap_at_the_limit_is_not_firm():
    verdicts = [analyze(draw([0.5, 0.5, 0.57], 2**12, seed)).verdict for seed in range(12)]
    shaky = [verdict for verdict in verdicts if says(verdict.reasons, "is not significant")]
    assert shaky
    assert not any(verdict.firm or verdict.at_least > 1 for verdict in shaky)


def test_the_test_of_fit_shares_its_level_in_thirds(monkeypatch):
    count = count_on(draw(0.5, 2048, increments=True), (1, 11), 1)
    monkeypatch.setattr("ofbm_recordings.analysis.counting.misfit", lambda ratios, *_: np.ones(ratios.shape[1]))
    mixtures = count.inference.curvature_test(slice(None), count.options.signs).pvalue
    assert count.test_fit(count.span) == pytest.approx(3 * mixtures)


def test_a_fit_that_did_not_converge_gives_no_count(monkeypatch):
    monkeypatch.setattr("ofbm_core.counting.whittle.likelihood._MAX_STEPS", 3)
    monkeypatch.setattr("ofbm_core.counting.whittle.likelihood._TOLERANCE", 0.0)
    result = analyze(draw([0.4, 0.4, 0.7]))
    verdict = result.verdict
    assert (verdict.n_exponents, verdict.firm) == (None, False)
    assert says(verdict.reasons, "did not converge")
    assert result.unmixing is None


@pytest.mark.parametrize("hurst", [0.1, 0.2])
@pytest.mark.parametrize("increments", [False, True])
def test_rough_data_have_no_bias_from_sampling(hurst, increments):
    result = analyze(draw(hurst, increments=increments), increments=increments)
    (found,) = result.verdict.exponents
    assert result.hurst["eigen_bc"].mean() < hurst - 0.025
    assert covers(result.verdict, hurst)
    assert found.high - found.low < 0.06
    assert "--increments" not in str(result)
    assert says(result.verdict.comparison, "sampling bends")


def test_a_signal_without_aliasing_is_not_corrected_for_it():
    spectrum = (noise(2**14, 3, 2) @ [1, 1j]) * np.arange(1, 2**14 + 1)[:, None] ** -0.65
    assert covers(analyze(np.fft.irfft(np.vstack([[0, 0, 0], spectrum]), axis=0)[: 2**14]).verdict, 0.15)


def test_a_short_walk():
    result = analyze(noise(200, 3).cumsum(axis=0))
    assert not result.verdict.firm
    assert says(result.verdict.reasons, "could have passed for one")
    assert covers(result.verdict, 0.5)
    assert "--increments" not in str(result)


def test_white_noise_has_intervals_of_one_width_under_either_reading():
    as_path, as_steps = (analyze(noise(4096, 3), increments=increments) for increments in (False, True))
    for path, steps in zip(as_path.channel_exponents, as_steps.channel_exponents, strict=True):
        assert path.hurst == pytest.approx(steps.hurst - 1, abs=0.02)
        assert path.standard_error == pytest.approx(steps.standard_error, rel=0.3)
    assert covers(as_steps.verdict, 0.5)
    assert (as_path.verdict.firm, as_steps.verdict.firm) == (False, True)
    assert says(as_path.verdict.reasons, "use --increments")


def test_increments_are_not_advised_where_they_would_not_help():
    result = analyze(np.column_stack([draw(0.7)[:, :2], noise(2**14)]))
    assert not result.verdict.firm
    for own, truth in zip(result.channel_exponents, [0.7, 0.7, -0.5], strict=True):
        assert abs(own.hurst - truth) < 2.5 * own.standard_error < 0.05
    assert "--increments" not in str(result)


def test_clustered_volatility():
    volatility = np.exp(signal.lfilter([0.1], [1, -0.995], noise(8192, seed=1)))
    result = analyze(noise(8192, 3) * volatility[:, None], increments=True, n_resamples=100)
    assert result.hurst["eigen_bc"].mean() > 0.55
    assert covers(result.verdict, 0.5)
    assert says(result.verdict.comparison, "comes in bursts")


@pytest.mark.parametrize(("length", "channels"), [(80, ["1", "2", "3"]), (700, ["1", "3"])])
def test_straight_filled_stretches_are_holes(length, channels):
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
    many = analyze(ofbm.MultivariateFBM([0.4] * 33 + [0.7] * 33).sample(2**12, rng=0)).verdict
    assert (many.n_exponents, many.at_least) == (None, 2)
    assert says(many.reasons, "can be counted in 66 channels")


def test_the_figures_show_what_belongs_together():
    result = analyze(draw([0.4, 0.4, 0.7]))
    ranges = plots.plot_ranges(result, Figure().subplots())
    shown = {text.get_position(): text.get_text() for text in ranges.texts}
    assert shown[0, 0] == shown[8, 0] == "2"  # octaves 1 to 4, and 1 to 14
    for sources in (False, True):
        dots, line = plots.plot_spectrum(result, Figure().subplots(), sources=sources).lines[-2:]
        assert_allclose(line.get_ydata()[-10:], dots.get_ydata()[-10:], rtol=0.2)
    assert np.polyfit(*np.log(line.get_data())[:, 5:-15], 1)[0] == pytest.approx(2 * 0.7 + 1, abs=0.06)
    for group, hurst in ((1, 0.4), (2, 0.7)):
        octaves, logs = plots.plot_group(result, Figure().subplots(), group=group).lines[0].get_data()
        assert_allclose(np.polyfit(octaves[2:7], logs[2:7], 1)[0], 2 * hurst + 1, atol=0.15)
    dots = plots.plot_estimates(result, Figure().subplots()).containers
    assert_allclose(np.concatenate([each.lines[0].get_ydata() for each in dots]), np.sort(result.hurst["eigen_bc"]))


def test_the_command_leads_with_the_verdict_and_shows_no_bars_in_a_pipe(tmp_path, capsys, monkeypatch):
    np.save(file := tmp_path / "y.npy", draw(0.7))
    shown = []
    monkeypatch.setattr("tqdm.tqdm.__enter__", lambda bar: shown.append(not bar.disable) or bar)
    assert main(["analyze", str(file), "--json", "--resamples", "20", "--report", str(tmp_path / "y.html")]) == 0
    verdict = json.loads(capsys.readouterr().out)["verdict"]
    assert (verdict["n_exponents"], verdict["firm"], verdict["reasons"]) == (1, True, [])
    assert {"hurst", "low", "high"} <= set(verdict["exponents"][0])
    assert shown == [False, False, False]
    assert (tmp_path / "y.html").read_text().split("</h1>")[1].split()[:2] == ["<div", 'class="verdict']


def test_second_order_memory_that_ends_the_range_is_no_firm_exponent():
    # Below its reach, the filter makes one source look like a power law with an exponent near 0.9.
    for seed in range(8):
        steps = ofbm.MultivariateFBM([0.4] * 8, 0.4).sample(2**11, increments=True, rng=seed)
        steps[:, 0] = signal.lfilter([1], [1, -0.3, -0.3], steps[:, 0])
        assert count_on(steps, (1, 5), 2).n_groups == 2
        verdict = analyze(steps, increments=True).verdict
        assert verdict.n_exponents == 1 or not verdict.firm


def test_a_change_is_found_in_the_octaves_that_the_count_leaves_out():
    halves = [draw([hurst, 0.65, 0.65], 2**10, seed, increments=True) for seed, hurst in enumerate([0.4, 0.6])]
    options = options_with({"increments": True})
    prepared = prepare(np.vstack(halves), options)
    coarse = count_exponents(prepared, (4, 11), options, 1)
    assert change_over_time(coarse.sources, options.signs)[0] > 0.05
    assert "change over time" in check_for_change(prepared, options, coarse)


@pytest.mark.parametrize("seed", [0, 7, 28])
def test_a_steep_trend_is_no_further_exponent(seed):
    # With their trends left in, these draws fit a second group of one smooth source.
    rng = np.random.default_rng([77, seed])
    y = ofbm.MultivariateFBM([0.35] * 8, 0.3, ofbm.random_mixing("gaussian", 8, rng=rng)).sample(2048, rng=rng)
    verdict = analyze(y + 12 * np.outer((np.arange(2048) / 2048) ** 4, y.std(axis=0))).verdict
    assert verdict.n_exponents == 1


def test_detrending_the_spectrum_is_a_regression_on_the_path():
    path, time = noise(526, 2).cumsum(axis=0) + np.arange(526)[:, None] ** 2 / 1e2, np.arange(526)
    slopes = Fourier.of([np.diff(path, axis=0)]).fit_trends().slopes
    # The transform joins the path's ends, so the straight line is the one through them.
    parabola = time * (time - 525) / 2
    bridges = path - np.linspace(path[0], path[-1], 526)
    # Each band has one weight, so the two regressions differ by a small part of their error, which is 0.001.
    assert_allclose(slopes, np.polyfit(parabola[:-1], bridges[:-1], 1)[0], atol=2e-4)
