"""Demand between an order and the periods that it covers, when supply is ample."""

from collections.abc import Iterator
from functools import cached_property
from typing import Protocol

import numpy as np

from owmr.arrays import (
    CHUNK_CELLS,
    Floats,
    Ints,
    chunks,
    fft_length,
    similar_sizes,
    spans,
    sum_from_right,
)
from owmr.budget import checkpoint
from owmr.probability.cycle_recurrence import cycle_figures, sources, suits_recurrence
from owmr.probability.streams import Streams, growth, spectrum

_PADDING_CELLS = 8_000


class CycleDemand(Protocol):
    """For each row, the law of X = D(lead + m + 1), with m uniform on 0..interval − 1.

    Tables are [row, level y ≥ 0]. They end at the highest level asked for, or sooner if no row's X
    can go so far. Then their last column is 0, as are all those beyond it.
    """

    mean: Floats

    @property
    def pmf(self) -> Floats:
        """P(X = y)."""
        ...

    @property
    def stockout(self) -> Floats:
        """P(X > y)."""
        ...

    @property
    def backorders(self) -> Floats:
        """E(X − y)⁺."""
        ...

    @property
    def unfilled(self) -> Floats:
        """The share of units that find the shelf empty: what a cycle adds to backorders.

        That is [E(D(lead + interval) − y)⁺ − E(D(lead) − y)⁺] / (λ·interval).
        """
        ...


class TabledDemand:
    """`CycleDemand` from its two figures, which run to one level past the highest."""

    def __init__(self, backorders: Floats, unfilled: Floats) -> None:
        self._backorders, self.mean = backorders, backorders[:, 0]
        self.backorders, self.unfilled = backorders[:, :-1], unfilled[:, :-1]

    @property
    def pmf(self) -> Floats:
        return -np.diff(self.stockout, prepend=1)

    @property
    def stockout(self) -> Floats:
        stockout: Floats = self.backorders - self._backorders[:, 1:]
        return stockout


def cycle_demands(
    streams: Streams, which: Ints, lead: Ints, interval: Ints, highest: Ints | None = None
) -> Iterator[tuple[Ints, CycleDemand]]:
    """All the rows, in batches of similar width: each batch's row numbers, and its tables.

    `highest[row]` is the highest level of interest; by default all are. Neighbours of one stream
    and lead share some work.
    """
    left = np.arange(len(which))
    if highest is not None and len(which):
        suits = suits_recurrence(streams, which, lead, interval, highest)
        chosen, left = left[suits], left[~suits]
        for batch in _similar_sources(*(each[chosen] for each in (which, lead, interval, highest))):
            checkpoint()
            rows = chosen[batch]
            arguments = which[rows], lead[rows], interval[rows], int(highest[rows].max()) + 1
            yield rows, TabledDemand(*cycle_figures(streams, *arguments))
    if not len(left):
        return
    most = streams.most(which[left], (lead + interval)[left])
    levels = 2 * most + 8 if highest is None else highest[left]
    for group in similar_sizes(most + 2, _PADDING_CELLS):
        for part in chunks(len(group), 2 * (int(most[group].max()) + 2)):
            checkpoint()
            rows, some = left[group[part]], group[part]
            cycles = which[rows], lead[rows], interval[rows]
            yield rows, _ByTransform(streams, *cycles, most[some], int(levels[some].max()))


def _similar_sources(which: Ints, lead: Ints, interval: Ints, highest: Ints) -> Iterator[Ints]:
    """The rows in batches of whole sources, whose losses have about one shape."""
    if not len(which):
        return
    source, first = sources(which, lead)
    periods, width = (np.maximum.reduceat(each, first) + 1 for each in (interval, highest))
    counts = np.bincount(source)
    for group in similar_sizes(width, CHUNK_CELLS, periods):
        for part in chunks(len(group), int(width[group].max() * periods[group].max()) // 2):
            run, place = spans(counts[group[part]])
            yield first[group[part]][run] + place


class _ByTransform:
    """Whole laws, from their generating functions. Their tails keep their precision."""

    def __init__(
        self, streams: Streams, which: Ints, lead: Ints, interval: Ints, most: Ints, highest: int
    ) -> None:
        self.mean = streams.mean[which] * (lead + (interval + 1) / 2)
        self._interval, self._rate = interval[:, None], streams.mean[which, None]
        self._length = fft_length(int(most.max()) + 2)
        self._levels = min(highest + 1, self._length)
        # Past the most that can occur a transform gives only noise, which tail sums would gather.
        self._can_occur = np.arange(self._length) <= most[:, None]
        self._source, first = sources(which, lead)
        self._exponent = streams.exponent(which[first], self._length, lead.min())
        self._lead = lead[first, None]
        self._growth = growth(self._interval * self._exponent[self._source])

    @cached_property
    def pmf(self) -> Floats:
        # The mean over m is a geometric sum of generating functions.
        step = growth(self._exponent)
        is_flat = step == 0
        first = spectrum((self._lead + 1) * self._exponent) / np.where(is_flat, 1, step)
        over_cycle = np.where(is_flat[self._source], 1, self._growth * (1 / self._interval))
        return np.fft.irfft(first[self._source] * over_cycle, self._length) * self._can_occur

    @property
    def stockout(self) -> Floats:
        return self._tails[0]

    @property
    def backorders(self) -> Floats:
        return self._tails[1]

    @cached_property
    def unfilled(self) -> Floats:
        opening = spectrum(self._lead * self._exponent)[self._source]
        change = np.fft.irfft(opening * self._growth, self._length) * self._can_occur
        return _tail_sums(change, self._levels)[1] / (self._rate * self._interval)

    @cached_property
    def _tails(self) -> tuple[Floats, Floats]:
        return _tail_sums(self.pmf, self._levels)


def _tail_sums(pmf: Floats, levels: int) -> tuple[Floats, Floats]:
    """Σ pmf[k] and Σ (k − y)·pmf[k] over k > y, for y below `levels`."""
    rest, above = pmf[:, levels:], np.empty((len(pmf), levels))
    above[:, :-1], above[:, -1] = pmf[:, 1:levels], rest.sum(axis=1)
    above = sum_from_right(above)
    return above, sum_from_right(above) + (rest @ np.arange(rest.shape[1]))[:, None]
