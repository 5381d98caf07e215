"""How far a study has come. This only reads the store, so it works during a run."""

from collections import Counter
from collections.abc import Iterator

import pandas as pd

from ..aggregation.chunks import chunks_of
from ..aggregation.collect import summarised
from ..aggregation.gather import sum_stored
from ..config.studies import Cell, Study
from ..planning.jobs import missing_tasks
from ..planning.plan import Plan, duration
from ..reporting.selection import cell_names, headline
from ..reporting.tables import formatted
from ..simulation.cost import slowness
from ..store.results import Span, gaps, result_key

_SHOWN = ["rejection_rate", "ari", "rmse"]


def progress(plan: Plan, study: Study) -> str:
    stored = Counter[str]()
    wanted = Counter[str]()
    seconds = dict.fromkeys((cell.scenario for cell in study.cells), 0.0)
    for cell in study.cells:
        wanted[cell.scenario] += cell.replicates
        stored[cell.scenario] += sum(stop - start for start, stop in _complete(plan, cell))
    for task, _ in missing_tasks([study], plan.current.results):
        seconds[task.scenario] += plan.costs.task(task) * slowness() / plan.machine.cores
    rows = [
        (name, f"{stored[name]:,}", f"{wanted[name] - stored[name]:,}", duration(time) if time else "")
        for name, time in seconds.items()
    ]
    table = pd.DataFrame(rows, columns=["scenario", "stored", "remaining", "roughly"])
    return f"Study {study.name}: {stored.total():,} of {wanted.total():,} realizations\n{table.to_string(index=False)}"


def summary_so_far(plan: Plan, study: Study) -> str:
    """The main quantities, from the replicates of each cell that all its methods have finished."""
    spans = ((i, cell, *span) for i, cell in enumerate(study.cells) for span in _complete(plan, cell))
    chunks = [chunk for span in spans for chunk in chunks_of(*span)]
    if not chunks:
        return "No replicate is stored yet."
    sums = ((chunk.number, own) for chunk, own in sum_stored(chunks, plan.current.results))
    frames = summarised(study.cells, pd.DataFrame(study.columns), sums)
    rows = formatted(headline(frames["summary"][frames["summary"]["quantity"].isin(_SHOWN)]))
    rows = rows.assign(setting=rows["cell"].map(cell_names(frames["cells"]))).rename(columns={"text": "value (error)"})
    columns = ["setting", "method", "alpha", "quantity", "value (error)", "n_replicates", "n_failed"]
    if any(cell.settings.other_parameters for cell in study.cells):
        columns.insert(3, "parameter")
    return rows[columns].to_string(index=False, na_rep="")


def _complete(plan: Plan, cell: Cell) -> Iterator[Span]:
    stored = [plan.current.results[result_key(cell.settings, call)] for call in cell.calls.values()]
    missing = [gap for results in stored for gap in gaps(results, 0, cell.replicates)]
    start = 0
    for first, last in [*sorted(missing), (cell.replicates, cell.replicates)]:
        if first > start:
            yield start, first
        start = max(start, last)
