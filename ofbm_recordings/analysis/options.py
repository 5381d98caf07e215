"""The options of an analysis. They are checked before a large file is read."""

import shutil
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from tqdm import tqdm

from ofbm_core._types import Floats
from ofbm_core.counting.sign_flips import draw_signs, signs_for
from ofbm_core.counting.whittle.stretches import N_STRETCHES
from ofbm_core.errors import InputError, check_alpha, check_choice, check_count
from ofbm_core.wavelet.coefficients import lowpass_filter
from ofbm_core.wavelet.estimators import check_resamples

from ..reading.recording import Choice
from .spans import Span

MISSING_POLICIES = ("error", "drop", "skip")
_N_TESTS = 5  # behind a verdict: of fit, of the count, of its gaps, of a hidden gap, and of change
_BAR_DELAY = 2  # seconds
_BAR = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
_COUNTER = "{desc}: {n} [{elapsed}]"


@dataclass(frozen=True)
class Options:
    octaves: Sequence[int] | None
    band: Sequence[float] | None
    rate: float | None
    columns: Sequence[object] | None
    time_column: str | None
    na_values: Sequence[object] | float | None
    sheet: str | None
    decimal: str | None
    increments: bool
    log: bool
    missing: str | None
    wavelet: str
    alpha: float
    n_resamples: int
    seed: int
    window: int | None
    step: int | None
    threads: int
    progress: bool
    components: int | None
    keep_cycles: bool
    between: Sequence[object] | None
    # Where many recordings share their ranges, `octaves` is that of the count, and these are the other two.
    channel_octaves: Span | None = None
    wavelet_octaves: Span | None = None

    def __post_init__(self) -> None:
        check_alpha(self.alpha)
        check_resamples(self.n_resamples)
        check_count("The seed", self.seed, 0)
        check_count("threads", self.threads, 1)
        check_choice("way to treat missing values", self.missing or "error", MISSING_POLICIES)
        check_choice("decimal mark", self.decimal or ".", (".", ","))
        lowpass_filter(self.wavelet)
        if self.components is not None:
            check_count("--components", self.components, 1)
        if self.rate is not None and not 0 < self.rate < np.inf:
            raise InputError(f"The sampling rate must be a positive number of Hz, not {self.rate}.")
        if self.step is not None and self.window is None:
            raise InputError("--step moves a sliding window, so it needs --window too.")

    @cached_property
    def choice(self) -> Choice:
        time = None if self.time_column is None else str(self.time_column)
        return Choice(_texts(self.columns), self.sheet, self.decimal, time, _texts(self.na_values) or ())

    @property
    def level(self) -> float:
        """The level of each test behind the verdict, so that together they err about as often as α."""
        return self.alpha / _N_TESTS

    @cached_property
    def signs(self) -> Floats:
        return draw_signs(signs_for(self.level), N_STRETCHES, self.seed)

    @property
    def bootstrap(self) -> dict[str, Any]:
        return {"n_resamples": self.n_resamples, "threads": self.threads, "rng": self.seed}

    def bar(self, name: str, total: float | None) -> tqdm:
        """Return a progress bar, which shows only if it was asked for and the work takes a while."""
        columns, lines = shutil.get_terminal_size()  # tqdm shows nothing where a terminal reports no size
        return tqdm(
            desc=name,
            total=total,
            disable=not self.progress,
            file=sys.stderr,
            delay=_BAR_DELAY,
            mininterval=0.5,
            leave=False,
            bar_format=_BAR if total else _COUNTER,
            ncols=columns,
            nrows=lines,
        )


def _texts(given: Any) -> list[str] | None:
    """Return one value, or several, as a list of texts."""
    if given is None:
        return None
    return [str(given)] if np.isscalar(given) else [str(each) for each in given]
