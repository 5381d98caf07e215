"""The figures that the README and the manual copy from the gallery are those of the gallery.

Each test works a figure out from the gallery's files, writes it as the page does, and looks for it on that page.
"""

from functools import cache
from itertools import product

import numpy as np
import pandas as pd
import pytest

from helpers import ROOT

GALLERY = ROOT / "results/gallery"


@cache
def summary_of(study):
    return pd.read_csv(GALLERY / study / "summary.csv")


def pick(study, method, quantity, where="cell >= 0"):
    """A method's rows of a study's summary, at α = 0.05 where there are several."""
    summary = summary_of(study).query("alpha != alpha or alpha == 0.05")
    rows = summary[(summary["method"] == method) & (summary["quantity"] == quantity)].query(where)
    assert len(rows), where
    return rows


def span(values, digits=2):
    ends = dict.fromkeys(f"{value:.{digits}f}" for value in (min(values), max(values)))
    return " to ".join(ends).replace("-", "−").replace(f"1.{'0' * digits}", "1")


def with_error(rows, digits=3):
    """The mean over the replicates of all these rows, and its standard error."""
    weights = rows["n_replicates"] / rows["n_replicates"].sum()
    error = np.linalg.norm(weights * rows["standard_error"].fillna(0))
    return f"{weights @ rows['value']:.{digits}f} ({error:.{digits}f})"


def assert_says(page, *passages):
    text = " ".join((ROOT / page).read_text().replace("*", "").split())
    missing = [passage for passage in passages if passage not in text]
    assert not missing, f"{page} should say:\n" + "\n".join(missing)


def line(*cells):
    return f"| {' | '.join(map(str, cells))} |"


def test_the_samples_that_a_count_needs():
    table = pd.read_csv(GALLERY / "efficiency/tables/table_samples.csv", index_col=0)
    table = table[["whittle_clustering", "invariant_clustering", "graph", "sort"]]
    table = table.replace({"out of reach": "–", "; the rate is never.*": ""}, regex=True)
    table = table.replace({"; the rate does not.*": " †"}, regex=True).replace({"the rate does not.*": "†"}, regex=True)
    assert_says("docs/whittle.md", *(line(*row) for row in table.to_numpy()))
    spectral, *_ = table.loc["3 exponents, orthogonal mixing"]
    graph = pick("efficiency", "graph", "correct_count_rate", "scenario == 'three_graph' and value > 0.75")
    first = graph.nsmallest(1, "n_samples")
    assert_says("README.md", f"from {spectral.split()[0]} samples", f"near that mark at {first['n_samples'].item():,}.")
    assert_says("docs/whittle.md", f"`graph` has {with_error(first, 2)}")


def test_the_error_on_flawed_data():
    bound = pick("efficiency", "model", "cramer_rao_bound", f"scenario == 'three_graph' and n_samples == {2**16}")
    filtered = f"model == 'filtered' and n_samples == {2**16}"
    errors = [pick("efficiency", name, "rmse", filtered) for name in ("whittle_clustering", "whittle_from_octave_4")]
    whole, coarse = (rows[["value", "standard_error"]].iloc[0] / bound["value"].iloc[0] for rows in errors)
    assert_says("docs/whittle.md", f"reaches {whole['value']:.0f} times", "and {:.1f} ({:.1f}) if it".format(*coarse))


def test_the_spectral_counts_calibration():
    coverage = pick("whittle_calibration", "whittle_clustering", "coverage", "scenario == 'three_groups'")
    levels = pick("whittle_calibration", "whittle_test", "rejection_rate", "n_groups == 1")
    spans = [span(rows["value"], 3) for _, rows in levels.groupby(levels["scenario"] == "white_noise")]
    assert_says("docs/whittle.md", f"cover {with_error(coverage)}", *spans, f"in {levels['n_failed'].sum()} of the")


