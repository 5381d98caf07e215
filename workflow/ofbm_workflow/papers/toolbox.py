"""Put what the authors' own code gives at the papers' stated settings beside the printed values and ours."""

from collections.abc import Mapping

import pandas as pd

from ..config.printed_value import Printed
from ..reporting.judging import FEWEST_REPLICATES, measure
from ..reporting.picking import NotPickedError
from ..reporting.rule import Measured, judgement
from ..reporting.tables import paired
from .claims import expand, published

COLUMNS = [
    *("paper", "quantity", "printed", "toolbox", "toolbox_error", "toolbox_replicates"),
    *("ours", "standard_error", "toolbox_vs_printed", "toolbox_vs_ours"),
]


def origin() -> str:
    return published("toolbox")["origin"]


def toolbox_rows(summaries: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    lines = []
    for row in published("toolbox")["rows"]:
        [claim] = expand(row["paper"], row | {"item": "toolbox"})
        value, error, replicates = row["toolbox"]
        try:
            ours = measure(claim, summaries[row["paper"]]) if row["paper"] in summaries else None
        except NotPickedError:
            continue
        if ours and ours.replicates >= FEWEST_REPLICATES:
            theirs = Measured(value, error, replicates, trials=replicates if ours.trials else 0)
            as_printed = Printed("", value, rounding=0, trusted_rounding=0, error=error, replicates=replicates)
            judgements = judgement(claim.printed, theirs), judgement(as_printed, ours)
            values = claim.printed.value, *row["toolbox"], ours.value, ours.error
            lines.append([row["paper"], claim.quantity, *values, *judgements])
    return pd.DataFrame(lines, columns=COLUMNS)


def readable(rows: pd.DataFrame) -> pd.DataFrame:
    shown = rows.assign(
        toolbox=paired(rows["toolbox"], rows["toolbox_error"]), ours=paired(rows["ours"], rows["standard_error"])
    )
    return shown.drop(columns=["toolbox_error", "standard_error"]).rename(columns=lambda name: name.replace("_", " "))
