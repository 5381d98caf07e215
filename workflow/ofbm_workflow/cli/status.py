"""How far a study has come. This only reads the store, so it works during a run."""

from collections import Counter
from collections.abc import Iterator

import pandas as pd

from ..aggregation.collect import summarised
from ..aggregation.gather import decide
from ..aggregation.summaries import tallied
from ..config.studies import Cell, Study
from ..planning import cost, loads, tasks
from ..planning.plan import Plan, duration
from ..reporting.selection import cell_names, headline
from ..reporting.tables import formatted
from ..store.entries import Span, gaps, result_key

_SHOWN = ["rejection_rate", "ari", "rmse"]


def progress(plan: Plan, study: Study) -> str:
    stored, wanted, seconds = (
        Counter[str](),
        Counter[str](),
        dict.fromkeys((cell.scenario for cell in study.cells), 0.0),
    )
    for cell in study.cells:
        wanted[cell.scenario] += cell.replicates
        stored[cell.scenario] += sum(stop - start for start, stop in _complete(plan, cell))
    for task, _ in tasks.missing_tasks([study], plan.stock):
        seconds[task.scenario] += plan.costs.task(task) * cost.slowness() / plan.machine.slots
    rows = [
        (name, f"{stored[name]:,}", f"{wanted[name] - stored[name]:,}", duration(time) if time else "")
        for name, time in seconds.items()
    ]
    table = pd.DataFrame(rows, columns=["scenario", "stored", "remaining", "roughly"])
    return f"Study {study.name}: {stored.total():,} of {wanted.total():,} realizations\n{table.to_string(index=False)}"


def summary_so_far(plan: Plan, study: Study) -> str:
    """The main quantities, from the replicates of each cell that all its methods have finished."""
    spans = ((i, cell, *span) for i, cell in enumerate(study.cells) for span in _complete(plan, cell))
    pieces = [piece for span in spans for piece in loads.pieces_of(*span)]
    if not pieces:
        return "No replicate is stored yet."
    decided = (each for load, _ in loads.loads_of(pieces) for each in decide(load, plan.stock))
    tallies = ((piece.number, tallied(piece.cell, outcomes, (), first=False)) for piece, _, outcomes in decided)
    frames = summarised(study.cells, pd.DataFrame(study.columns), tallies)
    rows = formatted(headline(frames["summary"][frames["summary"]["quantity"].isin(_SHOWN)]))
    rows = rows.assign(setting=rows["cell"].map(cell_names(frames["cells"]))).rename(columns={"text": "value (error)"})
    columns = ["setting", "method", "alpha", "quantity", "value (error)", "n_replicates", "n_failed"]
    return rows[columns].to_string(index=False, na_rep="")


def _complete(plan: Plan, cell: Cell) -> Iterator[Span]:
    keys = [result_key(cell.settings, call) for call in cell.calls.values()]
    start = 0
    for first, last in sorted(
        [*(gap for key in keys for gap in gaps(plan.stock.get(key, ()), 0, cell.replicates)), (cell.replicates,) * 2]
    ):
        if first > start:
            yield start, first
        start = max(start, last)
