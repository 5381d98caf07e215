"""Show a study's scorecard: its printed values beside ours."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import pandas as pd

from ofbm_io.style import COLOURS, REFERENCE

from ..study_results import StudyResults
from . import page, panels
from .declared import name_of
from .selection import cell_names, nonempty, setting_text
from .tables import paired, with_error

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LOOKS: dict[str, dict[str, Any]] = {
    "agrees": {"color": COLOURS[0], "marker": "o"},
    "disagrees": {"color": COLOURS[1], "marker": "X", "markersize": 6},
    "undecided": {"color": "0.5", "marker": "s"},
}


def draw_against(results: StudyResults) -> Figure:
    """Draw a panel for each quantity, with each of our values above the printed one."""
    assert results.scorecard is not None
    rows = results.scorecard.dropna(subset="ours")
    rows = nonempty(rows[rows["verdict"].isin(_LOOKS)])
    figure, parts = page.facets(rows, rows["quantity"].map(name_of), x="Printed value", y="Our value", sharey=False)
    for ax, part in parts:
        for verdict, own in part.groupby("verdict"):
            low, high = panels.interval(own.rename(columns={"ours": "value", "replicates": "n_replicates"}))
            whiskers = own["ours"] - low, high - own["ours"]
            ax.errorbar(own["published"], own["ours"], whiskers, linestyle="", label=verdict, **_LOOKS[verdict])
            page.record(ax, verdict, own["published"], own["ours"], own, low=low, high=high)
        ends = [part[["published", "ours"]].min(axis=None), part[["published", "ours"]].max(axis=None)]
        ax.plot(ends, ends, label="equal", **REFERENCE)
    page.legend(figure)
    return figure


def make_table(results: StudyResults) -> pd.DataFrame:
    """Return a line for each printed value. Columns that would be empty are left out."""
    card = results.scorecard
    assert card is not None
    copied = card.columns[1 : card.columns.get_loc("scenario")]
    levels = card["alpha"].map(lambda alpha: "" if pd.isna(alpha) else f", {setting_text('alpha', alpha)}")
    indices = card["index"].astype(object).map(lambda index: "" if pd.isna(index) else str(index))
    columns = {
        "Setting": card["cell"].map(cell_names(results.cells)),
        "Method": card["method"] + levels,
        "Component": card["component"].fillna("") if "component" in card else indices,
        "Quantity": card["quantity"].map(name_of),
        "Printed": paired(card["published"], card["published_error"], digits=6),
        "Ours": list(map(_to_its_error, card["ours"], card["standard_error"])),
        "Verdict": card["verdict"],
        "Note": card["note"],
    }
    table = pd.DataFrame({name: card[name] for name in copied if name not in columns} | columns)
    return table.loc[:, (table != "").any()]


def _to_its_error(value: float, error: float) -> str:
    """Return a value and its standard error, both to the error's second digit."""
    if math.isnan(value):
        return ""
    decimals = max(0, 1 - math.floor(math.log10(error))) if error > 0 else 4
    return with_error(value, error, decimals)
