"""Choose the reconstruction's mixing matrices: `make reconstruction`.

This is the one place where anything is fitted to a paper. It reads only the cells that are marked as fitted, and its
realizations are not those of the study, since the kind of mixing is part of their seed.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from ofbm_core._types import Floats
from ofbm_core.estimators import regression_weights
from ofbm_io.files import write_text

from ..config.expand import load_project
from ..config.reading import read_config
from ..config.settings import Settings
from ..paths import WORKFLOW
from ..simulation.realization import Realization
from .causes import RECONSTRUCTION
from .claims import claims_of
from .reconstruction import CONTROL

FILE = WORKFLOW / "studies" / "reconstruction.yaml"
CANDIDATES = 5000
ROUNDS = ((10, 500), (50, 100), (200, 20))  # the replicates of each round, and how many matrices it keeps


class Unmixed:
    """The covariances of one setting's windows before any mixing. Under W, each becomes W C Wᵀ."""

    def __init__(self, settings: Settings, replicates: int) -> None:
        s = replace(settings, mixing="identity", mixing_draw=0)
        counts, fbm = np.array(s.shape.counts), s.fbm(0)
        size, windows = counts[-1], counts // counts[-1]
        slopes = regression_weights(np.arange(s.octaves[0], s.octaves[1] + 1), counts, s.weights)
        self._weights, self._truth = np.repeat(slopes / windows, windows), np.sort(s.hurst)
        self._covariances = np.empty((replicates, windows.sum(), s.n_components, s.n_components))
        for replicate, covariances in enumerate(self._covariances):
            details = Realization(s, replicate, fbm).coefficients.details
            rows = np.concatenate([detail[: k * size] for detail, k in zip(details, windows, strict=True)])
            parts = rows.reshape(-1, size, s.n_components)
            covariances[:] = parts.mT @ parts / size

    def rmse(self, mixing: Floats, replicates: int) -> float:
        """Of `eigen_bc` under this mixing, over the first replicates."""
        eigenvalues = np.linalg.eigvalsh(mixing @ self._covariances[:replicates] @ mixing.T)
        if eigenvalues.min() <= 0:
            return np.inf  # singular to rounding, so the estimator would fail
        return float(np.sqrt(np.mean((self._weights @ np.log2(eigenvalues) / 2 - 0.5 - self._truth) ** 2)))


def best_draws(
    targets: Mapping[Settings, float], candidates: int = CANDIDATES, rounds: Sequence[tuple[int, int]] = ROUNDS
) -> dict[int, float]:
    """The draws whose RMSEs come nearest to the targets, best first, with the root mean square of their log ratios."""
    first = next(iter(targets))
    cells = [(Unmixed(settings, rounds[-1][0]), target) for settings, target in targets.items()]
    kept = dict.fromkeys(range(1, candidates + 1), np.inf)
    for replicates, count in rounds:
        for draw in kept:
            mixing = replace(first, mixing_draw=draw).mixing_matrix()
            ratios = [cell.rmse(mixing, replicates) / target for cell, target in cells]
            kept[draw] = float(np.sqrt(np.mean(np.log(ratios) ** 2)))
        kept = dict(sorted(kept.items(), key=lambda item: item[1])[:count])
    return kept


def ensembles() -> dict[str, dict[Settings, float]]:
    """The fitted cells of each ensemble, under the name of the scenario that lists its draws."""
    printed = {(c.where["scenario"], c.where["n_samples"]): c.value / c.scale for c in claims_of("graph") if c.fitted}
    found: dict[str, dict[Settings, float]] = {}
    for cell in load_project(read_config([FILE], replace=True)).studies[RECONSTRUCTION].cells:
        targets = found.setdefault(f"{cell.scenario[:-1]}1", {})
        settings = replace(cell.settings, mixing_draw=0, estimators=(), methods=())
        targets[settings] = printed[cell.scenario.removeprefix(CONTROL), settings.n_samples]
    return found


def main() -> None:
    text = FILE.read_text(encoding="utf-8")
    for scenario, targets in ensembles().items():
        with threadpool_limits(1):
            draws = best_draws(targets)
        print(f"{scenario}: misfit from {min(draws.values()):.1%} to {max(draws.values()):.1%}", flush=True)
        text = re.sub(rf"( {scenario}: .*?mixing_draw: )\[.*?\]", rf"\g<1>{sorted(draws)}", text, count=1, flags=re.S)
    write_text(FILE, text)


if __name__ == "__main__":
    main()
