"""The scorecard's arithmetic."""

from dataclasses import replace

import pandas as pd
import pytest

from ofbm_workflow.papers import PAPERS
from ofbm_workflow.papers.causes import cause_of
from ofbm_workflow.papers.claims import Experiment, claims_of, published
from ofbm_workflow.papers.conclusions import conclusions, judge_conclusion
from ofbm_workflow.papers.scorecard import scorecard, totals
from ofbm_workflow.papers.toolbox import toolbox_rows
from ofbm_workflow.reporting.judging import measure
from ofbm_workflow.reporting.picking import NotPickedError
from ofbm_workflow.reporting.rule import Measured, judgement


def test_every_cell_of_the_five_tables_is_kept():
    counts = pd.Series([(paper, claim.item) for paper in PAPERS for claim in claims_of(paper)]).value_counts()
    expected = {("sort", "table1"): 15, ("sort", "table2"): 7, ("graph", "table1"): 12}
    assert {key: n for key, n in counts.items() if "table" in key[1]} == expected | {
        ("graph", "table2"): 56,
        ("graph", "table3"): 48,
    }


PLAIN = {"n_failed": 0, "is_share": False}
CLAIM = next(claim for claim in claims_of("sort") if claim.quantity == "ari, scenario2")  # 0.60 ± 0.03


@pytest.mark.parametrize(
    ("changes", "ours", "expected"),
    [
        ({}, 0.659, "agrees"),  # 3 · hypot(0.01, 0.03 / 1.96) + 0.005 = 0.0598
        ({}, 0.661, "disagrees"),
        ({"error": None}, 0.553, "agrees"),  # 3 · hypot(0.01, 0.01) + 0.005 = 0.0474
        ({"error": None}, 0.552, "disagrees"),
        ({"relation": "=", "error": None, "rounding": 0}, 0.631, "disagrees"),
        ({"relation": ">", "error": None, "rounding": 0}, 0.631, "agrees"),
        ({"relation": ">", "error": None, "rounding": 0}, 0.62, "undecided"),
        ({"relation": "<", "error": None, "rounding": 0}, 0.631, "disagrees"),
    ],
)
def test_the_rule(changes, ours, expected):
    assert judgement(replace(CLAIM.printed, **changes), Measured(ours, 0.01, 1000)) == expected


def summary_with(values, error=0.01, n=1000):
    rows = pd.DataFrame({"value": values, "standard_error": error, "n_replicates": n, **CLAIM.where, **PLAIN})
    return rows.assign(cell=rows.index, draw=rows.index)


@pytest.mark.parametrize(
    ("values", "error", "spread", "expected"),
    [
        ([0.61], 0.01, None, "mixing"),
        ([0.9], 0.01, None, "unexplained"),
        ([0.3, 0.5, 0.9], 0.01, "draw", "mixing"),
        ([0.7, 0.8, 0.9], 0.01, "draw", "unexplained"),
        ([0.5, 0.6, 0.7], 0.1, "draw", "unexplained"),  # Monte Carlo error alone gives such a range
    ],
)
def test_a_cause_is_given_only_if_its_experiment_shows_it(values, error, spread, expected):
    claim = replace(CLAIM, experiments=(Experiment("mixing", "e", "Over draws", spread=spread),))
    cause, note = cause_of(claim, {"e": summary_with(values, error)}, None)
    assert cause == expected
    assert f"Over draws: {values[0]}" in note
    assert cause_of(claim, {}, None)[0] == "not_examined"


def test_the_reconstruction_explains_no_cell_that_it_was_fitted_to():
    claim = replace(CLAIM, experiments=(Experiment("reconstruction", "graph_reconstruction", "Their mean"),))
    summaries = {"graph_reconstruction": summary_with([0.6])}
    assert cause_of(claim, summaries, None)[0] == "reconstruction"
    assert cause_of(replace(claim, fitted=True), summaries, None)[0] == "unexplained"


@pytest.mark.parametrize(
    ("fresh", "shown", "cause"),
    [
        (summary_with([0.61], n=5000), True, "chance"),
        (summary_with([0.88], n=5000), True, "unexplained"),
        (summary_with([0.61], n=200), False, "unexplained"),  # too few to overrule anything
        (summary_with([0.61, 0.61], n=5000), False, "unexplained"),  # other settings than the claim's
    ],
)
def test_fresh_replicates_tell_luck_apart_and_change_no_verdict(fresh, shown, cause):
    card = scorecard({"sort": summary_with([0.9]), "sort_fresh": fresh}).set_index("quantity")
    row = card.loc[CLAIM.quantity]
    assert (row["verdict"], pd.notna(row["fresh"]), row["cause"]) == ("disagrees", shown, cause)
    assert tuple(card.loc["ari, scenario3", ["verdict", "cause"]]) == ("not run", "")


