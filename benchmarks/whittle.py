"""Time the spectral count beside the invariant one, on the same paths and one core: `python -m benchmarks.whittle`."""

import time
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

import ofbm_core as ofbm
from ofbm_core._types import Floats

COMPARED = [([2, 2, 2], 11), ([2, 2, 2], 14), ([2, 2, 2], 16), ([7, 7, 6], 14), ([7, 7, 6], 16), ([6], 14), ([20], 14)]
SCALED = [([2, 2, 2], 10 * 2**16), ([7, 7, 6], 10 * 2**16), ([64], 2**14), ([32, 32], 2**14), ([22, 21, 21], 2**14)]


def path(sizes: list[int], n: int, seed: int) -> Floats:
    hurst = np.repeat([0.4, 0.6, 0.8][: len(sizes)], sizes)
    correlation = 0.4 if len(hurst) <= 20 else 0.1  # many sources can be only weakly correlated
    return ofbm.MultivariateFBM(hurst, correlation, ofbm.random_mixing("gaussian", len(hurst), rng=seed)).sample(
        n, rng=seed
    )


def seconds(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def compare(sizes: list[int], log_n: int) -> str:
    """The mean over five paths. A sixth comes first, for the imports and for the table of spectra of this length."""
    times = []
    for seed in range(6):
        y = path(sizes, 2**log_n, seed)
        methods = partial(ofbm.invariant_clustering, y, (3, log_n - 6)), partial(ofbm.whittle_clustering, y)
        times.append([seconds(method) for method in methods])
    invariant, whittle = np.mean(times[1:], axis=0)
    return f"| {sizes} | 2^{log_n} | {invariant:.3f} | {whittle:.3f} | {invariant / whittle:.1f} |"


def scale(sizes: list[int], n: int) -> str:
    y = path(sizes, n, 0)
    tracemalloc.start()
    began = time.process_time()
    found = ofbm.whittle_clustering(y)
    elapsed, peak = time.process_time() - began, tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"| {sizes} | {n:,} | {elapsed:.1f} | {peak / 1e6:.0f} | {found.sizes.tolist()} |"


if __name__ == "__main__":
    with threadpool_limits(1):
        print("| Groups | N | invariant_clustering, s | whittle_clustering, s | Ratio |\n|---|---|---|---|---|")
        for case in COMPARED:
            print(compare(*case), flush=True)
        print("\n| Groups | N | Seconds | Peak MB beside the path | Groups found |\n|---|---|---|---|---|")
        for case in SCALED:
            print(scale(*case), flush=True)
