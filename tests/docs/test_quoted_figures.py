"""The figures that the README and the manual copy from the gallery are those of the gallery.

Each test works a figure out from the gallery's files, writes it as the page does, and looks for it on that page.
"""

from functools import cache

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


def test_the_spectral_counts_calibration():
    for scenario in ("three_groups", "six_exponents"):
        where = f"scenario == '{scenario}'"
        count, coverage, rmse = (
            pick("whittle_calibration", "whittle_clustering", name, where)
            for name in ("correct_count_rate", "coverage", "rmse")
        )
        bound = pick("whittle_calibration", "model", "cramer_rao_bound", where)["value"].item()
        ratio = rmse.assign(value=rmse["value"] / bound, standard_error=rmse["standard_error"] / bound)
        assert_says("docs/whittle.md", line(with_error(count), with_error(ratio, 2), with_error(coverage)))
    levels = pick("whittle_calibration", "whittle_test", "rejection_rate", "n_groups == 1")
    is_noisy = levels["scenario"] == "white_noise"
    assert_says("docs/whittle.md", span(levels[~is_noisy]["value"], 3), span(levels[is_noisy]["value"], 3))


@pytest.mark.parametrize("n", [2**14, 2**18])
def test_the_search_for_groups(n):
    right = pick("whittle_search", "whittle_clustering", "correct_sizes_rate", f"n_samples == {n}")
    total = right["n_replicates"].sum()
    share = right["value"].mean()
    lowest = right.loc[[right["value"].idxmin()]]
    counts = pick("whittle_search", "whittle_clustering", "count_rate", f"n_samples == {n}")
    runs = (counts["value"] * counts["n_replicates"]).groupby(counts["index"] - counts["n_groups"]).sum().round()
    pooled = f"{share:.3f} ({np.sqrt(share * (1 - share) / total):.3f})"
    too_many = f"{runs[1]:.0f} of {total} runs", f"{runs.get(2, 0):.0f}"
    assert_says("docs/whittle.md", line(pooled, with_error(lowest, 2), *too_many))
    assert runs.index.min() == 0  # "No run had too few groups."
    if n == 2**18:
        assert_says("README.md", f"in {share:.0%} of runs")


@pytest.mark.parametrize(
    ("theirs", "ours", "quantity", "where"),
    [
        ("sort", "whittle_clustering", "correct_count_rate", "scenario.str.startswith('sort') and n_groups > 1"),
        ("graph", "whittle_clustering", "correct_count_rate", "scenario.str.startswith('graph_m6') and n_groups > 1"),
        ("graph", "whittle_clustering", "correct_count_rate", "scenario.str.startswith('graph_m20') and n_groups > 1"),
        ("dip", "whittle_test", "rejection_rate", "gap == 0.1"),
        ("dip", "whittle_test", "rejection_rate", "gap == 0"),
    ],
)
def test_the_spectral_methods_beside_the_papers(theirs, ours, quantity, where):
    spans = [span(pick("whittle_beside_papers", method, quantity, where)["value"]) for method in (theirs, ours)]
    assert_says("docs/whittle.md", line(*spans))


def test_the_invariant_methods():
    for scenario in ("gaussian", "heavy_tailed", "clustered"):
        levels = pick("invariant_calibration", "invariant_test", "rejection_rate", f"scenario == '{scenario}'")
        assert_says("docs/invariant.md", f"| {span(levels['value'], 3)} (")
    for octaves in ("3–9", "6–9"):
        powers = []
        for method in ("invariant_test", "chi2"):
            rows = pick("invariant_calibration", method, "rejection_rate", f"gap == 0.05 and octaves == '{octaves}'")
            powers.append(" and ".join(with_error(row) for _, row in rows.groupby("m")))
        assert_says("docs/invariant.md", line("; `chi2` has ".join(powers)))
    scenarios = "scenario.str.contains('scenario') and octaves == '4–10'"
    lowest = pick("invariant", "invariant_clustering", "ari", scenarios)["value"].min()
    of_graph = pick("invariant", "graph", "ari", f"{scenarios} and n_groups > 1")["value"]
    noisy = pick("invariant", "invariant_test", "rejection_rate", "scenario == 'noisy_equal'")
    distinct = "scenario == 'all_distinct' and octaves == '4–10'"
    counts = [pick("invariant", method, "correct_count_rate", distinct) for method in ("invariant_clustering", "sort")]
    figures = [with_error(rows, 2) for rows in (*counts, noisy[:1], noisy[1:])]
    assert_says("docs/invariant.md", f"at least {lowest:.2f} (", f"`graph` has {span(of_graph)}", *figures)


@pytest.mark.parametrize("method", ["chi2", "pair", "dip", "invariant_test", "whittle_test"])
def test_the_levels_under_asymmetry(method):
    rows = pick("asymmetry", method, "rejection_rate")
    assert_says("docs/config.md", line(f"`{method}`", *(span(own["value"], 3) for _, own in rows.groupby("share"))))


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
    assert_says("docs/reproduction.md", f"{finer:.0f} of the 100 printed", f"In the control, {control:.0f} are")
    toolbox = pd.read_csv(GALLERY / "toolbox.csv")
    assert list(toolbox["toolbox_vs_ours"]) == ["agrees"] * 10
    assert (toolbox["toolbox_vs_printed"] == "disagrees").sum() == 9
    assert_says("docs/reproduction.md", "All ten agree with ours, and nine disagree")


