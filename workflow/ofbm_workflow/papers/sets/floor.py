"""Show the least RMSE that averaging can give when all exponents are equal, beside the graph paper's Table 3."""

from __future__ import annotations

import pandas as pd

from ...reporting import tables
from ...reporting.output_sets import OutputSet
from ...reporting.selection import select, size_text
from ...study_results import StudyResults
from ..claims import claims_of
from ..drawing import GRAPH_SCENARIO

outputs = OutputSet(needs=GRAPH_SCENARIO)


@outputs.table
def table_floor(results: StudyResults) -> pd.DataFrame:
    """The floor under Table 3, Scenario 1. It is the RMSE × 100 of the mean of all M estimates, with its standard
    error. That mean is the slope of log det S, which no mixing matrix changes, and no averaging within clusters has a
    lower RMSE.
    """
    rows = select(results.summary, quantity="mean_rmse", scenario=["m6_scenario1", "m20_scenario1"])
    printed = {
        (claim.where["scenario"], claim.where["n_samples"], claim.where["method"]): claim.text
        for claim in claims_of("graph")
        if claim.item == "table3"
    }
    lines = []
    for (m, n, scenario), part in tables.formatted(rows, scale=100).groupby(["n_components", "n_samples", "scenario"]):
        line = {"M": m, "N": size_text(n)}
        line |= {f"Printed, {name}": printed.get((scenario, n, name), "n/a") for name in ("sort_folded", "graph")}
        for row in part.itertuples():
            line["Floor, one octave finer" if row.finer else "Floor, stated octaves"] = row.text
        lines.append(line)
    return pd.DataFrame(lines)
