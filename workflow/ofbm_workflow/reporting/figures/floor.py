"""The least RMSE that averaging can give when all exponents are equal, beside the graph paper's Table 3."""

import pandas as pd

from ...store.tables import StudyResults
from .. import tables
from ..claims import claims_of
from ..selection import select, size_text


def table_floor(results: StudyResults) -> pd.DataFrame:
    rows = select(results.summary, quantity="mean_rmse", scenario=["m6_scenario1", "m20_scenario1"])
    printed = {
        (claim.where["scenario"], claim.where["n_samples"], claim.where["method"]): claim.printed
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
