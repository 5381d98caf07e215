"""Tell the user how much there is to simulate, and how long it will take."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from ..config.studies import Study, cells_of
from ..jobs import cost
from ..jobs.outline import JobEstimate
from ..store.results import Stored, missing_spans, result_key, union

MORE_FOLLOW = "More follow where a precision or a target is not yet reached."
OTHER_CODE = (
    "The stored results were made by another release or an edited copy of ofbm, or with other libraries. A run leaves "
    "them where they are, and computes them afresh. To keep them instead, stop and run: ofbm migrate"
)
_SECONDS_PER_STUDY = 12.0  # to start the jobs that write its tables and draw its figures
_LISTED_JOBS = 20
_NEXT_UNIT = 90  # seconds or minutes, from which a time is given in the next larger unit


@dataclass
class Work:
    realizations: int = 0
    seconds: float = 0.0

    def __add__(self, other: "Work") -> "Work":
        return Work(self.realizations + other.realizations, self.seconds + other.seconds)


def find_work(studies: Sequence[Study], stored: Stored) -> dict[tuple[str, str], Work]:
    """Return what the store lacks, by study and scenario. Cells that share a point share its realizations."""
    by_point = defaultdict(list)
    for study in studies:
        for cell in study.cells:
            by_point[cell.settings.point_digest].append((study.name, cell))
    measured = _mean_seconds(studies, stored)
    work: dict[tuple[str, str], Work] = defaultdict(Work)
    for sharing in by_point.values():
        calls = []
        spans = []
        for _, cell in sharing:
            for call in cell.calls.values():
                missing = missing_spans(stored.get(result_key(cell.settings, call), ()), 0, cell.replicates)
                calls += [call] if missing else []
                spans += missing
        if spans:
            name, cell = sharing[0]
            count = sum(stop - start for start, stop in union(spans))
            seconds = cost.setup_seconds(cell.settings) + count * cost.replicate_seconds(cell.settings, calls, measured)
            work[name, cell.scenario] += Work(count, seconds)
    return work


def _mean_seconds(studies: Sequence[Study], stored: Stored) -> dict[cost.Timed, float]:
    """Return how long each of the users' functions has taken."""
    timed: dict[cost.Timed, Work] = defaultdict(Work)
    for cell in cells_of(studies):
        users_calls = [call for call in cell.calls.values() if call.own]
        for call in users_calls:
            for result in stored.get(result_key(cell.settings, call), ()):
                timed[cost.timed(cell.settings, call)] += Work(result.n_replicates, result.seconds)
    return {name: work.seconds / work.realizations for name, work in timed.items() if work.seconds}


def announce(studies: Sequence[Study], missing: Sequence[Study], stored: Stored, n_jobs: int, cores: int | None) -> str:
    """Say how many realizations the studies have, how many of the `missing` ones the store lacks, and the time."""
    work = sum(find_work(missing, stored).values(), Work())
    if not work.realizations:
        return f"{_describe_size(studies)}, all of them already stored."
    time = _describe_time(work.seconds + n_jobs * cost.START_SECONDS, missing, n_jobs, cores)
    return (
        f"{_describe_size(studies)}, {work.realizations:,} still to simulate in {_count_jobs(n_jobs)}. Roughly {time}."
    )


def announce_jobs(
    studies: Sequence[Study], missing: Sequence[Study], jobs: Sequence[JobEstimate], cores: int | None
) -> str:
    """Say as much as is known without opening the store."""
    if not jobs:
        return f"{_describe_size(studies)}, all of them already stored."
    time = _describe_time(sum(job.seconds for job in jobs), missing, len(jobs), cores)
    return (
        f"{_describe_size(studies)}, with {_count_jobs(len(jobs))} to run. Roughly {time}, less what the store holds, "
        "which `ofbm status` shows."
    )


def _describe_size(studies: Sequence[Study]) -> str:
    replicates: dict[str, int] = defaultdict(int)  # cells that share a point share its realizations
    for cell in cells_of(studies):
        replicates[cell.settings.point_digest] = max(cell.replicates, replicates[cell.settings.point_digest])
    names = "1 study" if len(studies) == 1 else f"{len(studies)} studies"
    return f"{names} at {studies[0].size} size: {sum(replicates.values()):,} realizations"


def _count_jobs(n_jobs: int) -> str:
    return "1 job" if n_jobs == 1 else f"{n_jobs:,} jobs"


def _describe_time(seconds: float, studies: Sequence[Study], n_jobs: int, cores: int | None) -> str:
    """Add the time of the later steps to that of the simulations. Without `cores`, it is that of one, for a cluster."""
    seconds += len(studies) * _SECONDS_PER_STUDY
    seconds += sum(map(cost.summary_seconds, cells_of(studies)))
    if cores is None:
        return f"{duration(seconds * cost.slowness())} of one core"
    busy_cores = min(cores, max(n_jobs, 1))
    return f"{duration(seconds * cost.slowness() / busy_cores)} on {busy_cores} core(s)"


def list_jobs(jobs: Sequence[JobEstimate]) -> list[str]:
    """Return a line with the memory and the time limit of each of the first jobs, and one for all the others."""
    lines = [f"{job.mem_mb:8,} MB {job.minutes:4,} min  {job.message}" for job in jobs[:_LISTED_JOBS]]
    others = jobs[_LISTED_JOBS:]
    if others:
        mem_mb = max(job.mem_mb for job in others)
        minutes = max(job.minutes for job in others)
        lines.append(f"{mem_mb:8,} MB {minutes:4,} min  at most, for each of {len(others):,} more")
    return lines


def duration(seconds: float) -> str:
    if seconds < _NEXT_UNIT:
        return f"{10 * math.ceil(seconds / 10)} seconds"
    minutes = seconds / 60
    return f"{minutes:.0f} minutes" if minutes < _NEXT_UNIT else f"{minutes / 60:,.1f} hours"
