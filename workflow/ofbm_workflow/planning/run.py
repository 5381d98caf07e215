"""The files through which a plan reaches the rules.

A *spec* says what a step's outputs are made from. Each run drafts it anew, but only a draft that differs from the kept
spec is written, and so only then does Snakemake find work to do.
"""

import json
import os
import time
from collections import defaultdict
from functools import cache
from pathlib import Path
from typing import Any

from ofbm_recordings.output.files import write_text

from ..aggregation.chunks import Chunk, parts_of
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
        self.plan, self.folder, self.results = plan, folder, plan.project.output_dir
        self._stored = {key: list(results) for key, results in plan.current.results.items()}
        self._jobs: dict[Path, Path] = {}  # for each batch that is still to come, its job's file
        self.parts = cache(lambda study: parts_of(plan.studies[study]))
        save_plugins(plan.project.plugins, folder / "plugins.json")
        write_text(folder / "inputs.json", json.dumps({name: study.inputs for name, study in plan.studies.items()}))
        for job in plan.jobs:
            batch = plan.project.store / f"{folder.name}-{len(self._jobs) + 1}"
            file = folder / f"{JOB.format(**job.wildcards)}.json"
            while file.exists():
                file = file.with_stem(f"{file.stem}+")
            work = {"mem_mb": job.mem_mb, "minutes": job.minutes, "message": job.message, "batch": str(batch)}
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(json.dumps(work | {"tasks": [task.as_dict() for task in job.tasks]}), encoding="utf-8")
            self._jobs[batch] = file
            for task in job.tasks:
                for key in (result_key(task.settings, call) for call in task.calls):
                    self._stored[key].append(Result(key, task.start, task.stop, batch, simulation_code()))

    def tables(self, name: str) -> tuple[Path, list[Path]]:
        """The draft of a study's tables, and the jobs that must finish first."""
        study = self.plan.studies[name]
        parts = [self._part(study, chunks) for chunks in self.parts(name)]
        head = {"code": aggregation_code(), "metadata": study.metadata, "columns": study.columns}
        batches = {self.plan.project.store / batch for part in parts for batch in part["batches"]}
        jobs = [file for batch, file in self._jobs.items() if batch in batches]
        return self._draft(f"{name}/{SPECS}/tables.json", head, *parts), jobs

    def figures(self, name: str) -> Path:
        return self._draft(f"{name}/{SPECS}/figures.json", figures_spec(self.plan.project, name))

    def report(self) -> Path:
        return self._draft(f"{SPECS}/report.json", report_spec(self.plan.project))

    def _part(self, study: Study, chunks: list[Chunk]) -> dict[str, Any]:
        keys = defaultdict(set)
        for chunk in chunks:
            for key in (result_key(chunk.cell.settings, call) for call in chunk.cell.calls.values()):
                for result, _, _ in cover(self._stored[key], chunk.start, chunk.stop):
                    assert result
                    keys[result.batch.name, result.code].add(key)
        return {
            "chunks": [chunk.as_dict() for chunk in chunks],
            "baselines": study.baselines,
            "store": os.path.relpath(self.plan.project.store, self.results),
            "batches": {batch: {"code": code, "keys": sorted(keys[batch, code])} for batch, code in sorted(keys)},
        }

    def _draft(self, name: str, *lines: dict[str, Any]) -> Path:
        draft, kept = self.folder / name, self.results / name
        text = "".join(json.dumps(line) + "\n" for line in lines)
        # Snakemake refuses to build on a file that a wrong clock has dated in the future.
        if not kept.is_file() or kept.read_bytes() != text.encode() or kept.stat().st_mtime > time.time():
            write_text(draft, text)
        return draft