KINDS = {  # of data, by the pattern of their scenarios' names in the study `verdict`
    "Clean: Gaussian, heavy-tailed or in bursts": "clean(?!_20)",
    "ARFIMA": "arfima",
    "AR(1) in all sources, 0.2 and 0.4": "ar_",
    "MA(1) in all sources, −0.3 and 0.4": "ma_",
    "Averaged before sampling": "averaged",
    "Filtered before sampling": "filtered",
    "White noise on some or all channels": "noise",
    "Short memory in one source": "memory",
    "One channel smoothed": "smoothing",
    "An oscillation on one channel": "oscillation",
    "A trend": "trend",
    "Outliers": "outliers",
}


def verdicts(quantity, pattern, n):
    return pick("verdict", "verdict", quantity, f"scenario.str.match('{pattern}') and n_samples == {n}")


def pooled_with_range(rows, digits):
    if not rows["value"].any():
        return "0"
    share = np.average(rows["value"], weights=rows["n_replicates"])
    return f"{share:.{digits}f} ({span(rows['value']).replace('0.00', '0')})"


@pytest.mark.parametrize(("kind", "pattern"), KINDS.items())
def test_how_often_the_verdict_is_right(kind, pattern):
    right = [pooled_with_range(verdicts("firm_right_rate", pattern, n), 2) for n in (2**11, 2**14)]
    wrong = [pooled_with_range(verdicts("firm_wrong_rate", pattern, n), 3) for n in (2**11, 2**14)]
    assert_says("docs/verdict.md", line(kind, *right, *wrong))


def test_the_verdict_on_twenty_channels():
    right, coverage = (verdicts(quantity, "clean_20", 2**14) for quantity in ("firm_right_rate", "coverage_when_firm"))
    assert_says("docs/verdict.md", f"firm and right in {with_error(right, 2)}", f"cover {with_error(coverage, 2)}")


def test_the_verdict_on_an_exponent_that_changes():
    firm = [pooled_with_range(verdicts("firm_rate", "change", n), 3) for n in (2**11, 2**14)]
    rows = pick("verdict", "verdict", "firm_rate")
    assert not rows["n_failed"].any()
    assert_says("docs/verdict.md", line("–", "–", *firm), f"None of the {rows['n_replicates'].sum():,} runs failed")


@pytest.mark.parametrize(("kind", "pattern"), KINDS.items())
def test_how_often_a_firm_groups_interval_covers(kind, pattern):
    cells = []
    for n in (2**11, 2**14):
        firm = verdicts("firm_rate", pattern, n).set_index("cell")
        n_firm = (firm["value"] * firm["n_replicates"]).round()
        if not n_firm.any():
            cells.append("–")
            continue
        rows = verdicts("coverage_when_firm", pattern, n)
        cells.append(with_error(rows.assign(n_replicates=rows["cell"].map(n_firm))))
    assert_says("docs/verdict.md", line(kind.partition(":")[0], *cells))


def pooled_rmse(rows):
    """The RMSE over these settings, each with the same weight, and its standard error."""
    rmse = np.sqrt(np.mean(rows["value"] ** 2))
    error = np.linalg.norm(rows["value"] * rows["standard_error"]) / len(rows) / rmse
    return f"{rmse:.3f} ({error:.3f})"


CHANNEL_KINDS = {
    "Clean fBm": "fbm$",
    "Heavy tails, or bursts": "fbm_",
    "Mild short memory, filters or noise": "arfima|ar_|ma_|averaged|filtered|noise",
    "AR(1) of 0.6": "strong_ar_0.6",
    "AR(1) of 0.8": "strong_ar_0.8",
    "White noise of 3 increments": "strong_noise",
    "A moving mean of 4 samples": "strong_smoothing",
    "1/f noise": "one_over_f",
    "Level shifts": "level_shifts",
    "A trend": "trend",
    "Unforeseen: AR(2)": "unforeseen_ar2",
    "Unforeseen: AR(1) and noise": "unforeseen_ar_noise",
}


@pytest.mark.parametrize(("kind", "pattern"), CHANNEL_KINDS.items())
def test_a_channels_coverage_and_error(kind, pattern):
    def rows(method, quantity, n):
        return pick("channel_intervals", method, quantity, f"scenario.str.match('{pattern}') and n_samples == {n}")

    coverages = [with_error(rows("channels", "coverage", n)) for n in (2**11, 2**14)]
    errors = [pooled_rmse(rows(method, "rmse", 2**11)) for method in ("channels", "local_whittle")]
    assert_says("docs/whittle.md", line(kind, *coverages, *errors))


def test_the_failures_among_the_channels_fits():
    summary = summary_of("channel_intervals").query("quantity == 'rmse'")
    failed = summary.groupby("method")["n_failed"].sum()
    assert failed["channels"] == 0
    assert_says("docs/whittle.md", f"one of its limits in {failed['sharp']} of")


def test_the_groups_intervals():
    coverages = pick("whittle_search", "whittle_clustering", "coverage_when_right")
    assert_says("docs/whittle.md", f"cover {span(coverages['value'])} (")
    assert not summary_of("whittle_search")["n_failed"].any()


@pytest.mark.parametrize("n", [2**12, 2**15])
def test_few_sources_under_many_sensors(n):
    where = f"n_samples == {n} and scenario.str.contains('p[0-9]')"
    quantities = ("correct_sources_rate", "correct_sizes_rate", "coverage_when_right")
    shares = [span(pick("sensors", "whittle_clustering", quantity, where)["value"]) for quantity in quantities]
    errors = [span(pick("sensors", method, "rmse", where)["value"], 3) for method in ("whittle_clustering", "eigen")]
    assert_says("docs/whittle.md", line(*shares, *errors))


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
