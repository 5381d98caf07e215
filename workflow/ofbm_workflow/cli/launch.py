"""What the Snakefile asks for: the config at once, and the plan when the first rule needs it."""

import atexit
import copy
import os
import secrets
import shutil
import time
from collections.abc import Callable
from difflib import get_close_matches
from functools import cached_property
from pathlib import Path
from typing import Any

from ofbm_core.errors import InputError
from ofbm_core.limits import total_memory

from ..config.reading import Config, merge, read_config
from ..planning.plan import Machine, Plan
from ..planning.run import Run
from ..reporting.catalogue import items_of
from ..reporting.specs import REPORT_FILES, drawn_before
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
        self._snakemake, self._wait_for_round = snakemake, wait_for_round
        self.project = project_of(self._config(config))
        self.results = self.project.output_dir
        self.items = {name: items_of(study, say) for name, study in self.project.studies.items()}
        self.folder = Path(".snakemake", "ofbm", f"{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(3)}")
        self.makes_report = False
        atexit.register(shutil.rmtree, self.folder.absolute(), ignore_errors=True)
        for note in self.project.notes:
            say(note)
        if not snakemake.module:
            self._check_named_files()
            snakemake.shorten_log(say)

    def tables(self, study: str) -> list[str]:
        return [str(self.results / study / name) for name in FILES]

    def drawn(self, study: str) -> list[str]:
        return [str(self.results / study / file) for item in self.items[study] for file in item.files]

    @property
    def study_files(self) -> list[str]:
        return [file for study in self.project.studies for file in (*self.tables(study), *self.drawn(study))]

    @property
    def report_files(self) -> list[str]:
        return [str(self.results / name) for name in REPORT_FILES]

    @plain_errors()
    def spec_inputs(self, study: str | None, step: str) -> dict[str, Any]:
        """The draft, which exists only if it differs from the kept spec, and the simulations that it waits for."""
        self.makes_report |= step == "report"
        if step == "tables":
            draft, jobs, _ = self._tables(str(study))
        else:
            draft, jobs = self._run.figures(study) if study else self._run.report(), []
        kept = self.results / draft.relative_to(self.folder)
        dates = [os.path.getmtime(path) for path in (str(kept), *self.made_from(study, step)) if os.path.exists(path)]
        if draft.exists() and max(dates, default=0) >= draft.stat().st_mtime:  # a wrong clock has dated these files
            self._snakemake.force(str(kept))
        return {"draft": str(draft), "simulations": [str(job.with_suffix(".done")) for job in jobs]}

    def made_from(self, study: str | None, step: str) -> list[str]:
        """The files that are out of date when this spec is."""
        if not study:
            return self.report_files
        drawn = {*self.drawn(study), *map(str, drawn_before(self.results / study))}
        return [*(self.tables(study) if step == "tables" else ()), *sorted(drawn), *self.report_files]

    @plain_errors()
    def n_parts(self, study: str) -> int:
        return self._tables(study)[2]

    def jobs_of_round(self, number: int) -> list[str]:
        return [str(job.with_suffix(".done")) for job in self._run.rounds[number - 1].values()]

    def conclude(self) -> None:
        """What was found, and which file to open."""
        if self.makes_report and (findings := self.results / "findings.txt").exists():
            say(f"\n{findings.read_text(encoding='utf-8', errors='replace')}Open {self.results / 'report.html'}")

    def _tables(self, study: str) -> tuple[Path, list[Path], int]:
        while study in self._run.plans[-1].unfinished:
            self._wait_for_round(len(self._run.plans))
            self._run.plan_next_round()
            if (plan := self._run.plans[-1]).jobs:
                say(plan.announcement())
        return self._run.tables(study)

    def _config(self, values: dict[str, Any]) -> Config:
        if self._snakemake.module:
            if self._snakemake.has_prefix:
                raise InputError("This module takes no `prefix`. Set `results_dir` in its config instead.")
            return Config(copy.deepcopy(values))
        files, words, values, replace = self._snakemake.config_sources()
        if replace and values and not (files or CONFIG_FILES):
            return Config(copy.deepcopy(values))
        config = read_config([*CONFIG_FILES, *files], words, replace=replace)
        merge(config.values, values)
        return config

    @cached_property
    def _execution(self) -> Execution:
        return self._snakemake.execution()

    @cached_property
    def _run(self) -> Run:
        how = self._execution
        _check_execution(how)
        if "gallery" in how.targets and self.project.size != "full":
            raise InputError("The gallery shows studies at full size. Run it without `size`.")
        # If only files of some studies are asked for, the others need no plan.
        folders = {(self.results / name).absolute(): name for name in self.project.studies}
        owners = [next((folders[f] for f in Path(t).absolute().parents if f in folders), "") for t in how.targets]
        machine = Machine(how.cores, how.on_cluster)
        plan = Plan(self.project, machine, say, owners if all(owners) else (), read_only=not how.is_real)
        if how.is_real or how.is_dry_run:
            self._announce(plan)
        return Run(plan, self.folder)

    def _announce(self, plan: Plan) -> None:
        if not plan.machine.cluster:
            plan.check_fits_here()
            if not self._snakemake.module:  # or many cores with little memory would start more jobs than it can hold
                self._snakemake.limit_memory(total_memory() // 10**6)
        if self.results != self.project.results_dir:
            say(f"{self.project.results_dir} has results at full size, so this quick run writes to {self.results}.")
        say("\n".join([*plan.outdated(), plan.announcement()]))
        if self._execution.is_dry_run:
            for job in plan.jobs[:_LISTED_JOBS]:
                say(f"{job.mem_mb:8,} MB {job.minutes:4,} min  {job.message}")
            if rest := plan.jobs[_LISTED_JOBS:]:
                most = f"{max(job.mem_mb for job in rest):8,} MB {max(job.minutes for job in rest):4,} min"
                say(f"{most}  at most, for each of {len(rest):,} more")

    def _check_named_files(self) -> None:
        """Snakemake takes any file that exists and has no rule for up to date."""
        made = {os.path.abspath(file): file for file in (*self.study_files, *self.report_files)}
        for word in self._snakemake.command_line():
            path = Path(os.path.abspath(word))
            looks_made = path.name in FILES or path.parent.name in ("figures", "tables")
            if looks_made and path.is_relative_to(os.path.abspath(self.project.results_dir)) and str(path) not in made:
                nearest = get_close_matches(word, made.values(), n=1, cutoff=0)[0]
                raise InputError(f"This config does not make {word}. Did you mean {nearest}?")


def _check_execution(how: Execution) -> None:
    if how.submits_at_once:
        raise InputError(
            "--immediate-submit cannot work here: it skips the steps that run where Snakemake does, and ends before "
            "the jobs have read their files. Leave it out, and keep Snakemake running, for example in tmux."
        )
    if how.uses_job_arrays:
        raise InputError(
            "--slurm-array-jobs gives every job the memory and time of the first, and these jobs differ widely. "
            "Leave it out. For fewer jobs, raise `job_seconds`."
        )
