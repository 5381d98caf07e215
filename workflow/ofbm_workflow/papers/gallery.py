"""Keep a snapshot of full runs that is small enough to commit. Its verdicts come from the summaries that it holds."""

import json
import shutil
import subprocess
import tempfile
from dataclasses import asdict
from pathlib import Path

import pandas as pd

from ofbm_core.errors import InputError
from ofbm_recordings.output.files import write_text

from ..digests import NUMERICS_VERSION, package_versions
from ..paths import ROOT
from ..reporting.catalogue import OWN, Item
from ..reporting.overview import Section, sections_of
from .findings import Findings, is_judged
from .gallery_pages import write_pages

_ABOUT = "study.json"
_TABLES = ("summary.csv", "failures.csv", "contrasts.csv", "thresholds.csv")
_MOST_MATRICES = 100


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
            shutil.copytree(old / name, new / name)
        found = findings_of(new)
        found.write(new)
        write_pages(studies_of(new), found, new)
        if old.exists():
            old.rename(Path(scratch, "old"))
        new.rename(old)


def studies_of(gallery: Path) -> list[tuple[Section, str]]:
    """Each study, and what it was made with."""
    studies = []
    for path in sorted(gallery.glob(f"*/{_ABOUT}")):
        about = json.loads(path.read_text(encoding="utf-8"))
        made_with, about["items"] = about.pop("made_with"), [_item(item) for item in about["items"]]
        studies.append((Section(path.parent, **about), made_with))
    return studies


def _item(values: dict[str, str]) -> Item:
    """The second release told a table by its name."""
    is_table = values["set"] != OWN and values["name"].startswith("table")
    return Item(**{"kind": "table" if is_table else "figure"} | values)


def findings_of(gallery: Path) -> Findings:
    judged = (section for section, _ in studies_of(gallery) if is_judged(section))
    return Findings.of({s.name: pd.read_csv(s.folder / "summary.csv", low_memory=False) for s in judged})


def _copy_study(section: Section, folder: Path) -> None:
    for name in (*_TABLES, *(name for item in section.items for name in item.files)):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(section.folder / name, folder / name)
    # Hundreds of drawn matrices would swamp the snapshot, and the config gives them again.
    few = len(list(section.folder.glob("inputs/matrices/*.csv"))) <= _MOST_MATRICES
    left_out = shutil.ignore_patterns("__pycache__", ".*", *["matrices"] * (not few))
    shutil.copytree(section.folder / "inputs", folder / "inputs", ignore=left_out)
    if few:
        shutil.copy(section.folder / "matrices.csv", folder)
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
