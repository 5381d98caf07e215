"""Covariances of resampled windows, as sums of precomputed blocks, and their mean log eigenvalues."""

import numpy as np

from .._types import Floats, Ints
from .compiler import helper, kernel
from .eigenvalues import scaled_eigenvalues
from .lanes import LANES, TILE, load, load_tile, maximum, minimum, repeat, store, store_column

_PRODUCT_RUN = 16  # this many eigenvalues, each above 1e-15 of its trace, multiply without underflow
_FLOOR = 1e-16  # singular windows are reported through `lowest`; this keeps their logarithms finite


def _empty_rows(rows: int, width: int) -> Floats:
    """An array whose rows start on cache lines."""
    raw = np.empty(rows * width + 8)
    skip = (8 - (np.intp(raw.ctypes.data) // 8) % 8) % 8
    return raw[skip : skip + rows * width].reshape(rows, width)


_aligned = helper(_empty_rows)


def block_table(detail: Floats, block: int) -> Floats:
    """Packed outer products of `detail` (n, M), cut into tiles of TILE entries, each with 2n rows.

    Row k is the product of coefficient k, and row n + k the sum over the circular block that starts at k.
    """
    n, m = detail.shape
    # NumPy asks for huge pages, which fill several times faster than numba's own allocations.
    table = _empty_rows(-(-m * (m + 1) // 2 // TILE) * 2 * n, TILE)
    _fill_table(np.require(detail, float, ("C", "W")), block, table)
    return table


@kernel
def _fill_table(detail: Floats, block: int, table: Floats) -> None:
    n, m = detail.shape
    n_tiles = len(table) // (2 * n)
    left, right = np.zeros(n_tiles * TILE, np.uintp), np.zeros(n_tiles * TILE, np.uintp)
    for i in range(m):
        for j in range(i + 1):
            left[i * (i + 1) // 2 + j], right[i * (i + 1) // 2 + j] = i, j
    for tile in range(n_tiles):
        base = tile * 2 * n
        for k in range(n):
            for x in range(TILE):
                table[base + k, x] = detail[k, left[tile * TILE + x]] * detail[k, right[tile * TILE + x]]
        for k in range(n):
            total = load_tile(table, base + k)
            for later in range(k + 1, k + block):
                total += load_tile(table, base + (later if later < n else later - n))
            store(table, base + n + k, total)


@kernel
def mean_log_eigenvalues(
    table: Floats, m: int, starts: Ints, block: int, window: int, stack: int, max_sweeps: int
) -> tuple[Floats, Floats]:
    """For each resample, log2 eigenvalues of its windows' covariances, averaged over the windows.

    Returns them, shaped (resamples, M), with each resample's lowest ratio of an eigenvalue to its trace,
    which is NaN where the iteration did not converge. A task is one window of LANES resamples; `stack` tasks
    are summed together, so that a tile of the table is reused while it is in the cache.
    """
    n_tiles = -(-m * (m + 1) // 2 // TILE)
    n = len(table) // (2 * n_tiles)
    size, n_windows, n_groups = n_tiles * TILE, n // window, -(-len(starts) // LANES)
    pieces = np.empty((stack, window // block + 2 * block, LANES), np.uint32)
    n_pieces = np.empty(stack, np.intp)
    matrices, d, e = _aligned(stack * size, LANES), _aligned(m, LANES), _aligned(m, LANES)
    trace, product, lowest = _aligned(1, LANES), _aligned(m, LANES), _aligned(n_groups, LANES)
    logs = np.zeros((n_groups * LANES, m))
    failed = np.zeros(n_groups, np.bool_)
    product[:] = 1.0
    lowest[:] = 1.0
    log_trace = np.zeros(LANES)

    for first in range(0, n_groups * n_windows, stack):
        n_tasks = min(stack, n_groups * n_windows - first)
        for task in range(n_tasks):
            group, w = divmod(first + task, n_windows)
            n_pieces[task] = _list_pieces(starts, group, n, block, w * window, (w + 1) * window, pieces[task])
        for tile in range(n_tiles):
            for task in range(n_tasks):
                _sum_pieces(table, tile * 2 * n, pieces, task, n_pieces[task], matrices, task * size + tile * TILE)
        for task in range(n_tasks):
            group, w = divmod(first + task, n_windows)
            if not scaled_eigenvalues(matrices[task * size :], m, d, e, trace, max_sweeps):
                failed[group] = True
            store(lowest, group, minimum(load(lowest, group), load(d, 0)))
            for i in range(m):
                store(product, i, load(product, i) * maximum(load(d, i), _FLOOR))
            for lane in range(LANES):
                log_trace[lane] += np.log2(max(trace[0, lane], 1e-300))
            if w % _PRODUCT_RUN == _PRODUCT_RUN - 1 or w == n_windows - 1:
                for i in range(m):
                    for lane in range(LANES):
                        logs[group * LANES + lane, i] += (np.log2(product[i, lane]) + log_trace[lane]) / n_windows
                    store(product, i, repeat(1.0))
                log_trace[:] = 0.0

    ratios = np.empty(len(starts))
    for r in range(len(starts)):
        ratios[r] = np.nan if failed[r // LANES] else lowest[r // LANES, r % LANES]
        for i in range(m):
            logs[r, i] -= np.log2(window)
    return logs[: len(starts)], ratios


@helper
def _list_pieces(starts: Ints, group: int, n: int, block: int, begin: int, end: int, pieces: Ints) -> int:
    """List the table rows that add up to positions begin … end−1 of each resample in a group."""
    count, last = 0, len(starts) - 1  # spare lanes repeat the last resample
    b, offset = divmod(begin, block)
    position = begin
    while position < end:
        whole = offset == 0 and position + block <= end
        for lane in range(LANES):
            k = starts[np.uintp(min(group * LANES + lane, last)), np.uintp(b)] + offset
            pieces[np.uintp(count), lane] = k + n if whole else (k if k < n else k - n)
        count += 1
        position += block if whole else 1
        offset += block if whole else 1
        if offset == block:
            b, offset = b + 1, 0
    return count


@helper
def _sum_pieces(table: Floats, base: int, pieces: Ints, task: int, count: int, out: Floats, row: int) -> None:
    t = np.uintp(task)
    for lane in range(0, LANES, 4):  # four sums at once overlap their waits for memory
        s0 = load_tile(table, base + pieces[t, 0, lane])
        s1 = load_tile(table, base + pieces[t, 0, lane + 1])
        s2 = load_tile(table, base + pieces[t, 0, lane + 2])
        s3 = load_tile(table, base + pieces[t, 0, lane + 3])
        for piece in range(1, count):
            k = np.uintp(piece)
            s0 += load_tile(table, base + pieces[t, k, lane])
            s1 += load_tile(table, base + pieces[t, k, lane + 1])
            s2 += load_tile(table, base + pieces[t, k, lane + 2])
            s3 += load_tile(table, base + pieces[t, k, lane + 3])
        store_column(out, row, lane, s0)
        store_column(out, row, lane + 1, s1)
        store_column(out, row, lane + 2, s2)
        store_column(out, row, lane + 3, s3)
