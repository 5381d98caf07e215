"""Take a snapshot of a full run that is small enough to commit, and reads well on a code host."""

import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from ofbm_core.output.files import write_text

from ..digests import NUMERICS_VERSION, package_versions
from ..paths import ROOT
from . import scorecard
from .overview import Section, readable, scorecard_of
from .tables import markdown, markdown_text

_MOST_MATRICES = 20


def write_gallery(sections: Sequence[Section], results: Path, config: str) -> None:
    """Build it aside, so that a failure leaves the old gallery whole."""
    with tempfile.TemporaryDirectory(dir=results, prefix=".gallery-") as scratch:
        new = Path(scratch, "new")
        for section in sections:
            _write_study(section, new / section.study["name"])
        shutil.copy(results / "scorecard.csv", new)
        write_text(new / "config.yaml", config)
        _write_index(sections, new)
        if (results / "gallery").exists():
            (results / "gallery").rename(Path(scratch, "old"))
        new.rename(results / "gallery")


def _write_study(section: Section, folder: Path) -> None:
    for name in (
        "summary.csv",
        "failures.csv",
        "contrasts.csv",
        "thresholds.csv",
        *(name for item in section.items for name in item.files),
    ):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(section.folder / name, folder / name)
    # Hundreds of drawn matrices would swamp the snapshot, and the config gives them again.
    if len(matrices := list(section.folder.glob("inputs/matrices/*.csv"))) <= _MOST_MATRICES:
        (folder / "inputs/matrices").mkdir(parents=True)
        for path in (section.folder / "matrices.csv", *matrices):
            shutil.copy(path, folder / path.relative_to(section.folder))
    parts = [f"# {markdown_text(section.study['name'])}", markdown_text(section.study["description"])]
    parts.append(f"{section.facts} [All summaries](summary.csv). [Back to the gallery](../README.md).")
    for item in section.items:
        links = ", ".join(f"[{name.rpartition('.')[2]}]({name})" for name in item.files)
        shown = markdown(section.table(item)).strip() if item.is_table else f"![{item.title}]({item.files[0]})"
        parts += [f"## {item.title}", shown, f"{markdown_text(item.body)} ({links})"]
    write_text(folder / "README.md", "\n\n".join([*parts, "## Settings", markdown(section.settings)]))


def _write_index(sections: Sequence[Section], folder: Path) -> None:
    card = scorecard_of(sections)
    versions = ", ".join(f"{name} {version}" for name, version in package_versions().items())
    studies = [
        f"| [{markdown_text(s.study['name'])}]({s.study['name']}/README.md) | {markdown_text(s.study['description'])} "
        f"| {s.facts} |"
        for s in sections
    ]
    parts = [
        "# Gallery",
        "Every study at full size. `make gallery` refreshes this folder, and no other command touches it.",
        "\n".join(["| Study | Subject | Size |", "| --- | --- | --- |", *studies]),
    ]
    if len(card):
        parts += ["## Scorecard", markdown(scorecard.totals(card)).strip(), scorecard.RULE]
        parts.append("See [each claim beside our result](scorecard.md), also as [CSV](scorecard.csv).")
        claims = [
            f"## {paper}\n\n{markdown(rows.drop(columns='paper'))}"
            for paper, rows in readable(card).groupby("paper", sort=False)
        ]
        write_text(folder / "scorecard.md", "\n".join(["# Scorecard\n\nStandard errors are in brackets.\n", *claims]))
    parts += [
        "## Made with",
        f"[These settings](config.yaml); {_commit()}numerics version {NUMERICS_VERSION}; {versions}.\n",
    ]
    write_text(folder / "README.md", "\n\n".join(parts))


def _commit() -> str:
    if not (ROOT / ".git").exists() or not shutil.which("git"):
        return ""
    found = subprocess.run(
        ["git", "rev-parse", "--short", "HEAD"], cwd=ROOT, capture_output=True, text=True, check=False
    )
    return f"commit {found.stdout.strip()}; " if found.returncode == 0 else ""
