"""Tell the user what a plan holds, and how long it will take."""

import math
from collections import defaultdict

from ..aggregation.chunks import parts_of
from ..simulation import cost
from ..store.results import result_key
from .plan import Plan

_SECONDS_PER_STUDY, _SECONDS_PER_CELL = 12.0, 2e-3  # to write its tables and draw its figures
_LISTED_JOBS = 20
_NEXT_UNIT = 90  # seconds or minutes, from which a time is given in the next larger unit


def announce(plan: Plan) -> str:
    """Say how many realizations the studies have, how many are missing, and how long those take."""
    replicates: dict[str, int] = defaultdict(int)  # cells that share a point share its realizations
    for study in plan.studies.values():
        for cell in study.cells:
            point = cell.settings.point_digest
            replicates[point] = max(cell.replicates, replicates[point])
    studies = "1 study" if len(plan.studies) == 1 else f"{len(plan.studies)} studies"
    opening = f"{studies} at {plan.project.size} size: {sum(replicates.values()):,} realizations"
    if not plan.jobs:
        return f"{opening}, all of them already stored."
    n_missing = sum(task.n_replicates for task in plan.tasks)
    jobs = "1 job" if len(plan.jobs) == 1 else f"{len(plan.jobs):,} jobs"
    text = f"{opening}, {n_missing:,} still to simulate in {jobs}. Roughly {_describe_time(plan)}."
    if plan.unfinished:
        text += " More follow where a precision or a target is not yet reached."
    return text


def describe_outdated(plan: Plan) -> list[str]:
    """Say which methods are computed again although the store has results of theirs, and why."""
    methods = defaultdict(set)  # by reason
    for task in plan.tasks:
        for call in task.calls:
            results = plan.stored.everything[result_key(task.settings, call)]
            replaced = [result for result in results if result.start < task.stop and task.start < result.stop]
            if replaced:
                methods[plan.stored.reasons[replaced[-1]]].add(call.use)
    return [f"Out of date: {', '.join(sorted(names))}, because {reason}." for reason, names in methods.items()]


def list_jobs(plan: Plan) -> list[str]:
    """Return a line with the memory and the time limit of each of the first jobs, and one for all the others."""
    lines = [f"{job.mem_mb:8,} MB {job.minutes:4,} min  {job.message}" for job in plan.jobs[:_LISTED_JOBS]]
    others = plan.jobs[_LISTED_JOBS:]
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


def _describe_time(plan: Plan) -> str:
    seconds = sum(job.seconds for job in plan.jobs)
    for name in {task.study for task in plan.tasks}:
        study = plan.studies[name]
        seconds += sum(chunk.seconds for part in parts_of(study) for chunk in part)
        seconds += _SECONDS_PER_STUDY + _SECONDS_PER_CELL * len(study.cells)
    if plan.machine.cluster:
        return f"{duration(seconds * cost.slowness())} of one core"
    longest_job = max(job.seconds for job in plan.jobs)
    wall_seconds = max(seconds / plan.machine.cores, longest_job)
    return f"{duration(wall_seconds * cost.slowness())} on {plan.machine.cores} core(s)"
