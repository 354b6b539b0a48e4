"""Array types, and the few array idioms that the kernels share."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Complexes = NDArray[np.complex128]

CHUNK_CELLS = 120_000
"""Temporary arrays of about this many cells stay in the processor's cache."""

_FAST_LENGTHS = sorted(odd << n for odd in (1, 3, 5, 9, 15, 25, 27) for n in range(2, 40))


def spans(counts: Ints) -> tuple[Ints, Ints]:
    """For runs of these lengths laid end to end: each element's run, and its place in it."""
    run = np.arange(len(counts)).repeat(counts)
    return run, np.arange(len(run)) - starts_of(counts)[run]


def starts_of(counts: Ints) -> Ints:
    starts: Ints = counts.cumsum() - counts
    return starts


def run_starts(values: Ints) -> Bools:
    """Whether each value begins a run of equal ones."""
    is_first = np.empty(len(values), dtype=bool)
    is_first[:1], is_first[1:] = True, values[1:] != values[:-1]
    return is_first


def runs(values: Ints) -> Iterator[tuple[int, slice]]:
    """Each run of equal values: the value, and where it lies."""
    starts = [*run_starts(values).nonzero()[0].tolist(), len(values)]
    return ((int(values[start]), slice(start, end)) for start, end in pairwise(starts))


def distinct(values: Ints) -> tuple[Ints, Ints]:
    """`np.unique` with its inverse, for small numbers of 0 or more, which need no sorting."""
    is_present = np.bincount(values.ravel()) > 0
    return is_present.nonzero()[0], (is_present.cumsum() - 1)[values]


def windows(values: Floats, width: int) -> Floats:
    """[..., i, k] is values[..., i + k]: `sliding_window_view` without its costly checks."""
    shape = (*values.shape[:-1], values.shape[-1] - width + 1, width)
    return np.ndarray(shape, values.dtype, values, strides=(*values.strides, values.itemsize))


def chunks(count: int, width: int) -> Iterator[slice]:
    """Slices that cover `count` rows of `width` cells, a cacheful at a time."""
    step = max(1, CHUNK_CELLS // max(width, 1))
    return (slice(start, start + step) for start in range(0, count, step))


def sum_from_right(values: Floats) -> Floats:
    """Element k of the last axis becomes the sum of elements k and above."""
    return values[..., ::-1].cumsum(axis=-1)[..., ::-1]


def fft_length(least: int) -> int:
    """A length that transforms fast, as `scipy.fft.next_fast_len` would give.

    Importing that would add half to the start-up of a command.
    """
    return _FAST_LENGTHS[bisect_left(_FAST_LENGTHS, least)]


def padded(values: Floats, length: int) -> Floats:
    """The first so many cells of the last axis, with zeros for any that it lacks."""
    cells = np.zeros((*values.shape[:-1], length))
    cells[..., : values.shape[-1]] = values[..., :length]
    return cells


def padded_rfft(values: Floats, length: int) -> Complexes:
    """numpy transforms several rows at once only if they already have the full length."""
    return np.fft.rfft(padded(values, length))


def similar_sizes(sizes: Ints, slack: int, heights: Ints | None = None) -> Iterator[Ints]:
    """Indices in groups that can share one table shape, so that no giant widens them all.

    A group ends where padding its members to its greatest size, and height if any, would add
    more than a fifth to their cells, and `slack` cells besides.
    """
    if len(sizes) and len(sizes) * sizes.max() * (1 if heights is None else heights.max()) <= slack:
        yield np.arange(len(sizes))
        return
    heights = np.ones_like(sizes) if heights is None else heights
    order = (-sizes * heights).argsort(kind="stable")
    while len(order):
        size, height = sizes[order], heights[order]
        shape = np.maximum.accumulate(size) * np.maximum.accumulate(height)
        waste = shape * np.arange(1, len(order) + 1) - 1.2 * (size * height).cumsum()
        end = (waste <= slack).nonzero()[0][-1] + 1
        yield np.sort(order[:end])
        order = order[end:]


def first_true(holds: Callable[[Ints, Ints], Bools], low: Ints, high: Ints) -> Ints:
    """For each row, the least value from low to high at which a monotone test holds.

    `holds(rows, values)` tests some rows at a value each. It is taken to hold at `high`.
    """
    low, high = low.copy(), high.copy()
    while len(rows := (low < high).nonzero()[0]):
        trial = (low[rows] + high[rows] - 1) // 2
        passed = holds(rows, trial)
        high[rows[passed]] = trial[passed]
        low[rows[~passed]] = trial[~passed] + 1
    return low


def extended_basis(basis: Floats, rows: Floats, tolerance: float) -> Floats:
    """Orthonormal rows: the basis, and enough more to come within the tolerance of every row.

    This is Gram–Schmidt, taking next the row that is farthest from the span.
    """
    missed, count = rows - rows @ basis.T @ basis, len(basis)
    # Room that is never written takes no memory.
    room = np.empty((min(count + len(rows), rows.shape[1]), rows.shape[1]))
    room[:count] = basis
    while count < len(room):
        squares = np.vecdot(missed, missed)
        if squares.max(initial=0) <= tolerance**2:
            break
        new = missed[squares.argmax()]
        new = new - room[:count] @ new @ room[:count]
        new /= np.sqrt(new @ new)
        if np.count_nonzero(is_far := squares > tolerance**2) < 0.7 * len(missed):
            missed = missed[is_far]
        room[count], count = new, count + 1
        missed -= (missed @ new)[:, None] * new
    return room[:count]


def sums_by(group: Ints, values: Floats) -> Floats:
    """[…, series] summed to […, group]."""
    groups, rows = int(group.max()) + 1, values.reshape(-1, len(group))
    cell = group + groups * np.arange(len(rows))[:, None]
    sums = np.bincount(cell.ravel(), rows.ravel(), groups * len(rows))
    return sums.astype(float, copy=False).reshape(*values.shape[:-1], groups)


def ratio(top: Floats, bottom: Floats, otherwise: float = 0.0) -> Floats:
    """top / bottom, wherever the bottom is positive."""
    quotient = np.full(np.broadcast_shapes(top.shape, bottom.shape), otherwise, float)
    np.divide(top, bottom, out=quotient, where=bottom > 1e-12)
    return quotient
