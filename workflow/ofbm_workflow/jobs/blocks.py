"""Cut the replicates that a study needs into jobs. A job is one scenario, one N and one block of seeds."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from ofbm_core.errors import InputError

from ..aggregation.rounds import NeededSpan
from ..config.places import located
from ..config.studies import Cell
from ..digests import digest
from ..simulation.task import Task
from ..store.parquet import FORMAT_VERSION
from . import cost
from .keys import Keys
from .outline import BATCH

MAX_JOBS = 100_000
_USUAL_JOBS = 2000  # of one scenario at one N; beyond this, jobs grow rather than multiply
_SHORTEST_SECONDS, _LONGEST_SECONDS = 10, 300
_SECONDS_PER_SEED = 2  # a sweep whose points take longer for one replicate each is shared among several jobs
_MOST_POINTS = 500  # and so is a wider one
_SPARE_MEMORY = 1.3  # times the estimate
_LONGEST_NAME = 40  # characters of a scenario, in a path
_ROUNDING = 1e-9  # of a sum of times, which must not add a job


@dataclass(frozen=True)
class Sweep:
    """Points of one scenario at one N that are simulated together, over the replicates start … stop − 1."""

    study: str
    cells: Sequence[Cell]
    tasks: Sequence[Task]
    start: int
    stop: int
    code: str
    job_seconds: float | None

    @cached_property
    def wildcards(self) -> dict[str, str]:
        """Its name, in characters that are safe in a path and on a cluster's command line."""
        versions = {key: version for task in self.tasks for key, version in task.versions.items()}
        return {
            "study": self.study,
            "scenario": re.sub(r"[^A-Za-z0-9.-]", "_", self.cells[0].scenario)[:_LONGEST_NAME],
            "n_samples": str(self.cells[0].settings.n_samples),
            "key": digest([FORMAT_VERSION, self.code, versions]),
        }

    @cached_property
    def setup_seconds(self) -> float:
        return cost.START_SECONDS + sum(cost.setup_seconds(task.settings) for task in self.tasks)

    @cached_property
    def replicate_seconds(self) -> float:
        return sum(cost.replicate_seconds(task.settings, task.calls) for task in self.tasks)

    @cached_property
    def needed_bytes(self) -> float:
        return max(cost.simulation_bytes(task.settings, task.calls) for task in self.tasks)

    @property
    def mem_mb(self) -> int:
        return math.ceil(_SPARE_MEMORY * self.needed_bytes / 1e6)

    @cached_property
    def blocks(self) -> list[range]:
        """The replicates of each of its jobs."""
        size = self.cells[0].batch_size or self._choose_size()
        firsts = range(self.start, self.stop, size)
        if len(firsts) > MAX_JOBS:
            with located("studies", self.study, "batch_size"):
                raise InputError(
                    f"This makes {len(firsts):,} jobs, above the limit of {MAX_JOBS:,}. Raise or remove it."
                )
        return [range(first, min(first + size, self.stop)) for first in firsts]

    @property
    def batches(self) -> list[str]:
        """The output of each of its jobs, in the results folder."""
        return [BATCH.format(**self.wildcards, first=block[0], last=block[-1]) for block in self.blocks]

    def _choose_size(self) -> int:
        """Return the replicates of a job. More work makes both more jobs and longer ones, each as its square root."""
        n_replicates = self.stop - self.start
        total_seconds = n_replicates * self.replicate_seconds
        job_seconds = self.job_seconds
        if job_seconds is None:
            usual = min(math.sqrt(_SHORTEST_SECONDS * total_seconds), _LONGEST_SECONDS)
            job_seconds = max(usual, _SHORTEST_SECONDS, self.setup_seconds)
        n_jobs = min(math.ceil(total_seconds / job_seconds - _ROUNDING), _USUAL_JOBS)
        return math.ceil(n_replicates / max(n_jobs, 1))


def cut_into_sweeps(study: str, needs: Iterable[NeededSpan], keys: Keys, job_seconds: float | None) -> list[Sweep]:
    together = defaultdict(list)
    for cell, start, stop in needs:
        together[cell.scenario, cell.settings.n_samples, start, stop].append(cell)
    sweeps = []
    for (_, _, start, stop), cells in together.items():
        for part in _share_out(cells):
            tasks = [keys.task(study, cell) for cell in part]
            sweeps.append(Sweep(study, part, tasks, start, stop, keys.store.code, job_seconds))
    return sweeps


def _share_out(cells: Sequence[Cell]) -> Iterator[list[Cell]]:
    """Yield a sweep's points in one part or in several. Those with the same sources follow one another."""
    by_sources = defaultdict(list)  # they share one factorisation
    for cell in cells:
        settings = cell.settings
        by_sources[settings.hurst, settings.correlation, settings.asymmetry, settings.level].append(cell)
    part: list[Cell] = []
    seconds = 0.0
    for alike in by_sources.values():
        for cell in alike:
            if len(part) == _MOST_POINTS or seconds > _SECONDS_PER_SEED:
                yield part
                part = []
                seconds = 0.0
            part.append(cell)
            seconds += cost.setup_seconds(cell.settings) + cost.replicate_seconds(cell.settings, cell.calls.values())
    yield part
