"""Compute the mean log eigenvalues of resampled windows."""

import numpy as np

from ofbm_core._types import Floats, Ints

from .blocks import add_coefficients, sum_whole_blocks
from .compiler import kernel
from .eigenvalues import scaled_eigenvalues
from .lanes import EXPONENT_SHIFT, LANES, aligned, empty_rows, load, mantissa, maximum, minimum, shifted_exponent, store

_FLOOR = 1e-16  # singular windows are reported through `lowest`; this keeps their logarithms finite


def workspace(table: Floats, stack: int) -> Floats:
    """Return room for the matrices of `stack` tasks."""
    return empty_rows(stack * len(table) * table.shape[2], LANES)


@kernel
def mean_log_eigenvalues(
    rows: Floats, table: Floats, m: int, starts: Ints, block: int, window: int, matrices: Floats, max_sweeps: int
) -> tuple[Floats, Floats]:
    """Return, for each resample, the log2 eigenvalues of its windows' covariances, averaged over the windows.

    They are shaped (resamples, M), and come with each resample's lowest ratio of an eigenvalue to its trace,
    which is NaN where the iteration did not converge. A task is one window of LANES resamples. As many tasks as
    `matrices` can hold are summed together, so that a panel of the table is reused while it is in the cache.
    """
    panels, n, width = table.shape
    size = panels * width  # the entries of one packed matrix
    n_windows = n // window
    n_groups = -(-len(starts) // LANES)  # rounded up
    stack = len(matrices) // size
    d = aligned(2 * rows.shape[1], LANES)  # the eigenvalues, and before that room for two coefficients
    e = aligned(m, LANES)
    trace = aligned(1, LANES)
    lowest = aligned(n_groups, LANES)
    sums = aligned(LANES, width)
    # The product of each eigenvalue over the windows, as a mantissa and an exponent, so that one logarithm will do.
    product = aligned(n_groups * m, LANES)
    exponent = aligned(n_groups * m, LANES)
    product[:], exponent[:], lowest[:] = 1.0, 0.0, 1.0
    failed = np.zeros(n_groups, np.bool_)

    for first in range(0, n_groups * n_windows, stack):
        n_tasks = min(stack, n_groups * n_windows - first)
        for panel in range(panels):
            for task in range(n_tasks):
                group, w = divmod(first + task, n_windows)
                first_block = -(-w * window // block)
                last_block = (w + 1) * window // block
                sum_whole_blocks(table, m, panel, starts, group, first_block, last_block, matrices, task * size, sums)
        for task in range(n_tasks):
            group, w = divmod(first + task, n_windows)
            matrix = matrices[task * size :]
            begin = w * window
            end = begin + window
            # The whole blocks lie between `head` and `tail`. The window's edges cut the two others.
            head = min(-(-begin // block) * block, end)
            tail = max(end // block * block, head)
            add_coefficients(rows, m, starts, group, block, begin, head, matrix, d, sums)
            add_coefficients(rows, m, starts, group, block, tail, end, matrix, d, sums)
            if not scaled_eigenvalues(matrix, m, d, e, trace, max_sweeps):
                failed[group] = True
            store(lowest, group, minimum(load(lowest, group), load(d, 0)))
            total = maximum(load(trace, 0), 1e-290)
            for i in range(m):
                row = group * m + i
                grown = load(product, row) * maximum(load(d, i), _FLOOR) * total
                store(product, row, mantissa(grown))
                store(exponent, row, load(exponent, row) + (shifted_exponent(grown) - EXPONENT_SHIFT))

    logs = np.empty((len(starts), m))
    ratios = np.empty(len(starts))
    offset = np.log2(window)
    for r in range(len(starts)):
        group, lane = divmod(r, LANES)
        ratios[r] = np.nan if failed[group] else lowest[group, lane]
        for i in range(m):
            logs[r, i] = (np.log2(product[group * m + i, lane]) + exponent[group * m + i, lane]) / n_windows - offset
    return logs, ratios
