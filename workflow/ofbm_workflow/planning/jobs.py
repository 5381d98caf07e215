"""What the store lacks, and how it is packed into jobs."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, groupby, pairwise
from typing import TypeVar

from ofbm_core.errors import InputError

from ..config.places import located
from ..config.studies import Study
from ..methods.calls import Call
from ..simulation import cost
from ..simulation.repeatability import choose_probes
from ..simulation.task import Task
from ..store.results import Result, gaps, result_key

TARGET_JOBS = 2000  # beyond this, jobs grow rather than multiply
MAX_JOBS = 100_000
Size = TypeVar("Size")
_SHORTEST_SECONDS = 4  # below this, another core gains less than starting a job costs
_SLOWER_MACHINE = 6  # time limits allow for nodes this many times slower than the estimate


@dataclass(frozen=True)
class Job:
    tasks: list[Task]
    seconds: float
    probes: list[list[Task]]  # each list checks that some of the users' functions are repeatable

    @property
    def mem_mb(self) -> int:
        tasks = chain(self.tasks, *self.probes)
        return math.ceil(1.3 * max(cost.simulation_bytes(task.settings, task.calls) for task in tasks) / 1e6)

    @property
    def minutes(self) -> int:
        return 5 + math.ceil(_SLOWER_MACHINE * self.seconds / 60)

    @property
    def wildcards(self) -> dict[str, str]:
        """In characters that are safe in a path and on a cluster's command line."""
        names = list(dict.fromkeys(re.sub(r"[^\w.-]", "_", task.scenario)[:40] for task in self.tasks))
        return {
            "study": self.tasks[0].study,
            "scenario": "+".join(names if len(names) <= 3 else [names[0], f"{len(names) - 1}_more"]),
            "n_samples": _span(task.settings.n_samples for task in self.tasks),
            "cells": _span(task.cell for task in self.tasks),
            "replicates": _span(end for task in self.tasks for end in (task.start, task.stop - 1)),
        }

    @property
    def message(self) -> str:
        parts = []
        for (scenario, n), group in groupby(self.tasks, lambda task: (task.scenario, task.settings.n_samples)):
            tasks = list(group)
            ends = tasks[:1] if tasks[0].swept == tasks[-1].swept else [tasks[0], tasks[-1]]
            first, last = min(task.start for task in tasks), max(task.stop for task in tasks) - 1
            points = f" ({' to '.join(task.swept for task in ends)})" if tasks[0].swept else ""
            parts.append(f"{scenario}, N = {n}, replicates {first}–{last}{points}")
        shown = parts if len(parts) <= 2 else [parts[0], f"{len(parts) - 2} more", parts[-1]]
        return f"Simulate study {self.tasks[0].study}: scenario {'; '.join(shown)}"


def _span(numbers: Iterable[int]) -> str:
    ordered = sorted(set(numbers))
    return f"{ordered[0]}-{ordered[-1]}" if len(ordered) > 1 else str(ordered[0])


def missing_tasks(studies: Iterable[Study], stored: Mapping[str, list[Result]]) -> Iterator[tuple[Task, int | None]]:
    """Each with its scenario's batch size. Cells that share a point, in any study, share its tasks."""
    points: dict[str, tuple[Study, int, dict[str, tuple[Call, int]]]] = {}
    for study in studies:
        for number, cell in enumerate(study.cells):
            owner, place, calls = points.setdefault(cell.settings.point_digest, (study, number, {}))
            if cell.replicates > owner.cells[place].replicates:  # the cell that messages will name
                points[cell.settings.point_digest] = study, number, calls
            for name, call in cell.calls.items():
                calls[name] = call, max(cell.replicates, calls.get(name, (call, 0))[1])
    for study, number, calls in points.values():
        cell = study.cells[number]
        missing = [
            (call, *gap)
            for call, n in calls.values()
            for gap in gaps(stored.get(result_key(cell.settings, call), ()), 0, n)
        ]
        swept = ", ".join(f"{name} = {value}" for name, value in cell.swept.items())
        for start, stop in pairwise(sorted({edge for _, *span in missing for edge in span})):
            if needed := tuple(call for call, first, last in missing if first <= start < last):
                yield (
                    Task(cell.settings, needed, start, stop, study.name, number, cell.scenario, swept),
                    cell.batch_size,
                )


