"""Let code from above add to what a run shows: named sets of figures and tables, and commentary in the report."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..config.studies import Project
from ..methods.seam import Method, Register
from .needs import Need

REPORT_PAGE, FINDINGS = "report.html", "findings.txt"


class OutputSet(Register):
    """Figures and tables, which are registered as a user's are. `needs` is what a study must have."""

    def __init__(self, needs: Need | None = None) -> None:
        self.needs = needs
        self.functions: dict[str, Method] = {}  # in the order in which they are shown

    def _keep(self, method: Method, options: dict[str, Any]) -> None:
        self.functions[method.name] = method


@dataclass(frozen=True)
class Commentator:
    """Code that has something to say about certain studies, beyond their own figures."""

    covers: Callable[[str, str], bool]  # takes a study's name and its `outputs`
    comment: Callable[[Sequence[Any], Path], Any]  # takes the sections and the results folder, and returns a Commentary
    files: tuple[str, ...]  # that `comment` writes to that folder
    inputs: tuple[Path, ...] = ()  # that it reads, besides the studies' results


# Each set is loaded by a function, since a run needs few of them, and they import the plotting libraries.
OUTPUT_SETS: dict[str, Callable[[], OutputSet]] = {"none": OutputSet}
COMMENTATORS: dict[str, Commentator] = {}


def find_commentator(outputs_by_study: dict[str, str]) -> Commentator | None:
    """Return the first commentator that covers any of these studies."""
    for commentator in COMMENTATORS.values():
        if any(commentator.covers(name, outputs) for name, outputs in outputs_by_study.items()):
            return commentator
    return None


def commentator_of(project: Project) -> Commentator | None:
    return find_commentator({name: study.metadata["outputs"] for name, study in project.studies.items()})


def report_names(project: Project) -> list[str]:
    """Return the names of the files that this project's report writes."""
    commentator = commentator_of(project)
    return [REPORT_PAGE, FINDINGS, *(commentator.files if commentator else ())]


def all_report_names() -> list[str]:
    """Return the names of the files that any report may have written."""
    return [REPORT_PAGE, FINDINGS, *(name for commentator in COMMENTATORS.values() for name in commentator.files)]
