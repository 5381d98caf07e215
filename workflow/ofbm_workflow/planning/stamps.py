"""Stamps tell whether a study's tables, a figure or the report are up to date, whatever the files' dates.

A step ends by writing the digest of all that its outputs depend on. If today's digest differs, the step runs again.
"""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..config.studies import Study
from ..digests import aggregation_code, digest, reporting_code


@dataclass(frozen=True)
class Stamp:
    path: Path
    digest: str

    @property
    def holds(self) -> bool:
        return self.path.is_file() and self.path.read_text(encoding="utf-8") == self.digest

    @property
    def pair(self) -> tuple[str, str]:
        return str(self.path), self.digest


def tables_stamp(study: Study, folder: Path) -> Stamp:
    inputs = {name: data.decode("latin-1") for name, data in study.inputs.items()}
    return Stamp(folder / ".stamps" / "study", digest([aggregation_code(), study.metadata, inputs]))


def drawn_stamp(path: Path, sources: list[Stamp], work: Any) -> Stamp:
    return Stamp(path, digest([[stamp.digest for stamp in sources], work, reporting_code(), _matplotlibrc()]))


def _matplotlibrc() -> list[str]:
    """Every file that matplotlib might take its settings from. Asking it would mean importing it."""
    named, home = os.getenv("MATPLOTLIBRC", "."), Path(os.path.expanduser("~"))
    folders = [".", named, os.getenv("MPLCONFIGDIR", "."), home / ".matplotlib"]
    folders.append(Path(os.getenv("XDG_CONFIG_HOME") or home / ".config", "matplotlib"))
    files = [Path(named), *(Path(str(folder), "matplotlibrc") for folder in folders)]
    return sorted({file.read_text(encoding="latin-1") for file in files if os.path.isfile(file)})
