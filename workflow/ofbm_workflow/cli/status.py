"""Say how far the studies have come: `ofbm status`. This only reads the store, so it works during a run."""

from collections import Counter
from collections.abc import Iterator

import pandas as pd

from ..aggregation.chunks import Chunk, chunks_of
from ..aggregation.gather import sum_stored
from ..aggregation.summarise import summarise
from ..config.studies import Cell, Project, Study, cells_of
from ..jobs.cost import slowness
from ..jobs.keys import Keys
from ..reporting.selection import cell_names, headline
from ..reporting.tables import formatted
from ..store.batches import read_results
from ..store.results import Span, Stored, missing_spans, result_key
from .announcing import MORE_FOLLOW, OTHER_CODE, announce, duration, find_work
from .progress import follow_store, keep_current

_SHOWN = ["rejection_rate", "ari", "rmse"]


def print_status(project: Project, cores: int, *, with_summary: bool) -> None:
    keys = Keys(project)
    everything = read_results(keys.store.files())
    followed = [follow_store(project, study, keys, everything) for study in project.studies.values()]
    studies = [each.study for each in followed]
    stored = keep_current(everything, keys, studies)
    for study in studies:
        print(_describe_progress(study, stored, cores))
        if with_summary:
            print(_summarise_so_far(study, stored))
        print()

    outdated = set()
    for cell in cells_of(studies):
        for call in cell.calls.values():
            key = result_key(cell.settings, call)
            if len(everything[key]) > len(stored[key]) and missing_spans(stored[key], 0, cell.replicates):
                outdated.add(call.use)
    if outdated:
        print(
            f"Out of date: {', '.join(sorted(outdated))}. A plugin's inputs have changed, or a function was set aside."
        )
    missing = []
    n_jobs = 0
    for study, sweeps, _ in followed:
        n_batches = sum(not (project.output_dir / batch).exists() for sweep in sweeps for batch in sweep.batches)
        missing += [study] if n_batches else []
        n_jobs += n_batches
    if missing and keys.store.holds_only_other_code():
        print(OTHER_CODE)
    print(announce(studies, missing, stored, n_jobs, cores))
    if not all(each.is_finished for each in followed):
        print(MORE_FOLLOW)


def _describe_progress(study: Study, stored: Stored, cores: int) -> str:
    done = Counter[str]()
    wanted = Counter[str]()
    for cell in study.cells:
        wanted[cell.scenario] += cell.replicates
        done[cell.scenario] += sum(stop - start for start, stop in _find_complete(cell, stored))
    work = find_work([study], stored)
    rows = []
    for name in wanted:
        seconds = work[study.name, name].seconds * slowness() / cores
        rows.append((name, f"{done[name]:,}", f"{wanted[name] - done[name]:,}", duration(seconds) if seconds else ""))
    table = pd.DataFrame(rows, columns=["scenario", "stored", "remaining", "roughly"])
    return f"Study {study.name}: {done.total():,} of {wanted.total():,} realizations\n{table.to_string(index=False)}"


def _summarise_so_far(study: Study, stored: Stored) -> str:
    """Return the main quantities, from the replicates of each cell that all its methods have finished."""
    chunks: list[Chunk] = []
    for number, cell in enumerate(study.cells):
        for start, stop in _find_complete(cell, stored):
            chunks += chunks_of(number, cell, start, stop)
    if not chunks:
        return "No replicate is stored yet."
    frames = summarise(study.cells, pd.DataFrame(study.columns), sum_stored(chunks, stored))
    summary = frames["summary"]
    rows = formatted(headline(summary[summary["quantity"].isin(_SHOWN)]))
    rows = rows.assign(setting=rows["cell"].map(cell_names(frames["cells"]))).rename(columns={"text": "value (error)"})
    columns = ["setting", "method", "alpha", "quantity", "value (error)", "n_replicates", "n_failed"]
    if any(cell.settings.other_parameters for cell in study.cells):
        columns.insert(3, "parameter")
    return rows[columns].to_string(index=False, na_rep="")


def _find_complete(cell: Cell, stored: Stored) -> Iterator[Span]:
    """Yield the ranges of a cell's replicates that are stored for every method."""
    of_calls = [stored[result_key(cell.settings, call)] for call in cell.calls.values()]
    missing = [span for results in of_calls for span in missing_spans(results, 0, cell.replicates)]
    start = 0
    for first, last in [*sorted(missing), (cell.replicates, cell.replicates)]:
        if first > start:
            yield start, first
        start = max(start, last)
