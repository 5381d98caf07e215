"""Find the eigenvalues of LANES symmetric matrices in lockstep.

A matrix is its packed lower triangle: entry (i, j) is row i(i+1)/2 + j of an array whose columns are lanes.
"""

from typing import Any

import numpy as np

from ofbm_core._types import Floats

from .compiler import helper
from .lanes import absolute, all_at_most, copysign, halving, if_greater, load, maximum, minimum, repeat, sqrt, store

_EPSILON = float(np.finfo(float).eps)
_NEGLIGIBLE = 1e-36  # a squared off-diagonal entry that cannot move an eigenvalue, at unit trace
_LEAST_OFF = 1e-58  # the norm shrinks by at most this factor in a step,
_RESCALE = 5  # so it stays in range for this many
_TINY = 1e-150  # keeps divisors positive, and products clear of slow subnormal numbers


@helper
def scaled_eigenvalues(a: Floats, m: int, d: Floats, e: Floats, trace: Floats, max_sweeps: int) -> bool:
    """Put each matrix's trace in `trace` and its ascending eigenvalues, over that trace, in `d`.

    The matrices must be positive semi-definite. Destroys `a` and `e`. Returns whether every lane converged.
    """
    total = repeat(0.0)
    for i in range(m):
        total += load(a, i * (i + 3) // 2)
    store(trace, 0, total)
    scale = 1.0 / maximum(total, 1e-300)
    for entry in range(m * (m + 1) // 2):
        store(a, entry, load(a, entry) * scale)
    _tridiagonalise(a, m, d, e)
    converged = _diagonalise(m, d, e, max_sweeps)
    _sort(m, d)
    return converged


@helper
def _tridiagonalise(a: Floats, m: int, d: Floats, e: Floats) -> None:
    """Householder reduction to a diagonal `d` and squared off-diagonal `e`, from the last row up."""
    for i in range(m - 1, 1, -1):
        u = i * (i + 1) // 2  # row i becomes the reflection's vector; d[:i] is free, and holds A·u
        norm2 = repeat(0.0)
        for k in range(i):
            norm2 += load(a, u + k) * load(a, u + k)
        last = load(a, u + i - 1)
        norm = copysign(sqrt(norm2), last)
        store(a, u + i - 1, last + norm)
        store(e, i - 1, norm2)
        store(d, i, load(a, u + i))
        inverse = if_greater(norm2, _TINY, 1.0 / (norm2 + last * norm), 0.0)

        for j in range(i):
            row = j * (j + 1) // 2
            u_j = load(a, u + j)
            dot = load(a, row + j) * u_j
            for k in range(j):
                entry = load(a, row + k)
                dot += entry * load(a, u + k)
                store(d, k, load(d, k) + entry * u_j)
            store(d, j, dot)
        projection = repeat(0.0)
        for j in range(i):
            projection += load(d, j) * load(a, u + j)
        projection *= 0.5 * inverse

        for j in range(i):
            row = j * (j + 1) // 2
            u_j = load(a, u + j)
            q_j = (load(d, j) - projection * u_j) * inverse
            store(d, j, q_j)
            for k in range(j + 1):
                store(a, row + k, load(a, row + k) - u_j * load(d, k) - q_j * load(a, u + k))
    store(d, 0, load(a, 0))
    if m > 1:
        store(d, 1, load(a, 2))
        store(e, 0, load(a, 1) * load(a, 1))


@helper
def _diagonalise(m: int, d: Floats, e: Floats, max_sweeps: int) -> bool:
    """Root-free QL iteration (Pal, Walker and Kahan). A lane that has converged works ahead."""
    for top in range(m - 2):
        sweeps = 0
        while not all_at_most(_deflated(top, d, e), 0.0):
            if sweeps == max_sweeps:
                return False
            _sweep(top, m, d, e)
            sweeps += 1
    if m > 1:
        upper = load(d, m - 2)
        lower = load(d, m - 1)
        off = load(e, m - 2)
        half = 0.5 * (lower - upper)
        move = off / (half + copysign(sqrt(half * half + off + _TINY), half))
        store(d, m - 2, upper - move)
        store(d, m - 1, lower + move)
    return True


@helper
def _deflated(i: int, d: Floats, e: Floats) -> Any:
    """Return e[i], zeroed if it would move its neighbours by less than rounding (Ahues and Tisseur's criterion)."""
    upper = absolute(load(d, i))
    lower = absolute(load(d, i + 1))
    negligible = _EPSILON * minimum(upper, lower) * (absolute(upper - lower) + _EPSILON * lower) + _NEGLIGIBLE
    off = if_greater(load(e, i), negligible, load(e, i), 0.0)
    store(e, i, off)
    return off


@helper
def _sweep(top: int, m: int, d: Floats, e: Floats) -> None:
    """Take a QL step on rows top … m−1, with Wilkinson's shift: for the next row where the top one has converged."""
    behind = load(e, top)
    upper = if_greater(behind, 0.0, load(d, top), load(d, top + 1))
    lower = if_greater(behind, 0.0, load(d, top + 1), load(d, top + 2))
    off = if_greater(behind, 0.0, behind, _deflated(top + 1, d, e))
    half = 0.5 * (lower - upper)
    # A lane in which both have converged takes 0. An exact eigenvalue would stir up the rows that are done.
    shift = if_greater(off, 0.0, upper - off / (half + copysign(sqrt(half * half + off + _TINY), half)), 0.0)
    # The trailing principal minors of the shifted matrix obey a recurrence with no division in it. Each rotation's
    # squared cosine is minor² / norm, so the one division of a step need not wait for that of the step before.
    earlier = norm = inverse = repeat(1.0)
    minor = gamma = load(d, m - 1) - shift
    sin2 = repeat(0.0)
    for first in range(m - 2, top - 1, -_RESCALE):
        for i in range(first, max(first - _RESCALE, top - 1), -1):
            off = maximum(load(e, i), _LEAST_OFF)
            diagonal = load(d, i)
            carried = off * norm
            norm = minor * minor + carried
            store(e, i + 1, sin2 * (norm * inverse))
            inverse = 1.0 / norm
            sin2 = carried * inverse
            earlier, minor = minor, (diagonal - shift) * minor - off * earlier
            previous, gamma = gamma, earlier * inverse * minor
            store(d, i + 1, previous + (diagonal - gamma))
        if first - _RESCALE >= top:
            scale = halving(norm)  # a power of two, so nothing is rounded
            earlier, minor, norm = earlier * scale, minor * scale, norm * (scale * scale)
            inverse = 1.0 / norm
    store(e, top, sin2 * (minor * inverse * minor))
    store(d, top, shift + gamma)


@helper
def _sort(m: int, d: Floats) -> None:
    for i in range(1, m):
        moving = load(d, i)
        for k in range(i - 1, -1, -1):
            store(d, k + 1, maximum(load(d, k), moving))
            moving = minimum(load(d, k), moving)
        store(d, 0, moving)