@pytest.mark.parametrize(
    ("agree", "disagree", "undecided", "expected"),
    [
        (2, 0, 2, "holds"),
        (1, 0, 2, "holds in part"),
        (29, 1, 0, "holds in part"),
        (2, 4, 0, "holds in part"),
        (2, 5, 9, "fails"),
        (0, 1, 0, "fails"),
    ],
)
def test_the_rule_for_conclusions(agree, disagree, undecided, expected):
    rows = pd.DataFrame({"verdict": ["agrees"] * agree + ["disagrees"] * disagree + ["undecided"] * undecided})
    found, evidence = judge_conclusion(rows.assign(cause="mixing"))
    assert found == expected
    assert (f"{disagree} disagree" in evidence) == ("the mixing matrix" in evidence) == bool(disagree)


@pytest.mark.parametrize(("n", "expected"), [(1000, "holds"), (900, "holds"), (899, "not judged")])
def test_a_conclusion_needs_nearly_the_papers_replicates(n, expected):
    rates = {"scenario": "scenario1", "quantity": "rejection_rate", "alpha": [0.01, 0.05, 0.1], "cell": 0}
    rates |= PLAIN | {"method": "sort"}
    summary = pd.DataFrame(rates | {"value": [0.02, 0.06, 0.11], "standard_error": 0.01, "n_replicates": n})
    assert list(conclusions(scorecard({"sort": summary}))["verdict"]) == [expected] + ["not judged"] * 4


def test_each_paper_has_three_to_five_conclusions_and_every_cause_a_meaning():
    for paper in PAPERS:
        assert 3 <= len(published(paper)["conclusions"]) <= 5
        assert {claim.supports for claim in claims_of(paper)} - {None} == set(published(paper)["conclusions"])
        assert {each.cause for claim in claims_of(paper) for each in claim.experiments} <= set(published("causes"))


@pytest.mark.parametrize(
    ("ours", "expected"), [(0.09, "agrees"), (0.06, "disagrees")]
)  # 3 · hypot(0.0113, 0.01) = 0.045
def test_the_toolbox_is_set_beside_the_paper_and_us(ours, expected):
    where = {"quantity": "rejection_rate", "alpha": 0.05, "scenario": "sizes", "n_samples": 4096, "gap": 0, "cell": 0}
    where |= PLAIN | {"method": "pair", "correlation": -0.6}
    summary = pd.DataFrame([where | {"value": ours, "standard_error": 0.01, "n_replicates": 1000}])
    [row] = toolbox_rows({"bivariate": summary}).itertuples()
    assert (row.printed, row.toolbox, row.toolbox_vs_printed, row.toolbox_vs_ours) == (
        0.05,
        0.115,
        "disagrees",
        expected,
    )


SUMMARY = pd.DataFrame(
    [
        (0, "a", 0, 0.05, 0.2, 0.03),
        (0, "a", 1, 0.05, 0.4, 0.01),
        (0, "a", 0, 0.1, 9, 9),
        (1, "a", 0, 0.05, 0.6, 0.03),
        (2, "b", 0, 0.05, 0.8, 0.04),
    ],
    columns=["cell", "scenario", "index", "alpha", "value", "standard_error"],
).assign(n_replicates=[500, 500, 500, 400, 300], quantity="bias", **PLAIN)


@pytest.mark.parametrize(
    ("changes", "value", "error"),
    [
        ({"where": {"cell": 1}, "scale": 100}, 60, 3),
        (
            {"where": {"cell": 0, "index": [0, 1], "alpha": 0.05}},
            0.3,
            (0.03 + 0.01) / 2,
        ),  # rows of one cell may be fully correlated
        (
            {"where": {"scenario": "a", "cell": None, "index": None, "alpha": 0.05}},
            0.4,
            0.05 / 3,
        ),  # cells are not: hypot(0.04, 0.03)
        ({"where": {"cell": 2}, "minus": {"cell": 1}}, 0.2, 0.05),
        ({"where": {"cell": 1}, "over": {"cell": 2}}, 0.75, 0.75 * 0.05 * 2**0.5),  # both have errors of 5%
    ],
)
def test_averages_differences_and_ratios(changes, value, error):
    found = measure(replace(CLAIM, **changes), SUMMARY)
    assert (found.value, found.error) == pytest.approx((value, error))


@pytest.mark.parametrize("where", [{"cell": 0, "alpha": 0.05}, {"cell": 1, "index": [0, 1]}])
def test_a_claim_averages_neither_more_nor_less_than_it_lists(where):
    with pytest.raises(NotPickedError):
        measure(replace(CLAIM, where=where), SUMMARY)


def test_a_printed_interval_becomes_a_standard_error_and_a_rounding():
    assert (CLAIM.printed.value, CLAIM.printed.error, CLAIM.printed.rounding) == pytest.approx(
        (0.6, 0.03 / 1.96, 0.005)
    )


def test_totals():
    rows = [
        ("a", "agrees", ""),
        ("a", "disagrees", "unexplained"),
        ("a", "disagrees", "mixing"),
        ("b", "undecided", ""),
    ]
    counted = totals(pd.DataFrame(rows, columns=["paper", "verdict", "cause"]))
    assert list(counted) == ["paper", "agrees", "disagrees", "of which unexplained", "undecided"]
    assert counted.to_numpy().tolist() == [["a", 1, 2, 1, 0], ["b", 0, 0, 0, 1], ["all", 1, 2, 1, 1]]
