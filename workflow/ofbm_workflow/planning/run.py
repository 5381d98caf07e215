"""Write the files through which a plan reaches the rules.

First, each simulation job gets a file with its tasks. Then each later step gets the draft of its *spec*, which says
what its outputs are made from. A draft is written only if it differs from the spec that was kept, or if the step's
receipt no longer holds, and only then does Snakemake find work to do.
"""

import json
import os
import time
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from ofbm_core import InputError
from ofbm_io.files import write_text

from ..aggregation.chunks import Chunk, parts_of
from ..aggregation.gather import Stored
from ..aggregation.receipts import read_receipt
from ..config.studies import Project, Study
from ..digests import aggregation_code, simulation_code, source_of
from ..plugins.loading import SavedPlugins
from ..reporting.catalogue import items_of
from ..reporting.specs import SPECS, describe_surroundings, figures_spec, report_spec
from ..simulation.current import Say
from ..store.results import Result, cover, result_key
from .announcing import describe_outdated
from .jobs import Job
from .plan import Plan, make_plan

JOB = "simulate/{study}/{scenario}/N={n_samples}/cells={cells}/replicates={replicates}"


@dataclass(frozen=True, eq=False)
class Round:
    """This is one plan with its jobs' files. Only `precision` and `solve` need more than one."""

    plan: Plan
    job_of_batch: dict[Path, Path]

    @property
    def job_files(self) -> list[Path]:
        return list(self.job_of_batch.values())


@dataclass(frozen=True)
class TablesPlan:
    draft: Path  # it exists only if the tables must be made again
    jobs: list[Path]  # the simulations that must finish first
    n_parts: int


def start_run(plan: Plan, folder: Path, say: Say = lambda text: None) -> "Run":
    """Write the first round's jobs to a folder of this run's own, with copies of the plugins and the config."""
    SavedPlugins(folder).save(plan.project.plugins)
    write_text(folder / "inputs.json", json.dumps({name: study.inputs for name, study in plan.studies.items()}))
    run = Run(plan.project, folder, say)
    run.add_round(plan)
    return run


class Run:
    """This keeps a run's rounds, and drafts its specs. Snakemake asks for each several times, and gets one answer."""

    def __init__(self, project: Project, folder: Path, say: Say) -> None:
        self.project = project
        self.folder = folder
        self.rounds: list[Round] = []
        self._say = say
        self.draft_tables = cache(self._draft_tables)
        self.draft_figures = cache(self._draft_figures)
        self.draft_report = cache(self._draft_report)

    @property
    def latest_plan(self) -> Plan:
        return self.rounds[-1].plan

    def plan_next_round(self) -> None:
        plan = make_plan(self.project, self.latest_plan.machine, names=self.latest_plan.unfinished)
        if _first_replicates(self.latest_plan) & _first_replicates(plan):
            reasons = " ".join(describe_outdated(plan))
            raise InputError(f"Results of this very run are missing or out of date. {reasons}")
        self.add_round(plan)

    def add_round(self, plan: Plan) -> None:
        """Write each job's file, and count its results as stored."""
        n_earlier_jobs = sum(len(earlier.job_of_batch) for earlier in self.rounds)
        job_of_batch = {}
        for number, job in enumerate(plan.jobs, 1 + n_earlier_jobs):
            batch = self.project.store / f"{self.folder.name}-{number}"
            job_of_batch[batch] = _write_job(job, batch, self.folder)
            for task in job.tasks:
                for call in task.calls:
                    key = result_key(task.settings, call)
                    plan.stored.current[key].append(Result(key, task.start, task.stop, batch, simulation_code()))
        self.rounds.append(Round(plan, job_of_batch))

    def _draft_tables(self, name: str) -> TablesPlan:
        """Plan the tables of a finished study. Their spec has a line for the study, and one for each part."""
        last_round = next(each for each in reversed(self.rounds) if name in each.plan.studies)
        study = last_round.plan.studies[name]
        parts = []
        for chunks in parts_of(study):
            parts.append(_describe_part(self.project, study, chunks, last_round.plan.stored.current))
        batches = {self.project.store / batch for part in parts for batch in part["batches"]}
        jobs = [file for batch, file in last_round.job_of_batch.items() if batch in batches]
        draft = self._draft(f"{name}/{SPECS}/tables.json", [_describe_study(self.project, study), *parts])
        return TablesPlan(draft, jobs, len(parts))

    def _draft_figures(self, name: str) -> Path:
        return self._draft(f"{name}/{SPECS}/figures.json", [figures_spec(self.project, name)])

    def _draft_report(self) -> Path:
        return self._draft(f"{SPECS}/report.json", [report_spec(self.project)])

    def _draft(self, name: str, lines: list[dict[str, Any]]) -> Path:
        """Return the path of a spec's draft, and write the draft if its step has work to do."""
        text = "".join(json.dumps(line) + "\n" for line in lines)
        if not self._is_up_to_date(self.project.output_dir / name, text):
            write_text(self.folder / name, text)
        return self.folder / name

    def _is_up_to_date(self, kept: Path, text: str) -> bool:
        if not kept.is_file() or kept.read_bytes() != text.encode():
            return False
        if kept.stat().st_mtime > time.time():  # Snakemake refuses to build on a file from the future
            return False
        receipt = read_receipt(kept)
        if receipt is None or receipt.has_changed_input(self.project.plugins):
            return False
        altered = receipt.find_altered(kept)
        for path in filter(Path.exists, altered):
            self._say(f"{path} is no longer as it was written, so it is made again.")
        return not altered


