"""Answer the Snakefile's questions.

`start_launch` reads and checks the config, and saves the outline of the files that the rules make. The launch plans
only when a rule first asks for its inputs, because only then does Snakemake say how it was asked to run. At the end it
tells the user what was found.
"""

import atexit
import copy
import os
import secrets
import shutil
import sys
import time
from collections.abc import Callable
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from ofbm_core.errors import InputError
from ofbm_core.limits import total_memory

from ..config.reading import Config, merge, read_config
from ..config.studies import Project
from ..papers.registration import register_papers
from ..planning.announcing import announce, describe_outdated, list_jobs
from ..planning.outline import Outline, make_outline
from ..planning.plan import Machine, Plan, make_plan
from ..planning.run import Run, TablesPlan, start_run
from ..reporting.extensions import FINDINGS, REPORT_PAGE, all_report_names
from ..reporting.specs import drawn_before
from ..store.tables import FILES
from .adapter import Adapter, Execution
from .console import plain_errors, say
from .project import project_of

CONFIG_FILES: list[Path] = []  # those that `ofbm study` has kept from Snakemake's reader
WaitForRound = Callable[[int], object]  # raises Snakemake's own exception until that round of jobs has run


@plain_errors()
def start_launch(snakemake: Adapter, config: dict[str, Any], wait_for_round: WaitForRound) -> "Launch":
    """Load the project, and make the run's folder. `config` is Snakemake's, which only a module uses."""
    if snakemake.uses_storage_provider:
        raise InputError(
            "--default-storage-provider cannot work here: the planner and the jobs read the store where it lies. "
            "Leave it out, and set `results_dir` to a folder that all jobs can reach."
        )
    register_papers()
    project = project_of(_read_config(snakemake, config))
    outline = make_outline(project, say)
    folder = Path(".snakemake", "ofbm", f"{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(3)}")
    atexit.register(shutil.rmtree, folder.absolute(), ignore_errors=True)
    outline.save(folder)
    for note in project.notes:
        say(note)
    if not snakemake.module:
        _check_named_files(snakemake.command_line(), outline, project.results_dir)
        snakemake.shorten_log(say)
    return Launch(snakemake, project, outline, folder, wait_for_round)


