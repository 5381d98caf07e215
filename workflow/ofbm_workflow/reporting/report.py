"""Write one self-contained page with everything that a run made."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path

from ofbm_io.files import write_text
from ofbm_io.pages import render

from ..paths import FINDINGS, REPORT_PAGE
from ..sources import package_versions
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
    first: tuple[str, ...] = ()  # the studies that open the report, in order


def write_report(sections: list[Section], commentary: Commentary, results: Path) -> None:
    """Write the page, and the lines for the terminal."""
    sections = put_first(sections, commentary.first)

    lines = [f"{section.name}: {section.facts} {commentary.remarks.get(section.name, '')}" for section in sections]
    lines.append(commentary.remarks.get("", ""))
    write_text(results / FINDINGS, "".join(f"{line.strip()}\n" for line in lines if line))
    page = render(
        Path(__file__).parent / "templates" / "report.html",
        title="Multivariate self-similarity: Monte Carlo studies",
        quick=sections[0].size == "quick",
        sections=[_put_findings_first(section, commentary) for section in sections],
        commentary=commentary,
        with_formulas=as_html,
        versions=package_versions(),
    )
    write_text(results / REPORT_PAGE, page)


def put_first(sections: list[Section], names: tuple[str, ...]) -> list[Section]:
    return sorted(sections, key=lambda section: names.index(section.name) if section.name in names else len(names))


def _put_findings_first(section: Section, commentary: Commentary) -> Section:
    items = sorted(section.items, key=lambda item: not commentary.findings[section.name, item.name])
    return replace(section, items=items)
