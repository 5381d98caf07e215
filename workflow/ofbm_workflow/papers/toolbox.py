"""Put what the authors' own code gives at the papers' stated settings beside the printed values and ours."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..reporting.judging import FEWEST_REPLICATES, Measured, judgement, measure
from ..reporting.selection import NothingToShowError
from ..reporting.tables import paired
from .claims import expand, published

COLUMNS = [
    *("paper", "quantity", "printed", "toolbox", "toolbox_error", "toolbox_replicates"),
    *("ours", "standard_error", "toolbox_vs_printed", "toolbox_vs_ours"),
]
_TOLERANCE = 3  # standard errors of the difference, as for a printed value


def origin() -> str:
    return published("toolbox")["origin"]


def toolbox_rows(summaries: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    lines = []
    for row in published("toolbox")["rows"]:
        [claim] = expand(row | {"item": "toolbox", "replicates": published(row["paper"])["replicates"]})
        theirs = Measured(*row["toolbox"])
        try:
            ours = measure(claim, summaries[row["paper"]]) if row["paper"] in summaries else None
        except NothingToShowError:
            continue
        if ours and ours.replicates >= FEWEST_REPLICATES:
            same = abs(ours.value - theirs.value) <= _TOLERANCE * np.hypot(ours.error, theirs.error)
            judgements = judgement(claim, theirs), "agrees" if same else "disagrees"
            values = claim.value, *row["toolbox"], ours.value, ours.error
            lines.append([row["paper"], claim.quantity, *values, *judgements])
    return pd.DataFrame(lines, columns=COLUMNS)


def readable(rows: pd.DataFrame) -> pd.DataFrame:
    shown = rows.assign(
        toolbox=paired(rows["toolbox"], rows["toolbox_error"]), ours=paired(rows["ours"], rows["standard_error"])
    )
    return shown.drop(columns=["toolbox_error", "standard_error"]).rename(columns=lambda name: name.replace("_", " "))
