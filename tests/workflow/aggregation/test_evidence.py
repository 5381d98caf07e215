"""A number says what it rests on: its replicates, its null cell, its parameter and its kind of interval."""

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from helpers import config, project_of, results_of
from ofbm_core import InputError
from ofbm_workflow.aggregation.nulls import matching_nulls
from ofbm_workflow.config.expressions import number, parameter
from ofbm_workflow.config.reading import read_file
from plugin_helpers import study, write

RAGGED = """
@register.statistic
def ragged(sample):
    u = sample.rng.uniform()
    return {"u": u, "v": [u, 2 * u] if u > 0.6 else u} | ({"big": u} if u > 0.8 else {})
"""


def test_n_replicates_counts_the_values_that_were_used(project):
    write(project, {"mine.py": RAGGED})
    results = results_of(project, study(statistics="ragged", replicates=20))
    u = results.evidence["ragged.u"]
    expected = [("big", u[u > 0.8]), ("u", u), ("v", u), ("v", 2 * u[u > 0.6])]
    rows = results.summary.query("method == 'ragged'").sort_values(["quantity", "index"])
    assert list(rows["quantity"]) == [name for name, _ in expected]
    assert list(rows["n_replicates"]) == [len(values) for _, values in expected]
    assert list(rows["value"]) == pytest.approx([values.mean() for _, values in expected])
    assert 1 < rows["n_replicates"].min() < 20

    write(project / "other", {"mine.py": RAGGED})
    one_by_one = results_of(project / "other", study(statistics="ragged", replicates=20, batch_size=1))
    pd.testing.assert_frame_equal(
        one_by_one.summary.query("method == 'ragged'").sort_values(["quantity", "index"]).reset_index(drop=True),
        rows.reset_index(drop=True),
    )


def test_an_interval_follows_from_the_values_and_not_from_their_name(project):
    source = """
    @register.statistic
    def both(sample):
        return {"decay_rate": 0.5 + sample.rng.normal() / 1000, "hit": False}
    """
    write(project, {"mine.py": source})
    figures = {name: {"y": name, "x": "scenario"} for name in ("decay_rate", "hit")}
    results = results_of(project, study(statistics="both", replicates=30, figures=figures), figures=True)
    decay, hit = (pd.read_csv(project / f"s/figures/{name}.csv").iloc[0] for name in figures)
    assert decay["high"] - decay["y"] == pytest.approx(1.96 * results.evidence["both.decay_rate"].sem(), rel=0.01)
    assert (hit["low"], hit["high"]) == pytest.approx(stats.binomtest(0, 30).proportion_ci(method="wilson"), abs=1e-5)


EQUAL, SPLIT = {"hurst": [0.6, 0.6]}, {"hurst": [0.4, 0.8]}
HEAVY = {"innovations": "heavy_tailed"}


@pytest.mark.parametrize(
    ("nulls", "other", "expected"),
    [
        ({"a_coarse": EQUAL | {"octaves": [3, 5]}, "b_fine": EQUAL}, SPLIT, "b_fine"),
        ({"coarse": EQUAL | {"octaves": [3, 5]}}, SPLIT, None),
        ({"fewer_resamples": EQUAL | {"resamples": 30}}, SPLIT, None),
        ({"a_gaussian": EQUAL, "b_heavy": EQUAL | HEAVY}, SPLIT | HEAVY, "b_heavy"),
        ({"gaussian": EQUAL}, SPLIT | HEAVY, None),
        ({"gaussian": SPLIT}, SPLIT | HEAVY, "gaussian"),  # the hypothesis is then the Gaussian law
        ({"clean": SPLIT}, SPLIT | {"model": "trend"}, "clean"),
        ({"gaussian": SPLIT, "equal": EQUAL | HEAVY}, SPLIT | HEAVY, None),  # either could be meant
    ],
)
def test_a_null_cell_of_another_scenario_differs_only_in_the_hypothesis(tmp_path, nulls, other, expected):
    settings = config(scenarios=nulls | {"other": other}, null_at={"scenario": list(nulls)})
    cells = project_of(tmp_path, settings).studies["s"].cells
    matched = [cells[null].scenario for null, _ in matching_nulls(cells).values()]
    assert matched == ([expected] if expected else [])


def test_a_small_parameter_keeps_its_digits(project):
    write(project, {"mine.py": "@register.statistic\ndef echo(sample, *, a=1.0, b=1.0):\n    return {'a': a, 'b': b}"})
    entry = {"use": "echo", "a": "3.141592653589793e-13", "b": "3 * tiny"}
    sweep = {"tiny": {"from": "1e-15", "to": "2e-15", "step": "1e-15"}}
    tables = {"one": {"value": "b", "where": {"tiny": "2e-15"}}}
    results = results_of(project, study(statistics=[entry], sweep=sweep, replicates=1, tables=tables), figures=True)
    assert list(results.evidence["tiny"]) == [1e-15, 2e-15]
    assert list(results.evidence["echo.a"]) == [3.141592653589793e-13] * 2
    assert list(results.evidence["echo.b"]) == [3e-15, 6e-15]
    assert len(pd.read_csv(project / "s/tables/one.csv")) == 1


@given(st.integers(-999, 999), st.integers(-999, 999), st.integers(-30, 10))
def test_sums_of_typed_numbers_are_exact_at_any_size(first, second, power):
    assert parameter(f"{first}e{power} - x", {"x": float(f"{second}e{power}")}) == float(f"{first - second}e{power}")


def test_what_decides_a_seed_is_rounded_as_in_every_release():
    assert number("2 * gap", {"gap": parameter("1 / 3", {})}) == 0.666666666666


def test_too_many_cells_are_refused_before_they_are_made(tmp_path):
    scenario = {"hurst": [0.5, "0.5 + k / 10^5"], "sweep": {"k": {"from": 1, "to": 10_000, "step": 1}}}
    with pytest.raises(InputError, match="10,000,000 cells, above the limit of 200,000"):
        project_of(tmp_path, config(scenarios={"a": scenario}, sample_sizes=list(range(2000, 3000))))


@pytest.mark.parametrize("line", ["results_dir:\xa0results", "\xa0\xa0seed: 1", "-\u202fa"])
def test_a_no_break_space_is_named_with_its_line(tmp_path, line):
    (tmp_path / "config.yaml").write_text(f"# a\xa0remark\n{line}\ndescription: Note\xa0: this\xa0one is text\n")
    with pytest.raises(InputError, match=r"line 2: there is a (narrow )?no-break space"):
        read_file(tmp_path / "config.yaml", [])
    (tmp_path / "config.yaml").write_text("# a\xa0remark\ndescription: this\xa0one is text\n")
    assert read_file(tmp_path / "config.yaml", []) == {"description": "this\xa0one is text"}
