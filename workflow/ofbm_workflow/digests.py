"""Make short digests of values, and of the source code that computes results."""

import hashlib
import json
from collections.abc import Iterable
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import ofbm_core
import ofbm_io

from .paths import PACKAGE, WORKFLOW

# Raising this sets the whole store aside. A method's own `revision` does that for its results alone.
NUMERICS_VERSION = 1
_CORE = Path(ofbm_core.__file__).parent
_IO = Path(ofbm_io.__file__).parent
_RECORDINGS = _CORE.with_name("ofbm_recordings")
OWN_PACKAGES = (_CORE, _IO, _RECORDINGS, PACKAGE)
# The libraries behind our own values: each module, and its distribution.
CHECKED_BY_REPLAY = {"numpy": "numpy", "scipy": "scipy", "pywt": "pywavelets", "numba": "numba", "diptest": "diptest"}


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]


@cache
def package_versions() -> dict[str, str]:
    return {"ofbm": ofbm_core.__version__} | {name: version(name) for name in (*CHECKED_BY_REPLAY.values(), "pyarrow")}


@cache
def simulation_code() -> str:
    """Return a digest of our source that could alter a stored value, and one of the libraries that it calls."""
    sources = [_CORE, _IO, _RECORDINGS, *(PACKAGE / name for name in ("config", "methods", "plugins", "simulation"))]
    libraries = [version(name) for name in (*CHECKED_BY_REPLAY.values(), "pandas")]
    return f"{_content(sources)}-{digest(libraries)}"


def source_of(code: str) -> str:
    """Return the part of `simulation_code` that the planner shares with jobs that have other libraries."""
    return code.partition("-")[0]


@cache
def aggregation_code() -> str:
    return digest([simulation_code(), _content(PACKAGE / name for name in ("aggregation", "store", "montecarlo.py"))])


@cache
def reporting_code() -> str:
    sources = [PACKAGE / "reporting", PACKAGE / "papers", _IO, WORKFLOW / "published"]
    sources.append(PACKAGE / "study_results.py")
    return digest([_content(sources), version("matplotlib"), version("seaborn")])


def _content(sources: Iterable[Path]) -> str:
    files = [file for source in sources for file in (source, *source.rglob("*"))]
    kept = (file for file in files if file.suffix in (".py", ".html", ".yaml") and file.is_file())
    return digest(sorted(file.read_text(encoding="utf-8") for file in kept))
