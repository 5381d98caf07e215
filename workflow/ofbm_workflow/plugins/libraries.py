"""Key the installed libraries that a plugin imports, and those that they need in turn."""

import json
import re
from collections.abc import Iterable
from functools import cache
from importlib import metadata
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

from ..digests import digest, file_digest
from ..sources import NUMERICAL_LIBRARIES

_KEYED_WITH_OUR_CODE = {"ofbm", *NUMERICAL_LIBRARIES}


def find_libraries(module: str) -> set[str]:
    """Return the names of the libraries that provide this module, with all that those require."""
    waiting = _providers_of(module)
    found = set()
    while waiting:
        name = re.sub(r"[-_.]+", "-", waiting.pop()).lower()
        library = _installed(name)
        if library and name not in found and name not in _KEYED_WITH_OUR_CODE:
            found.add(name)
            required = [text for text in library.requires or () if not re.search(r"\bextra *==", text)]
            waiting += [re.split(r"[^\w.-]", text, maxsplit=1)[0] for text in required]
    return found


def key_libraries(names: Iterable[str]) -> dict[str, str]:
    """Return the digest of each of these libraries that is installed."""
    libraries = {name: _installed(name) for name in names}
    return {name: _library_digest(library) for name, library in libraries.items() if library}


def has_record(module: str) -> bool:
    """Return whether the installer of this module has left a list of its files."""
    libraries = filter(None, map(_installed, _providers_of(module)))
    return any(library.read_text("RECORD") for library in libraries)


def _installed(name: str) -> metadata.Distribution | None:
    return next(iter(metadata.distributions(name=name)), None)


def _library_digest(library: metadata.Distribution) -> str:
    """Return a digest of a library's version and its files, which tells two installations of one version apart."""
    hashes = []
    for line in (library.read_text("RECORD") or "").splitlines():
        is_content = not line.startswith("..") and ".dist-info/" not in line  # the rest differs between environments
        if is_content and "sha256=" in line:
            hashes.append(line)
    return digest([library.version, sorted(hashes), [file_digest(str(file)) for file in _editable_sources(library)]])


def _editable_sources(library: metadata.Distribution) -> list[Path]:
    """Return the source of a library that is installed from a folder in which it is being edited."""
    origin = json.loads(library.read_text("direct_url.json") or "{}")
    if not origin.get("dir_info", {}).get("editable"):
        return []
    folder = Path(url2pathname(urlsplit(origin["url"]).path))
    package = library.name.replace("-", "_").lower()
    patterns = (f"{package}.py", f"{package}/**/*.py", "src/**/*.py")
    return sorted(file for pattern in patterns for file in folder.glob(pattern))


def _providers_of(module: str) -> list[str]:
    return [module] if _installed(module) else list(_all_providers().get(module, ()))


_all_providers = cache(metadata.packages_distributions)  # slow, and needed only for such as sklearn
