"""What the papers' figures and tables share."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ofbm_io.style import plain

from ..config.studies import Cell
from ..reporting import page
from ..reporting.output_sets import Need
from ..reporting.picking import NotPickedError, narrow
from ..reporting.selection import NothingToShowError, select, size_text
from ..study_results import StudyResults
from .additions import most_like_paper, rename_variations, stated_scenarios, with_names
from .claims import claims_of, published

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

GAP = "Gap between exponents ΔH"
ADDED = "added to the paper"  # a column that names a row's scenario and method, where those are not the paper's
GRAPH_SCENARIO = Need(
    "a scenario of the graph paper, with a swept `finer`",
    lambda study: any(cell.scenario.startswith("m6_scenario") and "finer" in cell.swept for cell in study.cells),
)
_WORDS = {
    "near_diagonal": "near-diagonal",
    "gaussian": "Gaussian",
    "heavy_tailed": "heavy-tailed",
    "chi2": "χ² test",
    "pair": "pair test",
    "dip": "dip test",
    "eigen_bc": "eigenvalue regression",
    "sort_folded": "sort, folded",
    "silverman": "Silverman",
    "whittle_clustering": "spectral count",
    "whittle_from_octave_4": "spectral count from octave 4",
    "invariant_test": "invariant test",
    "invariant_clustering": "invariant clustering",
}


def in_words(name: object) -> str:
    """Return a shipped study's name for a method or a setting, as a figure prints it."""
    return plain(_WORDS.get(str(name), str(name).replace("_", " ")))


def paper_rows(paper: str, results: StudyResults, **wanted: Any) -> pd.DataFrame:
    """Return rows of the summary with the column ADDED. The paper's own come first."""
    renamed = rename_variations(paper, results.metadata["settings"]["cells"])
    rows = with_names(select(results.summary, **wanted), renamed)
    own_scenarios = stated_scenarios(paper)
    own_methods = published(paper)["methods"]
    added = []
    for scenario, method in zip(rows["scenario"], rows["method"], strict=True):
        names = []
        if scenario not in own_scenarios:
            names.append(scenario)
        if method not in own_methods:
            names.append(method)
        added.append(", ".join(names))
    rows = rows.assign(**{ADDED: added})
    return pd.concat([rows[rows[ADDED] == ""], rows[rows[ADDED] != ""]])


def number_panels(rows: pd.DataFrame, *columns: str) -> pd.Series:
    """Number the rows by these columns. Each addition gets numbers of its own, after the paper's."""
    first_seen, _ = rows[ADDED].factorize()
    keys = [np.where(rows[ADDED] == "", -1, first_seen), *(rows[column] for column in columns)]
    return rows.groupby(keys, dropna=False).ngroup()


def facets(rows: pd.DataFrame, *columns: str, **layout: Any) -> tuple[Figure, list[tuple[Axes, pd.DataFrame]]]:
    """Make a panel for each of the rows' numbers, in order."""
    numbers = number_panels(rows, *columns).sort_values(kind="stable")
    return page.facets(rows.loc[numbers.index], numbers, most_panels=len(rows), **layout)


def set_title(ax: Axes, rows: pd.DataFrame, text: str) -> None:
    """Title a panel. If its rows are an addition, that is named below."""
    ax.set_title("\n".join(filter(None, [text, plain(rows[ADDED].iloc[0])])))


def evidence(results: StudyResults, cell: int, field: str) -> np.ndarray:
    """Return a stored field of the replicates that did not fail, with the replicate on the first axis."""
    rows = select(results.evidence, cell=cell)
    if field not in rows or rows[field].isna().all():
        raise NothingToShowError
    return np.stack(rows[field].dropna())


def example_of(paper: str, results: StudyResults) -> tuple[int, dict[str, Any], Callable[[str], np.ndarray]]:
    """Return the number and the settings of the cell that runs the method `example`, and a reader of its fields."""
    stored = results.metadata["settings"]["cells"]
    numbers = [number for number, cell in enumerate(stored) if "example" in cell["settings"]["methods"]]
    if not numbers:
        raise NothingToShowError
    cells = [Cell.from_dict(stored[number]) for number in numbers]
    chosen = numbers[cells.index(most_like_paper(paper, cells) or cells[0])]
    return chosen, stored[chosen]["settings"], lambda field: evidence(results, chosen, f"example.{field}")[0]


def scenario_title(name: str, known: Sequence[str] | None = None) -> str:
    """Return "Scenario 2" for a name such as `m6_scenario2`. Any other name, or one that is not `known`, stays."""
    found = re.fullmatch(r"(m\d+_)?scenario(?P<number>\w+)", name)
    return f"Scenario {found['number']}" if found and (known is None or name in known) else name


def setting_title(rows: pd.DataFrame, scenario: str) -> str:
    first = rows.iloc[0]
    return f"{plain(scenario)}\nM = {first['n_components']}, N = {size_text(first['n_samples'])}".strip()


def beside_published(rows: pd.DataFrame, paper: str, item: str) -> pd.DataFrame:
    """Add, ahead of each formatted row that the paper printed, a row with the printed text."""
    printed = []
    for claim in claims_of(paper):
        if claim.item == item:
            with suppress(NotPickedError):
                printed.append(narrow(rows, claim.where).assign(text=claim.text, source="published"))
    return pd.concat([*printed, rows if "source" in rows else rows.assign(source="ours")], ignore_index=True)
