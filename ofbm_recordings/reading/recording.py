"""A recording as it was read, what to read of it, and the limits on its size."""

import importlib
from collections.abc import Sequence
from dataclasses import dataclass
from types import ModuleType

from ofbm_core._types import Bools, Floats
from ofbm_core.errors import InputError, check_choice, suggestion
from ofbm_core.limits import MAX_COMPONENTS, check_memory

MAX_VALUES = 2**29
FEWEST_SAMPLES = 16  # shorter variables and sheets hold settings, not data
NO_TIME = "none"


@dataclass(frozen=True)
class Choice:
    """Which part of the data to read, and how."""

    columns: Sequence[str] | None = None
    sheet: str | None = None
    decimal: str | None = None
    time_column: str | None = None  # or NO_TIME
    na_values: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Recording:
    """Samples, oldest first. A missing value is NaN."""

    values: list[Floats]  # one array for each channel, so that a large recording is never copied whole
    names: list[str]
    rate: float | None = None  # Hz
    rows: Sequence[int] | None = None  # each sample's row in the file, if not its position counted from 1
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    gaps: Bools | None = None  # samples that the data themselves mark as unusable
    borders: Bools | None = None  # those gaps that are no samples, but were put between segments


def library(name: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise InputError(f"This format needs a library that is not installed. Run: pip install {name}") from None


def pick(candidates: list[str], wanted: str | None, noun: str) -> str:
    if not candidates:
        raise InputError(f"It has no {noun} that holds a table of numbers.")
    if wanted is None and len(candidates) > 1:
        raise InputError(f"Several {noun}s hold data: {listed(candidates)}. Choose one with --{noun}.")
    check_choice(noun, wanted or candidates[0], candidates)
    return wanted or candidates[0]


def check_size(n_samples: int, n_channels: int) -> None:
    if n_channels > MAX_COMPONENTS:
        raise InputError(
            f"There are {n_channels:,} channels, above the limit of {MAX_COMPONENTS}. Choose some with --columns; "
            "or, if each row is a channel, transpose the table."
        )
    if n_samples * n_channels > MAX_VALUES:
        raise InputError(f"There are over {MAX_VALUES:,} values, which is the limit. Use fewer channels or samples.")
    check_memory(24 * n_samples * n_channels, "This recording", "Use fewer channels or samples.")


def chosen_columns(names: Sequence[str], wanted: Sequence[str]) -> list[int]:
    for name in wanted:
        if name not in names:
            raise InputError(f"There is no channel named '{name}'. {suggestion(name, names[:MAX_COMPONENTS])}")
    return [names.index(name) for name in dict.fromkeys(wanted)]


def unique_names(labels: Sequence[object]) -> list[str]:
    """A column with no name gets its number, and a repeated name gets a count."""
    names: dict[str, None] = {}
    given = [" ".join(str(label).split()) for label in labels]
    taken = set(given)
    for i, label in enumerate(given, 1):
        name = base = label or (f"column {i}" if str(i) in taken else str(i))
        repeat = 1
        while name in names:
            name = f"{base} ({(repeat := repeat + 1)})"
        names[name] = None
    return list(names)


def listed(items: Sequence[object], most: int = 6) -> str:
    shown = ", ".join(map(str, items[:most]))
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"