class Launch:
    """This is one start of Snakemake. The rules call its methods for their inputs."""

    def __init__(
        self, snakemake: Adapter, project: Project, outline: Outline, folder: Path, wait_for_round: WaitForRound
    ) -> None:
        self.project = project
        self.outline = outline
        self.folder = folder
        self.results = project.output_dir
        self._snakemake = snakemake
        self._wait_for_round = wait_for_round
        self._run: Run | None = None
        self._makes_report = False

    @plain_errors()
    def plan_study_spec(self, study: str, step: str) -> dict[str, Any]:
        """Return the inputs of the spec of a study's `tables` or `figures`: its draft, and the jobs it waits for."""
        if step == "figures":
            return self._as_inputs(self._plan_once().draft_figures(study), [], self.made_from(study, step))
        tables = self._plan_tables(study)
        return self._as_inputs(tables.draft, tables.jobs, self.made_from(study, step))

    @plain_errors()
    def plan_report_spec(self) -> dict[str, Any]:
        self._makes_report = True
        return self._as_inputs(self._plan_once().draft_report(), [], self.made_from_report())

    def made_from(self, study: str, step: str) -> list[str]:
        """Return the files that are out of date when this spec is, also those that today's config does not make."""
        drawn = {*self.outline.drawn(study), *map(str, drawn_before(self.results / study))}
        tables = self.outline.tables(study) if step == "tables" else []
        return [*self.made_from_report(), *sorted(drawn), *tables]

    def made_from_report(self) -> list[str]:
        return [str(self.results / name) for name in all_report_names()]

    @plain_errors()
    def count_parts(self, study: str) -> int:
        return self._plan_tables(study).n_parts

    def jobs_of_round(self, number: int) -> list[str]:
        """Return the files that mark the jobs of a round as done. Rounds count from 1."""
        return _done_marks(self._plan_once().rounds[number - 1].job_files)

    def conclude(self) -> None:
        """Say what was found, and which file to open."""
        findings = self.results / FINDINGS
        if self._makes_report and findings.exists():
            say(f"\n{findings.read_text(encoding='utf-8', errors='replace')}Open {self.results / REPORT_PAGE}")

    def _as_inputs(self, draft: Path, jobs: list[Path], outputs: list[str]) -> dict[str, Any]:
        """Return a spec's inputs. The draft does not exist if the step has nothing to do."""
        if draft.exists():
            self._outrun_wrong_clock(draft, outputs)
        return {"draft": str(draft), "simulations": _done_marks(jobs)}

    def _outrun_wrong_clock(self, draft: Path, outputs: list[str]) -> None:
        """Force the step if its files are dated in the future. Snakemake would take them for newer than the draft."""
        kept = str(self.results / draft.relative_to(self.folder))
        dates = [os.path.getmtime(path) for path in (kept, *outputs) if os.path.exists(path)]
        if max(dates, default=0) >= draft.stat().st_mtime:
            self._snakemake.force(kept)

    def _plan_tables(self, study: str) -> TablesPlan:
        """Plan further rounds for as long as a study's `precision` or `solve` needs them, and then its tables."""
        run = self._plan_once()
        while study in run.latest_plan.unfinished:
            self._wait_for_round(len(run.rounds))
            run.plan_next_round()
            if run.latest_plan.jobs:
                say(announce(run.latest_plan))
        return run.draft_tables(study)

    def _plan_once(self) -> Run:
        if self._run is None:
            execution = self._snakemake.execution()
            _check_execution(execution)
            machine = Machine(execution.cores, execution.on_cluster)
            studies = self._studies_asked_for(execution.targets)
            plan = make_plan(self.project, machine, say, studies, read_only=not execution.is_real)
            if execution.is_real or execution.is_dry_run:
                self._fit_into_memory(plan)
                self._announce(plan, with_jobs=execution.is_dry_run)
            self._run = start_run(plan, self.folder, say)
        return self._run

    def _studies_asked_for(self, targets: list[str]) -> list[str]:
        """Return the studies whose files are the targets. The list is empty if some target needs them all."""
        study_of_folder = {(self.results / name).absolute(): name for name in self.project.studies}
        studies = []
        for target in targets:
            owners = [study_of_folder[each] for each in Path(target).absolute().parents if each in study_of_folder]
            if not owners:
                return []
            studies += owners
        return studies

    def _fit_into_memory(self, plan: Plan) -> None:
        if plan.machine.cluster:
            return
        plan.check_fits_here()
        if not self._snakemake.module:  # or many cores with little memory would start more jobs than it can hold
            self._snakemake.limit_memory(total_memory() // 10**6)

    def _announce(self, plan: Plan, *, with_jobs: bool) -> None:
        if self.results != self.project.results_dir:
            say(f"{self.project.results_dir} has results at full size, so this quick run writes to {self.results}.")
        lines = [*describe_outdated(plan), announce(plan)]
        if with_jobs:
            lines += list_jobs(plan)
        say("\n".join(lines))


def _read_config(snakemake: Adapter, values: dict[str, Any]) -> Config:
    """Return a module's config as it was given, or else read the files and the words of the command line."""
    if snakemake.module:
        if snakemake.has_prefix:
            raise InputError("This module takes no `prefix`. Set `results_dir` in its config instead.")
        return Config(copy.deepcopy(values), files=snakemake.host_config_files())
    sources = snakemake.config_sources()
    files = [*CONFIG_FILES, *sources.files]
    if sources.replace and sources.values and not files:
        return Config(copy.deepcopy(sources.values))
    config = read_config(files, sources.words, replace=sources.replace)
    merge(config.values, sources.values)
    return config


def _check_named_files(words: list[str], outline: Outline, results_dir: Path) -> None:
    """Refuse a target that this config does not make. Snakemake would take an old file there for up to date."""
    made = {os.path.abspath(file): file for file in outline.study_files + outline.report_files}
    for word in words:
        path = Path(os.path.abspath(word))
        looks_made = path.name in (*FILES, *all_report_names()) or path.parent.name in ("figures", "tables")
        if looks_made and path.is_relative_to(os.path.abspath(results_dir)) and str(path) not in made:
            [nearest] = get_close_matches(word, made.values(), n=1, cutoff=0)
            raise InputError(f"This config does not make {word}. Did you mean {nearest}?")


def _done_marks(jobs: list[Path]) -> list[str]:
    return [str(job.with_suffix(".done")) for job in jobs]


def _check_execution(execution: Execution) -> None:
    if execution.submits_at_once:
        raise InputError(
            "--immediate-submit cannot work here: it skips the steps that run where Snakemake does, and ends before "
            "the jobs have read their files. Leave it out, and keep Snakemake running, for example in tmux."
        )
    if execution.uses_job_arrays:
        raise InputError(
            "--slurm-array-jobs gives every job the memory and time of the first, and these jobs differ widely. "
            "Leave it out. For fewer jobs, raise `job_seconds`."
        )
    if execution.on_cluster and " " in sys.executable:
        raise InputError(
            f"Snakemake cannot start '{sys.executable}' on a cluster's nodes, because its path has a space. "
            "Make the environment in a folder without one."
        )
