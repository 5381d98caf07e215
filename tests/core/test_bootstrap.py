"""The compiled kernels against plain NumPy, on the same draws."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import ofbm_core as ofbm
import oracle
from ofbm_core.wavelet import bootstrap
from ofbm_core.wavelet.kernels import compiler


def starts_for(n, block, count, seed=0):
    return np.concatenate(list(bootstrap.draw_starts(n, block, count, np.random.default_rng(seed))))


def assert_matches_oracle(detail, block, window, count=37):
    starts = starts_for(len(detail), block, count)
    logs, regular = bootstrap.resampler(detail, block, window)(starts)
    values = oracle.window_eigenvalues(oracle.resample(detail, starts, block), window)
    ratios = (values[..., 0] / values.sum(axis=-1)).min(axis=1)
    assert regular[ratios > 1e-13].all()
    assert not regular[ratios < 1e-15].any()
    # Either solver knows an eigenvalue only to rounding of the largest.
    errors = abs(logs[regular] - np.log2(values[regular]).mean(axis=1)).max(axis=1)
    assert (errors < 1e-12 + 1e-14 / ratios[regular]).all()
    return regular


@given(st.integers(1, 14), st.integers(1, 9), st.integers(0, 30), st.integers(0, 200), st.integers(-100, 100))
def test_any_shape_and_scale(m, block, slack, extra, exponent):
    window = m + block + slack
    detail = np.random.default_rng(m).standard_normal((window + extra, m)) * 10.0**exponent
    assert_matches_oracle(detail, block, window)


@pytest.mark.parametrize("m", [20, 64])
def test_many_components(m):
    assert assert_matches_oracle(np.random.default_rng(0).standard_normal((9 * m, m)), 4, 4 * m).all()


def test_many_windows_and_blocks_longer_than_windows():
    detail = np.random.default_rng(0).standard_normal((1000, 2))
    assert assert_matches_oracle(detail, 11, 7).all()


@pytest.mark.parametrize("rotate", [False, True])
@pytest.mark.parametrize("scales", [np.logspace(0, -5, 8), np.logspace(-5, 0, 8), [1, 1, 1, 1e-5, 1e-5, 1e-5, 1, 1]])
def test_ill_conditioned(scales, rotate):
    detail = np.random.default_rng(1).standard_normal((300, 8)) * scales
    mixing = ofbm.random_mixing("orthogonal" if rotate else "identity", 8, rng=2)
    assert assert_matches_oracle(detail @ mixing, 6, 100).all()


@pytest.mark.parametrize("kind", ["identity", "orthogonal"])
@pytest.mark.parametrize("values", [[1.0] * 6, [1, 1, 1, 4, 4, 9], [1, 1 + 1e-13, 1 + 1e-9, 2, 2, 2 + 1e-15]])
def test_repeated_eigenvalues(values, kind):
    # Every block of six rows holds each eigenvector once, so every window has exactly these eigenvalues.
    rows = np.sqrt(6 * np.array(values))[:, None] * ofbm.random_mixing(kind, 6, rng=0)
    logs, regular = bootstrap.resampler(np.tile(rows, (8, 1)), 6, 24)(starts_for(48, 6, 40))
    assert regular.all()
    assert_allclose(2**logs, np.tile(values, (40, 1)), rtol=1e-13)


def test_singular_windows_are_flagged():
    detail = np.random.default_rng(0).standard_normal((28, 16))
    assert 0 < assert_matches_oracle(detail, 6, 28, count=200).sum() < 200
    assert not bootstrap.resampler(np.zeros((28, 3)), 6, 28)(starts_for(28, 6, 5))[1].any()


@pytest.mark.parametrize("setting", ["_MAX_SWEEPS", "TABLE_BYTES", "MAX_LOCKSTEP"])
def test_lapack_takes_over(monkeypatch, setting):
    monkeypatch.setattr(bootstrap, setting, 0)
    assert assert_matches_oracle(np.random.default_rng(0).standard_normal((200, 5)), 6, 50).all()


@pytest.mark.parametrize("estimator", ["univariate", "eigen", "eigen_bc"])
def test_whole_bootstrap(estimator):
    y = ofbm.MultivariateFBM([0.4, 0.6, 0.8], 0.3, ofbm.random_mixing("gaussian", 3, rng=0)).sample(5000, rng=0)
    fit = ofbm.estimate_hurst(y, (3, 6), estimator=estimator, n_resamples=70, rng=5)
    rng, details = np.random.default_rng(5), oracle.details(y, (3, 6), "db3")
    resampled = [oracle.resample(d, starts_for(len(d), 6, 70, rng), 6) for d in details]
    assert_allclose(fit.hurst, oracle.hurst(details, (3, 6), estimator), atol=1e-11)
    assert_allclose(fit.resamples, oracle.hurst(resampled, (3, 6), estimator), atol=1e-11)


@pytest.mark.parametrize("threads", [2, 3, 50])
def test_threads_change_nothing(threads):
    y = ofbm.MultivariateFBM([0.5] * 5).sample(4096, rng=0)
    one, many = (ofbm.estimate_hurst(y, (2, 6), n_resamples=150, threads=t, rng=1) for t in (1, threads))
    assert_array_equal(one.resamples, many.resamples)


def test_an_unwritable_cache_is_passed_over(monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file"))
    monkeypatch.setattr(compiler.platformdirs, "user_cache_dir", lambda name: tmp_path / "user")
    assert compiler.cache_directory.__wrapped__().parent == tmp_path / "user"
    monkeypatch.setattr(compiler.platformdirs, "user_cache_dir", lambda name: tmp_path / "file")
    monkeypatch.setattr(compiler, "cache_directory", compiler.cache_directory.__wrapped__)
    assert compiler.cache_directory() is None
    assert compiler.kernel(lambda x: x + 1)(1) == 2


@pytest.mark.parametrize(
    "fault", ["sys.modules['numba'] = None", "import numba; numba.njit = lambda **options: lambda f: f"]
)
def test_kernels_that_cannot_be_compiled_leave_a_warning_and_the_same_values(fault):
    call = (
        "ofbm.estimate_hurst(ofbm.MultivariateFBM([0.4, 0.7, 0.7]).sample(2048, rng=0), (2, 5), n_resamples=20, rng=0)"
    )
    code = f"import sys; {fault}; import ofbm_core as ofbm; print(*{call}.resamples.ravel())"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert run.stderr.count("could not be compiled") == 1
    assert_allclose(np.array(run.stdout.split(), float), eval(call).resamples.ravel(), atol=1e-11)


def test_the_narrow_lanes_of_other_processors():
    environment = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    check = "assert lanes.LANES == 16 and t.bootstrap.kernels_work(); "
    check += "t.test_many_components(20); t.test_singular_windows_are_flagged()"
    code = f"import core.test_bootstrap as t; from ofbm_core.wavelet.kernels import lanes; {check}"
    subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parents[1], env=environment, check=True)


@given(st.integers(2, 40), st.floats(0, 6), st.integers(0, 3))
def test_graded_and_clustered_spectra(m, decades, seed):
    rng = np.random.default_rng(seed)
    scales = rng.choice(np.logspace(0, -decades, 1 + m // (seed + 1)), m)
    assert_matches_oracle(
        rng.standard_normal((6 * m, m)) * scales @ ofbm.random_mixing("orthogonal", m, rng=rng), 3, 3 * m
    )
