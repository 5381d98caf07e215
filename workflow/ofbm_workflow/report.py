"""The scorecard, and one self-contained page with everything that a run made."""

from collections.abc import Sequence
from pathlib import Path

from ofbm_core.files import csv_text, write_text
from ofbm_core.pages import render

from . import scorecard
from .overview import readable, scorecard_of, section_of
from .paths import PACKAGE
from .storage import package_versions
from .studies import Task


def write_report(tasks: Sequence[Task], results: Path) -> None:
    card = scorecard_of(tasks)
    write_text(results / "scorecard.csv", csv_text(card))
    page = render(
        PACKAGE / "templates" / "report.html",
        title="Multivariate self-similarity: Monte Carlo studies",
        quick=tasks[0].study.size == "quick",
        card=readable(card),
        totals=scorecard.totals(card) if len(card) else None,
        rule=scorecard.RULE,
        sections=[section_of(task) for task in tasks],
        seed=tasks[0].study.cells[0].settings.seed,
        versions=package_versions(),
    )
    write_text(results / "report.html", page)
