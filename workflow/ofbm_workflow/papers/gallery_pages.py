"""Write the gallery's Markdown pages, which read well on a code host."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import pandas as pd

from ofbm_io.files import write_text

from ..reporting import rule
from ..reporting.formats import markdown, markdown_text
from ..reporting.overview import Section
from ..reporting.report import put_first
from . import PAPERS, conclusions, scorecard, toolbox
from .findings import Findings


def write_pages(studies: Sequence[tuple[Section, str]], found: Findings, gallery: Path) -> None:
    for section, made_with in studies:
        _write(section.folder / "README.md", _study(section, made_with, found))
    sections = put_first([section for section, _ in studies], PAPERS)
    _write(gallery / "README.md", _index(sections, found))
    if len(found.scorecard):
        _write(gallery / "scorecard.md", _claims(found.scorecard))


def _write(path: Path, parts: Iterable[str]) -> None:
    write_text(path, "\n\n".join(part.strip() for part in parts if part) + "\n")


def _index(sections: Sequence[Section], found: Findings) -> Iterator[str]:
    yield "# Gallery"
    yield "Every study at full size. `make gallery` refreshes this folder, and no other command touches it."
    card = found.scorecard
    if len(card):
        yield from ("## Conclusions", _conclusions(found.conclusions), conclusions.RULE)
        yield from ("## Scorecard", markdown(scorecard.totals(card)), rule.RULE)
        yield "See [each claim beside our result](scorecard.md), also as [CSV](scorecard.csv)."
        yield from ("## Causes of the disagreements", markdown(scorecard.by_cause(card)))
    if len(found.toolbox):
        yield from ("## The authors' own code", toolbox.origin(), markdown(toolbox.readable(found.toolbox)))
    rows = []
    for section in sections:
        link = f"[{markdown_text(section.name)}]({section.name}/README.md)"
        rows.append(f"| {link} | {markdown_text(section.description)} | {section.facts} |")
    yield from ("## Studies", "\n".join(["| Study | Subject | Size |", "| --- | --- | --- |", *rows]))


def _study(section: Section, made_with: str, found: Findings) -> Iterator[str]:
    yield from (f"# {markdown_text(section.name)}", markdown_text(section.description))
    own = _rows_of(found.conclusions, section.name)
    if len(own):
        yield from ("## Conclusions", _conclusions(own))
        yield f"The [scorecard](../scorecard.md#{section.name}) has each claim. See also [the rules](../README.md)."
    theirs = _rows_of(toolbox.readable(found.toolbox), section.name)
    if len(theirs):
        yield from ("## The authors' own code", toolbox.origin(), markdown(theirs))
    for item in section.items:
        files = [Path(file) for file in item.files if (section.folder / file).exists()]
        links = ", ".join(f"[{file.suffix.removeprefix('.')}]({file.as_posix()})" for file in files)
        shown = markdown(section.table(item)) if item.is_table else f"![{item.title}]({item.files[0]})"
        yield from (f"## {item.title}", shown, f"{markdown_text(item.body)} ({links})")
    yield "## Settings"
    yield f"{section.facts} See [the summary](summary.csv) and [the config](inputs/config.yaml)."
    yield from (markdown(section.settings_table), f"Made with {made_with}. [Back to the gallery](../README.md).")


def _conclusions(rows: pd.DataFrame) -> str:
    return markdown(rows.rename(columns={"verdict": "judgement"}))


def _claims(card: pd.DataFrame) -> Iterator[str]:
    yield "# Scorecard"
    yield "Standard errors are in brackets. The column `fresh` repeats ours on other replicates, and more of them."
    for paper, rows in scorecard.readable(card).groupby("paper", sort=False):
        yield from (f"## {paper}", markdown(rows.drop(columns="paper")))


def _rows_of(rows: pd.DataFrame, paper: str) -> pd.DataFrame:
    return rows[rows["paper"] == paper].drop(columns="paper")
