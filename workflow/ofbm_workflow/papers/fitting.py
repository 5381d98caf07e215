"""Choose the reconstruction's mixing matrices: `make reconstruction`.

This is the one place where anything is fitted to a paper. It reads only the cells that are marked as fitted, and its
realizations are not those of the study, since the kind of mixing is part of their seed.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from threadpoolctl import threadpool_limits

from ofbm_core._types import Floats
from ofbm_core.wavelet.estimators import regression_weights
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


@dataclass(frozen=True, eq=False)
class Unmixed:
    """The covariances of one setting's windows before any mixing. Under W, each becomes W C Wᵀ."""

    covariances: Floats  # (replicates, windows, M, M)
    weights: Floats  # of each window in the regression
    truth: Floats

    def compute_rmse(self, mixing: Floats, replicates: int) -> float:
        """Return the error of `eigen_bc` under this mixing, over the first replicates."""
        eigenvalues = np.linalg.eigvalsh(mixing @ self.covariances[:replicates] @ mixing.T)
        if eigenvalues.min() <= 0:
            return np.inf  # singular to rounding, so the estimator would fail
        estimates = self.weights @ np.log2(eigenvalues) / 2 - 0.5
        return float(np.sqrt(np.mean((estimates - self.truth) ** 2)))


def simulate_unmixed(settings: Settings, replicates: int) -> Unmixed:
    settings = replace(settings, mixing="identity", mixing_draw=0)
    m = settings.n_components
    counts = np.array(settings.shape.counts)
    length = counts[-1]
    n_windows = counts // length  # at each octave
    first, last = settings.octaves
    slopes = regression_weights(np.arange(first, last + 1), counts, settings.weights)
    fbm = settings.fbm(0)
    covariances = np.empty((replicates, n_windows.sum(), m, m))
    for replicate in range(replicates):
        details = Realization(settings, replicate, fbm).coefficients.details
        rows = np.concatenate([detail[: count * length] for detail, count in zip(details, n_windows, strict=True)])
        windows = rows.reshape(-1, length, m)
        covariances[replicate] = windows.mT @ windows / length
    return Unmixed(covariances, np.repeat(slopes / n_windows, n_windows), np.sort(settings.hurst))


def best_draws(
    targets: Mapping[Settings, float], candidates: int = CANDIDATES, rounds: Sequence[tuple[int, int]] = ROUNDS
) -> dict[int, float]:
    """Return the draws whose RMSEs come nearest to the targets, best first, each with its RMS log ratio to them."""
    first = next(iter(targets))
    most_replicates = max(replicates for replicates, _ in rounds)
    cells = [(simulate_unmixed(settings, most_replicates), target) for settings, target in targets.items()]
    kept = dict.fromkeys(range(1, candidates + 1), np.inf)
    for replicates, count in rounds:
        for draw in kept:
            mixing = replace(first, mixing_draw=draw).mixing_matrix()
            ratios = [cell.compute_rmse(mixing, replicates) / target for cell, target in cells]
            kept[draw] = float(np.sqrt(np.mean(np.log(ratios) ** 2)))
        kept = {draw: kept[draw] for draw in sorted(kept, key=kept.__getitem__)[:count]}
    return kept


def ensembles() -> dict[str, dict[Settings, float]]:
    """Return the fitted cells of each ensemble, under the name of the scenario that lists its draws."""
    printed = {}
    for claim in claims_of("graph"):
        if claim.fitted:
            printed[claim.where["scenario"], claim.where["n_samples"]] = claim.printed.value / claim.scale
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
