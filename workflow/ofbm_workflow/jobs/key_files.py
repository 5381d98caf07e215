"""Show Snakemake that a step's settings have changed, although the names of its outputs are fixed.

A batch has its key in its path. The tables, the figures and the report cannot, so each of their rules takes a *key
file* as an input, and leaves a copy of it among its outputs. For as long as that copy has today's key, the input is the
same file again. Otherwise it is a new file, which is newer than the outputs and unknown to Snakemake's records.
"""

import secrets
import shlex
from pathlib import Path
from typing import NamedTuple

from ofbm_core.errors import InputError
from ofbm_io.files import write_text

_FOLDER = Path(".snakemake/ofbm/keys")


class KeyFile(NamedTuple):
    path: str
    is_new: bool


def write_key_file(key: str, copy: Path, results: Path) -> KeyFile:
    """Make the key file of a step that leaves this copy in `results`. It holds its name, and is never rewritten."""
    kept = copy.read_text(encoding="utf-8", errors="replace") if copy.is_file() else ""
    kept_key, _, token = kept.partition("-")
    is_new = not (kept_key == key and token.isalnum())
    file = _FOLDER / (f"{key}-{secrets.token_hex(4)}" if is_new else kept)
    if not file.exists():
        write_text(file, file.name)
    if is_new and copy.exists() and copy.stat().st_mtime > file.stat().st_mtime:
        raise InputError(
            f"The files in {copy.parent} are dated in the future, so Snakemake cannot tell that they are out of date. "
            f"Date them now, with: find {shlex.quote(str(results))} -exec touch {{}} +"
        )
    return KeyFile(str(file), is_new)
