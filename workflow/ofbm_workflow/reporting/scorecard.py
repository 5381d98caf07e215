"""Judge a study against the rows of its `published` file."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ..config.printed import PrintedRow
from ..config.studies import Cell
from ..study_results import StudyResults
from .declared import DIFFERENCE
from .judging import FEWEST_REPLICATES, NOT_RUN, TOO_FEW, Claim, assess, judgement
from .picking import WITHIN_CELL, Record, describe_cells, match_headings, pick

# The column that gives each row of the summary its printed value. No swept name has a space.
PRINTED = "printed value"
_RESULT = ("cell", *WITHIN_CELL, "quantity")


def judge_study(rows: Sequence[PrintedRow], results: StudyResults) -> StudyResults:
    """Return the results with their scorecard, and with each printed value beside ours for the figures to draw."""
    assert results.contrasts is not None
    cells = describe_cells([Cell.from_dict(cell) for cell in results.metadata["settings"]["cells"]])
    differences = results.contrasts.assign(quantity=results.contrasts["quantity"] + DIFFERENCE)
    summary = pd.concat([results.summary, differences] if len(differences) else [results.summary], ignore_index=True)
    by_cell = defaultdict(list)
    keys = summary[list(_RESULT)].astype(object)
    for position, record in enumerate(keys.where(keys.notna(), None).to_dict("records")):
        by_cell[record["cell"]].append(record | {"position in summary": position})

    headings = match_headings(rows[0], cells)
    lines = []
    printed = np.full(len(summary), np.nan)
    for row in rows:
        result = pick(row, headings, cells, by_cell)
        position = result["position in summary"]
        judged = _judge_row(row, summary.iloc[[position]])
        described = {name: result[name] for name in ("scenario", "n_samples", *headings.values(), *_RESULT)}
        copied = {name: text for name, text in row.keys.items() if name not in headings}
        copied = {f"printed_{name}" if name in ("line", *judged) else name: text for name, text in copied.items()}
        lines.append({"line": row.line} | copied | described | judged)
        if row.relation in ("", "=") and np.isnan(printed[position]):
            printed[position] = row.value
    return replace(
        results,
        summary=results.summary.assign(**{PRINTED: printed[: len(results.summary)]}),
        contrasts=results.contrasts.assign(**{PRINTED: printed[len(results.summary) :]}),
        scorecard=pd.DataFrame(lines).astype({"index": "Int64", "alpha": float}),
    )


def _judge_row(row: PrintedRow, result: pd.DataFrame) -> Record:
    """Return the columns that judge a printed value, given the one row of the summary that it is about."""
    claim = Claim(
        relation=row.relation,
        value=row.value,
        error=row.standard_error,
        rounding=row.least_rounding,
        replicates=row.replicates or max(result["n_replicates"].item(), 1),
        where={},
    )
    ours, verdict = assess(claim, result)
    notes = [claim.bound_in_words]
    if verdict == NOT_RUN:
        verdict = "undecided"
        notes.append("We have no value here, and summary.csv says why.")
    elif verdict == TOO_FEW:
        verdict = "undecided"
        notes.append(f"A judgement takes {FEWEST_REPLICATES} replicates.")
    elif verdict != judgement(replace(claim, rounding=row.rounding), ours):
        verdict = "undecided"
        notes.append("It agrees only if no zero was dropped from its end. Write all values with their printed digits.")
    if not (row.relation or row.replicates or row.standard_error is not None):
        notes.append("The paper is taken to have as many replicates as we have.")
    return {
        "published": row.value,
        "published_error": np.nan if row.standard_error is None else row.standard_error,
        "ours": ours.value,
        "standard_error": ours.error,
        "verdict": verdict,
        "replicates": ours.replicates,
        "n_failed": result["n_failed"].item(),
        "note": " ".join(filter(None, notes)),
    }
