"""Find out from the store how far a study has come, without running a job."""

from collections.abc import Iterable
from typing import NamedTuple

from threadpoolctl import threadpool_limits

from ..aggregation.precision import review_cells
from ..aggregation.rounds import NeededSpan, Rounds
from ..config.studies import Project, Study
from ..jobs.blocks import Sweep, cut_into_sweeps
from ..jobs.keys import Keys
from ..store.results import Result, Stored, missing_spans, result_key


class Progress(NamedTuple):
    study: Study  # with the cells and the replicates that are known to be needed
    sweeps: list[Sweep]
    is_finished: bool  # whether no further round can follow


def keep_current(results: Stored, keys: Keys, studies: Iterable[Study]) -> dict[str, list[Result]]:
    """Return the results that these studies can use, with an entry for each of their keys."""
    current = {}
    for study in studies:
        for cell in study.cells:
            for key, version in keys.task(study.name, cell).versions.items():
                current[key] = [result for result in results.get(key, ()) if result.version == version]
    return current


def follow_store(project: Project, study: Study, keys: Keys, results: Stored) -> Progress:
    """Follow a study's `precision` and `solve` through as many rounds as are stored."""
    rounds = Rounds(study)
    sweeps = []
    while True:
        sweeps += cut_into_sweeps(study.name, rounds.latest, keys, project.job_seconds)
        needs = rounds.to_review
        stored = keep_current(results, keys, [rounds.study]) if needs else {}
        if not needs or not all(_is_stored(need, stored) for need in needs):
            return Progress(rounds.study, sweeps, is_finished=not needs)
        with threadpool_limits(1):
            rounds.advance(review_cells([need.cell for need in needs], [need.stop for need in needs], stored))


def _is_stored(need: NeededSpan, stored: Stored) -> bool:
    keys = [result_key(need.cell.settings, call) for call in need.cell.calls.values()]
    return not any(missing_spans(stored[key], 0, need.stop) for key in keys)
