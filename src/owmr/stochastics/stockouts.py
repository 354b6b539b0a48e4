"""When the warehouse runs out, and so how long its queue has been growing.

A warehouse that starts a window of time with s units runs out at the first customer who brings
demand to s or more. The wait W is the part of the window after that customer, or 0 if there is
none. The customer arrives at time t, to k units on the shelf, with density
P(D(t) = s − k) · (rate of orders of k or more).
"""

import math
from functools import cache, cached_property

import numpy as np

from owmr.stochastics.arrays import Floats, Ints, sum_from_right
from owmr.stochastics.streams import Streams
from owmr.stochastics.timetable import Timetable

_ONLY = np.zeros(1, dtype=np.int64)


class WarehouseDemand:
    """Everyone's customers as one stream, over times up to `reach`."""

    def __init__(self, pooled: Streams, fastest_retailer: float, reach: int) -> None:
        self.streams = pooled
        self.rate = float(pooled.customers[0])
        self.orders_of_at_least = sum_from_right(pooled.rates[0])
        self.is_lumpy = len(self.orders_of_at_least) > 1
        self._fastest_retailer = fastest_retailer
        self._reach = reach

    @cached_property
    def timetable(self) -> Timetable:
        return Timetable(self.streams, _ONLY, self._reach)

    def nodes_needed(self, begin: Floats, end: Floats) -> int:
        """Gauss nodes enough for the density between these times, times any retailer's law.

        Each factor varies on the scale of the square root of its own number of customers.
        """
        own = np.sqrt(self.rate * end) - np.sqrt(self.rate * begin)
        retailer = np.sqrt(self._fastest_retailer * (end - begin))
        return 4 * math.ceil(3 + np.hypot(1.3 * own, retailer).max(initial=0))


class Stockouts:
    """A quadrature of the wait for each row of (stock, window), with both above 0.

    `chances[row, i]` is the probability of `waits[row, i]`. The rest lies at a wait of 0.
    """

    def __init__(self, demand: WarehouseDemand, stock: Ints, window: Ints) -> None:
        earliest, latest = demand.streams.time_to_reach(0, stock)
        begin, end = np.minimum(earliest, window), np.minimum(latest, window)
        nodes, weights = _gauss_legendre(demand.nodes_needed(begin, end))
        span = (end - begin)[:, None]
        times, steps = begin[:, None] + span * nodes, span * weights
        self.waits: Floats = window[:, None] - times

        if demand.is_lumpy:
            on_shelf = _shelf_density(demand, stock, times) * steps[..., None]
            self.chances: Floats = on_shelf @ demand.orders_of_at_least[: on_shelf.shape[-1]]
        else:
            on_shelf = np.empty((*times.shape, 0))
            self.chances = steps * demand.rate * _poisson(stock[:, None] - 1, demand.rate * times)
        self.on_shelf: Floats = on_shelf
        """[row, i, k − 1], times a rate of orders, is the chance that one meets k units."""


def _shelf_density(demand: WarehouseDemand, stock: Ints, times: Floats) -> Floats:
    """[row, i, k − 1] is P(D(times[row, i]) = stock[row] − k)."""
    left = np.arange(1, min(len(demand.orders_of_at_least), stock.max()) + 1)
    density = np.zeros((*times.shape, len(left)))
    for panel, rows, basis in demand.timetable.cover(times):
        columns = stock[rows, None] - left - panel.first
        table = np.vstack([panel.pmf[:, 0].T, np.zeros(len(panel.times))])
        columns[(columns < 0) | (columns >= panel.width)] = -1
        density[rows] += basis @ table[columns].transpose(0, 2, 1)
    return density


def _poisson(count: Ints, mean: Floats) -> Floats:
    """The Poisson pmf, taken relative to its peak so that large counts lose no digits."""
    n = np.maximum(count, 1)
    ratio = mean / n
    # Where the ratio is near 1, subtracting 1 is exact.
    log_pmf = n * (np.log(ratio) - (ratio - 1)) + _log_peak(n)
    pmf: Floats = np.exp(np.where(count == 0, -mean, log_pmf))
    return pmf


_SMALL_PEAKS = np.log([n**n / math.factorial(n) * math.exp(-n) for n in range(100)])


def _log_peak(n: Ints) -> Floats:
    """log P(Poisson(n) = n), from Stirling's series once that is exact to rounding."""
    x = 1 / n
    stirling = -0.5 * np.log(2 * np.pi * n) - x / 12 + x**3 / 360 - x**5 / 1260
    return np.where(n < len(_SMALL_PEAKS), _SMALL_PEAKS.take(n, mode="clip"), stirling)


@cache
def _gauss_legendre(count: int) -> tuple[Floats, Floats]:
    """Nodes and weights on [0, 1], by Newton's method: numpy's lose digits at high orders."""
    x = np.cos(np.pi * (np.arange(count) + 0.75) / (count + 0.5))
    for _ in range(4):
        previous, current = np.ones(count), x
        for n in range(1, count):
            previous, current = current, ((2 * n + 1) * x * current - n * previous) / (n + 1)
        slope = count * (previous - x * current) / (1 - x * x)
        x = x - current / slope
    weights = 1 / ((1 - x * x) * slope**2)
    return (1 + x) / 2, weights / weights.sum()
