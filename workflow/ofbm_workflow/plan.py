"""Everything that the Snakemake rules need to know: files, parameters and resources."""

import json
import math
import sys
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import ofbm_core
from ofbm_core.errors import InputError
from ofbm_core.limits import check_memory
from ofbm_core.pages import TEMPLATES

from . import catalogue, cost
from .batches import plan_batches
from .config import load_project
from .paths import PACKAGE, WORKFLOW
from .results import TABLES
from .schema import check_no_repeated_keys, describe, located
from .settings import Settings, digest
from .studies import Group, Study, Task

LOCAL_JOB_SECONDS, CLUSTER_JOB_SECONDS = 20, 300
TARGET_JOBS = 2000  # beyond this, jobs grow rather than multiply
MAX_JOBS = 100_000
_BATCH_BYTES = 3e8
_SLOWER_MACHINE = 6  # time limits allow for nodes this many times slower than the estimate


class Plan:
    def __init__(self, config: Mapping[str, Any], *, local: bool = True) -> None:
        project = load_project(config)
        self.studies, self.results, self.size = project.studies, project.results_dir, project.size
        self._partial = bool(config.get("only"))
        self.store, self.logs = self.results / "store", self.results / "logs"
        self._groups: dict[str, Group] = {}
        everywhere = [group for study in self.studies.values() for group in study.groups]
        # Equal scenarios share their batches, so plan them once, for the most replicates.
        for group in sorted(everywhere, key=lambda group: group.replicates):
            self._groups[group.digest] = group
        seconds = {key: sum(map(cost.replicate_seconds, group.points)) for key, group in self._groups.items()}
        total = sum(seconds[key] * group.replicates for key, group in self._groups.items())
        job_seconds = max(
            project.job_seconds or (LOCAL_JOB_SECONDS if local else CLUSTER_JOB_SECONDS), total / TARGET_JOBS
        )
        sizes = {key: _batch_size(group, job_seconds / seconds[key]) for key, group in self._groups.items()}
        with located(describe(["batch_size"])):
            n_jobs = sum(math.ceil(group.replicates / sizes[key]) for key, group in self._groups.items())
            if n_jobs > MAX_JOBS:
                raise InputError(f"This makes {n_jobs:,} jobs, above the limit of {MAX_JOBS:,}. Raise or remove it.")
        self._batches = {key: plan_batches(group, self.store, sizes[key]) for key, group in self._groups.items()}

    def batch_files(self, study: Study) -> dict[str, list[str]]:
        files: dict[str, list[str]] = {}
        for group in sorted(study.groups, key=lambda group: group.replicates):
            key = group.digest
            files[key] = [str(batch.path) for batch in self._batches[key] if batch.start < group.replicates]
        return files

    def batch_inputs(self, study: Study) -> list[str]:
        return sorted(path for paths in self.batch_files(study).values() for path in paths)

    def points(self, wildcards: Any) -> str:
        return json.dumps([settings.as_dict() for settings in self._job(wildcards)[0]])

    def job_mem_mb(self, wildcards: Any, attempt: int) -> int:
        return attempt * math.ceil(1.3 * cost.job_bytes(*self._job(wildcards)) / 1e6)

    def job_minutes(self, wildcards: Any, attempt: int) -> int:
        return attempt * (5 + math.ceil(_SLOWER_MACHINE * cost.job_seconds(*self._job(wildcards)) / 60))

    def task(self, study: Study) -> Task:
        return Task(study, self.results / study.name, self.batch_files(study))

    def tasks(self) -> list[Task]:
        return [self.task(study) for study in self.studies.values()]

    def file(self, study: Study, name: str) -> str:
        return str(self.results / study.name / name)

    def study_files(self) -> list[str]:
        """What each study leaves for the user. Asking for all of it restores any file that was deleted."""
        files = []
        for study in self.studies.values():
            names = [f"{table}.parquet" for table in TABLES] + ["summary.csv", "failures.csv"]
            names += [name for item in self.items(study) for name in item.files]
            files += [self.stamp("draw", study), *(self.file(study, name) for name in names)]
        return files

    def items(self, study: Study) -> list[catalogue.Item]:
        return catalogue.items_of(study)

    def stamp(self, stage: str, study: Study | None = None) -> str:
        """An output named after all that a stage depends on. Without it the stage reruns, whatever the dates."""
        if study is None:
            state = [self.stamp("draw", study).rpartition("-")[2] for study in self.studies.values()]
            return str(self.results / ".stamps" / f"{stage}-{digest(state)}")
        state = [digest(study.as_dict()), _source_digest(with_figures=stage == "draw")]
        return self.file(study, f".stamps/{stage}-{digest(state)}")

    def gallery_inputs(self, wildcards: Any) -> list[str]:
        if self.size != "full" or self._partial:
            print(
                "The gallery shows every study at full size. Run it without `size` and `only`.",
                file=sys.stderr,
            )
            raise SystemExit(2)
        return [self.stamp("report")]

    def check_fits_here(self, simulation_too: bool) -> None:
        for study in self.studies.values():
            needed = sum(cost.stage_bytes(c.settings, c.replicates, len(c.alphas)) for c in study.cells)
            with located(describe(["studies", study.name, "replicates"])):
                check_memory(needed, "Gathering this study", "Use fewer replicates, or split it into several studies.")
            for group in study.groups if simulation_too else ():
                with located(describe(["studies", study.name, "scenarios", group.cells[0].scenario, "sample_sizes"])):
                    check_memory(
                        cost.job_bytes(group.points, 1),
                        "One job",
                        "Use fewer samples, or a higher first octave.",
                    )

    def announcement(self, cores: int | None) -> str:
        total = sum(group.replicates * len(group.points) for group in self._groups.values())
        jobs = [
            (self._groups[key].points, batch.stop - batch.start)
            for key, batches in self._batches.items()
            for batch in batches
            if not batch.stored
        ]
        head = f"{len(self.studies)} {'study' if len(self.studies) == 1 else 'studies'} at {self.size} size"
        if not jobs:
            return f"{head}: {total:,} realizations, all of them already stored."
        seconds = sum(cost.job_seconds(*job) for job in jobs) + 15 * len(self.studies)
        pace = (
            f"{_duration(seconds / min(cores, len(jobs)))} on {cores} core(s)"
            if cores
            else f"{_duration(seconds)} of one core"
        )
        remaining = sum(len(points) * replicates for points, replicates in jobs)
        return f"{head}: {total:,} realizations, {remaining:,} still to simulate in {len(jobs):,} jobs. Roughly {pace}."

    def _job(self, wildcards: Any) -> tuple[list[Settings], int]:
        if wildcards.group not in self._groups:
            raise InputError("This job's scenario is no longer in the config. Start the run again.")
        return self._groups[wildcards.group].points, int(wildcards.stop) - int(wildcards.start)


