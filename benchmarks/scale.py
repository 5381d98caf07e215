"""Time and peak memory at large sizes, each case in a fresh process: `python -m benchmarks.scale`."""

import multiprocessing
import resource
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from threadpoolctl import threadpool_limits

import ofbm_core as ofbm

CASES = [(10, 2**18, (6, 13)), (10, 10 * 2**18, (6, 13)), (64, 2**20, (6, 12)), (256, 2**16, (4, 6))]


def measure(m: int, n: int, octaves: tuple[int, int]) -> tuple[float, float, float]:
    """Seconds to factor and draw a full correlated path, seconds to estimate with 500 resamples, and GB."""
    ofbm.estimate_hurst(ofbm.MultivariateFBM([0.5]).sample(512, rng=0), (1, 3))  # load the kernels
    model = ofbm.MultivariateFBM(np.repeat([0.6, 0.7], m // 2), 0.2, ofbm.random_mixing("orthogonal", m, rng=0))
    with threadpool_limits(1):
        began = time.perf_counter()
        y = model.sample(n, rng=0)
        drawn = time.perf_counter()
        ofbm.estimate_hurst(y, octaves, rng=0)
    return (
        drawn - began,
        time.perf_counter() - drawn,
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6,
    )


def main() -> None:
    print("| M | N | Octaves | Full path, s | Estimate, s | Peak, GB |\n|---|---|---|---|---|---|")
    for m, n, octaves in CASES:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            draw, estimate, peak = pool.submit(measure, m, n, octaves).result()
        print(f"| {m} | {n:,} | {octaves[0]}–{octaves[1]} | {draw:.2f} | {estimate:.2f} | {peak:.2f} |")


if __name__ == "__main__":
    main()
