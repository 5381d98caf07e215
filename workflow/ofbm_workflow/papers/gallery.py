"""Keep a snapshot of full runs that is small enough to commit. Its judgements come from the summaries that it holds."""

import json
import shutil
import subprocess
import tempfile
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd

from ofbm_core.errors import InputError
from ofbm_io.files import write_text

from ..paths import ROOT
from ..reporting.catalogue import Item
from ..reporting.overview import Section, sections_of
from ..sources import package_versions
from ..store.parquet import NUMERICS_VERSION, read_metadata
from . import PAPERS
from .additions import rename_variations, with_names
from .findings import Findings, is_judged
from .gallery_pages import write_pages

_ABOUT = "study.json"
_TABLES = ("summary.csv", "failures.csv", "contrasts.csv", "thresholds.csv", "scorecard.csv")


def write_gallery(settings: dict[str, Any]) -> None:
    """Refresh the report's studies, and carry over the config's others. A failure leaves the old gallery whole."""
    results = Path(settings["folder"])
    old = results / "gallery"
    with tempfile.TemporaryDirectory(dir=results, prefix=".gallery-") as scratch:
        new = Path(scratch, "new")
        for section in sections_of(settings):
            _copy_study(section, new / section.name)
        for name in settings["others"]:
            if (old / name).is_dir():
                _carry_over(old / name, new / name)
        found = findings_of(new)
        found.write(new)
        write_pages(studies_of(new), found, new)
        if old.exists():
            old.rename(Path(scratch, "old"))
        new.rename(old)


def studies_of(gallery: Path) -> list[tuple[Section, str]]:
    """Read each study, and what it was made with."""
    return [_read_study(path.parent) for path in sorted(gallery.glob(f"*/{_ABOUT}"))]


def findings_of(gallery: Path) -> Findings:
    summaries = {}
    for section, _ in studies_of(gallery):
        if is_judged(section):
            summary = pd.read_csv(section.folder / "summary.csv", low_memory=False)
            about = json.loads((section.folder / _ABOUT).read_text(encoding="utf-8"))
            summaries[section.name] = with_names(summary, dict(about.get("renamed", ())))
    return Findings.of(summaries)


def _read_study(folder: Path) -> tuple[Section, str]:
    about = json.loads((folder / _ABOUT).read_text(encoding="utf-8"))
    made_with = about.pop("made_with")
    about.pop("renamed", None)
    about["items"] = [Item(**item) for item in about["items"]]
    return Section(folder, **about), made_with


def _carry_over(old: Path, new: Path) -> None:
    outdated = InputError(f"{old} is from an older release. Refresh it too, or delete it.")
    try:
        section, _ = _read_study(old)
    except (FileNotFoundError, TypeError):
        raise outdated from None
    if old.name in PAPERS and "is_share" not in pd.read_csv(old / "summary.csv", nrows=0):
        raise outdated
    _copy_files(section, new)
    shutil.copy(old / _ABOUT, new)


def _has_rows(table: Path) -> bool:
    return table.exists() and table.read_bytes().count(b"\n") > 1


def _copy_files(section: Section, folder: Path) -> None:
    """Copy what a reader opens, and what a claim rests on. The config gives the rest again."""
    shown = [item.files[-1] if item.is_table else item.files[0] for item in section.items]
    inputs = [f"inputs/{path.name}" for path in section.folder.glob("inputs/[!.]*") if path.is_file()]
    tables = [name for name in _TABLES if _has_rows(section.folder / name)]
    for name in (*tables, *shown, *inputs):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(section.folder / name, folder / name)


def _copy_study(section: Section, folder: Path) -> None:
    _copy_files(section, folder)
    versions = ", ".join(f"{name} {version}" for name, version in package_versions().items())
    about = asdict(section) | {"made_with": f"{_commit()}numerics version {NUMERICS_VERSION}; {versions}"}
    del about["folder"]
    if section.name in PAPERS:
        cells = read_metadata(section.folder / "cells.parquet")["settings"]["cells"]
        about["renamed"] = list(rename_variations(section.name, cells).items())
    write_text(folder / _ABOUT, json.dumps(about, indent=1, ensure_ascii=False) + "\n")


def _commit() -> str:
    if not (ROOT / ".git").exists() or not shutil.which("git"):
        return ""
    found = subprocess.run(
        ["git", "rev-parse", "--short", "HEAD"], cwd=ROOT, capture_output=True, text=True, check=False
    )
    return f"commit {found.stdout.strip()}; " if found.returncode == 0 else ""
