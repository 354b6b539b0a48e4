"""The backlogs of retailers who see few customers."""

import numpy as np

from owmr.arrays import (
    Complexes,
    Floats,
    Ints,
    distinct,
    padded,
    runs,
    windows,
)
from owmr.budget import checkpoint
from owmr.probability.backlogs.base import Backlogs, Patterns
from owmr.probability.customer_counts import CustomerCounts, convolution
from owmr.probability.demand_over_time import DemandOverTime
from owmr.probability.queue import Queue

_MOST_CELLS = 2_000_000


class CountedBacklogs(Backlogs):
    """Through the number n = N − K of customers who wait whole, which all retailers share."""

    def __init__(
        self, queue: Queue, patterns: Patterns, stock: Ints, pattern: Ints, counts: CustomerCounts
    ) -> None:
        # No more stock than this is ever used.
        super().__init__(queue, patterns, np.minimum(stock, queue.most[-1] + 1), pattern)
        self._counts, self._last = counts, counts.last_customer(int(self._stock[-1]))
        shares, (stocks, place) = patterns.shares, distinct(self._stock)
        count, last = shares.shape[1], self._last
        self._spectra: Complexes = (shares @ last.arrival_spectra[:count]).view(complex)

        beyond = shares @ counts.beyond[:, :count, : last.chances.shape[1]]
        stockout, waiting, pairs = (last.chances[stocks] @ beyond.mT)[:, place, pattern]
        overshoot = (last.overshoot[:, stocks] @ beyond[0, :, 1:].T)[:, place, pattern]
        customers = queue.pooled.customers[0]
        wait, self._no_stockout = waiting / customers, 1 - stockout
        self.wait_variance = np.maximum(pairs / customers**2 - wait**2, 0)
        self.rough_mean = wait[:, None] * queue.streams.mean
        self.mean, self.is_exact = self.rough_mean + overshoot.T, queue.streams.is_poisson

    def include_overshoot(self, cases: Ints) -> None:
        self.is_exact = True

    def pmf(self, group: DemandOverTime, members: Ints, cases: Ints, width: int) -> Floats:
        checkpoint()
        width = min(width, int(group.most.max()) + 1)
        if self.is_exact and not self._queue.streams.is_poisson:
            pmf = self._exact_pmf(group.members, cases, width)[members]
        else:
            pmf = self._waiting(cases) @ self._counts.parts(group.members, width)[members]
        pmf[..., 0] += self._no_stockout[cases]
        return pmf

    def _waiting(self, cases: Ints) -> Floats:
        """[case, n] is P(N − K = n), and leaves out the chance of no stockout."""
        spectra = self._spectra[self._pattern[cases]]
        spectra *= self._last.spectra[self._stock[cases]]
        return np.fft.irfft(spectra, self._last.length)[:, : self._counts.arrivals.shape[1]]

    def _exact_pmf(self, which: Ints, cases: Ints, width: int) -> Floats:
        """[stream, case, b] is P(B = b), and leaves out the chance of no stockout."""
        counts, (stocks, ranges) = self._counts, zip(*runs(self._stock[cases]), strict=True)
        top = max(stocks[-1], 1)
        wanted, parts = self._last.wanted[:top, :top], counts.parts(which, width)
        customers, depth = wanted.shape
        if len(stocks) > 1 and len(stocks) * customers * (depth + len(which) * width) > _MOST_CELLS:
            halves = np.split(cases, [ranges[len(stocks) // 2].start])
            return np.hstack([self._exact_pmf(which, each, width) for each in halves])
        # [stock, K − 1, k − 1] is the chance that the K-th customer meets k units.
        met = windows(padded(wanted[:, ::-1], 2 * depth), depth)[:, depth - np.array(stocks)]

        # [stream, stock, n, b] is the backlog once n customers have come.
        owed = np.zeros((len(which), len(stocks), customers + 1, width))
        owed[:, 0, 0, 0] = stocks[0] == 0
        owed[:, :, 1:] = met.swapaxes(0, 1) @ counts.left_over(which, depth, width)[:, None]
        one_more = convolution(parts[:, 1])
        for n in range(customers):
            owed[:, :, n + 1] += owed[:, :, n] @ one_more

        # By the last of those the shelf is surely empty, and all later customers wait whole.
        shares = self._patterns.shares[self._pattern[cases]]
        arrivals = shares @ counts.arrivals[: shares.shape[1]]
        pmf: Floats = arrivals[:, customers:] @ parts[:, : parts.shape[1] - customers]
        for at, some in enumerate(ranges):
            earlier = arrivals[some, :customers] @ owed[:, at, :-1]
            pmf[:, some] = earlier + pmf[:, some] @ convolution(owed[:, at, -1])
        return pmf
