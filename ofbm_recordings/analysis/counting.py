"""The invariant methods' count of one recording's exponents, on any range of its octaves."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ofbm_core._types import Floats
from ofbm_core.invariant.blocks import N_BLOCKS, BlockSpectra, block_spectra
from ofbm_core.invariant.groups import Groups
from ofbm_core.invariant.homogeneity import grow
from ofbm_core.partitions import MAX_CLUSTERED
from ofbm_core.sign_flips import draw_signs, signs_for
from ofbm_core.wavelets import Coefficients


@dataclass(frozen=True, eq=False)
class Count:
    """Groups are added until a test accepts them, or there are `most`. Nothing is computed before it is needed."""

    coefficients: Coefficients
    alpha: float
    seed: int
    most: int | None = None
    on_fit: Callable[[], object] = lambda: None

    @cached_property
    def blocks(self) -> BlockSpectra:
        return block_spectra(self.coefficients)

    @cached_property
    def signs(self) -> Floats:
        return draw_signs(signs_for(self.alpha), N_BLOCKS, self.seed)

    @property
    def groups(self) -> Groups:
        return self._grown[0]

    @property
    def pvalues(self) -> list[float]:
        """Of "one group is enough", "two are enough", and so on."""
        return self._grown[1]

    @property
    def is_complete(self) -> bool:
        """If not, the count is only a lower bound."""
        return self.pvalues[-1] > self.alpha

    def at(self, alpha: float) -> int:
        """The count at this level, which is at most `self.alpha`."""
        return 1 + int(np.cumprod(np.array(self.pvalues) <= alpha).sum())

    @cached_property
    def _grown(self) -> tuple[Groups, list[float]]:
        most = self.most if self.coefficients.n_components <= MAX_CLUSTERED else 1
        fits, pvalues = grow(self.blocks, self.alpha, self.signs, on_fit=self.on_fit, most=most)
        return Groups(self.blocks, fits[-1]), pvalues
