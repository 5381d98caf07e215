"""What a run has to do, given its studies and the store."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ofbm_core.limits import check_memory

from ..config.places import located
from ..config.studies import Project, Study
from ..reporting.catalogue import SETS, Item, items_of
from ..store.entries import result_key
from ..store.parquet import read_metadata
from . import cost, loads, tasks
from .stock import current_entries

LOCAL_JOB_SECONDS, CLUSTER_JOB_SECONDS = 20, 300
QUICK_FOLDER = "quick"
_COLLECT_SECONDS, _ITEM_SECONDS = 2.0, 2.5


@dataclass(frozen=True)
class Machine:
    slots: int = 1  # jobs at once
    cluster: bool = False


class Plan:
    def __init__(
        self,
        project: Project,
        machine: Machine = Machine(),
        say: Callable[[str], None] = lambda text: None,
        names: Sequence[str] = (),
    ) -> None:
        """`names` restricts the plan to some studies. `say` is given what the user should know."""
        self.project, self.machine, self.store = project, machine, project.results_dir / "store"
        self.results = output_folder(project)
        self.items: dict[str, list[Item]] = {name: items_of(study, say) for name, study in project.studies.items()}
        chosen = (study for study in project.studies.values() if study.name in (names or project.studies))
        self.studies = {
            study.name: study for study in sorted(chosen, key=lambda study: list(SETS).index(study.outputs))
        }
        cells = [cell for study in self.studies.values() for cell in study.cells]
        wanted = {result_key(c.settings, call): (c.settings, call) for c in cells for call in c.calls.values()}
        self.stock = current_entries(self.store, wanted, say)
        self.costs = cost.Costs(wanted.values(), self.stock)
        self.job_seconds = project.job_seconds or (CLUSTER_JOB_SECONDS if machine.cluster else LOCAL_JOB_SECONDS)
        # A cluster's queue makes short jobs dear, so there they are not cut up just to fill the slots.
        self._slots = 1 if machine.cluster else machine.slots
        missing = list(tasks.missing_tasks(self.studies.values(), self.stock))
        self.simulations = tasks.packed(missing, self.costs, self.job_seconds, self._slots)

    @cached_property
    def gatherings(self) -> dict[str, list[loads.Gathering]]:
        return {name: loads.gatherings(study, self.job_seconds, self._slots) for name, study in self.studies.items()}

    def check_fits_here(self) -> None:
        tasks = (task for job in self.simulations for task in job.tasks)
        if task := max(tasks, key=lambda task: cost.simulation_bytes(task.settings), default=None):
            with located("studies", task.study, "scenarios", task.scenario, "sample_sizes"):
                check_memory(
                    cost.simulation_bytes(task.settings), "One job", "Use fewer samples, or a higher first octave."
                )

    def announcement(self, outdated: Sequence[Study]) -> str:
        """`outdated` are the studies whose tables will be made again."""
        replicates: dict[str, int] = {}
        for cell in (cell for study in self.studies.values() for cell in study.cells):
            replicates[cell.settings.point_digest] = max(cell.replicates, replicates.get(cell.settings.point_digest, 0))
        count = f"{len(self.studies)} {'study' if len(self.studies) == 1 else 'studies'}"
        head = f"{count} at {self.project.size} size: {sum(replicates.values()):,} realizations"
        if not (jobs := self.simulations):
            return f"{head}, all of them already stored."
        seconds = sum(job.seconds for job in jobs) + sum(self._later_seconds(outdated))
        if self.machine.cluster:
            pace = f"{duration(seconds * cost.slowness())} of one core"
        else:
            wall = max(seconds / self.machine.slots, *(job.seconds for job in jobs))
            pace = f"{duration(wall * cost.slowness())} on {self.machine.slots} core(s)"
        remaining = sum(task.stop - task.start for job in jobs for task in job.tasks)
        return f"{head}, {remaining:,} still to simulate in {len(jobs):,} job{'s' * (len(jobs) > 1)}. Roughly {pace}."

    def _later_seconds(self, studies: Sequence[Study]) -> Iterator[float]:
        for study in studies:
            yield sum(job.seconds for job in self.gatherings[study.name])
            yield _COLLECT_SECONDS + cost.PIECE_SECONDS * len(study.cells) + _ITEM_SECONDS * len(self.items[study.name])


def output_folder(project: Project) -> Path:
    """The results folder, unless a quick run would there replace what a full one has made."""
    tables = project.results_dir.glob("*/cells.parquet") if project.size == "quick" else ()
    if any(read_metadata(path)["settings"]["size"] == "full" for path in tables):
        return project.results_dir / QUICK_FOLDER
    return project.results_dir


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{10 * math.ceil(seconds / 10)} seconds"
    return f"{seconds / 60:.0f} minutes" if seconds < 5400 else f"{seconds / 3600:,.1f} hours"
