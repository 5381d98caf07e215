"""Write the files through which a plan reaches the rules.

Each simulation job gets a file with its tasks. Each later step has a *spec*, which says what its outputs are made
from. A run drafts a spec anew only if it differs from the one that was kept, or if the step's receipt no longer holds,
and only then does Snakemake find work to do.
"""

import json
import os
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ofbm_core import InputError
from ofbm_io.files import write_text

from ..aggregation.chunks import Chunk, parts_of
from ..aggregation.gather import Stored
from ..aggregation.receipts import read_receipt
from ..config.studies import Study
from ..digests import aggregation_code, simulation_code, source_of
from ..plugins.loading import SavedPlugins
from ..reporting.catalogue import items_of
from ..reporting.specs import SPECS, describe_surroundings, figures_spec, report_spec
from ..store.results import Result, cover, result_key
from .jobs import Job
from .plan import Plan

JOB = "simulate/{study}/{scenario}/N={n_samples}/cells={cells}/replicates={replicates}"


@dataclass(frozen=True)
class TablesPlan:
    draft: Path  # it exists only if the tables must be made again
    jobs: list[Path]  # the simulations that must finish first
    n_parts: int


class Run:
    def __init__(self, plan: Plan, folder: Path, say: Callable[[str], None] = lambda text: None) -> None:
        """`folder` is this run's alone. It takes the jobs' files, the drafts, and copies of the config and plugins."""
        self.project = plan.project
        self.folder = folder
        self.results = plan.project.output_dir
        self.plans: list[Plan] = []  # one for each round; only `precision` and `solve` need a second
        self.rounds: list[dict[Path, Path]] = []  # for each batch of a round, its job's file
        self._say = say
        self._tables: dict[str, TablesPlan] = {}
        self._drafted: set[str] = set()
        SavedPlugins(folder).save(plan.project.plugins)
        write_text(folder / "inputs.json", json.dumps({name: study.inputs for name, study in plan.studies.items()}))
        self._add_round(plan)

    def plan_next_round(self) -> None:
        last = self.plans[-1]
        plan = Plan(self.project, last.machine, names=last.unfinished)
        if _starts(last) & _starts(plan):
            raise InputError(f"Results of this very run are missing or out of date. {' '.join(plan.outdated())}")
        self._add_round(plan)

    def draft_tables(self, name: str) -> TablesPlan:
        """Plan the tables of a study whose size is final."""
        if name not in self._tables:
            last = max(number for number, plan in enumerate(self.plans) if name in plan.studies)
            study = self.plans[last].studies[name]
            parts = [self._describe_part(study, chunks, self.plans[last].current.results) for chunks in parts_of(study)]
            batches = {self.project.store / batch for part in parts for batch in part["batches"]}
            jobs = [file for batch, file in self.rounds[last].items() if batch in batches]
            draft = self._draft(f"{name}/{SPECS}/tables.json", lambda: [self._describe_study(study), *parts])
            self._tables[name] = TablesPlan(draft, jobs, len(parts))
        return self._tables[name]

    def draft_figures(self, name: str) -> Path:
        return self._draft(f"{name}/{SPECS}/figures.json", lambda: [figures_spec(self.project, name)])

    def draft_report(self) -> Path:
        return self._draft(f"{SPECS}/report.json", lambda: [report_spec(self.project)])

    def _add_round(self, plan: Plan) -> None:
        """Write each job's file, and count its results as stored."""
        n_earlier_jobs = sum(map(len, self.rounds))
        self.plans.append(plan)
        self.rounds.append({})
        for number, job in enumerate(plan.jobs, 1 + n_earlier_jobs):
            batch = self.project.store / f"{self.folder.name}-{number}"
            self.rounds[-1][batch] = self._write_job(job, batch)
            for task in job.tasks:
                for call in task.calls:
                    key = result_key(task.settings, call)
                    plan.current.results[key].append(Result(key, task.start, task.stop, batch, simulation_code()))

    def _write_job(self, job: Job, batch: Path) -> Path:
        file = self.folder / f"{JOB.format(**job.wildcards)}.json"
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

    def _describe_study(self, study: Study) -> dict[str, Any]:
        variants = {variant.call.use: variant for cell in study.cells for variant in cell.measures}
        measures = {name: variant.method.plugin.loaded(name) for name, variant in variants.items()}
        return {
            "code": [aggregation_code(), measures],
            "surroundings": describe_surroundings(self.project, [each.method for each in variants.values()]),
            # A study that loses its last figure has no rule left that draws, so its tables' step clears up.
            "draws": bool(items_of(study)),
            "metadata": study.metadata,
            "columns": study.columns,
        }

    def _describe_part(self, study: Study, chunks: list[Chunk], stored: Stored) -> dict[str, Any]:
        keys = defaultdict(set)
        for chunk in chunks:
            for call in chunk.cell.calls.values():
                key = result_key(chunk.cell.settings, call)
                for result, _, _ in cover(stored[key], chunk.start, chunk.stop):
                    assert result
                    keys[result.batch.name, source_of(result.code)].add(key)
        return {
            "chunks": [chunk.as_dict() for chunk in chunks],
            "baselines": study.baselines,
            "store": os.path.relpath(self.project.store, self.results),
            "batches": {
                batch: {"source": source, "keys": sorted(keys[batch, source])} for batch, source in sorted(keys)
            },
        }

    def _draft(self, name: str, make_lines: Callable[[], list[dict[str, Any]]]) -> Path:
        """Return the path of a spec's draft, and write the draft if its step has work to do."""
        draft = self.folder / name
        if name not in self._drafted:
            self._drafted.add(name)
            text = "".join(json.dumps(line) + "\n" for line in make_lines())
            if not self._is_up_to_date(self.results / name, text):
                write_text(draft, text)
        return draft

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


def _starts(plan: Plan) -> set[tuple[str, int]]:
    return {(result_key(task.settings, call), task.start) for task in plan.tasks for call in task.calls}
