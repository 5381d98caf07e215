"""Which results a run's studies lack, and in which jobs they are simulated."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from threadpoolctl import threadpool_limits

from ofbm_core.limits import check_memory

from ..aggregation.chunks import parts_of
from ..aggregation.solving import Search
from ..config.places import located
from ..config.studies import Project, Study
from ..simulation import cost
from ..simulation.current import StoredResults, Wanted
from ..simulation.task import Task
from ..store.results import result_key
from . import jobs

LOCAL_JOB_SECONDS, CLUSTER_JOB_SECONDS = 20, 300
_SECONDS_PER_STUDY, _SECONDS_PER_CELL = 12.0, 2e-3  # to write its tables and draw its figures


@dataclass(frozen=True)
class Machine:
    cores: int = 1
    cluster: bool = False


class Plan:
    def __init__(
        self,
        project: Project,
        machine: Machine = Machine(),
        say: Callable[[str], None] = lambda text: None,
        names: Sequence[str] = (),
        *,
        read_only: bool = False,
    ) -> None:
        """`names` restricts the plan to some studies. `say` is given what the user should know."""
        self.project, self.machine = project, machine
        chosen = {name: study for name, study in project.studies.items() if name in (names or project.studies)}
        self.current = StoredResults(project.store)
        self.studies = dict(chosen)  # with the cells and the replicates that are known so far to be needed
        self.unfinished: list[str] = []  # the studies that must be looked at again, once these jobs have run
        searches = {name: Search(study) for name, study in chosen.items()}
        with threadpool_limits(1):
            self.current.add_wanted(_wanted_by(chosen.values()), say)
            if any(cell.solve for study in chosen.values() for cell in study.cells):
                self._follow(searches, say)  # so that the cells which they add are replayed too
            self.current.replay_users_functions(say, read_only=read_only)
            self._follow(searches, say)
        self.costs = cost.Costs(_wanted_by(self.studies.values()).values(), self.current.results)
        missing = list(jobs.missing_tasks(self.studies.values(), self.current.results))
        seconds = project.job_seconds or (CLUSTER_JOB_SECONDS if machine.cluster else LOCAL_JOB_SECONDS)
        # A cluster's queue makes short jobs dear, so there they are not cut up just to fill the cores.
        self.jobs = jobs.packed(missing, self.costs, seconds, 1 if machine.cluster else machine.cores)

    def _follow(self, searches: dict[str, Search], say: Callable[[str], None]) -> None:
        """Follow each study's search and precision through the store, checking each cell before it is read."""
        while True:
            self.unfinished = []
            for name, search in searches.items():
                self.studies[name], is_final = search.follow(self.current.results)
                if not is_final:
                    self.unfinished.append(name)
            wanted = _wanted_by(self.studies[name] for name in self.unfinished)
            unchecked = {key: pair for key, pair in wanted.items() if key not in self.current.results}
            if not unchecked:
                return
            self.current.add_wanted(unchecked, say)

    @property
    def tasks(self) -> list[Task]:
        return [task for job in self.jobs for task in job.tasks]

    def outdated(self) -> list[str]:
        """Say which methods are computed again although the store has results of theirs, and why."""
        methods = defaultdict(set)
        for task in self.tasks:
            for call in task.calls:
                stored = self.current.everything[result_key(task.settings, call)]
                replaced = [result for result in stored if result.start < task.stop and task.start < result.stop]
                if replaced:
                    methods[self.current.reasons[replaced[-1]]].add(call.use)
        return [f"Out of date: {', '.join(sorted(names))}, because {reason}." for reason, names in methods.items()]

    def check_fits_here(self) -> None:
        if self.tasks:
            task = max(self.tasks, key=lambda task: cost.simulation_bytes(task.settings, task.calls))
            with located("studies", task.study, "scenarios", task.scenario, "sample_sizes"):
                check_memory(
                    cost.simulation_bytes(task.settings, task.calls),
                    "One job",
                    "Use fewer samples, or a higher first octave.",
                )

    def announcement(self) -> str:
        replicates: dict[str, int] = {}
        for study in self.studies.values():
            for cell in study.cells:
                point = cell.settings.point_digest
                replicates[point] = max(cell.replicates, replicates.get(point, 0))
        count = f"{len(self.studies)} {'study' if len(self.studies) == 1 else 'studies'}"
        head = f"{count} at {self.project.size} size: {sum(replicates.values()):,} realizations"
        if not self.jobs:
            return f"{head}, all of them already stored."
        seconds = sum(job.seconds for job in self.jobs)
        for name in {task.study for task in self.tasks}:
            study = self.studies[name]
            seconds += sum(chunk.seconds for part in parts_of(study) for chunk in part)
            seconds += _SECONDS_PER_STUDY + _SECONDS_PER_CELL * len(study.cells)
        if self.machine.cluster:
            pace = f"{duration(seconds * cost.slowness())} of one core"
        else:
            wall = max(seconds / self.machine.cores, *(job.seconds for job in self.jobs))
            pace = f"{duration(wall * cost.slowness())} on {self.machine.cores} core(s)"
        remaining = sum(task.stop - task.start for task in self.tasks)
        count = f"{len(self.jobs):,} {'job' if len(self.jobs) == 1 else 'jobs'}"
        more = " More follow where a precision or a target is not yet reached." if self.unfinished else ""
        return f"{head}, {remaining:,} still to simulate in {count}. Roughly {pace}.{more}"


def _wanted_by(studies: Iterable[Study]) -> Wanted:
    cells = [cell for study in studies for cell in study.cells]
    return {result_key(cell.settings, call): (cell.settings, call) for cell in cells for call in cell.calls.values()}


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{10 * math.ceil(seconds / 10)} seconds"
    return f"{seconds / 60:.0f} minutes" if seconds < 5400 else f"{seconds / 3600:,.1f} hours"
