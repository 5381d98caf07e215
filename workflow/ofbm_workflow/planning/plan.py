"""Decide which results a run's studies lack, and in which jobs they are simulated."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from threadpoolctl import threadpool_limits

from ofbm_core.limits import check_memory

from ..aggregation.solving import Search
from ..config.places import located
from ..config.studies import Project, Study
from ..simulation import cost
from ..simulation.current import Request, Say, StoredResults, read_store
from ..simulation.task import Task
from ..store.results import result_key
from .jobs import Job, missing_tasks, pack_into_jobs

LOCAL_JOB_SECONDS, CLUSTER_JOB_SECONDS = 20, 300


@dataclass(frozen=True)
class Machine:
    cores: int = 1
    cluster: bool = False


@dataclass(frozen=True, eq=False)
class Plan:
    project: Project
    machine: Machine
    studies: dict[str, Study]  # with the cells and the replicates that are known so far to be needed
    unfinished: list[str]  # the studies that must be looked at again, once these jobs have run
    stored: StoredResults
    costs: cost.Costs
    jobs: list[Job]

    @property
    def tasks(self) -> list[Task]:
        return [task for job in self.jobs for task in job.tasks]

    def check_fits_here(self) -> None:
        """Refuse a plan whose largest task needs more memory than this machine has."""
        if not self.tasks:
            return
        task = max(self.tasks, key=lambda task: cost.simulation_bytes(task.settings, task.calls))
        with located("studies", task.study, "scenarios", task.scenario, "sample_sizes"):
            needed = cost.simulation_bytes(task.settings, task.calls)
            check_memory(needed, "One job", "Use fewer samples, or a higher first octave.")


def make_plan(
    project: Project,
    machine: Machine = Machine(),
    say: Say = lambda text: None,
    names: Sequence[str] = (),
    *,
    read_only: bool = False,
) -> Plan:
    """Check the stored results, which replays some of them, and pack what is missing into jobs.

    `names` restricts the plan to some studies. `say` is given what the user should know. With `read_only`, a result
    that turns out to be stale is not set aside in the store.
    """
    chosen = {name: study for name, study in project.studies.items() if name in names or not names}
    searches = {name: Search(study) for name, study in chosen.items()}
    stored = read_store(project.store)
    with threadpool_limits(1):
        stored.check(_list_requests(chosen.values()), say)
        if any(cell.solve for study in chosen.values() for cell in study.cells):
            _follow_searches(searches, stored, say)  # so that the cells which they add are replayed too
        stored.replay_users_functions(say, read_only=read_only)
        studies, unfinished = _follow_searches(searches, stored, say)

    costs = cost.Costs(_list_requests(studies.values()).values(), stored.current)
    missing = list(missing_tasks(studies.values(), stored.current))
    if machine.cluster:  # its queue makes short jobs dear, so they are not cut up just to fill the cores
        jobs = pack_into_jobs(missing, costs, project.job_seconds or CLUSTER_JOB_SECONDS, cores=1)
    else:
        jobs = pack_into_jobs(missing, costs, project.job_seconds or LOCAL_JOB_SECONDS, machine.cores)
    return Plan(project, machine, studies, unfinished, stored, costs, jobs)


def _follow_searches(
    searches: dict[str, Search], stored: StoredResults, say: Say
) -> tuple[dict[str, Study], list[str]]:
    """Follow each study's `solve` and `precision` through the store, checking each cell before it is read.

    Return the studies as far as they are known, and the names of those that are unfinished.
    """
    while True:
        studies = {}
        unfinished = []
        for name, search in searches.items():
            studies[name], is_final = search.follow(stored.current)
            if not is_final:
                unfinished.append(name)
        requests = _list_requests(studies[name] for name in unfinished)
        unchecked = {key: request for key, request in requests.items() if key not in stored.current}
        if not unchecked:
            return studies, unfinished
        stored.check(unchecked, say)


def _list_requests(studies: Iterable[Study]) -> dict[str, Request]:
    requests = {}
    for study in studies:
        for cell in study.cells:
            for call in cell.calls.values():
                requests[result_key(cell.settings, call)] = Request(cell.settings, call)
    return requests
