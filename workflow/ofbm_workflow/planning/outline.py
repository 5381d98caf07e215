"""List the files that the rules make. Every process that reads the Snakefile needs them, even without the config."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path

from ofbm_io.files import write_text

from ..config.studies import Project
from ..reporting.catalogue import Item, check_outputs, items_of
from ..reporting.extensions import commentator_of, report_names
from ..store.tables import FILES, SCORECARD

_FILE = "outline.json"


@dataclass(frozen=True)
class Outline:
    results: str
    items: dict[str, list[Item]]  # each study's figures and tables
    judged: list[str]  # the studies that have a scorecard
    report_names: list[str]
    report_inputs: list[str]  # that the report reads, besides the studies' files

    @classmethod
    def load(cls, run_folder: Path) -> "Outline":
        saved = json.loads((run_folder / _FILE).read_bytes())
        for study, items in saved["items"].items():
            saved["items"][study] = [Item(**item) for item in items]
        return cls(**saved)

    def save(self, run_folder: Path) -> None:
        write_text(run_folder / _FILE, json.dumps(asdict(self)))

    def tables(self, study: str) -> list[str]:
        return [str(Path(self.results, study, name)) for name in FILES]

    def drawn(self, study: str) -> list[str]:
        files = [str(Path(self.results, study, file)) for item in self.items[study] for file in item.files]
        return files + self.scorecards(study)

    def scorecards(self, study: str) -> list[str]:
        return [str(Path(self.results, study, SCORECARD))] if study in self.judged else []

    @property
    def study_files(self) -> list[str]:
        return [file for study in self.items for file in self.tables(study) + self.drawn(study)]

    @property
    def report_files(self) -> list[str]:
        return [str(Path(self.results, name)) for name in self.report_names]


def make_outline(project: Project, say: Callable[[str], None]) -> Outline:
    """Check each study's figures and tables, and return all files that a run of the project makes."""
    for study in project.studies.values():
        check_outputs(study, say)
    commentator = commentator_of(project)
    items = {name: items_of(study) for name, study in project.studies.items()}
    judged = [name for name, study in project.studies.items() if study.printed]
    return Outline(
        results=str(project.output_dir),
        items=items,
        judged=judged,
        report_names=report_names(project),
        report_inputs=list(map(str, commentator.inputs)) if commentator else [],
    )
