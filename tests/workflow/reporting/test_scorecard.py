"""The scorecard's arithmetic."""

from dataclasses import replace

import pandas as pd
import pytest

from ofbm_workflow.reporting.catalogue import PAPERS
from ofbm_workflow.reporting.claims import claims_of
from ofbm_workflow.reporting.scorecard import Measured, _cause, _measure, scorecard, totals, verdict


def test_every_cell_of_the_five_tables_is_kept():
    counts = pd.Series([(paper, claim.item) for paper in PAPERS for claim in claims_of(paper)]).value_counts()
    expected = {("sort", "table1"): 15, ("sort", "table2"): 7, ("graph", "table1"): 12}
    assert {key: n for key, n in counts.items() if "table" in key[1]} == expected | {
        ("graph", "table2"): 56,
        ("graph", "table3"): 48,
    }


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
    assert verdict(replace(CLAIM, **changes), Measured(ours, 0.01, 1000)) == expected


def summary_with(values, error=0.01):
    rows = pd.DataFrame({"value": values, "standard_error": error, "n_replicates": 1000, **CLAIM.where})
    return rows.assign(cell=rows.index, draw=rows.index)


def test_a_cause_is_given_only_if_its_experiment_shows_it():
    def cause(values, error=0.01, **extra):
        claim = replace(CLAIM, causes=({"study": "e", "text": "It is W. Over draws", **extra},))
        return _cause(claim, {"e": summary_with(values, error)})

    assert cause([0.61]).startswith("It is W.")
    assert cause([0.9]).startswith("Unexplained. Over draws: 0.9")
    assert cause([0.3, 0.5, 0.9], spread="draw").startswith("It is W.")
    assert cause([0.7, 0.8, 0.9], spread="draw").startswith("Unexplained.")
    assert cause([0.5, 0.6, 0.7], 0.1, spread="draw").startswith("Unexplained.")
    absent = replace(CLAIM, causes=({"study": "e", "text": "It is W. Over draws"},))
    assert _cause(absent, {}) == "The cause was not looked for in full. The study e was not run."
    card = scorecard({"sort": summary_with([0.9])}).set_index("quantity")
    assert tuple(card.loc[CLAIM.quantity, ["verdict", "note"]]) == ("disagrees", "Unexplained.")
    assert card["verdict"]["ari, scenario3"] == "not run"


SUMMARY = pd.DataFrame(
    [
        (0, "a", 0, 0.05, 0.2, 0.03),
        (0, "a", 1, 0.05, 0.4, 0.01),
        (0, "a", 0, 0.1, 9, 9),
        (1, "a", 0, 0.05, 0.6, 0.03),
        (2, "b", 0, 0.05, 0.8, 0.04),
    ],
    columns=["cell", "scenario", "index", "alpha", "value", "standard_error"],
).assign(n_replicates=[500, 500, 500, 400, 300])


@pytest.mark.parametrize(
    ("changes", "value", "error"),
    [
        ({"where": {"cell": 1}, "scale": 100}, 60, 3),
        ({"where": {"cell": 0}}, 0.3, (0.03 + 0.01) / 2),  # rows of one cell may be fully correlated
        ({"where": {"scenario": "a"}}, 0.4, 0.05 / 3),  # cells are not: hypot(0.04, 0.03)
        ({"where": {"cell": 2}, "minus": {"cell": 1}}, 0.2, 0.05),
        ({"where": {"cell": 1}, "over": {"cell": 2}}, 0.75, 0.75 * 0.05 * 2**0.5),  # both have errors of 5%
    ],
)
def test_averages_differences_and_ratios(changes, value, error):
    found = _measure(replace(CLAIM, **changes), SUMMARY, {})
    assert (found.value, found.error) == pytest.approx((value, error))


def test_a_printed_interval_becomes_a_standard_error_and_a_rounding():
    assert (CLAIM.value, CLAIM.error, CLAIM.rounding) == pytest.approx((0.6, 0.03 / 1.96, 0.005))


def test_totals():
    rows = [
        ("a", "agrees", ""),
        ("a", "disagrees", "Unexplained."),
        ("a", "disagrees", "It is W."),
        ("b", "undecided", ""),
    ]
    counted = totals(pd.DataFrame(rows, columns=["paper", "verdict", "note"]))
    assert list(counted) == ["paper", "agrees", "disagrees", "of which unexplained", "undecided"]
    assert counted.to_numpy().tolist() == [["a", 1, 2, 1, 0], ["b", 0, 0, 0, 1], ["all", 1, 2, 1, 1]]
