"""Keep *receipts*, which list what a step wrote and what users' functions read. It is redone if either changes."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path

from ofbm_io.files import write_text

from ..digests import file_digest
from ..plugins.dependencies import Plugin

FilesRead = dict[str, dict[str, str]]  # for each plugin's path, the name and the digest of each file


@dataclass(frozen=True)
class Receipt:
    outputs: dict[str, str]  # the fingerprint of each file, by its path from the folder that holds the specs' folder
    read: FilesRead

    def find_altered(self, spec: Path) -> list[Path]:
        """Return the outputs that are gone, or are no longer as they were written."""
        folder = spec.parents[1]
        return [folder / name for name, then in self.outputs.items() if _fingerprint(folder / name) != then]

    def has_changed_input(self, plugins: Iterable[Plugin]) -> bool:
        for plugin in plugins:
            files = self.read.get(str(plugin.path), {})
            if any(plugin.digest_of(name) != then for name, then in files.items()):
                return True
        return False


def write_receipt(spec: Path, outputs: Iterable[str], read: FilesRead) -> None:
    """Write the receipt of the step that has this spec."""
    fingerprints = {name: _fingerprint(spec.parents[1] / name) for name in outputs}
    write_text(spec.with_suffix(".receipt"), json.dumps(asdict(Receipt(fingerprints, read))))


def read_receipt(spec: Path) -> Receipt | None:
    """Return the receipt of the step that has this spec, or None if there is no sound one."""
    try:
        saved = json.loads(spec.with_suffix(".receipt").read_bytes())
        return Receipt(dict(saved["outputs"]), {plugin: dict(files) for plugin, files in saved["read"].items()})
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return None


def files_read_by(plugins: Iterable[Plugin]) -> FilesRead:
    """Return what the plugins have read in this process, after checking that none of it changed meanwhile."""
    read = {}
    for plugin in plugins:
        plugin.check_inputs_unchanged()
        read[str(plugin.path)] = plugin.files()
    return read


def merge_files_read(records: Iterable[Mapping[str, Mapping[str, str]]]) -> FilesRead:
    merged: FilesRead = {}
    for record in records:
        for plugin, files in record.items():
            merged.setdefault(plugin, {}).update(files)
    return merged


def _fingerprint(path: Path) -> str:
    """Return a file's digest. A Parquet file may be huge, and has checksums of its own, so its size will do."""
    try:
        if path.suffix == ".parquet":
            return f"{path.stat().st_size} bytes"
        return file_digest(path)
    except OSError:
        return "absent"
