"""One self-contained page with everything that a run made."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ofbm_io.files import write_text
from ofbm_io.pages import render

from ..digests import package_versions
from .mathematics import as_html
from .overview import Section


@dataclass(frozen=True)
class Finding:
    statement: str
    outcome: str  # a word or two, which also sets its colour
    evidence: str
    source: str = ""  # stands before the outcome, if that is not this run's own


@dataclass
class Commentary:
    """What is to be said about the studies, beyond their own figures."""

    opening: str = ""  # HTML
    appendix: str = ""  # HTML
    # By study and item. Those that belong to no item have an empty name.
    findings: dict[tuple[str, str], list[Finding]] = field(default_factory=lambda: defaultdict(list))
    remarks: dict[str, str] = field(default_factory=dict)  # by study, for the terminal


def write_report(sections: Sequence[Section], results: Path, commentary: Commentary) -> None:
    lines = [f"{s.name}: {s.facts} {commentary.remarks.get(s.name, '')}".strip() for s in sections]
    write_text(results / "findings.txt", "".join(f"{line}\n" for line in [*lines, commentary.remarks.get("")] if line))
    page = render(
        Path(__file__).parent / "templates" / "report.html",
        title="Multivariate self-similarity: Monte Carlo studies",
        quick=sections[0].size == "quick",
        sections=[_findings_first(section, commentary) for section in sections],
        commentary=commentary,
        with_formulas=as_html,
        versions=package_versions(),
    )
    write_text(results / "report.html", page)


def _findings_first(section: Section, commentary: Commentary) -> Section:
    return replace(
        section, items=sorted(section.items, key=lambda item: not commentary.findings[section.name, item.name])
    )
