"""Start a run for the Snakefile, and tell its user what it will do and what it found."""

import atexit
import copy
import os
import secrets
import shutil
import sys
import time
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any

from snakemake.utils import update_config

from ofbm_core.errors import InputError
from ofbm_core.limits import check_memory, total_memory

from ..config.places import located
from ..config.reading import Config, read_config
from ..jobs.blocks import Sweep
from ..jobs.run import Run
from ..paths import FINDINGS, JUDGEMENT_FILES, REPORT_PAGE
from ..reporting.catalogue import check_outputs
from ..store.batches import read_results
from ..store.tables import FILES
from .announcing import MORE_FOLLOW, OTHER_CODE, announce, announce_jobs, list_jobs
from .conda import pinned_versions
from .console import plain_errors, say
from .invocation import Invocation
from .progress import keep_current
from .project import project_of

CONFIG_FILES: list[Path] = []  # those that `ofbm study` has kept from Snakemake's reader


class Launch:
    """One start of Snakemake. `config` is Snakemake's own, which only a module uses."""

    def __init__(self, invocation: Invocation, config: dict[str, Any]) -> None:
        invocation.check_places()
        project = project_of(_read_config(invocation, config))
        for study in project.studies.values():
            check_outputs(study, say)
        for note in project.notes:
            say(note)
        folder = Path(".snakemake", "ofbm", f"{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(3)}")
        atexit.register(shutil.rmtree, folder.absolute(), ignore_errors=True)
        self.run = Run(project, folder, pinned_versions() if invocation.uses_conda else None, sys.argv[1:])
        self._invocation = invocation
        self._check_once = cache(self._check)
        if not invocation.module:
            _check_named_files(sys.argv[1:], self.run.outline.files, project.results_dir)

    @plain_errors()
    def next_review(self, study: str) -> str | None:
        """Return the key of the review that the study waits for, or None if all its batches are known."""
        self._check_once()
        return self.run.next_review(study)

    @plain_errors()
    def announce(self, *, opens_store: bool = True) -> None:
        """Say how much there is to simulate, and roughly how long it takes."""
        run = self.run
        project = run.project
        if project.output_dir != project.results_dir:
            say(f"{project.results_dir} has results at full size, so this quick run writes to {project.output_dir}.")
        names = self._studies_asked_for()
        studies = [run.rounds[name].study for name in names]
        jobs = []
        for sweep, block in self._missing_batches():
            jobs.append(run.outline.estimate(sweep.wildcards | {"first": block[0], "last": block[-1]}))
        missing = [study for study in studies if run.missing_batches(study.name)]
        cores = None if self._invocation.on_cluster else self._invocation.cores
        if opens_store:
            stored = keep_current(read_results(run.keys.store.files()), run.keys, missing)
            say(announce(studies, missing, stored, len(jobs), cores))
        else:
            say(announce_jobs(studies, missing, jobs, cores))
        if any(run.rounds[name].to_review for name in names):
            say(MORE_FOLLOW)
        if jobs and self._invocation.is_dry_run:
            say("\n".join(list_jobs(jobs)))

    def conclude(self) -> None:
        """Say what was found, and which file to open."""
        results = self.run.project.output_dir
        if not self._studies_named() and (results / FINDINGS).exists():
            say(f"\n{(results / FINDINGS).read_text(encoding='utf-8', errors='replace')}Open {results / REPORT_PAGE}")

    def _check(self) -> None:
        """Refuse what cannot run here. Snakemake says how it was started only once a rule asks for its inputs."""
        invocation = self._invocation
        if not invocation.executes:
            return
        invocation.check_executor()
        missing = self._missing_batches()
        if not invocation.on_cluster:
            for sweep, _ in missing:
                with located("studies", sweep.study, "scenarios", sweep.cells[0].scenario, "sample_sizes"):
                    check_memory(sweep.needed_bytes, "One job", "Use fewer samples, or a higher first octave.")
            if not invocation.module:  # or many cores with little memory would start more jobs than it can hold
                invocation.limit_memory(total_memory() // 10**6)
        if missing and self.run.keys.store.holds_only_other_code():
            say(OTHER_CODE)
        if invocation.is_dry_run or invocation.module:  # neither has an `onstart`
            self.announce(opens_store=False)

    def _missing_batches(self) -> list[tuple[Sweep, range]]:
        return [job for study in self._studies_asked_for() for job in self.run.missing_batches(study)]

    def _studies_asked_for(self) -> list[str]:
        return self._studies_named() or list(self.run.project.studies)

    def _studies_named(self) -> list[str]:
        """Return the studies whose files are the targets. The list is empty if some target needs them all."""
        project = self.run.project
        study_of_folder = {(project.output_dir / name).absolute(): name for name in project.studies}
        studies = []
        for target in self._invocation.targets:
            owners = [study_of_folder[each] for each in Path(target).absolute().parents if each in study_of_folder]
            if not owners:
                return []
            studies += owners
        return list(dict.fromkeys(studies))


def _read_config(invocation: Invocation, values: dict[str, Any]) -> Config:
    """Return a module's config as it was given, or else read the files and the words of the command line."""
    if invocation.module:
        return Config(copy.deepcopy(values))
    files = [*CONFIG_FILES, *invocation.config_files]
    words, changes = invocation.config_changes()
    if invocation.replaces_config and changes and not files:
        return Config(copy.deepcopy(changes))
    config = read_config(files, words, replace=invocation.replaces_config)
    update_config(config.values, changes)
    return config


def _check_named_files(words: list[str], files: list[str], results_dir: Path) -> None:
    """Refuse a target that this config does not make. Snakemake would take an old file there for up to date."""
    made = {os.path.abspath(file): file for file in files}
    for word in words:
        path = Path(os.path.abspath(word))
        has_our_name = path.name in (*FILES, REPORT_PAGE, FINDINGS, *JUDGEMENT_FILES)
        looks_made = has_our_name or path.parent.name in ("figures", "tables")
        if looks_made and path.is_relative_to(os.path.abspath(results_dir)) and str(path) not in made:
            [nearest] = get_close_matches(word, made.values(), n=1, cutoff=0)
            raise InputError(f"This config does not make {word}. Did you mean {nearest}?")
