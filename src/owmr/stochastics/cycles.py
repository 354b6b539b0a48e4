"""Demand between an order and the periods that it covers, when supply is ample."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from owmr.stochastics.arrays import Floats, Ints, chunks, fft_length, similar_sizes, sum_from_right
from owmr.stochastics.streams import Streams, spectrum


class Cycles:
    """For each row, the law of X = D(lead + m + 1), with m uniform on 0..interval − 1.

    Tables have a row for each (stream, lead, interval) and a column for each level y ≥ 0.
    Their last column is 0, as are all those beyond it.
    """

    def __init__(
        self, streams: Streams, which: Ints, lead: Ints, interval: Ints, width: int
    ) -> None:
        self.mean = streams.mean[which] * (lead + (interval + 1) / 2)
        self._cycle_demand = (streams.mean[which] * interval)[:, None]
        self._interval = interval[:, None]
        self._width = fft_length(width)
        self._exponent = streams.exponent(which, self._width)
        self._lead = lead[:, None]
        self._growth = np.expm1(self._interval * self._exponent)

    @cached_property
    def pmf(self) -> Floats:
        """P(X = y). The mean over m is a geometric sum of generating functions."""
        step = self._interval * np.expm1(self._exponent)
        over_cycle = np.divide(self._growth, step, out=np.ones_like(step), where=step != 0)
        return np.fft.irfft(spectrum((self._lead + 1) * self._exponent) * over_cycle, self._width)

    @cached_property
    def stockout(self) -> Floats:
        """P(X > y)."""
        return _above(self.pmf)

    @cached_property
    def backorders(self) -> Floats:
        """E(X − y)⁺."""
        return sum_from_right(self.stockout)

    @cached_property
    def unfilled(self) -> Floats:
        """The share of units that find the shelf empty: what a cycle adds to backorders."""
        change = np.fft.irfft(spectrum(self._lead * self._exponent) * self._growth, self._width)
        return sum_from_right(_above(change)) / self._cycle_demand


def cycles(
    streams: Streams, which: Ints, lead: Ints, interval: Ints
) -> Iterator[tuple[Ints, Cycles]]:
    """All the rows, in batches of similar width: each batch's row numbers, and its tables."""
    widths = streams.most(which, lead + interval) + 2
    for group in similar_sizes(widths, 3_000):
        width = int(widths[group].max())
        for part in chunks(len(group), width):
            rows = group[part]
            yield rows, Cycles(streams, which[rows], lead[rows], interval[rows], width)


def _above(pmf: Floats) -> Floats:
    above = np.zeros_like(pmf)
    above[:, :-1] = sum_from_right(pmf[:, 1:])
    return above
