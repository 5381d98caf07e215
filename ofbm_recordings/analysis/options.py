"""How to analyse a recording. The options are checked before a large file is read."""

import shutil
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from tqdm import tqdm

from ofbm_core._types import Floats
from ofbm_core.errors import InputError, check_alpha, check_choice, check_count
from ofbm_core.estimators import check_resamples
from ofbm_core.sign_flips import draw_signs, signs_for
from ofbm_core.wavelets import lowpass_filter
from ofbm_core.whittle.stretches import N_STRETCHES

from ..reading.recording import Choice

MISSING_POLICIES = ("error", "drop", "skip")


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
    wavelet_octaves: tuple[int, int] | None = None  # where many recordings share a range for those methods too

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
        """Of each test behind the verdict. There are several, and together they should err about as often as α."""
        return self.alpha / 5

    @cached_property
    def signs(self) -> Floats:
        return draw_signs(signs_for(self.level), N_STRETCHES, self.seed)

    @property
    def bootstrap(self) -> dict[str, Any]:
        return {"n_resamples": self.n_resamples, "threads": self.threads, "rng": self.seed}

    def bar(self, name: str, total: float | None) -> tqdm:
        layout = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}" if total else "{desc}: {n} [{elapsed}]"
        look: dict[str, Any] = {"delay": 2, "leave": False, "bar_format": layout, "mininterval": 0.5}
        look["ncols"], look["nrows"] = shutil.get_terminal_size()  # tqdm shows nothing where a terminal reports no size
        return tqdm(desc=name, total=total, disable=not self.progress, file=sys.stderr, **look)


def _texts(given: Any) -> list[str] | None:
    return None if given is None else [str(each) for each in ([given] if np.isscalar(given) else given)]
