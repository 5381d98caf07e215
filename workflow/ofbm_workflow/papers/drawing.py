"""Hold what the papers' figures and tables share."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..reporting.needs import Need
from ..reporting.selection import NothingToShowError, select, size_text
from ..study_results import StudyResults
from .claims import claims_of

GAP = "Gap between exponents ΔH"
GRAPH_SCENARIO = Need(
    "a scenario of the graph paper, with a swept `finer`",
    lambda study: any(cell.scenario.startswith("m6_scenario") and "finer" in cell.swept for cell in study.cells),
)


def evidence(results: StudyResults, cell: int, field: str) -> np.ndarray:
    """Return a stored field of the replicates that did not fail, with the replicate on the first axis."""
    rows = select(results.evidence, cell=cell)
    if field not in rows or rows[field].isna().all():
        raise NothingToShowError
    return np.stack(rows[field].dropna())


def example_of(results: StudyResults) -> tuple[dict[str, Any], Callable[[str], np.ndarray]]:
    """Return the settings of the first scenario that runs the method `example`, and a reader of its fields."""
    for number, cell in enumerate(results.metadata["settings"]["cells"]):
        if "example" in cell["settings"]["methods"]:
            return cell["settings"], partial(_read_example, results, number)
    raise NothingToShowError


def _read_example(results: StudyResults, cell: int, field: str) -> np.ndarray:
    return evidence(results, cell, f"example.{field}")[0]


def scenario_title(name: str) -> str:
    """Return "Scenario 2" for a name such as `m6_scenario2`, and any other name as it is."""
    _, found, number = name.rpartition("scenario")
    return f"Scenario {number}" if found and number else name


def setting_titles(rows: pd.DataFrame) -> list[str]:
    return [
        f"{scenario_title(row.scenario)}\nM = {row.n_components}, N = {size_text(row.n_samples)}"
        for row in rows.itertuples()
    ]


def beside_published(rows: pd.DataFrame, paper: str, item: str) -> pd.DataFrame:
    """Add, ahead of each formatted row that the paper printed, a row with the printed text."""
    printed = []
    for claim in claims_of(paper):
        if claim.item != item:
            continue
        with suppress(NothingToShowError):
            printed.append(select(rows, **claim.where).assign(text=claim.printed, source="published"))
    return pd.concat([*printed, rows if "source" in rows else rows.assign(source="ours")])
