"""Name a recording's samples as their user knows them: by their rows in the file, and by their dates."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ofbm_core._types import Ints


@dataclass(frozen=True, eq=False)
class RowLabels:
    """Each sample's row, counted from 1, and its date if the data have dates."""

    numbers: pd.Index
    dates: pd.DatetimeIndex | None = None

    @classmethod
    def counting(cls, n_samples: int) -> "RowLabels":
        return cls(pd.RangeIndex(1, n_samples + 1))

    def __getitem__(self, samples: slice | Ints) -> "RowLabels":
        return RowLabels(self.numbers[samples], None if self.dates is None else self.dates[samples])

    def name(self, sample: int, form: str = "") -> str:
        """Return words such as "row 12 (2024-01-31)" for one sample. `form` is the number's format."""
        return f"row {self._label(sample, form)}"

    def name_all(self, samples: Ints, most: int = 5) -> str:
        """Return words such as "rows 12, 40 and 3 more", in the order of the file."""
        in_order = samples[np.argsort(self.numbers[samples])]
        text = ", ".join(self._label(sample) for sample in in_order[:most])
        if len(samples) > most:
            text += f" and {len(samples) - most:,} more"
        return f"row {text}" if len(samples) == 1 else f"rows {text}"

    def _label(self, sample: int, form: str = "") -> str:
        number = format(self.numbers[sample], form)
        if self.dates is None or pd.isna(self.dates[sample]):
            return number
        return f"{number} ({date_text(self.dates[sample])})"


def date_text(date: pd.Timestamp) -> str:
    """Return a date in ISO form, with the time of day unless it is midnight."""
    return str(date).removesuffix(" 00:00:00")
