"""Covariances of resampled windows, as sums of precomputed blocks, and their mean log eigenvalues."""

from typing import Any

import numpy as np

from .._types import Floats, Ints
from .compiler import helper, kernel
from .eigenvalues import scaled_eigenvalues
from .lanes import (
    EXPONENT_SHIFT,
    LANES,
    TILE,
    load,
    load_tile_at,
    loader,
    store_at,
    mantissa,
    maximum,
    minimum,
    shifted_exponent,
    store,
    transpose_tile,
)

_WIDEST = 4  # tiles in a panel: their sums fit the registers, and one index serves them all
_FLOOR = 1e-16  # singular windows are reported through `lowest`; this keeps their logarithms finite


def _empty_rows(rows: int, width: int) -> Floats:
    """An array whose rows start on cache lines."""
    raw = np.empty(rows * width + 8)
    skip = (8 - (np.intp(raw.ctypes.data) // 8) % 8) % 8
    return raw[skip : skip + rows * width].reshape(rows, width)


_aligned = helper(_empty_rows, counted=True)


def block_table(detail: Floats, block: int) -> tuple[Floats, Floats]:
    """`detail` (n, M) padded to whole tiles and continued round the circle; and the table of its blocks.

    The table holds the packed sum of outer products over the block that starts at each coefficient. Its entries are
    cut into panels, so its shape is (panels, n, entries of a panel).
    """
    n, m = detail.shape
    rows = np.zeros((n + block, -(-m // TILE) * TILE))
    rows[:n, :m], rows[n:, :m] = detail, detail[np.arange(block) % n]
    tiles = -(-m * (m + 1) // 2 // TILE)
    panels = -(-tiles // _WIDEST)
    # NumPy asks for huge pages, which fill several times faster than numba's own allocations.
    table = _empty_rows(panels * n, -(-tiles // panels) * TILE).reshape(panels, n, -1)
    _fill_table(rows, m, block, table)
    return rows, table


def workspace(table: Floats, stack: int) -> Floats:
    """Room for the matrices of `stack` tasks."""
    return _empty_rows(stack * len(table) * table.shape[2], LANES)


@kernel
def _fill_table(rows: Floats, m: int, block: int, table: Floats) -> None:
    panels, n, width = table.shape
    size = panels * width + TILE
    recent = _aligned(block, size)  # the products of the last `block` coefficients
    recent[:] = 0.0
    for k in range(n + block - 1):
        slot = k % block * size
        for i in range(m):
            for j in range(0, i + 1, TILE):  # what this writes past the end of row i, the next row overwrites
                store_at(recent, slot + i * (i + 1) // 2 + j, rows[k, i] * load_tile_at(rows, k * rows.shape[1] + j))
        for panel in range(panels if k >= block - 1 else 0):
            for entry in range(0, width, TILE):
                total = load_tile_at(recent, panel * width + entry)
                for other in range(1, block):
                    total += load_tile_at(recent, other * size + panel * width + entry)
                store_at(table, (panel * n + k - block + 1) * width + entry, total)


@kernel
def mean_log_eigenvalues(
    rows: Floats, table: Floats, m: int, starts: Ints, block: int, window: int, matrices: Floats, max_sweeps: int
) -> tuple[Floats, Floats]:
    """For each resample, log2 eigenvalues of its windows' covariances, averaged over the windows.

    Returns them, shaped (resamples, M), with each resample's lowest ratio of an eigenvalue to its trace,
    which is NaN where the iteration did not converge. A task is one window of LANES resamples. As many tasks as
    `matrices` can hold are summed together, so that a panel of the table is reused while it is in the cache.
    """
    panels, n, width = table.shape
    size, n_windows, n_groups = panels * width, n // window, -(-len(starts) // LANES)
    stack, d, e = len(matrices) // size, _aligned(2 * rows.shape[1], LANES), _aligned(m, LANES)
    trace, lowest, sums = _aligned(1, LANES), _aligned(n_groups, LANES), _aligned(LANES, width)
    # The product of each eigenvalue over the windows, as a mantissa and an exponent, so that one logarithm will do.
    product, exponent = _aligned(n_groups * m, LANES), _aligned(n_groups * m, LANES)
    product[:], exponent[:], lowest[:] = 1.0, 0.0, 1.0
    size_used = -(-m * (m + 1) // 2 // TILE) * TILE
    failed = np.zeros(n_groups, np.bool_)

    for first in range(0, n_groups * n_windows, stack):
        n_tasks = min(stack, n_groups * n_windows - first)
        for panel in range(panels):
            used = min(width, size_used - panel * width)
            for task in range(n_tasks):
                group, w = divmod(first + task, n_windows)
                blocks = -(-w * window // block), (w + 1) * window // block
                _sum_blocks(used // TILE, table, panel * n * width, starts, group, blocks[0], blocks[1], sums)
                for entry in range(0, used, TILE):
                    for lane in range(0, LANES, TILE):
                        target = (task * size + panel * width + entry) * LANES + lane
                        transpose_tile(matrices, target, sums, lane * used + entry, used)
        for task in range(n_tasks):
            (group, w), matrix = divmod(first + task, n_windows), matrices[task * size :]
            begin, end = w * window, (w + 1) * window
            whole_from = min(-(-begin // block) * block, end)
            _add_coefficients(rows, m, starts, group, block, begin, whole_from, matrix, d, sums)
            _add_coefficients(
                rows, m, starts, group, block, max(end // block * block, whole_from), end, matrix, d, sums
            )
            if not scaled_eigenvalues(matrix, m, d, e, trace, max_sweeps):
                failed[group] = True
            store(lowest, group, minimum(load(lowest, group), load(d, 0)))
            total = maximum(load(trace, 0), 1e-290)
            for i in range(m):
                row = group * m + i
                grown = load(product, row) * maximum(load(d, i), _FLOOR) * total
                store(product, row, mantissa(grown))
                store(exponent, row, load(exponent, row) + (shifted_exponent(grown) - EXPONENT_SHIFT))

    logs, ratios, offset = np.empty((len(starts), m)), np.empty(len(starts)), np.log2(window)
    for r in range(len(starts)):
        group, lane = r // LANES, r % LANES
        ratios[r] = np.nan if failed[group] else lowest[group, lane]
        for i in range(m):
            logs[r, i] = (np.log2(product[group * m + i, lane]) + exponent[group * m + i, lane]) / n_windows - offset
    return logs, ratios


@helper
def _add_coefficients(
    rows: Floats, m: int, starts: Ints, group: int, block: int, begin: int, end: int, a: Floats, x: Floats, room: Floats
) -> None:
    """Add the products of positions begin … end − 1 of each resample, which lie in a block that a window's edge cuts."""
    (b, offset), width, stop = divmod(begin, block), rows.shape[1], begin % block + end - begin
    for pair in range(offset, stop, 2):  # two in each pass over the matrices
        for second in range(2):
            for entry in range(0, width, TILE):
                for lane in range(LANES):
                    k = starts[_resample(starts, group, lane), np.uintp(b)] + pair + second
                    store(room, lane, (pair + second < stop) * load_tile_at(rows, k * width + entry))
                for lane in range(0, LANES, TILE):
                    transpose_tile(x, (second * width + entry) * LANES + lane, room, lane * TILE, TILE)
        for i in range(m):
            first, one, other = i * (i + 1) // 2, load(x, i), load(x, width + i)
            for j in range(i + 1):
                store(a, first + j, load(a, first + j) + one * load(x, j) + other * load(x, width + j))


@helper
def _resample(starts: Ints, group: int, lane: int) -> Any:
    return np.uintp(min(group * LANES + lane, len(starts) - 1))  # spare lanes repeat the last one


def _summer(tiles: int) -> Any:
    """The function that sums blocks first … last − 1 of each resample in a group, for a panel this many tiles wide."""
    load_row = loader(tiles * TILE, 1)

    def sum_rows(table: Floats, base: int, starts: Ints, group: int, first: int, last: int, sums: Floats) -> None:
        zero, width = 0.0 * load_row(table, base), table.shape[2]
        for lane in range(0, LANES, 2):  # two sums at once overlap their waits for memory
            r, s, one, other = _resample(starts, group, lane), _resample(starts, group, lane + 1), zero, zero
            for b in range(first, last):
                one += load_row(table, base + width * starts[r, np.uintp(b)])
                other += load_row(table, base + width * starts[s, np.uintp(b)])
            store(sums, lane, one)
            store(sums, lane + 1, other)

    sum_rows.__qualname__ += str(tiles)  # numba names compiled code after this
    return helper(sum_rows)


_sum_1, _sum_2, _sum_3, _sum_4 = map(_summer, range(1, 5))


@helper
def _sum_blocks(
    tiles: int, table: Floats, base: int, starts: Ints, group: int, first: int, last: int, sums: Floats
) -> None:
    if tiles == 1:
        _sum_1(table, base, starts, group, first, last, sums)
    elif tiles == 2:
        _sum_2(table, base, starts, group, first, last, sums)
    elif tiles == 3:
        _sum_3(table, base, starts, group, first, last, sums)
    else:
        _sum_4(table, base, starts, group, first, last, sums)
