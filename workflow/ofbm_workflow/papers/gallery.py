"""Keep a snapshot of full runs that is small enough to commit. Its judgements come from the summaries that it holds."""

import json
import shutil
import subprocess
import tempfile
from dataclasses import asdict
from pathlib import Path

import pandas as pd

from ofbm_core.errors import InputError
from ofbm_io.files import write_text

from ..digests import NUMERICS_VERSION, package_versions
from ..paths import ROOT
from ..reporting.catalogue import OWN, Item
from ..reporting.overview import Section, sections_of
from .findings import Findings, is_judged
from .gallery_pages import write_pages

_ABOUT = "study.json"
_TABLES = ("summary.csv", "failures.csv", "contrasts.csv", "thresholds.csv", "scorecard.csv")


def write_gallery(spec: Path) -> None:
    """Refresh the report's studies, and carry over the config's others. A failure leaves the old gallery whole."""
    sections, results, kept = sections_of(spec), spec.parents[1], json.loads(spec.read_bytes())["others"]
    old = results / "gallery"
    with tempfile.TemporaryDirectory(dir=results, prefix=".gallery-") as scratch:
        new = Path(scratch, "new")
        for section in sections:
            _copy_study(section, new / section.name)
        for name in (name for name in kept if (old / name).is_dir()):
            if not (old / name / _ABOUT).is_file():
                raise InputError(f"{old / name} is from an older release. Refresh it too, or delete it.")
            _copy_files(_study(old / name)[0], new / name)
            shutil.copy(old / name / _ABOUT, new / name)
        found = findings_of(new)
        found.write(new)
        write_pages(studies_of(new), found, new)
        if old.exists():
            old.rename(Path(scratch, "old"))
        new.rename(old)


def studies_of(gallery: Path) -> list[tuple[Section, str]]:
    """Each study, and what it was made with."""
    return [_study(path.parent) for path in sorted(gallery.glob(f"*/{_ABOUT}"))]


def _study(folder: Path) -> tuple[Section, str]:
    about = json.loads((folder / _ABOUT).read_text(encoding="utf-8"))
    made_with, about["items"] = about.pop("made_with"), [_item(item) for item in about["items"]]
    return Section(folder, **about), made_with


def _item(values: dict[str, str]) -> Item:
    """The second release told a table by its name."""
    is_table = values["set"] != OWN and values["name"].startswith("table")
    return Item(**{"kind": "table" if is_table else "figure"} | values)


def findings_of(gallery: Path) -> Findings:
    judged = (section for section, _ in studies_of(gallery) if is_judged(section))
    return Findings.of({s.name: pd.read_csv(s.folder / "summary.csv", low_memory=False) for s in judged})


def _copy_files(section: Section, folder: Path) -> None:
    """What a reader opens, and what a claim rests on. The config gives the rest again."""
    shown = [item.files[-1] if item.is_table else item.files[0] for item in section.items]
    inputs = [f"inputs/{path.name}" for path in section.folder.glob("inputs/[!.]*") if path.is_file()]
    tables = [
        name for name in _TABLES if (path := section.folder / name).exists() and path.read_bytes().count(b"\n") > 1
    ]
    for name in (*tables, *shown, *inputs):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(section.folder / name, folder / name)


def _copy_study(section: Section, folder: Path) -> None:
    _copy_files(section, folder)
    versions = ", ".join(f"{name} {version}" for name, version in package_versions().items())
    about = asdict(section) | {"made_with": f"{_commit()}numerics version {NUMERICS_VERSION}; {versions}"}
    del about["folder"]
    write_text(folder / _ABOUT, json.dumps(about, indent=1, ensure_ascii=False) + "\n")


def _commit() -> str:
    if not (ROOT / ".git").exists() or not shutil.which("git"):
        return ""
    found = subprocess.run(
        ["git", "rev-parse", "--short", "HEAD"], cwd=ROOT, capture_output=True, text=True, check=False
    )
    return f"commit {found.stdout.strip()}; " if found.returncode == 0 else ""
