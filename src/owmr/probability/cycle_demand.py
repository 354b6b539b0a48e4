"""Demand between an order and the periods that it covers, when supply is ample."""

from collections.abc import Generator, Iterator
from functools import cached_property
from typing import Protocol

import numpy as np

from owmr.arrays import (
    CHUNK_CELLS,
    Floats,
    Ints,
    chunks,
    fft_length,
    run_starts,
    similar_sizes,
    spans,
    sum_from_right,
)
from owmr.budget import checkpoint
from owmr.probability.period_losses import PeriodLosses, has_period_losses, small_period_losses
from owmr.probability.streams import Streams, growth, spectrum

_PADDING_CELLS = 8_000
_TRANSFORM_PRICE = 20
"""A cell of a transform takes about as long as this many of the recurrence."""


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


def cycle_demands(
    streams: Streams, which: Ints, lead: Ints, interval: Ints, highest: Ints | None = None
) -> Iterator[tuple[Ints, CycleDemand]]:
    """All the rows, in batches of similar width: each batch's row numbers, and its tables.

    `highest[row]` is the highest level of interest; by default all are. Neighbours of one stream
    and lead share some work.
    """
    left, exposure = np.arange(len(which)), lead + interval
    levels = CHUNK_CELLS if highest is None else int(highest.max(initial=0)) + 1
    is_small = 0 < len(which) * levels < CHUNK_CELLS
    if is_small and (losses := small_period_losses(streams, int(exposure.max()) + 1, levels)):
        yield left, _FromLosses(losses, which, lead, interval, levels)
        return
    most = streams.most(which, exposure)
    if highest is None:
        highest = 2 * most + 8
    elif len(which):
        left = yield from _by_recurrence(
            streams, which, lead, interval, np.minimum(highest, most + 1), most
        )
    for group in similar_sizes(most[left] + 2, _PADDING_CELLS):
        for part in chunks(len(group), 2 * (int(most[left[group]].max()) + 2)):
            checkpoint()
            rows = left[group[part]]
            arguments = which[rows], lead[rows], interval[rows], most[rows]
            yield rows, _ByTransform(streams, *arguments, int(highest[rows].max()))


def _by_recurrence(
    streams: Streams, which: Ints, lead: Ints, interval: Ints, highest: Ints, most: Ints
) -> Generator[tuple[Ints, CycleDemand], None, Ints]:
    """The batches for which a recurrence is precise and quicker. It returns the other rows."""
    source, first = _sources(which, lead)
    longest, width = (np.maximum.reduceat(each, first) for each in (interval, highest + 1))
    is_chosen = has_period_losses(streams, which[first], lead[first] + longest)
    is_chosen &= longest * width < _TRANSFORM_PRICE * np.add.reduceat(most, first)
    chosen, counts = is_chosen.nonzero()[0], np.bincount(source)
    for group in similar_sizes(width[chosen], 5 * _PADDING_CELLS, longest[chosen] + 1):
        sources = chosen[group]
        for part in chunks(len(group), int(width[sources].max() * (longest[sources].max() + 1))):
            checkpoint()
            some = sources[part]
            (run, place), begin, levels = spans(counts[some]), first[some], int(width[some].max())
            losses = PeriodLosses(
                streams, which[begin], lead[begin], longest[some].max() + 1, levels
            )
            rows = begin[run] + place
            yield rows, _FromLosses(losses, run, 0 * run, interval[rows], levels)
    return (~is_chosen[source]).nonzero()[0]


class _FromLosses:
    """Each row's cycle follows the time `opening` of one of the losses' streams."""

    def __init__(
        self, losses: PeriodLosses, stream: Ints, opening: Ints, interval: Ints, levels: int
    ) -> None:
        self._loss, summed = losses.loss[..., :levels], losses.summed[..., : levels + 1]
        self._ends = opened, closed = (stream, opening), (stream, opening + interval)
        self._backorders = summed[closed] - summed[opened]
        self._backorders /= interval[:, None]
        self.mean, self.backorders = self._backorders[:, 0], self._backorders[:, :-1]

    @property
    def pmf(self) -> Floats:
        return -np.diff(self.stockout, prepend=1)

    @property
    def stockout(self) -> Floats:
        stockout: Floats = self.backorders - self._backorders[:, 1:]
        return stockout

    @cached_property
    def unfilled(self) -> Floats:
        opened, closed = self._ends
        added: Floats = self._loss[closed] - self._loss[opened]
        return added / added[:, :1]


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
        self._source, first = _sources(which, lead)
        self._exponent = streams.exponent(which[first], self._length)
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


def _sources(which: Ints, lead: Ints) -> tuple[Ints, Ints]:
    """Runs of rows with one stream and lead: each row's run, and each run's first row."""
    is_first = run_starts(which) | run_starts(lead)
    return is_first.cumsum() - 1, is_first.nonzero()[0]


def _tail_sums(pmf: Floats, levels: int) -> tuple[Floats, Floats]:
    """Σ pmf[k] and Σ (k − y)·pmf[k] over k > y, for y below `levels`."""
    rest, above = pmf[:, levels:], np.empty((len(pmf), levels))
    above[:, :-1], above[:, -1] = pmf[:, 1:levels], rest.sum(axis=1)
    above = sum_from_right(above)
    return above, sum_from_right(above) + (rest @ np.arange(rest.shape[1]))[:, None]
