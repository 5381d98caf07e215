"""Parquet files that carry their own provenance, and are whole or absent."""

import json
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from ofbm_core.errors import InputError
from ofbm_core.files import atomic

from .settings import NUMERICS_VERSION

FORMAT_VERSION = 1
_KEY = b"ofbm"


def write_parquet(path: str | Path, table: pa.Table, settings: dict[str, Any]) -> None:
    metadata = {
        "format_version": FORMAT_VERSION,
        "numerics_version": NUMERICS_VERSION,
        "versions": package_versions(),
        "settings": settings,
    }
    table = table.replace_schema_metadata({**(table.schema.metadata or {}), _KEY: json.dumps(metadata)})
    with atomic(path) as temporary:
        pq.write_table(table, temporary, compression="zstd", write_page_checksum=True)


def read_parquet(path: str | Path) -> tuple[pa.Table, dict[str, Any]]:
    """The table and its metadata."""
    if not Path(path).exists():
        raise InputError(f"{path} does not exist. Check the folder's name, or run the study to create it.")
    try:
        with pq.ParquetFile(path, page_checksum_verification=True) as file:
            table = file.read(use_threads=False)
        metadata = json.loads(table.schema.metadata[_KEY])
    except PermissionError:
        raise InputError(f"{path} cannot be read. Check its permissions.") from None
    except (pa.ArrowException, OSError, KeyError, TypeError, ValueError):
        raise InputError(
            f"{path} is damaged or incomplete. Delete that file and run again: it will be recomputed."
        ) from None
    if metadata["format_version"] > FORMAT_VERSION:
        raise InputError(f"{path} has format {metadata['format_version']}, from a later release. Upgrade ofbm.")
    return table, metadata


@cache
def package_versions() -> dict[str, str]:
    return {name: version(name) for name in ("ofbm", "numpy", "scipy", "pywavelets", "numba", "pyarrow", "diptest")}