@pytest.mark.parametrize("n", [2**14, 2**18])
def test_the_search_for_groups(n):
    right = pick("whittle_search", "whittle_clustering", "correct_sizes_rate", f"n_samples == {n}")
    share = right["value"].mean()
    error = np.sqrt(share * (1 - share) / right["n_replicates"].sum())
    assert_says("docs/whittle.md", f"{share:.3f} ({error:.3f})")
    counts = pick("whittle_search", "whittle_clustering", "count_rate", f"n_samples == {n}")
    too_many = counts[counts["index"] > counts["n_groups"]]
    assert too_many["value"].sum() / len(right) == pytest.approx(1 - share)  # "The other runs have too many groups"
    if n == 2**18:
        assert_says("README.md", f"in {share:.0%} of runs")


def test_the_spectral_count_beside_the_papers():
    def rates(method, paper):
        where = f"scenario.str.startswith('{paper}') and n_groups > 1"
        return list(pick("whittle_beside_papers", method, "correct_count_rate", where)["value"])

    ours = rates("whittle_clustering", "sort") + rates("whittle_clustering", "graph")
    theirs = rates("sort", "sort") + rates("graph", "graph")
    assert_says("docs/whittle.md", f"right in {span(ours)} of runs, against {span(theirs)} (")


def test_the_invariant_methods():
    nulls = "scenario in ('gaussian', 'heavy_tailed', 'clustered')"
    levels = pick("invariant_calibration", "invariant_test", "rejection_rate", nulls)["value"]
    scenarios = "scenario.str.contains('scenario') and octaves == '4–10'"
    lowest = pick("invariant", "invariant_clustering", "ari", scenarios)["value"].min()
    of_graph = pick("invariant", "graph", "ari", f"{scenarios} and n_groups > 1")["value"]
    noisy = pick("invariant", "invariant_test", "rejection_rate", "scenario == 'noisy_equal' and octaves == '4–10'")
    distinct = "scenario == 'all_distinct' and octaves == '4–10'"
    counts = [pick("invariant", method, "correct_count_rate", distinct) for method in ("invariant_clustering", "sort")]
    figures = [with_error(rows, 2) for rows in (*counts, noisy)]
    figures += [span(levels, 3), f"at least {lowest:.2f} (", f"`graph` has {span(of_graph)}"]
    assert_says("docs/invariant.md", *figures)


def test_the_levels_under_asymmetry():
    tests = ["chi2", "pair", "dip", "invariant_test", "whittle_test"]
    rows = pd.concat(pick("asymmetry", method, "rejection_rate") for method in tests)
    without, within = (span(own["value"], 3) for _, own in rows.groupby("share"))
    assert_says("docs/config.md", f"reject {within} (", f"against {without} without")


def test_the_disagreements_with_the_papers():
    card = pd.read_csv(GALLERY / "scorecard.csv")

    def fresh(paper, start):
        rows = card[(card["paper"] == paper) & card["quantity"].str.match(start)]
        return rows.assign(value=rows["fresh"].abs(), standard_error=rows["fresh_error"], n_replicates=1)

    single = [
        fresh("bivariate", "power at gap 0.05, N=2¹⁴"),
        fresh("bivariate", "power at gap 0.05, N=2¹⁶"),
        fresh("equality", "level at α=0.05, m4_null, N=2¹⁴"),
        fresh("equality", "level at α=0.05, m10_null, N=2¹⁴"),
        fresh("equality", "power at gap 0.05 and N=2¹⁸ minus that at gap 0.1 and N=2¹⁶, m4"),
    ]
    levels = fresh("bivariate", "level, N")["value"]
    excess = 100 * (fresh("bivariate", "Monte Carlo over bootstrap standard deviation, N")["value"] - 1)
    variations = fresh("sort", r"standard deviation of gap \d over its mean")["value"]
    assert_says("docs/reproduction.md", *map(with_error, single), span(levels, 3), span(excess, 0), span(variations))


