"""Describe all that a study's figures and tables, and the report, depend on besides the results."""

import json
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from itertools import chain
from pathlib import Path
from typing import Any

from ..config.expand import TAKEN_NAMES
from ..config.studies import QUICK_FOLDER, Project
from ..digests import digest, reporting_code
from ..methods.seam import Method, built_in
from ..plugins.files import describe_folders
from ..store.tables import SCORECARD
from .catalogue import STANDARD, Item, entry_of, function_of, functions_of, items_of

SPECS = ".specs"
FOOTNOTES = f"{SPECS}/footnotes.json"  # in a study's folder: what its figures leave to their captions
_OUR_SUFFIXES = (".png", ".pdf", ".csv", ".md", ".tex")


def figures_spec(project: Project, name: str) -> dict[str, Any]:
    study = project.studies[name]
    outputs = []
    methods = []
    for item in items_of(study):
        entry = entry_of(study, item)
        style = study.style.updated(entry) if entry else study.style
        output: dict[str, Any] = {"item": vars(item), "style": dict(style)}
        if entry and not entry.use:
            output["declared"] = entry.model_dump(exclude_unset=True)
        else:
            if entry:
                method, parameters = function_of(study, item.kind, entry)
            else:
                method = functions_of(item.set)[item.name]
                parameters = {}
            output |= {"function": method.name, "parameters": parameters}
            if method.plugin:
                output["source"] = method.plugin.loaded(method.name)
            else:
                output["set"] = STANDARD if entry else item.set
            methods.append(method)
        outputs.append(output)
    return {
        "outputs": outputs,
        "components": study.components,
        "printed": [asdict(row) for row in study.printed],
        "colours": _colours(project.method_names),
        "code": digest([reporting_code(), _matplotlibrc()]),
        "surroundings": describe_surroundings(project, methods),
    }


def describe_surroundings(project: Project, methods: Sequence[Method]) -> str | None:
    """Return a digest of all files that the users' functions among these might read, or None if there are none such.

    Those are the files in and below a plugin's folder and the working folder. The results are left out, since a run
    changes them, and so are the config and the plugins, whose edits are followed more closely.
    """
    folders = [method.plugin.folder for method in methods if method.plugin]
    if not folders:
        return None
    names = (*TAKEN_NAMES, QUICK_FOLDER, *project.values["studies"])  # in case the results lie in such a folder itself
    results = [project.results_dir, *(project.results_dir / name for name in names)]
    followed = [*project.config_files, *(plugin.path for plugin in project.plugins)]
    return describe_folders([Path(), *folders], ignored=results + followed)


def report_spec(project: Project) -> dict[str, Any]:
    return {
        "studies": {name: [vars(item) for item in items_of(study)] for name, study in project.studies.items()},
        "others": sorted(set(project.values["studies"]) - set(project.studies)),
        "code": reporting_code(),
    }


def drawn_before(folder: Path) -> list[Path]:
    """Return the figures and tables that an earlier run made for a study. A user's own files are not among them."""
    stems = {path.name.replace("-", "/", 1) for path in folder.glob(".stamps/*-*")}  # as the second release kept them
    scorecards = []
    with suppress(OSError, ValueError, LookupError, TypeError):
        spec = json.loads((folder / SPECS / "figures.json").read_bytes())
        items = [Item(**each["item"]) for each in spec["outputs"]]
        stems = {f"{item.kind}s/{item.name}" for item in items}
        scorecards = [folder / SCORECARD] if spec.get("printed") else []
    drawn = []
    for path in chain(folder.glob("figures/*"), folder.glob("tables/*")):
        if f"{path.parent.name}/{path.stem}" in stems and path.suffix in _OUR_SUFFIXES:
            drawn.append(path)
    return drawn + scorecards


def _colours(names: Sequence[str]) -> dict[str, int]:
    """Return each method's place in the palette: its own if it is built in, and otherwise one for the config."""
    fixed = {name: method.colour for (_, name), method in built_in().items() if method.colour is not None}
    others = [name for name in names if name not in fixed]
    return fixed | {name: place for place, name in enumerate(others, max(fixed.values()) + 1)}


def _matplotlibrc() -> list[str]:
    """Read every file that matplotlib might take its settings from. Asking it would mean importing it."""
    named = os.getenv("MATPLOTLIBRC", ".")
    home = Path(os.path.expanduser("~"))
    folders = [".", named, os.getenv("MPLCONFIGDIR", "."), home / ".matplotlib"]
    folders.append(Path(os.getenv("XDG_CONFIG_HOME") or home / ".config", "matplotlib"))
    files = [Path(named), *(Path(str(folder), "matplotlibrc") for folder in folders)]
    return sorted({file.read_text(encoding="latin-1") for file in files if os.path.isfile(file)})
