"""Compute the covariances of resampled windows, as sums of precomputed blocks."""

from typing import Any

import numpy as np

from ofbm_core._types import Floats, Ints

from .compiler import helper, kernel
from .lanes import LANES, TILE, aligned, empty_rows, load, load_tile_at, loader, store, store_at, transpose_tile

_WIDEST = 4  # tiles in a panel: their sums fit the registers, and one index serves them all


def block_table(detail: Floats, block: int) -> tuple[Floats, Floats]:
    """Return `detail` (n, M), padded to whole tiles and continued round the circle, and the table of its blocks.

    The table holds the packed sum of outer products over the block that starts at each coefficient. Its entries are
    cut into panels, so its shape is (panels, n, entries of a panel).
    """
    n, m = detail.shape
    rows = np.zeros((n + block, -(-m // TILE) * TILE))
    rows[:n, :m] = detail
    rows[n:, :m] = detail[np.arange(block) % n]
    tiles = -(-m * (m + 1) // 2 // TILE)
    panels = -(-tiles // _WIDEST)
    # NumPy asks for huge pages, which fill several times faster than numba's own allocations.
    table = empty_rows(panels * n, -(-tiles // panels) * TILE).reshape(panels, n, -1)
    _fill_table(rows, m, block, table)
    return rows, table


@kernel
def _fill_table(rows: Floats, m: int, block: int, table: Floats) -> None:
    panels, n, width = table.shape
    size = panels * width + TILE
    recent = aligned(block, size)  # the products of the last `block` coefficients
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


@helper
def add_coefficients(
    rows: Floats, m: int, starts: Ints, group: int, block: int, begin: int, end: int, a: Floats, x: Floats, room: Floats
) -> None:
    """Add the products of positions begin … end − 1 of each resample: part of a block that a window's edge cuts."""
    b, offset = divmod(begin, block)
    width = rows.shape[1]
    stop = offset + end - begin
    for pair in range(offset, stop, 2):  # two in each pass over the matrices
        for second in range(2):
            for entry in range(0, width, TILE):
                for lane in range(LANES):
                    k = starts[_resample(starts, group, lane), np.uintp(b)] + pair + second
                    store(room, lane, (pair + second < stop) * load_tile_at(rows, k * width + entry))
                for lane in range(0, LANES, TILE):
                    transpose_tile(x, (second * width + entry) * LANES + lane, room, lane * TILE, TILE)
        for i in range(m):
            first = i * (i + 1) // 2
            one = load(x, i)
            other = load(x, width + i)
            for j in range(i + 1):
                store(a, first + j, load(a, first + j) + one * load(x, j) + other * load(x, width + j))


@helper
def _resample(starts: Ints, group: int, lane: int) -> Any:
    return np.uintp(min(group * LANES + lane, len(starts) - 1))  # spare lanes repeat the last one


def _summer(tiles: int) -> Any:
    """Return the function that sums blocks first … last − 1 of a group's resamples, in a panel of so many tiles."""
    load_row = loader(tiles * TILE, 1)

    def sum_rows(table: Floats, base: int, starts: Ints, group: int, first: int, last: int, sums: Floats) -> None:
        zero = 0.0 * load_row(table, base)
        width = table.shape[2]
        for lane in range(0, LANES, 2):  # two sums at once overlap their waits for memory
            r = _resample(starts, group, lane)
            s = _resample(starts, group, lane + 1)
            one = other = zero
            for b in range(first, last):
                one += load_row(table, base + width * starts[r, np.uintp(b)])
                other += load_row(table, base + width * starts[s, np.uintp(b)])
            store(sums, lane, one)
            store(sums, lane + 1, other)

    sum_rows.__qualname__ += str(tiles)  # numba names compiled code after this
    return helper(sum_rows)


_sum_1, _sum_2, _sum_3, _sum_4 = map(_summer, range(1, 5))


@helper
def sum_whole_blocks(
    table: Floats,
    m: int,
    panel: int,
    starts: Ints,
    group: int,
    first: int,
    last: int,
    out: Floats,
    row: int,
    room: Floats,
) -> None:
    """Sum one panel of blocks first … last − 1 of each resample in a group, into the matrices at `out[row:]`."""
    _, n, width = table.shape
    base = panel * n * width
    n_entries = min(width, m * (m + 1) // 2 - panel * width)  # the last panel is not full
    tiles = -(-n_entries // TILE)
    if tiles == 1:
        _sum_1(table, base, starts, group, first, last, room)
    elif tiles == 2:
        _sum_2(table, base, starts, group, first, last, room)
    elif tiles == 3:
        _sum_3(table, base, starts, group, first, last, room)
    else:
        _sum_4(table, base, starts, group, first, last, room)
    for entry in range(0, tiles * TILE, TILE):
        for lane in range(0, LANES, TILE):
            target = (row + panel * width + entry) * LANES + lane
            transpose_tile(out, target, room, lane * tiles * TILE + entry, tiles * TILE)
