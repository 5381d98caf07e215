"""Time and peak memory of a count of six sources under many sensors, on one core: `python -m benchmarks.sensors`."""

import multiprocessing
import resource
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from threadpoolctl import threadpool_limits

import ofbm_core as ofbm

CASES = [(256, 2**13), (256, 10 * 2**13), (512, 2**16)]
HURST = [0.4, 0.4, 0.6, 0.6, 0.8, 0.8]


def measure(n_sensors: int, n: int) -> tuple[list[int], float, float]:
    """Return the sizes that were found, the CPU seconds, and the process's peak in GB."""
    rng = np.random.default_rng(0)
    y = ofbm.MultivariateFBM(HURST, 0.2).sample(n, rng=rng) @ rng.standard_normal((len(HURST), n_sensors))
    y += rng.normal(0, np.sqrt(len(HURST)), y.shape)
    with threadpool_limits(1):
        ofbm.whittle_clustering(y[:256, :2], noise=True)  # this pays for the imports
        began = time.process_time()
        sizes = ofbm.whittle_clustering(y, noise=True).sizes.tolist()
    return sizes, time.process_time() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def main() -> None:
    print("| Sensors | N | Sizes found | Seconds | Peak, GB |\n|---|---|---|---|---|")
    for n_sensors, n in CASES:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            sizes, seconds, peak = pool.submit(measure, n_sensors, n).result()
        print(f"| {n_sensors} | {n:,} | {sizes} | {seconds:.2f} | {peak:.2f} |")


if __name__ == "__main__":
    main()
