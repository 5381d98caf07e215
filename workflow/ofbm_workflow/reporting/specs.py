"""All that a study's figures and tables, and the report, depend on besides the results."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..config.expand import REPORT_FILES as REPORT_FILES
from ..config.studies import Project
from ..digests import digest, reporting_code
from ..paths import GALLERY
from .catalogue import PAPERS, SETS, Item, colours_of, items_of

SPECS = ".specs"


def figures_spec(project: Project, name: str) -> dict[str, Any]:
    study, items = project.studies[name], []
    for item in items_of(study):
        figure = study.figures[item.name] if item.set == "declared" else None
        style = study.style.updated(figure) if figure else study.style
        items.append({"item": vars(item), "style": dict(style), "figure": figure and dict(figure)})
    return {
        "items": items,
        "colours": colours_of(project.method_names),
        "code": digest([reporting_code(), _matplotlibrc()]),
    }


def report_spec(project: Project) -> dict[str, Any]:
    studies = sorted(project.studies.values(), key=lambda study: list(SETS).index(study.outputs))
    gallery = None  # the committed conclusions, for a report that cannot reach its own
    if set(PAPERS) & set(project.studies) and (file := GALLERY / "conclusions.csv").is_file():
        link = Path(os.path.relpath(GALLERY / "README.md", project.output_dir)).as_posix()
        gallery = {"link": link, "conclusions": file.read_text(encoding="utf-8")}
    return {
        "studies": {study.name: [vars(item) for item in items_of(study)] for study in studies},
        "others": sorted(set(project.values["studies"]) - set(project.studies)),
        "gallery": gallery,
        "code": reporting_code(),
    }


def drawn_before(folder: Path) -> list[Path]:
    """The figures and tables that an earlier run made for a study. A user's own files are not among them."""
    names = {path.name.replace("-", "/", 1) for path in folder.glob(".stamps/*-*")}  # as the second release kept them
    with suppress(OSError, ValueError, LookupError, TypeError):
        items = [Item(**each["item"]) for each in json.loads((folder / SPECS / "figures.json").read_bytes())["items"]]
        names = {f"{item.folder}/{item.name}" for item in items}
    files = (path for kind in ("figures", "tables") for path in folder.glob(f"{kind}/*"))
    ours = (".png", ".pdf", ".csv", ".md", ".tex")
    return [path for path in files if f"{path.parent.name}/{path.stem}" in names and path.suffix in ours]


def _matplotlibrc() -> list[str]:
    """Every file that matplotlib might take its settings from. Asking it would mean importing it."""
    named, home = os.getenv("MATPLOTLIBRC", "."), Path(os.path.expanduser("~"))
    folders = [".", named, os.getenv("MPLCONFIGDIR", "."), home / ".matplotlib"]
    folders.append(Path(os.getenv("XDG_CONFIG_HOME") or home / ".config", "matplotlib"))
    files = [Path(named), *(Path(str(folder), "matplotlibrc") for folder in folders)]
    return sorted({file.read_text(encoding="latin-1") for file in files if os.path.isfile(file)})
