"""Read a recording from a file, by its extension."""

import importlib
import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from types import ModuleType

import numpy as np

from ...errors import InputError, check_choice
from .frames import from_array, from_table
from .recording import Recording, check_size, chosen_columns, listed, unique_names
from .text import read_rows, read_text

MAX_FILE_BYTES = 8 * 2**30
MAX_XLSX_BYTES = 200 * 2**20
_FEWEST_SAMPLES = 16  # shorter variables and sheets hold settings, not data


@dataclass(frozen=True)
class Choice:
    """Which part of a file to read."""

    columns: Sequence[str] | None = None
    sheet: str | None = None
    decimal: str | None = None


def read_file(path: Path, choice: Choice) -> Recording:
    suffix = path.suffix.lower()
    if suffix in (".xls", ".ods", ".npz", ".gz", ".zip"):
        raise InputError(f"{suffix} files are not read. Unpack or save {path.name} as CSV, xlsx, Parquet or .npy.")
    if not path.is_file():
        raise InputError(f"{path} is not a file. Check its name and folder.")
    limit = MAX_XLSX_BYTES if suffix in (".xlsx", ".xlsm") else MAX_FILE_BYTES
    if path.stat().st_size > limit:
        raise InputError(
            f"{path} is larger than the limit of {limit / 2**20:,.0f} MiB. Save a part of it, as .npy or Parquet."
        )
    try:
        if suffix in _READERS:
            return _READERS[suffix](path, choice)
        return read_text(path, choice.columns, choice.decimal)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except MemoryError:
        raise
    except Exception as error:  # each library has its own errors for a damaged file
        raise InputError(
            f"{path} could not be read as {suffix or 'text'} ({error}). Check the file, or export it again."
        ) from error


def _extra(name: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise InputError(f"This format needs a library that is not installed. Run: pip install {name}") from None


def _pick(candidates: list[str], wanted: str | None, noun: str) -> str:
    if not candidates:
        raise InputError(f"It has no {noun} that holds a table of numbers.")
    if wanted is None and len(candidates) > 1:
        raise InputError(f"Several {noun}s hold data: {listed(candidates)}. Choose one with --{noun}.")
    check_choice(noun, wanted or candidates[0], candidates)
    return wanted or candidates[0]


def _xlsx(path: Path, choice: Choice) -> Recording:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # about styles and other features that hold no data
        book = _extra("openpyxl").load_workbook(path, read_only=True, data_only=True)
    try:
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs record a wrong size
        filled = [
            sheet.title
            for sheet in book.worksheets
            if sum(any(cell is not None for cell in row) for row in sheet.iter_rows(max_row=200, values_only=True))
            >= _FEWEST_SAMPLES
        ]
        rows = list(book[_pick(filled, choice.sheet, "sheet")].iter_rows(values_only=True))
    finally:
        book.close()
    return read_rows(rows, choice.columns, choice.decimal)


def _parquet(path: Path, choice: Choice) -> Recording:
    import pyarrow.parquet as pq

    with pq.ParquetFile(path) as file:
        check_size(file.metadata.num_rows, len(choice.columns or file.schema.names[1:]))
        table = file.read().to_pandas(split_blocks=True, self_destruct=True)
    return from_table(table, choice.columns)


def _npy(path: Path, choice: Choice) -> Recording:
    return from_array(np.load(path, mmap_mode="r", allow_pickle=False), choice.columns)


def _mat(path: Path, choice: Choice) -> Recording:
    from scipy import io

    def is_data(shape: tuple[int, ...]) -> bool:
        return 0 < len(shape) <= 2 and max(shape) >= _FEWEST_SAMPLES

    with path.open("rb") as file:
        start = file.read(520)
    if b"\x89HDF" in (start[:4], start[512:516]):
        h5py = _extra("h5py")
        with h5py.File(path) as file:
            found: list[str] = []
            file.visit(found.append)
            arrays = [name for name in found if isinstance(file[name], h5py.Dataset) and name[0] != "#"]
            arrays = [
                name for name in arrays if is_data(file[name].shape) and file[name].attrs.get("MATLAB_class") != b"char"
            ]
            dataset = file[_pick(arrays, choice.sheet, "variable")]
            check_size(dataset.size, 1)
            return from_array(dataset[()].T, choice.columns)  # HDF5 stores MATLAB's axes reversed
    shapes = {
        name: shape
        for name, shape, kind in io.whosmat(path)
        if is_data(shape) and kind not in ("char", "cell", "struct", "logical", "sparse")
    }
    name = _pick(list(shapes), choice.sheet, "variable")
    check_size(int(np.prod(shapes[name])), 1)
    return from_array(io.loadmat(path, variable_names=[name])[name], choice.columns)


def _edf(path: Path, choice: Choice) -> Recording:
    edfio = _extra("edfio")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        edf = (edfio.read_bdf if path.suffix.lower() == ".bdf" else edfio.read_edf)(path)
    if edf.reserved.endswith("+D") and not edf.is_continuous:
        raise InputError("The recording is discontinuous. Export one continuous part of it.")
    signals = dict(zip(unique_names([signal.label.strip(". ") for signal in edf.signals]), edf.signals, strict=True))
    names = list(signals)
    if choice.columns is not None:
        names = [names[k] for k in chosen_columns(names, [name.rstrip(".") for name in choice.columns])]
    usable = [name for name in names if choice.columns is not None or name.lower() != "status"]
    if not usable:
        raise InputError("It holds no signal.")
    rate = Counter(signals[name].sampling_frequency for name in usable).most_common(1)[0][0]
    kept = [name for name in usable if signals[name].sampling_frequency == rate]
    check_size(int(edf.duration * rate), len(kept))
    recording = Recording(
        [signals[name].data for name in kept], kept, rate, warnings=tuple(str(w.message) for w in caught)
    )
    if others := [name for name in names if name not in kept]:
        note = f"Left out, as triggers or not sampled at {rate:g} Hz: {listed(others)}."
        return replace(recording, warnings=(*recording.warnings, note))
    return recording


_READERS: dict[str, Callable[[Path, Choice], Recording]] = {
    ".xlsx": _xlsx,
    ".xlsm": _xlsx,
    ".parquet": _parquet,
    ".pq": _parquet,
    ".npy": _npy,
    ".mat": _mat,
    ".edf": _edf,
    ".bdf": _edf,
}
