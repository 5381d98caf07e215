"""Write each job's settings into the run's own folder, and name the files that each rule reads and makes."""

import json
import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ofbm_core.errors import InputError
from ofbm_io.files import write_text

from ..aggregation.precision import Review
from ..aggregation.rounds import Rounds
from ..config.studies import Cell, Project, Study
from ..digests import digest, file_digest
from ..methods.calls import Call
from ..papers import is_paper
from ..paths import FINDINGS, GALLERY, JUDGEMENT_FILES, REPORT_PAGE
from ..plugins.copies import Saved, save_inputs
from ..plugins.libraries import key_libraries
from ..reporting.catalogue import Item, items_of
from ..sources import NUMERICAL_LIBRARIES, aggregation_code, reporting_code
from ..store.tables import FILES, SCORECARD
from .blocks import Sweep, cut_into_sweeps
from .figures import describe_figures, users_calls_in
from .key_files import KeyFile, write_key_file
from .keys import Keys
from .outline import Outline

REVIEW = "{study}/reviews/{key}.json"  # in the results folder
_LOOKS = ("figures", "tables", "style", "components", "published")  # keys of a study that change none of its tables


class Run:
    """One start of Snakemake. `libraries` has the versions that the jobs run with, if not this process's."""

    def __init__(
        self, project: Project, folder: Path, libraries: dict[str, str] | None = None, targets: Sequence[str] = ()
    ) -> None:
        self.project = project
        self.keys = Keys(project, libraries)
        self.items = {name: _items_to_make(project, study, targets) for name, study in project.studies.items()}
        self.rounds = {name: Rounds(study) for name, study in project.studies.items()}
        self.sweeps: dict[str, list[Sweep]] = defaultdict(list)  # of each study's rounds so far
        self.key_files: dict[tuple[str, str], KeyFile] = {}  # by step and study
        self._judges_papers = any(is_paper(name, study.metadata["outputs"]) for name, study in project.studies.items())
        self._report_names = [REPORT_PAGE, FINDINGS, *(JUDGEMENT_FILES if self._judges_papers else ())]
        self.outline = Outline(str(folder), str(project.output_dir), [*self.study_files, *self.report_files])
        self._shares_libraries = libraries is None
        self._numerical_libraries = key_libraries(NUMERICAL_LIBRARIES)
        self._for_tables: dict[str, dict[str, Any]] = {}  # their settings, as far as those are known before any round

        self.outline.save()
        figures_keys = []
        for study in project.studies.values():
            self._add_round(study.name)
            figures_keys.append(self._add_tables_and_figures(study))
            self.next_review(study.name)
        self._add_report(figures_keys)

    # The files that the rules make

    def tables(self, study: str) -> list[str]:
        return [str(self.project.output_dir / study / name) for name in FILES]

    def drawn(self, study: str) -> list[str]:
        """Return a study's figures and tables, relative to its folder."""
        files = [file for item in self.items[study] if not item.is_optional for file in item.files]
        return [*files, SCORECARD] if self.project.studies[study].printed else files

    @property
    def study_files(self) -> list[str]:
        files = []
        for study in self.project.studies:
            files += self.tables(study)
            files += [str(self.project.output_dir / study / name) for name in self.drawn(study)]
        return files

    @property
    def report_files(self) -> list[str]:
        return [str(self.project.output_dir / name) for name in self._report_names]

    def batches_so_far(self, study: str) -> list[str]:
        return [self.outline.in_results(batch) for sweep in self.sweeps[study] for batch in sweep.batches]

    def missing_batches(self, study: str) -> list[tuple[Sweep, range]]:
        """Return the simulation jobs that are known to be needed. Tables that are up to date need none."""
        if not self.key_files["summarise", study].is_new and all(map(os.path.exists, self.tables(study))):
            return []
        missing = []
        for sweep in self.sweeps[study]:
            for block, batch in zip(sweep.blocks, sweep.batches, strict=True):
                if not (self.project.output_dir / batch).exists():
                    missing.append((sweep, block))
        return missing

    # Simulations, round by round

    def next_review(self, study: str) -> str | None:
        """Go past each round that has its review. Return the key of the review that is missing, if any is."""
        rounds = self.rounds[study]
        while rounds.to_review:
            cells = [need.cell for need in rounds.to_review]
            simulated = [need.stop for need in rounds.to_review]
            settings = {"cells": [cell.as_dict() for cell in cells], "simulated": simulated}
            key = digest([settings, self._key_sums(cells)])
            review = self.project.output_dir / REVIEW.format(study=study, key=key)
            if not review.exists():
                inputs = {"plugins": self._for_tables[study]["plugins"], "batches": self.batches_so_far(study)}
                _write_once(self.outline.settings("review", study, key), settings | inputs)
                return key
            rounds.advance(_read_reviews(review))
            self._add_round(study)
        if not self.outline.settings("summarise", study).exists():
            finished = rounds.study
            final = {"metadata": finished.metadata, "columns": finished.columns, "batches": self.batches_so_far(study)}
            _write_once(self.outline.settings("summarise", study), self._for_tables[study] | final)
        return None

    def _add_round(self, study: str) -> None:
        for sweep in cut_into_sweeps(study, self.rounds[study].latest, self.keys, self.project.job_seconds):
            self.sweeps[study].append(sweep)
            _write_once(self.outline.sweep_settings(sweep.wildcards), self._describe_sweep(sweep))

    def _describe_sweep(self, sweep: Sweep) -> dict[str, Any]:
        first = sweep.cells[0]
        plugins = self._save_plugins([call for task in sweep.tasks for call in task.users_calls], "simulate")
        libraries = {}
        if self._shares_libraries:  # under conda, a job has an environment of its own
            libraries = dict(self._numerical_libraries)
            for plugin in plugins:
                libraries |= plugin["inputs"]["libraries"]
        return {
            "cost": {
                "title": f"study {sweep.study}: scenario {first.scenario}, N = {first.settings.n_samples}",
                "mem_mb": sweep.mem_mb,
                "setup_seconds": sweep.setup_seconds,
                "replicate_seconds": sweep.replicate_seconds,
            },
            "store": str(self.keys.store.root),
            "code": self.keys.store.code,
            "sources": self.keys.sources,
            "libraries": libraries,
            "plugins": plugins,
            "tasks": [task.as_dict() for task in sweep.tasks],
        }

    # The later steps

    def _add_tables_and_figures(self, study: Study) -> str:
        """Prepare a study's two steps, and return the key of its figures, which covers that of its tables."""
        name = study.name
        figures = describe_figures(self.project, study, self.items[name])
        drawing_calls = users_calls_in(figures)
        calls = _calls_of(study.cells)
        plugins = self._save_plugins([*calls, *drawing_calls], "draw")
        archive = {"config": study.config, "files": study.files, "plugins": plugins, "declared": self.keys.declared}
        shared = {"folder": str(self.project.output_dir / name), "archive": archive}

        tables_key = self._key_tables(study)
        self._add_key_file("summarise", name, tables_key)
        self._for_tables[name] = shared | {"plugins": self._save_plugins(calls, "summarise")}

        functions = [inputs.key for inputs in self.keys.inputs(drawing_calls, "draw").values()]
        figures_key = digest([tables_key, figures, functions, reporting_code()])
        self._add_key_file("draw", name, figures_key)
        files = [*self.drawn(name), *(file for item in self.items[name] if item.is_optional for file in item.files)]
        _write_once(self.outline.settings("draw", name), shared | figures | {"plugins": plugins, "files": files})
        return figures_key

    def _key_tables(self, study: Study) -> str:
        # The cells that `solve` adds follow from expressions in the config, and not from the cells that it lists.
        as_written = {key: value for key, value in study.config["studies"][study.name].items() if key not in _LOOKS}
        searched = as_written if any(cell.solve for cell in study.cells) else None
        batches = [sweep.batches for sweep in self.sweeps[study.name]]
        draws = bool(self.items[study.name])  # if not, no other rule is left to clear earlier figures away
        return digest([study.metadata, searched, batches, self._key_sums(study.cells), draws])

    def _key_sums(self, cells: Sequence[Cell]) -> str:
        """Return the key of the code and the data behind these cells' sums."""
        versions = [self.keys.version(cell.settings, call) for cell in cells for call in cell.calls.values()]
        measures = self.keys.inputs([each.call for cell in cells for each in cell.measures], "summarise")
        return digest([self.keys.store.code, versions, aggregation_code(), [each.key for each in measures.values()]])

    def _add_report(self, figures_keys: list[str]) -> None:
        studies = {name: [vars(item) for item in items] for name, items in self.items.items()}
        quoted = []
        if self._judges_papers:
            quoted = [file_digest(str(file)) for file in GALLERY.glob("scorecard.csv")]
        self._add_key_file("report", "", digest([figures_keys, quoted]))
        settings = {
            "folder": str(self.project.output_dir),
            "studies": studies,
            "others": sorted(set(self.project.values["studies"]) - set(studies)),
            "files": self._report_names,
            "judges_papers": self._judges_papers,
            "plugins": [],
        }
        _write_once(self.outline.settings("report"), settings)

    def _add_key_file(self, step: str, study: str, key: str) -> None:
        results = self.project.output_dir
        self.key_files[step, study] = write_key_file(key, results / study / f".{step}.key", results)

    def _save_plugins(self, calls: Iterable[Call], step: str) -> list[Saved]:
        found = self.keys.inputs(calls, step)
        return [save_inputs(plugin, inputs, Path(self.outline.run, "inputs")) for plugin, inputs in found.items()]


def _items_to_make(project: Project, study: Study, targets: Iterable[str]) -> list[Item]:
    """Return a study's figures and tables. One that is asked for by name is made even if it has nothing to show."""
    asked_for = set(map(os.path.abspath, targets))
    items = []
    for item in items_of(study):
        files = {os.path.abspath(project.output_dir / study.name / file) for file in item.files}
        items.append(replace(item, is_optional=False) if files & asked_for else item)
    return items


def _calls_of(cells: Iterable[Cell]) -> list[Call]:
    """Return the calls that give these cells' results and measure them."""
    calls = []
    for cell in cells:
        calls += cell.all_calls + [measure.call for measure in cell.measures]
    return calls


def _read_reviews(file: Path) -> list[Review]:
    try:
        return [Review(**review) for review in json.loads(file.read_bytes())]
    except (ValueError, TypeError):
        raise InputError(f"{file} is damaged. Delete that file and run again: it will be recomputed.") from None


def _write_once(file: Path, settings: dict[str, Any]) -> None:
    if not file.exists():  # Snakemake asks for a rule's inputs several times, and a job may be reading it by then
        write_text(file, json.dumps(settings))
