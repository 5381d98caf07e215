"""Short names for content: of values, and of the source code that computes results."""

import hashlib
import json
from collections.abc import Iterable
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import ofbm_core

from .paths import PACKAGE, WORKFLOW

# Raise this when a change alters only some replicates' values, which a replay could miss.
NUMERICS_VERSION = 1
_CORE = Path(ofbm_core.__file__).parent
_RECORDINGS = _CORE.with_name("ofbm_recordings")
_LIBRARIES = ("numpy", "scipy", "pywavelets", "numba", "diptest")


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


@cache
def package_versions() -> dict[str, str]:
    return {"ofbm": ofbm_core.__version__} | {name: version(name) for name in (*_LIBRARIES, "pyarrow")}


@cache
def simulation_code() -> str:
    """Everything of ours that could alter a stored value, and the libraries that it calls."""
    analysis = [_RECORDINGS / name for name in ("analysis", "reading", "run.py")]  # for the method `verdict`
    sources = [_CORE, *analysis, *(PACKAGE / name for name in ("config", "methods", "simulation"))]
    return digest([_content(sources), [package_versions()[name] for name in _LIBRARIES]])


@cache
def aggregation_code() -> str:
    sources = [_RECORDINGS / "output", *(PACKAGE / name for name in ("aggregation", "store", "montecarlo.py"))]
    return digest([simulation_code(), _content(sources)])


@cache
def reporting_code() -> str:
    return _content([PACKAGE / "reporting", WORKFLOW / "captions", WORKFLOW / "published"])


def _content(sources: Iterable[Path]) -> str:
    files = [file for source in sources for file in (source, *source.rglob("*"))]
    kept = (file for file in files if file.suffix in (".py", ".html", ".rst", ".yaml") and file.is_file())
    return digest(sorted(file.read_text(encoding="utf-8") for file in kept))
