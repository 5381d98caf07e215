"""What sensors and programs put in place of a signal is left out or pointed out, and always named."""

import json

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


def test_isolated_spikes_are_pointed_out():
    data = table(STEPS.cumsum(axis=0))
    data.loc[[500, 7000], "c"] += [40, -55]
    assert "isolated spikes in c, at rows 501, 7001" in analyze(data).warnings[0]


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


def test_many_short_railed_stretches_are_gaps():
    data = table(ofbm.MultivariateFBM([0.3] * 3).sample(8192, rng=0))
    data["b"] = data["b"].clip(upper=data["b"].quantile(0.8))
    (said,) = (line for line in analyze(data).warnings if "flat stretches" in line)
    assert said.endswith("in b.")
    assert 0.7 < int(said.split()[0].replace(",", "")) / (0.2 * 8192) <= 1


@pytest.mark.parametrize("resamples", [0, 40])
def test_a_singular_stretch_names_its_channels(resamples):
    data = table(STEPS.cumsum(axis=0))
    data.loc[3000:5000, "c"] = data["a"] + (data["c"] - data["a"])[3000]  # two electrodes touch
    with pytest.raises(ofbm.InputError, match=r"from about row [34]\d{3} on, a, c move as one") as error:
        analyze(data, n_resamples=resamples)
    assert "analyze" not in str(error.value)


def test_other_errors_name_the_channel():
    with pytest.raises(ofbm.InputError, match="The values of 'b' reach"):
        analyze(table(STEPS * [1, 1e200, 1]))
    with pytest.raises(ofbm.InputError, match=r"constant \(a, b\)"):
        analyze(table(np.ones((500, 2))))
