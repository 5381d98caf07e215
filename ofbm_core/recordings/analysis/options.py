"""How to analyse a recording. The options are checked before a large file is read."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from tqdm import tqdm

from ...errors import InputError, check_alpha, check_choice, check_count
from ...estimators import check_resamples
from ...wavelets import lowpass_filter

MISSING_POLICIES = ("error", "drop", "skip")


@dataclass(frozen=True)
class Options:
    octaves: Sequence[int] | None
    band: Sequence[float] | None
    rate: float | None
    increments: bool
    log: bool
    missing: str
    wavelet: str
    alpha: float
    n_resamples: int
    seed: int
    window: int | None
    step: int | None
    threads: int
    progress: bool

    def __post_init__(self) -> None:
        check_alpha(self.alpha)
        check_resamples(self.n_resamples)
        check_count("The seed", self.seed, 0)
        check_count("threads", self.threads, 1)
        check_choice("way to treat missing values", self.missing, MISSING_POLICIES)
        lowpass_filter(self.wavelet)
        if self.rate is not None and not 0 < self.rate < np.inf:
            raise InputError(f"The sampling rate must be a positive number of Hz, not {self.rate}.")
        if self.step is not None and self.window is None:
            raise InputError("--step moves a sliding window, so it needs --window too.")

    @property
    def bootstrap(self) -> dict[str, Any]:
        return {"n_resamples": self.n_resamples, "threads": self.threads, "rng": self.seed}

    def bar(self, name: str, total: float | None) -> tqdm:
        layout = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}" if total else "{desc}: {n} [{elapsed}]"
        look: dict[str, Any] = {"delay": 2, "leave": False, "bar_format": layout, "mininterval": 0.5}
        return tqdm(desc=name, total=total, disable=not self.progress, file=sys.stderr, **look)
