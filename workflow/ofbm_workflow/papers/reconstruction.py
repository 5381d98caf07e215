"""Say what the reconstruction predicts for each cell of the graph paper's tables."""

from contextlib import suppress

import numpy as np
import pandas as pd

from .. import montecarlo as mc
from ..reporting.picking import NotPickedError
from ..reporting.selection import nonempty
from .causes import measure_each, reaches
from .claims import claims_of

CONTROL = "control_"  # begins the names of the scenarios at the stated octaves
ENSEMBLES = {"": "one octave finer", CONTROL: "stated octaves (control)"}
_KINDS = {"ari": "ARI", "nmi": "NMI", "rmse": "RMSE × 100", "isolated_rate": "isolation rate"}


def predictions(summary: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each printed cell and ensemble. A fitted cell is never `within`: it is no prediction."""
    table_cells = [claim for claim in claims_of("graph") if claim.item.startswith("table")]
    lines = []
    for prefix, ensemble in ENSEMBLES.items():
        for claim in table_cells:
            with suppress(NotPickedError):
                scenario = prefix + claim.where["scenario"]
                draws = measure_each(claim, summary, "mixing_draw", {"scenario": scenario})
                low = min(draws, key=lambda draw: draw.value)
                high = max(draws, key=lambda draw: draw.value)
                mean, error = mc.mean(np.array([draw.value for draw in draws])).estimate()
                lines.append(
                    {
                        "ensemble": ensemble,
                        "n_components": summary.loc[summary["scenario"] == scenario, "n_components"].iloc[0],
                        "kind": _KINDS[claim.where["quantity"]],
                        "quantity": claim.quantity,
                        "fitted": claim.fitted,
                        "printed": claim.printed.value,
                        "mean": mean,
                        "standard_error": error,
                        "lowest": low.value,
                        "lowest_error": low.error,
                        "highest": high.value,
                        "highest_error": high.error,
                        "within": not claim.fitted and reaches(claim.printed, low.value, high.value),
                    }
                )
    return nonempty(pd.DataFrame(lines))
