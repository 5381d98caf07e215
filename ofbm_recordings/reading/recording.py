"""Describe a recording as it was read, what to read of it, and the limits on its size."""

import importlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from types import ModuleType

import numpy as np

from ofbm_core._types import Bools, Floats, Ints
from ofbm_core.errors import InputError, check_choice, suggestion
from ofbm_core.limits import MAX_COMPONENTS, check_memory

from .rows import RowLabels

MAX_VALUES = 2**29
FEWEST_SAMPLES = 16  # shorter variables and sheets hold settings, not data
NO_TIME = "none"
_BYTES_PER_VALUE = 24  # the analysis holds about three copies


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
    rate: float | None  # Hz
    rows: RowLabels
    holes: Bools  # samples that the data themselves mark as unusable
    borders: Bools  # those holes that are no samples, but were put between segments
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @classmethod
    def unbroken(cls, values: list[Floats], names: list[str], rate: float | None) -> "Recording":
        """Return a recording without holes, whose rows count from 1."""
        n_samples = len(values[0])
        return cls(
            values, names, rate, RowLabels.counting(n_samples), np.zeros(n_samples, bool), np.zeros(n_samples, bool)
        )

    def cut(self, samples: slice) -> "Recording":
        """Return a stretch of the recording, without copying it."""
        return replace(
            self,
            values=[channel[samples] for channel in self.values],
            rows=self.rows[samples],
            holes=self.holes[samples],
            borders=self.borders[samples],
        )

    def spread(self, n_absent: Ints, breaks: Bools) -> "Recording":
        """Return an unbroken recording with so many missing samples after each, and a border at each break."""
        places = np.cumsum(np.append(0, 1 + n_absent + breaks))
        length = places[-1] + 1
        if length == len(places):
            return self
        check_size(length, len(self.names))
        holes = ~np.isin(np.arange(length), places)
        borders = np.isin(np.arange(length), places[1:][breaks] - 1)
        latest = np.cumsum(~holes) - 1  # the row at or before each place
        values = [np.where(holes, np.nan, channel[latest]) for channel in self.values]
        return replace(self, values=values, rows=self.rows[latest], holes=holes, borders=borders)

    def with_note(self, note: str) -> "Recording":
        return replace(self, notes=(*self.notes, note))


def library(name: str) -> ModuleType:
    """Import an optional library, or say how to install it."""
    try:
        return importlib.import_module(name)
    except ImportError:
        raise InputError(f"This format needs a library that is not installed. Run: pip install {name}") from None


def pick(candidates: list[str], wanted: str | None, noun: str) -> str:
    """Return the sheet or the variable that the user wants, or the only one that there is."""
    if not candidates:
        raise InputError(f"It has no {noun} that holds a table of numbers.")
    if wanted is None and len(candidates) > 1:
        raise InputError(f"Several {noun}s hold data: {listed(candidates)}. Choose one with --{noun}.")
    name = wanted or candidates[0]
    check_choice(noun, name, candidates)
    return name


def check_size(n_samples: int, n_channels: int) -> None:
    if n_channels > MAX_COMPONENTS:
        raise InputError(
            f"There are {n_channels:,} channels, above the limit of {MAX_COMPONENTS}. Choose some with --columns; "
            "or, if each row is a channel, transpose the table."
        )
    if n_samples * n_channels > MAX_VALUES:
        raise InputError(f"There are over {MAX_VALUES:,} values, which is the limit. Use fewer channels or samples.")
    check_memory(_BYTES_PER_VALUE * n_samples * n_channels, "This recording", "Use fewer channels or samples.")


def chosen_columns(names: Sequence[str], wanted: Sequence[str]) -> list[int]:
    """Return the places of the wanted names, each once."""
    for name in wanted:
        if name not in names:
            raise InputError(f"There is no channel named '{name}'. {suggestion(name, names[:MAX_COMPONENTS])}")
    return [names.index(name) for name in dict.fromkeys(wanted)]


def unique_names(labels: Sequence[object]) -> list[str]:
    """Return a name for each column. One without a label gets its number, and a repeated label gets a count."""
    given = [" ".join(str(label).split()) for label in labels]
    labels_in_use = set(given)
    names: dict[str, None] = {}  # a set that keeps its order
    for number, label in enumerate(given, 1):
        base = label or (f"column {number}" if str(number) in labels_in_use else str(number))
        name = base
        repeat = 1
        while name in names:
            repeat += 1
            name = f"{base} ({repeat})"
        names[name] = None
    return list(names)


def listed(items: Sequence[object], most: int = 6) -> str:
    """Return the first few items with commas between them, and say how many more there are."""
    shown = ", ".join(map(str, items[:most]))
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"
