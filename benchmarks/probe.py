"""Time pieces of work under this checkout or under an earlier commit, whichever is on the path.

Each line of input names a function here and its arguments. That function prepares the work, and returns it. Each line
of output holds the work's CPU seconds, the peak of memory so far, and the work's result if it is text.
"""

import json
import resource
import sys
import time
from collections.abc import Callable

import numpy as np
from threadpoolctl import threadpool_limits

import ofbm_core as ofbm

Work = Callable[[], object]


def counting(sizes: list[int], n: int, seed: int, method: str) -> Work:
    """Count the groups of one path. Their exponents are 0.4, 0.6 and 0.8."""
    hurst = np.repeat([0.4, 0.6, 0.8][: len(sizes)], sizes)
    correlation = 0.4 if len(hurst) <= 20 else 0.1  # many sources can be only weakly correlated
    mixing = ofbm.random_mixing("gaussian", len(hurst), rng=seed)
    y = ofbm.MultivariateFBM(hurst, correlation, mixing).sample(n, rng=seed)
    options = {"octaves": (3, int(np.log2(n)) - 6)} if method == "invariant_clustering" else {}
    return lambda: str(getattr(ofbm, method)(y, **options).sizes.tolist())


if __name__ == "__main__":
    with threadpool_limits(1):
        for line in sys.stdin:
            name, *arguments = json.loads(line)
            work = globals()[name](*arguments)
            began = time.process_time()
            result = work()
            seconds = time.process_time() - began
            peak_megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
            print(json.dumps([seconds, peak_megabytes, result if isinstance(result, str) else None]), flush=True)