def packed(tasks: Sequence[tuple[Task, int | None]], costs: cost.Costs, job_seconds: float, cores: int) -> list[Job]:
    """Jobs of about equal length, within a study."""
    seconds = [costs.task(task) for task, _ in tasks]
    budget = max(min(job_seconds, max(sum(seconds) / cores, _SHORTEST_SECONDS)), sum(seconds) / TARGET_JOBS)
    by_study: dict[str, list[tuple[Task, float]]] = defaultdict(list)
    for (task, size), time in zip(tasks, seconds, strict=True):
        by_study[task.study] += [] if size else [(task, time)]
    jobs = [job for own in by_study.values() for job in _by_cost(own, budget)]
    jobs += _by_size([(task, size) for task, size in tasks if size])
    probes = _assign_probes(jobs)
    return [Job(job, cost.START_SECONDS + sum(map(costs.task, job)), probes[i]) for i, job in enumerate(jobs)]


def _assign_probes(jobs: list[list[Task]]) -> dict[int, list[list[Task]]]:
    """Return the probes by the number of their job. The first job that calls a set of users' functions checks them."""
    first_job: dict[frozenset[str], int] = {}
    tasks = defaultdict(list)
    for number, job in enumerate(jobs):
        for task in job:
            functions = frozenset(call.function for call in task.users_calls)
            if functions:
                first_job.setdefault(functions, number)
                tasks[functions].append(task)
    probes = defaultdict(list)
    for functions, number in first_job.items():
        probes[number].append(choose_probes(tasks[functions]))
    return probes


def _by_cost(tasks: list[tuple[Task, float]], budget: float) -> Iterator[list[Task]]:
    total = sum(seconds for _, seconds in tasks)
    share = total / max(math.ceil(total / budget - 1e-9), 1)
    jobs: dict[int, list[Task]] = defaultdict(list)
    elapsed = 0.0
    for task, seconds in _sources_together(tasks):
        setup = cost.setup_seconds(task.settings)
        each, start = seconds / (task.stop - task.start), task.start
        while start < task.stop:
            job = int((elapsed + each / 2) / share)
            # A job must have enough replicates of a point to be worth factoring its covariance.
            count = max(1, round(((job + 1) * share - elapsed) / each), math.ceil(setup / each))
            stop = min(start + count, task.stop)
            jobs[job].append(replace(task, start=start, stop=stop))
            elapsed, start = elapsed + (stop - start) * each, stop
    return iter(jobs.values())


def _by_size(tasks: list[tuple[Task, int]]) -> Iterator[list[Task]]:
    """A job for each range of `batch_size` replicates, over one scenario's sweep at one N."""
    longest: dict[tuple[str, str, int], int] = defaultdict(int)
    for task, size in tasks:
        group = task.study, task.scenario, task.settings.n_samples
        longest[group] = max(longest[group], math.ceil((task.stop - task.start) / size))
    with located("batch_size"):
        if (count := sum(longest.values())) > MAX_JOBS:
            raise InputError(f"This makes {count:,} jobs, above the limit of {MAX_JOBS:,}. Raise or remove it.")
    jobs = defaultdict(list)
    for task, size in _sources_together(tasks):
        for start in range(task.start, task.stop, size):
            key = task.study, task.scenario, task.settings.n_samples, start // size
            jobs[key].append(replace(task, start=start, stop=min(start + size, task.stop)))
    return iter(jobs.values())


def _sources_together(tasks: list[tuple[Task, Size]]) -> list[tuple[Task, Size]]:
    """Points that differ only in their mixing come one after another, and so share one factorisation."""
    first: dict[tuple[object, ...], int] = {}

    def place(item: tuple[Task, Size]) -> int:
        s = item[0].settings
        sources = item[0].scenario, s.n_samples, s.hurst, s.correlation, s.asymmetry, s.level
        return first.setdefault(sources, len(first))

    return sorted(tasks, key=place)
