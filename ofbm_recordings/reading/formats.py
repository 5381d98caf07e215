"""Read a recording from a file, whose format is known by its first bytes."""

import bz2
import gzip
import lzma
import re
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ofbm_core.errors import InputError

from .frames import from_array, from_table
from .matlab import read_matlab
from .recording import Choice, Recording, check_size, listed
from .sheets import read_xlsx
from .signals import read_edf, read_with_mne
from .text import read_text

MAX_FILE_BYTES = 8 * 2**30
MAX_XLSX_BYTES = 200 * 2**20
_START_BYTES = 520  # which hold every format's mark
_PART_BYTES = 2**24  # that are unpacked at a time
_ZIP_MARK = b"PK\x03\x04"
_UNPACKERS: dict[bytes, Callable[[Path], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh[1-9]1AY": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_PARTS = {".eeg": ".vhdr", ".vmrk": ".vhdr", ".fdt": ".set"}  # files that are read through another one


def read_file(path: Path, choice: Choice) -> Recording:
    if not path.is_file():
        raise InputError(f"{path} is not a file. Check its name and folder.")
    try:
        return _read(path, choice)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except MemoryError:
        raise
    except Exception as error:  # each library has its own errors for a damaged file
        raise InputError(f"{path} could not be read ({error}). Check the file, or export it again.") from error


def _read(path: Path, choice: Choice, *, unpacked: bool = False) -> Recording:
    _check_bytes(path.stat().st_size, MAX_FILE_BYTES)
    with path.open("rb") as file:
        start = file.read(_START_BYTES)
    suffix = path.suffix.lower()
    if suffix in _PARTS and path.with_suffix(_PARTS[suffix]).is_file():
        raise InputError(f"This is one part of a recording. Give its header, {path.stem}{_PARTS[suffix]}, instead.")
    if suffix == ".set" and start.startswith(b"MATLAB"):  # nothing else tells EEGLAB's files from other MATLAB ones
        return read_with_mne("eeglab", path, choice)
    if start.startswith(_ZIP_MARK):
        return _read_archive(path, choice, unpacked)
    for mark, open_packed in _UNPACKERS.items():
        if re.match(mark, start) and not unpacked:
            return _unpack(open_packed(path), Path(path.stem).suffix, choice)
    for mark, reader in _READERS.items():
        if re.match(mark, start, re.DOTALL):
            return reader(path, choice)
    if suffix == ".mat" and 0 in start[:4]:  # version 4 has no mark of its own
        return read_matlab(path, choice)
    return read_text(path, choice)


def _read_archive(path: Path, choice: Choice, unpacked: bool) -> Recording:
    """Read a zip file, which is a workbook or holds a single file."""
    with zipfile.ZipFile(path) as archive:
        names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
        if "xl/workbook.xml" in names:
            _check_bytes(path.stat().st_size, MAX_XLSX_BYTES)
            return read_xlsx(path, choice)
        if len(names) != 1 or unpacked:
            raise InputError(f"It is an archive of {listed(names)}. Unpack it, or save the table as CSV or xlsx.")
        return _unpack(archive.open(names[0]), Path(names[0]).suffix, choice)


def _unpack(packed: Any, suffix: str, choice: Choice) -> Recording:
    with tempfile.TemporaryDirectory() as folder, packed:
        path = Path(folder, f"unpacked{suffix}")
        with path.open("wb") as file:
            while part := packed.read(_PART_BYTES):
                _check_bytes(file.tell() + len(part), MAX_FILE_BYTES)
                file.write(part)
        return _read(path, choice, unpacked=True)


def _check_bytes(size: int, limit: int) -> None:
    if size > limit:
        raise InputError(f"It is larger than the limit of {limit / 2**20:,.0f} MiB. Save a part, as .npy or Parquet.")


def _read_parquet(path: Path, choice: Choice) -> Recording:
    import pyarrow.parquet as pq

    with pq.ParquetFile(path) as file:
        check_size(file.metadata.num_rows, len(choice.columns or file.schema.names[1:]))
        table = file.read().to_pandas(split_blocks=True, self_destruct=True)
    return from_table(table, choice)


def _read_npy(path: Path, choice: Choice) -> Recording:
    return from_array(np.load(path, mmap_mode="r", allow_pickle=False), choice)


def _refuse_old_workbook(path: Path, choice: Choice) -> Recording:
    raise InputError("The old Excel format, xls, is not read. Save the sheet as xlsx or CSV.")


_READERS: dict[bytes, Callable[[Path, Choice], Recording]] = {
    rb"PAR1\x15": _read_parquet,
    b"\x93NUMPY": _read_npy,
    rb"MATLAB .{116}.[\x00-\x02]{2}(IM|MI)|(.{512})?\x89HDF": read_matlab,
    rb"0 {7}[^\n]{160}[\d .:/-]{16}\d|\xffBIOSEMI": read_edf,
    b"\x00\x00\x00\x64\x00\x00\x00\x1f": lambda path, choice: read_with_mne("fif", path, choice),
    rb".{0,3}Brain ?Vision[^\n]* Header File": lambda path, choice: read_with_mne("brainvision", path, choice),
    b"\xd0\xcf\x11\xe0": _refuse_old_workbook,
}