def _write_job(job: Job, batch: Path, folder: Path) -> Path:
    file = folder / f"{JOB.format(**job.wildcards)}.json"
    while file.exists():  # two jobs may span the same cells and replicates
        file = file.with_stem(f"{file.stem}+")
    probes = []
    for check in job.probes:
        probes.append([probe.as_dict() for probe in check])
    work = {
        "mem_mb": job.mem_mb,
        "minutes": job.minutes,
        "message": job.message,
        "batch": str(batch),
        "probes": probes,
        "tasks": [task.as_dict() for task in job.tasks],
    }
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(json.dumps(work), encoding="utf-8")
    return file


def _describe_study(project: Project, study: Study) -> dict[str, Any]:
    """Return all that a study's tables depend on, apart from the stored results."""
    measures = {variant.call.use: variant.method for cell in study.cells for variant in cell.measures}
    return {
        "code": [aggregation_code(), {name: method.plugin.loaded(name) for name, method in measures.items()}],
        "surroundings": describe_surroundings(project, list(measures.values())),
        # A study that loses its last figure has no rule left that draws, so its tables' step clears up.
        "draws": bool(items_of(study)),
        "metadata": study.metadata,
        "columns": study.columns,
    }


def _describe_part(project: Project, study: Study, chunks: list[Chunk], stored: Stored) -> dict[str, Any]:
    """Return the replicates that one job gathers, and the batches in which it finds them."""
    keys = defaultdict(set)  # by batch
    sources = {}  # the digest of the code that made each batch
    for chunk in chunks:
        for call in chunk.cell.calls.values():
            key = result_key(chunk.cell.settings, call)
            for piece in cover(stored[key], chunk.start, chunk.stop):
                assert piece.result
                keys[piece.result.batch.name].add(key)
                sources[piece.result.batch.name] = source_of(piece.result.code)
    return {
        "chunks": [chunk.as_dict() for chunk in chunks],
        "baselines": study.baselines,
        "store": os.path.relpath(project.store, project.output_dir),
        "batches": {batch: {"source": sources[batch], "keys": sorted(keys[batch])} for batch in sorted(keys)},
    }


def _first_replicates(plan: Plan) -> set[tuple[str, int]]:
    """Return the key and the first replicate of each result that a plan computes."""
    return {(result_key(task.settings, call), task.start) for task in plan.tasks for call in task.calls}