def test_the_other_reading_of_toeplitz():
    def rates(where):
        rows = pick("equality_causes", "chi2", "rejection_rate", where)
        return [with_error(row) for _, row in rows.groupby("cell")]

    levels = rates(f"scenario == 'toeplitz_null' and n_samples == {2**14}")
    powers = rates("scenario == 'toeplitz_scenario1a' and m == 4")
    assert_says("docs/reproduction.md", " and ".join(levels), " to ".join(powers))


def test_the_floor_and_the_reconstruction():
    floor = pd.read_csv(GALLERY / "graph_floor/tables/table_floor.csv", dtype=str)
    for m, rows in floor.groupby("M"):
        cells = [" and ".join(rows["Printed, sort_folded"])]
        for column in ("Floor, stated octaves", "Floor, one octave finer"):
            shorter, longer = (float(text.split()[0]) for text in rows[column])
            cells.append(f"{shorter:.3f} and {longer:.3f}")
        assert_says("docs/reproduction.md", f"| M = {m} | {cells[0]} | {cells[1]} (", f"| {cells[2]} (")
    counts = pd.read_csv(GALLERY / "graph_reconstruction/tables/table_counts.csv").filter(like="Within range")
    finer, control = (counts[name].str.extract(r"^(\d+)")[0].astype(float).sum() for name in counts)
    assert_says("docs/reproduction.md", f"{finer:.0f} of the 100 printed", f"In the control, {control:.0f} do")
    toolbox = pd.read_csv(GALLERY / "toolbox.csv")
    assert list(toolbox["toolbox_vs_ours"]) == ["agrees"] * 10
    assert (toolbox["toolbox_vs_printed"] == "disagrees").sum() == 9
    assert_says("docs/reproduction.md", "All ten agree with ours, and nine disagree")


KINDS = {  # of data, by the patterns of their scenarios' names in the study `verdict`
    "Clean: Gaussian, heavy-tailed or in bursts": ["clean(?!_20)"],
    "ARFIMA, averaging, filtering, an oscillation or a trend": [
        "arfima",
        "averaged",
        "filtered",
        "oscillation",
        "trend",
    ],
    "Short memory in all sources, white noise or outliers": ["ar_", "ma_", "noise", "outliers"],
    "Short memory in one source, or one channel smoothed": ["memory", "smoothing"],
}
PATTERNS = [pattern for patterns in KINDS.values() for pattern in patterns]
SIZES = 2**11, 2**14


def verdicts(quantity, pattern, n):
    return pick("verdict", "verdict", quantity, f"scenario.str.match('{pattern}') and n_samples == {n}")


def pooled(rows):
    return np.average(rows["value"], weights=rows["n_replicates"])


@pytest.mark.parametrize(("kind", "patterns"), KINDS.items())
def test_how_often_the_verdict_is_right(kind, patterns):
    right = [span([pooled(verdicts("firm_right_rate", pattern, n)) for pattern in patterns]) for n in SIZES]
    assert_says("docs/verdict.md", line(kind, *right))


def test_how_often_it_is_firm_and_wrong():
    wrong = [verdicts("firm_wrong_rate", pattern, n) for pattern in PATTERNS for n in SIZES]
    wrong += [verdicts("firm_rate", "change", n) for n in SIZES]  # an exponent that changes has no right count
    worst_setting = pd.concat(wrong)["value"].max()
    assert_says("docs/verdict.md", f"at most {max(map(pooled, wrong)):.3f} of", f"{worst_setting:.2f} of any single")
    rows = pick("verdict", "verdict", "firm_rate")
    assert not rows["n_failed"].any()
    assert_says("docs/verdict.md", f"None of the {rows['n_replicates'].sum():,} runs failed")


