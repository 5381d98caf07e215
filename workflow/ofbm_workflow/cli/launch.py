"""Answer the Snakefile's questions.

A launch first reads and checks the config, and saves the outline of the files that the rules make. It plans only when
a rule first asks for its inputs, because only then does Snakemake say how it was asked to run. At the end it tells the
user what was found.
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

from ..config.expand import PAPERS_FILES, REPORT_FILES
from ..config.reading import Config, merge, read_config
from ..config.studies import Project
from ..papers import is_paper
from ..planning.outline import Outline
from ..planning.plan import Machine, Plan
from ..planning.run import Run, TablesPlan
from ..reporting.specs import drawn_before
from ..store.tables import FILES
from .adapter import Adapter, Execution
from .console import plain_errors, say
from .project import project_of

CONFIG_FILES: list[Path] = []  # those that `ofbm study` has kept from Snakemake's reader
_LISTED_JOBS = 20


class Launch:
    @plain_errors()
    def __init__(self, snakemake: Adapter, config: dict[str, Any], wait_for_round: Callable[[int], object]) -> None:
        """`config` is Snakemake's, which only a module uses. `wait_for_round` raises until that round has run."""
        if snakemake.uses_storage_provider:
            raise InputError(
                "--default-storage-provider cannot work here: the planner and the jobs read the store where it lies. "
                "Leave it out, and set `results_dir` to a folder that all jobs can reach."
            )
        self._snakemake = snakemake
        self._wait_for_round = wait_for_round
        self._run: Run | None = None
        self._makes_report = False
        self.project = project_of(self._read_config(config))
        self.results = self.project.output_dir
        self.outline = Outline.of(self.project, _report_names(self.project), say)
        self.folder = Path(".snakemake", "ofbm", f"{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(3)}")
        atexit.register(shutil.rmtree, self.folder.absolute(), ignore_errors=True)
        self.outline.save(self.folder)
        for note in self.project.notes:
            say(note)
        if not snakemake.module:
            self._check_named_files()
            snakemake.shorten_log(say)

    @plain_errors()
    def spec_inputs(self, study: str | None, step: str) -> dict[str, Any]:
        """Return the draft of a step's spec, and the simulations that it waits for. An idle step has no draft."""
        jobs = []
        if study is None:
            self._makes_report = True
            draft = self._plan_once().draft_report()
        elif step == "figures":
            draft = self._plan_once().draft_figures(study)
        else:
            tables = self._plan_tables(study)
            draft, jobs = tables.draft, tables.jobs
        if draft.exists():
            self._outrun_wrong_clock(draft, self.made_from(study, step))
        return {"draft": str(draft), "simulations": _done_marks(jobs)}

    def made_from(self, study: str | None, step: str) -> list[str]:
        """Return the files that are out of date when this spec is, also those that today's config does not make."""
        files = [str(self.results / name) for name in REPORT_FILES]
        if study is not None:
            files += sorted({*self.outline.drawn(study), *map(str, drawn_before(self.results / study))})
            if step == "tables":
                files += self.outline.tables(study)
        return files

    @plain_errors()
    def n_parts(self, study: str) -> int:
        return self._plan_tables(study).n_parts

    def jobs_of_round(self, number: int) -> list[str]:
        return _done_marks(list(self._plan_once().rounds[number - 1].values()))

    def conclude(self) -> None:
        """Say what was found, and which file to open."""
        findings = self.results / "findings.txt"
        if self._makes_report and findings.exists():
            say(f"\n{findings.read_text(encoding='utf-8', errors='replace')}Open {self.results / 'report.html'}")

    def _outrun_wrong_clock(self, draft: Path, outputs: list[str]) -> None:
        """Force the step if its files are dated in the future. Snakemake would take them for newer than the draft."""
        kept = str(self.results / draft.relative_to(self.folder))
        dates = [os.path.getmtime(path) for path in (kept, *outputs) if os.path.exists(path)]
        if max(dates, default=0) >= draft.stat().st_mtime:
            self._snakemake.force(kept)

    def _plan_tables(self, study: str) -> TablesPlan:
        run = self._plan_once()
        while study in run.plans[-1].unfinished:
            self._wait_for_round(len(run.plans))
            run.plan_next_round()
            if run.plans[-1].jobs:
                say(run.plans[-1].announcement())
        return run.draft_tables(study)

    def _read_config(self, values: dict[str, Any]) -> Config:
        if self._snakemake.module:
            if self._snakemake.has_prefix:
                raise InputError("This module takes no `prefix`. Set `results_dir` in its config instead.")
            return Config(copy.deepcopy(values), files=self._snakemake.host_config_files())
        files, words, values, replace = self._snakemake.config_sources()
        if replace and values and not (files or CONFIG_FILES):
            return Config(copy.deepcopy(values))
        config = read_config([*CONFIG_FILES, *files], words, replace=replace)
        merge(config.values, values)
        return config

    def _plan_once(self) -> Run:
        if self._run is None:
            execution = self._snakemake.execution()
            _check_execution(execution)
            if "gallery" in execution.targets and self.project.size != "full":
                raise InputError("The gallery shows studies at full size. Run it without `size`.")
            machine = Machine(execution.cores, execution.on_cluster)
            studies = self._studies_asked_for(execution.targets)
            plan = Plan(self.project, machine, say, studies, read_only=not execution.is_real)
            if execution.is_real or execution.is_dry_run:
                self._announce(plan, list_jobs=execution.is_dry_run)
            self._run = Run(plan, self.folder, say)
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

    def _announce(self, plan: Plan, *, list_jobs: bool) -> None:
        if not plan.machine.cluster:
            plan.check_fits_here()
            if not self._snakemake.module:  # or many cores with little memory would start more jobs than it can hold
                self._snakemake.limit_memory(total_memory() // 10**6)
        if self.results != self.project.results_dir:
            say(f"{self.project.results_dir} has results at full size, so this quick run writes to {self.results}.")
        say("\n".join([*plan.outdated(), plan.announcement()]))
        if list_jobs:
            for job in plan.jobs[:_LISTED_JOBS]:
                say(f"{job.mem_mb:8,} MB {job.minutes:4,} min  {job.message}")
            rest = plan.jobs[_LISTED_JOBS:]
            if rest:
                most = f"{max(job.mem_mb for job in rest):8,} MB {max(job.minutes for job in rest):4,} min"
                say(f"{most}  at most, for each of {len(rest):,} more")

    def _check_named_files(self) -> None:
        """Refuse a target that this config does not make. Snakemake would take an old file there for up to date."""
        made = {os.path.abspath(file): file for file in self.outline.study_files + self.outline.report_files}
        results_dir = os.path.abspath(self.project.results_dir)
        for word in self._snakemake.command_line():
            path = Path(os.path.abspath(word))
            looks_made = path.name in (*FILES, *REPORT_FILES) or path.parent.name in ("figures", "tables")
            if looks_made and path.is_relative_to(results_dir) and str(path) not in made:
                nearest = get_close_matches(word, made.values(), n=1, cutoff=0)[0]
                raise InputError(f"This config does not make {word}. Did you mean {nearest}?")


def _report_names(project: Project) -> list[str]:
    """Return the names of the report's files. Those about the five papers are made only for a study of one."""
    has_paper = any(is_paper(name, study.outputs) for name, study in project.studies.items())
    return [name for name in REPORT_FILES if has_paper or name not in PAPERS_FILES]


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
