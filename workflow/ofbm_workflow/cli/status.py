"""Say how far a study has come. This adds nothing to the store, so it works during a run."""

from collections import Counter
from collections.abc import Iterator

import pandas as pd

from ..aggregation.chunks import Chunk, chunks_of
from ..aggregation.collect import summarise
from ..aggregation.gather import sum_stored
from ..config.studies import Cell, Study
from ..planning.announcing import duration
from ..planning.jobs import missing_tasks
from ..planning.plan import Plan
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
        stored[cell.scenario] += sum(stop - start for start, stop in _find_complete(plan, cell))
    for task, _ in missing_tasks([study], plan.stored.current):
        seconds[task.scenario] += plan.costs.task(task) * slowness() / plan.machine.cores
    rows = []
    for name, time in seconds.items():
        rows.append((name, f"{stored[name]:,}", f"{wanted[name] - stored[name]:,}", duration(time) if time else ""))
    table = pd.DataFrame(rows, columns=["scenario", "stored", "remaining", "roughly"])
    return f"Study {study.name}: {stored.total():,} of {wanted.total():,} realizations\n{table.to_string(index=False)}"


def summary_so_far(plan: Plan, study: Study) -> str:
    """Return the main quantities, from the replicates of each cell that all its methods have finished."""
    chunks: list[Chunk] = []
    for number, cell in enumerate(study.cells):
        for start, stop in _find_complete(plan, cell):
            chunks += chunks_of(number, cell, start, stop)
    if not chunks:
        return "No replicate is stored yet."
    sums = ((chunk.number, own) for chunk, own in sum_stored(chunks, plan.stored.current))
    frames = summarise(study.cells, pd.DataFrame(study.columns), sums)
    summary = frames["summary"]
    rows = formatted(headline(summary[summary["quantity"].isin(_SHOWN)]))
    rows = rows.assign(setting=rows["cell"].map(cell_names(frames["cells"]))).rename(columns={"text": "value (error)"})
    columns = ["setting", "method", "alpha", "quantity", "value (error)", "n_replicates", "n_failed"]
    if any(cell.settings.other_parameters for cell in study.cells):
        columns.insert(3, "parameter")
    return rows[columns].to_string(index=False, na_rep="")


def _find_complete(plan: Plan, cell: Cell) -> Iterator[Span]:
    """Yield the ranges of a cell's replicates in which no method has a gap."""
    stored = [plan.stored.current[result_key(cell.settings, call)] for call in cell.calls.values()]
    missing = [gap for results in stored for gap in gaps(results, 0, cell.replicates)]
    start = 0
    for first, last in [*sorted(missing), (cell.replicates, cell.replicates)]:
        if first > start:
            yield start, first
        start = max(start, last)