def test_how_often_a_firm_groups_interval_covers():
    coverages = []
    for pattern, n in product(PATTERNS, SIZES):
        firm = verdicts("firm_rate", pattern, n).set_index("cell")
        n_firm = (firm["value"] * firm["n_replicates"]).round()
        if n_firm.any():
            rows = verdicts("coverage_when_firm", pattern, n)
            coverages.append(rows.assign(n_replicates=rows["cell"].map(n_firm)))
    lowest, second, *_ = sorted(coverages, key=pooled)
    assert_says("docs/verdict.md", f"at least {pooled(second):.2f} in each kind", f"they cover {with_error(lowest)}")


def pooled_rmse(rows):
    """The RMSE over these settings, each with the same weight, and its standard error."""
    rmse = np.sqrt(np.mean(rows["value"] ** 2))
    error = np.linalg.norm(rows["value"] * rows["standard_error"]) / len(rows) / rmse
    return f"{rmse:.3f} ({error:.3f})"


def channels(method, quantity, pattern, n=2**11):
    return pick("channel_intervals", method, quantity, f"scenario.str.match('{pattern}') and n_samples == {n}")


@pytest.mark.parametrize(
    ("kind", "pattern"),
    [
        ("Clean fBm", "fbm$"),
        ("AR(1) of 0.6", "strong_ar_0.6"),
        ("White noise of 3 increments", "strong_noise"),
        ("A moving mean of 4 samples", "strong_smoothing"),
        ("Unforeseen: AR(2)", "unforeseen_ar2"),
    ],
)
def test_a_channels_error(kind, pattern):
    errors = [pooled_rmse(channels(method, "rmse", pattern)) for method in ("channels", "local_whittle")]
    assert_says("docs/whittle.md", line(kind, *errors))


def test_a_channels_coverage():
    foreseen = ["fbm$", "fbm_", "arfima|ar_|ma_|averaged|filtered|noise", "one_over_f", "level_shifts", "trend"]
    foreseen += ["strong_ar_0.6", "strong_ar_0.8", "strong_noise", "strong_smoothing"]
    for patterns in (foreseen, ["unforeseen_ar2", "unforeseen_ar_noise"]):
        coverages = [pooled(channels("channels", "coverage", pattern, n)) for pattern in patterns for n in SIZES]
        assert_says("docs/whittle.md", f"{span(coverages, 3)} (")
    assert not pick("channel_intervals", "channels", "rmse")["n_failed"].any()


def test_the_groups_intervals():
    coverages = pick("whittle_search", "whittle_clustering", "coverage_when_right")
    assert_says("docs/whittle.md", f"cover {span(coverages['value'])} (")
    assert not summary_of("whittle_search")["n_failed"].any()


def test_few_sources_under_many_sensors():
    def values(method, quantity):
        return pick("sensors", method, quantity, f"n_samples == {2**15} and scenario.str.contains('p[0-9]')")["value"]

    assert (values("whittle_clustering", "correct_sources_rate") == 1).all()
    ours, theirs = (span(values(method, "rmse"), 3) for method in ("whittle_clustering", "eigen"))
    groups = span(values("whittle_clustering", "correct_sizes_rate"))
    assert_says("docs/whittle.md", f"the groups in {groups} (", f"The RMSE is {ours}, against {theirs}")


def test_the_verdict_under_many_sensors():
    wrong = pick("sensors", "verdict", "firm_wrong_rate", "scenario != 'noise_alone'")
    n_wrong = wrong["value"] @ wrong["n_replicates"]
    alone = pick("sensors", "verdict", "any_source_rate", "scenario == 'noise_alone'")
    n_found = alone["value"] @ alone["n_replicates"]
    assert not pick("sensors", "verdict", "missed_source_rate")["value"].any()
    assert_says(
        "docs/whittle.md",
        f"firm and wrong in {n_wrong:.0f} of {wrong['n_replicates'].sum()} runs",
        f"a source in {n_found:.0f} of {alone['n_replicates'].sum()} runs",
    )
