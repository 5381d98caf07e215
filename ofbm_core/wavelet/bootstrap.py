"""Resample one octave's wavelet coefficients by the circular block bootstrap."""

import math
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial

import numpy as np

from .._types import Bools, Floats, Ints

SINGULAR = 1e-14  # an eigenvalue below this share of the trace is rounding error
TABLE_BYTES = 2**29  # above this, or above MAX_LOCKSTEP components, BLAS and LAPACK take over
MAX_LOCKSTEP = 128
_CHUNK_BYTES = 2**24
_MAX_SWEEPS = 30  # of the QL iteration for one eigenvalue, as in LAPACK
_MOST_LANES = 32  # resamples that the kernels treat at once, on any processor
_BATCH_MULTIPLE = 64  # of resamples in a batch, so that only the last one leaves lanes empty
_WINDOW_PER_TASK = 16  # coefficients in a window, for each task that is summed together with it

LogEigenvalues = tuple[Floats, Bools]


def draw_starts(n: int, block: int, n_resamples: int, rng: np.random.Generator) -> Iterator[Ints]:
    """Yield where each of the ⌈n / block⌉ blocks starts, in bounded batches shaped (resamples, blocks)."""
    n_blocks = math.ceil(n / block)
    bytes_per_resample = 4 * n_blocks
    step = _BATCH_MULTIPLE * max(1, _CHUNK_BYTES // (_BATCH_MULTIPLE * bytes_per_resample))
    for done in range(0, n_resamples, step):
        yield rng.integers(n, size=(min(step, n_resamples - done), n_blocks), dtype=np.int32)


def resampled_indices(starts: Ints, n: int, block: int) -> Ints:
    """Return the places of the n coefficients that make up one resample."""
    return ((starts[:, None] + np.arange(block)) % n).ravel()[:n]


def log_eigenvalues(detail: Floats, window: int, indices: Ints | None = None) -> tuple[Floats, bool]:
    """Return the ascending log2 eigenvalues of `detail[indices]`, averaged over windows, and whether all exist."""
    n, m = detail.shape
    n_windows = n // window
    step = max(1, _CHUNK_BYTES // (8 * m * max(m, window)))
    total = np.zeros(m)
    regular = True
    for first in range(0, n_windows, step):
        rows = slice(first * window, min(first + step, n_windows) * window)
        chosen = detail[rows] if indices is None else detail.take(indices[rows], axis=0)
        windows = chosen.reshape(-1, window, m)
        values = np.linalg.eigvalsh(windows.mT @ windows / window)
        regular = regular and bool((values[:, 0] > SINGULAR * values.sum(axis=1)).all())
        if regular:
            total += np.log2(values).sum(axis=0)
    return total / n_windows, regular


def resampler(detail: Floats, block: int, window: int, threads: int = 1) -> Callable[[Ints], LogEigenvalues]:
    """Return the function that takes block starts to `log_eigenvalues` of each resample."""
    n, m = detail.shape
    solve = partial(_with_lapack, detail, block, window)
    table_bytes = 4 * n * (m * (m + 3) + 32)  # for each coefficient: a packed matrix, a row, and their padding
    if m <= MAX_LOCKSTEP and table_bytes <= TABLE_BYTES and kernels_work():
        from .kernels.blocks import block_table

        solve = partial(_with_kernel, *block_table(detail, block), m, block, window, solve)
    if threads == 1:
        return solve

    def solve_in_threads(starts: Ints) -> LogEigenvalues:
        # Cutting at whole groups of lanes keeps the result the same, bit for bit.
        step = _MOST_LANES * math.ceil(len(starts) / (_MOST_LANES * threads))
        shares = np.split(starts, range(step, len(starts), step))
        with ThreadPoolExecutor(threads) as pool:
            logs, regular = zip(*pool.map(solve, shares), strict=True)
        return np.concatenate(logs), np.concatenate(regular)

    return solve_in_threads


@cache
def kernels_work() -> bool:
    """Compile the kernels on a tiny case. They use numba's internals, which a new release or platform may break."""
    try:
        from .kernels.blocks import block_table

        detail = np.tri(3)
        starts = np.arange(3, dtype=np.int32)[None]
        fallback = partial(_with_lapack, detail, 1, 3)
        _with_kernel(*block_table(detail, 1), m=3, block=1, window=3, fallback=fallback, starts=starts)
    except Exception as error:
        first_line, _, _ = str(error).strip().partition("\n")
        reason = f"{type(error).__name__}: {first_line}"
        message = (
            f"The bootstrap's kernels could not be compiled ({reason}). LAPACK gives the same values, more slowly."
        )
        warnings.warn(f"{message} For full speed, install the numba that requirements.txt pins.", stacklevel=2)
        return False
    return True


def _with_lapack(detail: Floats, block: int, window: int, starts: Ints) -> LogEigenvalues:
    results = [log_eigenvalues(detail, window, resampled_indices(row, len(detail), block)) for row in starts]
    return np.array([logs for logs, _ in results]), np.array([regular for _, regular in results])


def _with_kernel(
    rows: Floats,
    table: Floats,
    m: int,
    block: int,
    window: int,
    fallback: Callable[[Ints], LogEigenvalues],
    starts: Ints,
) -> LogEigenvalues:
    from .kernels import lanes, windows

    # Long windows read each row of the table many times, so they gain from being summed together.
    n_windows = table.shape[1] // window
    n_tasks = n_windows * math.ceil(len(starts) / lanes.LANES)
    most_in_memory = _CHUNK_BYTES // (lanes.LANES * table[:, 0].nbytes)
    stack = max(1, min(window // _WINDOW_PER_TASK, n_tasks, most_in_memory))
    matrices = windows.workspace(table, stack)
    logs, lowest = windows.mean_log_eigenvalues(rows, table, m, starts, block, window, matrices, _MAX_SWEEPS)
    regular = lowest > SINGULAR
    unconverged = np.isnan(lowest)
    if unconverged.any():
        logs[unconverged], regular[unconverged] = fallback(starts[unconverged])
    return logs, regular
