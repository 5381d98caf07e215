import json
import os
import pickle
import signal as signals
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import signal

import ofbm_core as ofbm
from ofbm_core import limits
from ofbm_recordings.workers import in_parallel
from ofbm_workflow.cli.main import main


def draw(n=4096, seed=0, hurst=(0.4, 0.8)):
    return ofbm.MultivariateFBM(hurst, 0.2, ofbm.random_mixing("orthogonal", 2, rng=0)).sample(n, rng=seed)


def many(recordings, **options):
    return ofbm.analyze_many(recordings, **{"n_resamples": 20, "workers": 1} | options)


def ranges(result):
    rows = result.table().dropna(subset="first_octave").drop_duplicates("file")
    return {row.file: (row.first_octave, row.last_octave) for row in rows.itertuples()}


def test_all_share_one_range_and_each_equals_its_own_analysis():
    recordings = {"long": draw(2**14), "short": draw(2**12, 1), "middle": draw(2**13, 2)}
    result = many(recordings)
    assert set(ranges(result).values()) == {(3, 7)}
    table = result.table().set_index(["file", "estimator"]).sort_index()
    for name, y in recordings.items():
        alone, papers = ofbm.analyze(y, octaves=(1, 12), n_resamples=0), ofbm.analyze(y, octaves=(3, 7), n_resamples=20)
        assert result.verdicts[name].exponents == alone.verdict.exponents
        assert_allclose(table.loc[(name, "eigen_bc"), "standard_error"], papers.standard_error["eigen_bc"])
        assert_allclose(table.loc[(name, "verdict"), "low"], [each.low for each in alone.verdict.exponents])


def test_the_range_avoids_a_bend_that_many_have_but_not_one_that_few_have():
    clean = {f"clean {k}": draw(2**14, k, (0.7, 0.7)) for k in range(9)}
    smooth = {f"smooth {k}": signal.lfilter(np.ones(6), 6, y, axis=0) for k, y in enumerate(clean.values())}
    mixed = many(dict([*clean.items()][:3] + [*smooth.items()][:3]), n_resamples=0)
    assert mixed.verdicts["clean 0"].octaves[0] > 2
    result = many(clean | {"smooth": smooth["smooth 0"]}, n_resamples=0)
    assert (result.verdicts["clean 0"].octaves, result.verdicts["smooth"].firm) == ((1, 14), False)


def test_different_rates_share_a_band():
    def timed(y, rate):
        return pd.DataFrame(y, pd.Index(np.arange(len(y)) / rate, name="time (s)"))

    result = many({"slow": timed(draw(4096), 128), "fast": timed(draw(8192, 1), 256)})
    assert ranges(result) == {"slow": (3, 7), "fast": (4, 8)}
    assert "rates differ" not in str(result)
    assert "rates differ" in str(many({"slow": timed(draw(), 128), "fast": timed(draw(), 256)}, octaves=(3, 7)))


def test_a_stub_neither_stops_the_others_nor_narrows_their_range():
    result = many({"a": draw(), "b": draw(seed=1), "stub": draw(300), "text": "absent.csv"})
    assert ranges(result) == {"a": (3, 7), "b": (3, 7)}
    assert "These data end at octave 8" in result.failures["stub"]
    assert len(result.table().query("file == 'stub'")) == 1


def test_what_is_kept_of_a_recording_does_not_grow_with_its_length():
    assert len(pickle.dumps(many({"a": draw(2**16)}))) < 10_000


def test_a_worker_that_is_killed_costs_one_result():
    def work(k):
        if k == 2:
            os.kill(os.getpid(), signals.SIGKILL)  # as the system does when memory runs out
        return k

    results = in_parallel(work, {str(k): (k,) for k in range(5)}, 2, lambda: None)
    assert "killed" in results.pop("2").reason
    assert results == {"0": 0, "1": 1, "3": 3, "4": 4}


def test_workers_share_the_memory_and_a_large_recording_runs_alone():
    def work(share):
        limits.check_memory(share * limits.total_memory(), "This recording", "")
        return limits._sharing.get()

    results = in_parallel(work, {"small": (0.3,), "large": (0.7,), "huge": (1.5,)}, 2, lambda: None)
    assert (results["small"], results["large"]) == (2, 1)
    assert "GB of memory" in results["huge"].reason


def test_the_command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = ["=1+1.csv", "<b>$x_{$.csv", "007.csv"]
    for seed, name in enumerate(names):
        pd.DataFrame(draw(seed=seed), columns=["@SUM(A1)", "<i>"]).to_csv(name, index=False)
    Path("bad.csv").write_text("<script>,b\nx,y\n")
    tables = []
    for workers in "12":
        options = ["--table", "t.csv", "--report", "r.html", "--json", "--resamples", "20", "--workers", workers]
        assert main(["analyze", *names, "bad.csv", *options]) == 0
        tables.append(Path("t.csv").read_text())
        printed = json.loads(capsys.readouterr().out)["recordings"]
    assert tables[0] == tables[1]
    assert [(each["file"], each["verdict"] is None) for each in printed] == [
        *((n, False) for n in names),
        ("bad.csv", True),
    ]
    table = pd.read_csv("t.csv")
    assert list(table["file"].unique()) == ["'=1+1.csv", *names[1:], "bad.csv"]
    assert set(table["channel"].dropna()) == {"'@SUM(A1)", "<i>"}
    assert table["failure"].iloc[-1].startswith("bad.csv: No column of numbers")
    page = Path("r.html").read_text()
    assert ("<b>" in page, "&lt;b&gt;" in page, "://" in page) == (False, True, False)

    assert main(["analyze", "bad.csv", "absent.csv", "--workers", "1"]) == 2
    assert main(["analyze", *names, "--table", names[1]]) == 2
    assert main(["analyze", *names, "--sources", "s.csv"]) == 2


@pytest.mark.parametrize(
    ("recordings", "options", "message"),
    [([], {}, "no recording"), ([draw()], {}, "need names"), (["a"], {"window": 99}, "one recording at a time")],
)
def test_refusals(recordings, options, message):
    with pytest.raises(ofbm.InputError, match=message):
        many(recordings, **options)


@pytest.mark.parametrize("option", ["--table", "--sources", "--report"])
def test_an_output_replaces_an_earlier_one_and_never_a_recording(tmp_path, monkeypatch, capsys, option):
    monkeypatch.chdir(tmp_path)
    for name in ("a.csv", "b.csv"):
        np.savetxt(name, ofbm.MultivariateFBM([0.5]).sample(1024, rng=0))
    before = (tmp_path / "a.csv").read_bytes()
    assert main(["analyze", option, "a.csv", "b.csv"]) != 0  # as `ofbm analyze --table *.csv` reads
    assert "a.csv exists, and is no earlier output" in capsys.readouterr().err
    assert (tmp_path / "a.csv").read_bytes() == before
    for _ in range(2):
        assert main(["analyze", "b.csv", "--resamples", "0", option, "out"]) == 0
