"""The gallery's Markdown pages, which read well on a code host."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import pandas as pd

from ofbm_io.files import write_text

from ..reporting import judging
from ..reporting.formats import markdown, markdown_text
from ..reporting.overview import Section
from . import conclusions, scorecard, toolbox
from .commentary import in_order
from .findings import Findings


def write_pages(studies: Sequence[tuple[Section, str]], found: Findings, gallery: Path) -> None:
    for section, made_with in studies:
        _write(section.folder / "README.md", _study(section, made_with, found))
    sections = in_order([section for section, _ in studies])
    _write(gallery / "README.md", _index(sections, found))
    if len(found.scorecard):
        _write(gallery / "scorecard.md", _claims(found.scorecard))


def _write(path: Path, parts: Iterable[str]) -> None:
    write_text(path, "\n\n".join(part.strip() for part in parts if part) + "\n")


def _index(sections: Sequence[Section], found: Findings) -> Iterator[str]:
    yield "# Gallery"
    yield "Every study at full size. `make gallery` refreshes this folder, and no other command touches it."
    if len(card := found.scorecard):
        yield from ("## Conclusions", _conclusions(found.conclusions), conclusions.RULE)
        yield from ("## Scorecard", markdown(scorecard.totals(card)), judging.RULE)
        yield "See [each claim beside our result](scorecard.md), also as [CSV](scorecard.csv)."
        yield from ("## Causes of the disagreements", markdown(scorecard.by_cause(card)))
    if len(found.toolbox):
        yield from ("## The authors' own code", toolbox.origin(), markdown(toolbox.readable(found.toolbox)))
    rows = [
        f"| [{markdown_text(s.name)}]({s.name}/README.md) | {markdown_text(s.description)} | {s.facts} |"
        for s in sections
    ]
    yield from ("## Studies", "\n".join(["| Study | Subject | Size |", "| --- | --- | --- |", *rows]))


def _study(section: Section, made_with: str, found: Findings) -> Iterator[str]:
    yield from (f"# {markdown_text(section.name)}", markdown_text(section.description))
    if len(own := _of(found.conclusions, section.name)):
        yield from ("## Conclusions", _conclusions(own))
        yield f"The [scorecard](../scorecard.md#{section.name}) has each claim. See also [the rules](../README.md)."
    if len(theirs := _of(toolbox.readable(found.toolbox), section.name)):
        yield from ("## The authors' own code", toolbox.origin(), markdown(theirs))
    for item in section.items:
        links = ", ".join(f"[{f.rpartition('.')[2]}]({f})" for f in item.files if (section.folder / f).exists())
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


def _of(rows: pd.DataFrame, paper: str) -> pd.DataFrame:
    return rows[rows["paper"] == paper].drop(columns="paper")
