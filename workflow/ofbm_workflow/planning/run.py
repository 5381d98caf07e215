"""The files through which a plan reaches the rules.

A *spec* says what a step's outputs are made from. Each run drafts it anew, but only a draft that differs from the kept
spec is written, and so only then does Snakemake find work to do.
"""

import json
import os
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

from ofbm_core import InputError
from ofbm_recordings.output.files import write_text

from ..aggregation.chunks import Chunk, parts_of
from ..aggregation.gather import Stored
from ..config.studies import Study
from ..digests import aggregation_code, simulation_code
from ..plugins.loading import save_plugins
from ..reporting.specs import SPECS, figures_spec, report_spec
from ..store.results import Result, cover, result_key
from .plan import Plan

JOB = "simulate/{study}/{scenario}/N={n_samples}/cells={cells}/replicates={replicates}"


class Run:
    def __init__(self, plan: Plan, folder: Path) -> None:
        """`folder` is this run's alone. It takes the jobs' files, the drafts, and copies of the config and plugins."""
        self.project, self.folder, self.results = plan.project, folder, plan.project.output_dir
        self.plans: list[Plan] = []  # one for each round; only a precision needs a second
        self.rounds: list[dict[Path, Path]] = []  # for each batch of a round, its job's file
        self._tables: dict[str, tuple[Path, list[Path], int]] = {}
        save_plugins(plan.project.plugins, folder / "plugins.json")
        write_text(folder / "inputs.json", json.dumps({name: study.inputs for name, study in plan.studies.items()}))
        self._add(plan)

    def plan_next_round(self) -> None:
        last = self.plans[-1]
        plan = Plan(self.project, last.machine, names=last.unfinished)
        if _starts(last) & _starts(plan):
            raise InputError(f"Results of this very run are missing or out of date. {' '.join(plan.outdated())}")
        self._add(plan)

    def tables(self, name: str) -> tuple[Path, list[Path], int]:
        """The draft for a study whose size is final, the jobs that must finish first, and the number of its parts."""
        if name not in self._tables:
            last = max(i for i, plan in enumerate(self.plans) if name in plan.studies)
            study, stored = self.plans[last].studies[name], self.plans[last].current.results
            parts = [self._part(study, chunks, stored) for chunks in parts_of(study)]
            measures = {v.call.use: v.method.plugin.loaded(v.call.use) for cell in study.cells for v in cell.measures}
            head = {"code": [aggregation_code(), measures], "metadata": study.metadata, "columns": study.columns}
            batches = {self.project.store / batch for part in parts for batch in part["batches"]}
            jobs = [file for batch, file in self.rounds[last].items() if batch in batches]
            self._tables[name] = self._draft(f"{name}/{SPECS}/tables.json", head, *parts), jobs, len(parts)
        return self._tables[name]

    def figures(self, name: str) -> Path:
        return self._draft(f"{name}/{SPECS}/figures.json", figures_spec(self.project, name))

    def report(self) -> Path:
        return self._draft(f"{SPECS}/report.json", report_spec(self.project))

    def _add(self, plan: Plan) -> None:
        """Write each job's file, and count its results as stored."""
        self.plans.append(plan)
        self.rounds.append({})
        for number, job in enumerate(plan.jobs, 1 + sum(map(len, self.rounds))):
            batch = self.project.store / f"{self.folder.name}-{number}"
            file = self.folder / f"{JOB.format(**job.wildcards)}.json"
            while file.exists():  # two jobs may span the same cells and replicates
                file = file.with_stem(f"{file.stem}+")
            work = {"mem_mb": job.mem_mb, "minutes": job.minutes, "message": job.message, "batch": str(batch)}
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(json.dumps(work | {"tasks": [task.as_dict() for task in job.tasks]}), encoding="utf-8")
            self.rounds[-1][batch] = file
            for task in job.tasks:
                for key in (result_key(task.settings, call) for call in task.calls):
                    plan.current.results[key].append(Result(key, task.start, task.stop, batch, simulation_code()))

    def _part(self, study: Study, chunks: list[Chunk], stored: Stored) -> dict[str, Any]:
        keys = defaultdict(set)
        for chunk in chunks:
            for key in (result_key(chunk.cell.settings, call) for call in chunk.cell.calls.values()):
                for result, _, _ in cover(stored[key], chunk.start, chunk.stop):
                    assert result
                    keys[result.batch.name, result.code].add(key)
        return {
            "chunks": [chunk.as_dict() for chunk in chunks],
            "baselines": study.baselines,
            "store": os.path.relpath(self.project.store, self.results),
            "batches": {batch: {"code": code, "keys": sorted(keys[batch, code])} for batch, code in sorted(keys)},
        }

    def _draft(self, name: str, *lines: dict[str, Any]) -> Path:
        draft, kept = self.folder / name, self.results / name
        text = "".join(json.dumps(line) + "\n" for line in lines)
        # Snakemake refuses to build on a file that a wrong clock has dated in the future.
        if not kept.is_file() or kept.read_bytes() != text.encode() or kept.stat().st_mtime > time.time():
            write_text(draft, text)
        return draft


def _starts(plan: Plan) -> set[tuple[str, int]]:
    tasks = [task for job in plan.jobs for task in job.tasks]
    return {(result_key(task.settings, call), task.start) for task in tasks for call in task.calls}
