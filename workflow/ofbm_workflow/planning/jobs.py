"""Find what the store lacks, and pack it into jobs."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, groupby, pairwise
from typing import NamedTuple

from ofbm_core.errors import InputError

from ..config.places import located
from ..config.studies import Cell, Study
from ..methods.calls import Call
from ..simulation import cost
from ..simulation.repeatability import choose_probes
from ..simulation.task import Task
from ..store.results import Result, gaps, result_key

TARGET_JOBS = 2000  # beyond this, jobs grow rather than multiply
MAX_JOBS = 100_000
_SHORTEST_SECONDS = 4  # below this, another core gains less than starting a job costs
_SLOWER_MACHINE = 6  # time limits allow for nodes this many times slower than the estimate
_SPARE_MINUTES = 5  # for a node's start
_SPARE_MEMORY = 1.3  # times the estimate
_LONGEST_NAME = 40  # characters of a scenario, in a job's path
_MOST_NAMES = 3
_ROUNDING = 1e-9  # of a sum of times, which must not add a job


@dataclass(frozen=True)
class Job:
    tasks: list[Task]
    seconds: float
    probes: list[list[Task]]  # each list checks that some of the users' functions are repeatable

    @property
    def mem_mb(self) -> int:
        needed = max(cost.simulation_bytes(task.settings, task.calls) for task in chain(self.tasks, *self.probes))
        return math.ceil(_SPARE_MEMORY * needed / 1e6)

    @property
    def minutes(self) -> int:
        return _SPARE_MINUTES + math.ceil(_SLOWER_MACHINE * self.seconds / 60)

    @property
    def study(self) -> str:
        return self.tasks[0].study

    @property
    def wildcards(self) -> dict[str, str]:
        """Its name, in characters that are safe in a path and on a cluster's command line."""
        names = list(dict.fromkeys(re.sub(r"[^\w.-]", "_", task.scenario)[:_LONGEST_NAME] for task in self.tasks))
        if len(names) > _MOST_NAMES:
            names = [names[0], f"{len(names) - 1}_more"]
        ends = [end for task in self.tasks for end in (task.start, task.stop - 1)]
        return {
            "study": self.study,
            "scenario": "+".join(names),
            "n_samples": _range_text(task.settings.n_samples for task in self.tasks),
            "cells": _range_text(task.cell for task in self.tasks),
            "replicates": _range_text(ends),
        }

    @property
    def message(self) -> str:
        by_size = groupby(self.tasks, lambda task: (task.scenario, task.settings.n_samples))
        parts = [_describe_tasks(list(tasks)) for _, tasks in by_size]
        if len(parts) > 2:
            parts = [parts[0], f"{len(parts) - 2} more", parts[-1]]
        return f"Simulate study {self.study}: scenario {'; '.join(parts)}"


def _range_text(numbers: Iterable[int]) -> str:
    distinct = set(numbers)
    return f"{min(distinct)}-{max(distinct)}" if len(distinct) > 1 else str(min(distinct))


def _describe_tasks(tasks: list[Task]) -> str:
    """Put the tasks of one scenario at one sample size into words."""
    first, last = tasks[0], tasks[-1]
    start = min(task.start for task in tasks)
    stop = max(task.stop for task in tasks)
    text = f"{first.scenario}, N = {first.settings.n_samples}, replicates {start}–{stop - 1}"
    if not first.swept:
        return text
    return f"{text} ({first.swept})" if first.swept == last.swept else f"{text} ({first.swept} to {last.swept})"


class Missing(NamedTuple):
    task: Task
    batch_size: int | None  # of its scenario


@dataclass
class _Demand:
    """This is all that any cell wants of one point. Messages name the cell that has the most replicates."""

    study: Study
    number: int
    calls: dict[str, Call] = field(default_factory=dict)  # by digest
    replicates: dict[str, int] = field(default_factory=dict)  # of each of those

    @property
    def cell(self) -> Cell:
        return self.study.cells[self.number]

    def add(self, study: Study, number: int) -> None:
        cell = study.cells[number]
        if cell.replicates > self.cell.replicates:
            self.study, self.number = study, number
        self.calls |= cell.calls
        for digest in cell.calls:
            self.replicates[digest] = max(cell.replicates, self.replicates.get(digest, 0))


def missing_tasks(studies: Iterable[Study], stored: Mapping[str, list[Result]]) -> Iterator[Missing]:
    """Yield the tasks that fill the store's gaps. Cells that share a point, in any study, share its tasks."""
    demands: dict[str, _Demand] = {}
    for study in studies:
        for number, cell in enumerate(study.cells):
            point = cell.settings.point_digest
            if point not in demands:
                demands[point] = _Demand(study, number)
            demands[point].add(study, number)
    for demand in demands.values():
        yield from _fill_gaps(demand, stored)


