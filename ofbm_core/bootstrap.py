"""The circular block bootstrap of one octave's wavelet coefficients."""

import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial

import numpy as np

from ._types import Bools, Floats, Ints

SINGULAR = 1e-14  # an eigenvalue below this share of the trace is rounding error
TABLE_BYTES = 2**29  # above this, or above MAX_LOCKSTEP components, BLAS and LAPACK take over
MAX_LOCKSTEP = 128
_CHUNK_BYTES = 2**24
_MAX_SWEEPS = 30
_MOST_LANES = 32

LogEigenvalues = tuple[Floats, Bools]


def draw_starts(n: int, block: int, n_resamples: int, rng: np.random.Generator) -> Iterator[Ints]:
    """Where each of the ⌈n / block⌉ blocks starts, in bounded batches shaped (resamples, blocks)."""
    n_blocks = -(-n // block)
    step = 64 * max(1, _CHUNK_BYTES // (64 * 4 * n_blocks))
    for done in range(0, n_resamples, step):
        yield rng.integers(n, size=(min(step, n_resamples - done), n_blocks), dtype=np.int32)


def resampled_indices(starts: Ints, n: int, block: int) -> Ints:
    """The n coefficients that make up one resample."""
    return ((starts[:, None] + np.arange(block)) % n).ravel()[:n]


def log_eigenvalues(detail: Floats, window: int, indices: Ints | None = None) -> tuple[Floats, bool]:
    """Ascending log2 eigenvalues of `detail[indices]`, averaged over whole windows; and whether all exist."""
    n, m = detail.shape
    n_windows = n // window
    step = max(1, _CHUNK_BYTES // (8 * m * max(m, window)))
    total, regular = np.zeros(m), True
    for first in range(0, n_windows, step):
        rows = slice(first * window, min(first + step, n_windows) * window)
        windows = (detail[rows] if indices is None else detail.take(indices[rows], axis=0)).reshape(-1, window, m)
        values = np.linalg.eigvalsh(windows.mT @ windows / window)
        regular = regular and bool((values[:, 0] > SINGULAR * values.sum(axis=1)).all())
        if regular:
            total += np.log2(values).sum(axis=0)
    return total / n_windows, regular


def resampler(detail: Floats, block: int, window: int, threads: int = 1) -> Callable[[Ints], LogEigenvalues]:
    """The function that takes block starts to `log_eigenvalues` of each resample."""
    n, m = detail.shape
    solve = partial(_with_lapack, detail, block, window)
    if m <= MAX_LOCKSTEP and 4 * n * (m * (m + 3) + 32) <= TABLE_BYTES and kernels_work():
        from .kernels.blocks import block_table

        solve = partial(_with_kernel, *block_table(detail, block), m, block, window, solve)
    if threads == 1:
        return solve

    def solve_in_threads(starts: Ints) -> LogEigenvalues:
        # Cutting at whole groups of lanes keeps the result the same, bit for bit.
        step = _MOST_LANES * -(-len(starts) // (_MOST_LANES * threads))
        with ThreadPoolExecutor(threads) as pool:
            logs, regular = zip(*pool.map(solve, np.split(starts, range(step, len(starts), step))), strict=True)
        return np.concatenate(logs), np.concatenate(regular)

    return solve_in_threads


@cache
def kernels_work() -> bool:
    """Compile the kernels on a tiny case. They use numba's internals, which a new release or platform may break."""
    try:
        from .kernels.blocks import block_table

        solve = partial(_with_lapack, detail := np.tri(3), 1, 3)
        _with_kernel(*block_table(detail, 1), 3, 1, 3, solve, np.arange(3, dtype=np.int32)[None])
    except Exception as error:
        reason = f"{type(error).__name__}: {str(error).strip().partition(chr(10))[0]}"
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
    tasks = table.shape[1] // window * -(-len(starts) // lanes.LANES)
    stack = max(1, min(window // 16, tasks, _CHUNK_BYTES // (lanes.LANES * table[:, 0].nbytes)))
    matrices = windows.workspace(table, stack)
    logs, lowest = windows.mean_log_eigenvalues(rows, table, m, starts, block, window, matrices, _MAX_SWEEPS)
    regular = lowest > SINGULAR
    if (unconverged := np.isnan(lowest)).any():
        logs[unconverged], regular[unconverged] = fallback(starts[unconverged])
    return logs, regular
