"""Everything that decides a replicate's values, and the digests and seeds that come from it."""

import hashlib
import json
import zlib
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from ofbm_core import MultivariateFBM, random_mixing

# Raise this whenever a change alters simulated values, so that no stored batch passes for a current one.
NUMERICS_VERSION = 1

Matrix = tuple[tuple[float, ...], ...]


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


@dataclass(frozen=True)
class Settings:
    """One point of a study, fully resolved. It holds no name, no α and no number of replicates."""

    seed: int
    n_samples: int
    hurst: tuple[float, ...]
    draw: int  # if not 0, each replicate draws this many exponents from `hurst`
    correlation: float | Matrix
    mixing: str | Matrix
    mixing_draw: int
    synthesis: str
    innovations: str
    noise: float
    octaves: tuple[int, int]
    wavelet: str
    weights: str
    estimators: tuple[str, ...]
    resamples: int
    block_length: int
    methods: tuple[str, ...]

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> "Settings":
        return cls(**{key: _frozen(value) for key, value in values.items()})

    def as_dict(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def digest(self) -> str:
        return digest(self.as_dict())

    @property
    def n_components(self) -> int:
        return self.draw or len(self.hurst)

    @property
    def level(self) -> int:
        """The octave at which the data are drawn."""
        return self.octaves[0] - 1 if self.synthesis == "direct" else 0

    def mixing_matrix(self) -> np.ndarray:
        if not isinstance(self.mixing, str):
            return np.array(self.mixing)
        entropy = int(digest([self.seed, self.mixing, self.n_components, self.mixing_draw]), 16)
        return random_mixing(self.mixing, self.n_components, rng=entropy)

    def model(self, replicate: int) -> MultivariateFBM:
        hurst = self.rng(replicate, "hurst").choice(self.hurst, self.draw) if self.draw else self.hurst
        return MultivariateFBM(hurst, self.correlation, self.mixing_matrix())

    def rng(self, replicate: int, purpose: str) -> np.random.Generator:
        """A stream for one purpose in one replicate, so that no method's draws shift another's."""
        key = (replicate, zlib.crc32(purpose.encode()))
        return np.random.default_rng(np.random.SeedSequence(self._entropy, spawn_key=key))

    @cached_property
    def _entropy(self) -> int:
        # Only what shapes the data: analyses that differ in anything else see the same realizations.
        model = [self.hurst, self.draw, self.correlation, self.mixing, self.mixing_draw, self.innovations]
        return int(digest([self.seed, self.n_samples, model, self.level, self.wavelet if self.level else ""]), 16)


def _frozen(value: Any) -> Any:
    return tuple(_frozen(item) for item in value) if isinstance(value, list | tuple) else value