def plan_or_exit(config: Mapping[str, Any], files: Iterable[str], *, main: bool, cores: int | None) -> Plan:
    """Check and plan a run, or end it with a plain message. `cores` is None when jobs run elsewhere."""
    try:
        for file in files if main else ():
            check_no_repeated_keys(file)
        plan = Plan(config, local=cores is not None)
        if main:
            plan.check_fits_here(simulation_too=cores is not None)
            print(plan.announcement(cores), file=sys.stderr)
    except InputError as error:
        print(error, file=sys.stderr)
        raise SystemExit(2) from None
    return plan


def _batch_size(group: Group, affordable: float) -> int:
    """The config's, or else the size of equal batches that fit the time and a bound on memory."""
    if group.batch_size:
        return group.batch_size
    per_replicate = cost.job_bytes(group.points, 1) - cost.job_bytes(group.points, 0)
    largest = max(1, int(min(affordable, _BATCH_BYTES / per_replicate)))
    return math.ceil(group.replicates / math.ceil(group.replicates / largest))


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{10 * math.ceil(seconds / 10)} seconds"
    return f"{seconds / 60:.0f} minutes" if seconds < 5400 else f"{seconds / 3600:,.1f} hours"


@cache
def _source_digest(with_figures: bool) -> str:
    """Snakemake does not notice changes in imported code, so the stamps do."""
    sources = [*Path(ofbm_core.__file__).parent.glob("*.py"), *PACKAGE.glob("*.py")]
    if with_figures:
        for folder in (
            PACKAGE / "figures",
            PACKAGE / "templates",
            WORKFLOW / "captions",
            WORKFLOW / "published",
            TEMPLATES,
        ):
            sources += [path for path in folder.rglob("*.*") if path.suffix != ".pyc"]
    return digest(sorted(path.read_text(encoding="utf-8") for path in sources))