def _fill_gaps(demand: _Demand, stored: Mapping[str, list[Result]]) -> Iterator[Missing]:
    """Yield a task for each range of replicates in which the same calls are missing."""
    cell = demand.cell
    lacking = []  # each a call, and replicates that it lacks
    edges = set()
    for digest, call in demand.calls.items():
        for start, stop in gaps(stored.get(result_key(cell.settings, call), ()), 0, demand.replicates[digest]):
            lacking.append((call, range(start, stop)))
            edges |= {start, stop}
    swept = ", ".join(f"{name} = {value}" for name, value in cell.swept.items())
    for start, stop in pairwise(sorted(edges)):
        calls = tuple(call for call, replicates in lacking if start in replicates)
        if calls:
            task = Task(cell.settings, calls, start, stop, demand.study.name, demand.number, cell.scenario, swept)
            yield Missing(task, cell.batch_size)


def pack_into_jobs(missing: Sequence[Missing], costs: cost.Costs, job_seconds: float, cores: int) -> list[Job]:
    """Return jobs of about equal length within each study, and of the `batch_size` where a scenario sets one."""
    total_seconds = sum(costs.task(each.task) for each in missing)
    to_fill_cores = max(total_seconds / cores, _SHORTEST_SECONDS)
    budget = max(min(job_seconds, to_fill_cores), total_seconds / TARGET_JOBS)

    by_study: dict[str, list[Missing]] = {each.task.study: [] for each in missing}
    for each in missing:
        if not each.batch_size:
            by_study[each.task.study].append(each)
    jobs = []
    for own in by_study.values():
        jobs += _pack_by_cost(own, costs, budget)
    jobs += _pack_by_size([each for each in missing if each.batch_size])

    probes = _assign_probes(jobs)
    return [
        Job(tasks, cost.START_SECONDS + sum(map(costs.task, tasks)), probes[number])
        for number, tasks in enumerate(jobs)
    ]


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


def _pack_by_cost(missing: list[Missing], costs: cost.Costs, budget: float) -> list[list[Task]]:
    """Lay the tasks end to end in time, and cut that line into equal jobs of at most `budget` seconds."""
    total_seconds = sum(costs.task(each.task) for each in missing)
    job_seconds = total_seconds / max(math.ceil(total_seconds / budget - _ROUNDING), 1)
    jobs = defaultdict(list)
    elapsed = 0.0
    for task, _ in _group_by_sources(missing):
        per_replicate = costs.task(task) / task.n_replicates
        # A job must have enough replicates of a point to be worth factoring its covariance.
        fewest = max(1, math.ceil(cost.setup_seconds(task.settings) / per_replicate))
        start = task.start
        while start < task.stop:
            number = int((elapsed + per_replicate / 2) / job_seconds)
            seconds_left = (number + 1) * job_seconds - elapsed
            stop = min(start + max(fewest, round(seconds_left / per_replicate)), task.stop)
            jobs[number].append(replace(task, start=start, stop=stop))
            elapsed += (stop - start) * per_replicate
            start = stop
    return list(jobs.values())


def _pack_by_size(missing: list[Missing]) -> list[list[Task]]:
    """Return a job for each range of `batch_size` replicates, over one scenario's sweep at one N."""

    def group_of(task: Task) -> tuple[str, str, int]:
        return task.study, task.scenario, task.settings.n_samples

    n_jobs: dict[tuple[str, str, int], int] = defaultdict(int)
    for task, size in missing:
        assert size
        n_jobs[group_of(task)] = max(n_jobs[group_of(task)], math.ceil(task.n_replicates / size))
    if sum(n_jobs.values()) > MAX_JOBS:
        with located("batch_size"):
            raise InputError(
                f"This makes {sum(n_jobs.values()):,} jobs, above the limit of {MAX_JOBS:,}. Raise or remove it."
            )
    jobs = defaultdict(list)
    for task, size in _group_by_sources(missing):
        assert size
        for start in range(task.start, task.stop, size):
            jobs[group_of(task), start // size].append(replace(task, start=start, stop=min(start + size, task.stop)))
    return list(jobs.values())


def _group_by_sources(missing: list[Missing]) -> Iterator[Missing]:
    """Put points that differ only in their mixing one after another, so that they share one factorisation."""
    groups = defaultdict(list)
    for each in missing:
        settings = each.task.settings
        sources = (settings.n_samples, settings.hurst, settings.correlation, settings.asymmetry, settings.level)
        groups[each.task.scenario, sources].append(each)
    return chain(*groups.values())
