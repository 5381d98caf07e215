"""Key the project's own code. Each step's code is keyed whole, so nobody works out what an edit can reach."""

from collections.abc import Iterable, Mapping
from functools import cache
from importlib.metadata import version
from pathlib import Path

import ofbm_core

from .digests import digest, file_digest
from .paths import PACKAGE, WORKFLOW

_CORE = Path(ofbm_core.__file__).parent
_IO = _CORE.with_name("ofbm_io")
_RECORDINGS = _CORE.with_name("ofbm_recordings")
OWN_PACKAGES = (_CORE, _IO, _RECORDINGS, PACKAGE)
NUMERICAL_LIBRARIES = ("numpy", "scipy", "pywavelets", "numba", "diptest", "pandas")

_SIMULATION = (
    _CORE,
    _IO,
    _RECORDINGS,
    PACKAGE / "methods",
    PACKAGE / "simulation",
    PACKAGE / "config/settings.py",  # the seeds and the random matrices
    PACKAGE / "digests.py",
)
_ONLY_REPORTS = (
    _CORE / "_version.py",
    _CORE / "plots.py",
    _IO / "pages.py",
    _IO / "style.py",
    _IO / "templates",
    _RECORDINGS / "page.py",
    _RECORDINGS / "plots",
    _RECORDINGS / "templates",
)


@cache
def package_versions() -> dict[str, str]:
    return {"ofbm": ofbm_core.__version__} | {name: version(name) for name in (*NUMERICAL_LIBRARIES, "pyarrow")}


def simulation_files() -> list[str]:
    """Return the source of the mathematics, the methods and the simulation."""
    return sorted(set(_list_files(_SIMULATION)) - set(_list_files(_ONLY_REPORTS)))


def simulation_code(versions: Mapping[str, str]) -> str:
    """Return the key of all code that a built-in method's values rest on, given the jobs' libraries."""
    sources = [file_digest(file) for file in simulation_files()]
    return digest([sources, [versions[name] for name in NUMERICAL_LIBRARIES]])


@cache
def aggregation_code() -> str:
    return _digest_text(PACKAGE / name for name in ("aggregation", "config", "store", "montecarlo.py"))


@cache
def reporting_code() -> str:
    sources = [PACKAGE / "reporting", PACKAGE / "papers", PACKAGE / "study_results.py", _IO, WORKFLOW / "published"]
    return digest([_digest_text(sources), version("matplotlib"), version("seaborn")])


def _digest_text(sources: Iterable[Path]) -> str:
    """Return a digest in which docstrings count too, since some are captions."""
    return digest([Path(file).read_text(encoding="utf-8") for file in _list_files(sources)])


def _list_files(sources: Iterable[Path]) -> list[str]:
    files = [file for source in sources for file in (source, *source.rglob("[!.]*"))]
    return sorted(str(file) for file in files if file.suffix in (".py", ".html", ".yaml"))
