"""Write and read Parquet files that carry their own provenance, and are whole or absent."""

import base64
import json
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from ofbm_core.errors import InputError
from ofbm_io.files import atomic

from ..sources import package_versions

FORMAT_VERSION = 4
NUMERICS_VERSION = 1  # it would rise if a seed stopped giving the same data
_KEY = b"ofbm"
_LONGEST_PLAIN = 2**20  # characters of settings. Readers refuse a footer of 100 MB, which a wide sweep would reach.


def write_parquet(
    path: str | Path,
    schema: pa.Schema,
    tables: Iterable[pa.Table],
    settings: dict[str, Any],
    rows_per_group: int | None = None,
) -> None:
    """Write the tables one after another, holding one at a time."""
    versions = {"format_version": FORMAT_VERSION, "numerics_version": NUMERICS_VERSION, "versions": package_versions()}
    text = json.dumps(settings)
    metadata: dict[str, Any] = versions | {"settings": settings}
    if len(text) > _LONGEST_PLAIN:
        compressed = zlib.compress(text.encode(), level=1)
        metadata["settings"] = base64.b64encode(compressed).decode()
    schema = schema.with_metadata({**(schema.metadata or {}), _KEY: json.dumps(metadata)})
    with (
        atomic(path) as temporary,
        pq.ParquetWriter(temporary, schema, compression="zstd", write_page_checksum=True) as file,
    ):
        for table in tables:
            file.write_table(table, rows_per_group)


def read_metadata(path: str | Path) -> dict[str, Any]:
    with opened(path) as (_, metadata):
        return metadata


@contextmanager
def opened(path: str | Path) -> Iterator[tuple[pq.ParquetFile, dict[str, Any]]]:
    """Yield the file and its metadata. Whatever goes wrong while it is read is put down to the file."""
    if not Path(path).exists():
        raise InputError(f"{path} does not exist. Check the folder's name, or run the study to create it.")
    try:
        with pq.ParquetFile(path, page_checksum_verification=True, thrift_string_size_limit=2**31 - 1) as file:
            metadata = json.loads(file.metadata.metadata[_KEY])
            if metadata["format_version"] > FORMAT_VERSION:
                raise InputError(f"{path} has format {metadata['format_version']}, from a later release. Upgrade ofbm.")
            if isinstance(metadata["settings"], str):
                metadata["settings"] = json.loads(zlib.decompress(base64.b64decode(metadata["settings"])))
            yield file, metadata
    except (InputError, MemoryError):
        raise
    except PermissionError:
        raise InputError(f"{path} cannot be read. Check its permissions.") from None
    except (pa.ArrowException, OSError, KeyError, TypeError, ValueError, zlib.error):
        raise InputError(
            f"{path} is damaged or incomplete. Delete that file and run again: it will be recomputed."
        ) from None
