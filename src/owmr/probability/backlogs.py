"""Each retailer's backlog B: its part of the warehouse's queue at the moment that it orders.

Given the wait W of `stockouts`, B is the retailer's demand over a time W, plus the `overshoot` if
the order that emptied the shelf was its own. Without the overshoot, B is *rough*: quicker to find,
and never larger. A lone retailer needs no W, and few customers are simply counted.
"""

from abc import ABC, abstractmethod

import numpy as np

from owmr.arrays import (
    Floats,
    Ints,
    distinct,
    padded,
    run_starts,
    runs,
    spans,
    sum_from_right,
    windows,
)
from owmr.budget import checkpoint
from owmr.probability.customer_counts import CustomerCounts
from owmr.probability.demand_over_time import DemandOverTime
from owmr.probability.overshoot import JointLaws
from owmr.probability.queue import Queue

_CLOSE = 50


class Backlogs(ABC):
    """Every retailer's B in several cases, each a (stock, interval, step), by ascending stock.

    The step is the gcd of the warehouse's interval and a retailer's. The retailer orders 0,
    step, 2·step, … periods after the warehouse's last receipt, each equally often.

    Attributes:
        mean: [case, retailer] is E[B].
        rough_mean: The same for what `pmf` gives until it is exact.
        wait_variance: [case] is about the variance of W.
        is_exact: Whether `pmf` includes the overshoot.
    """

    mean: Floats
    rough_mean: Floats
    wait_variance: Floats
    is_exact: bool

    def __init__(self, queue: Queue, stock: Ints, interval: Ints, step: Ints) -> None:
        self._queue, self._stock = queue, stock
        case, position = spans(counts := interval // step)
        offset = queue.offsets.searchsorted(position * step[case])
        self._offsets = offset[counts.cumsum() - 1] + 1
        # [case, offset] is the share of orders that fall at the offset.
        self._shares = np.zeros((len(stock), self._offsets.max()))
        self._shares[case, offset] = 1 / counts[case]

    @property
    def pmf_mean(self) -> Floats:
        """[case, retailer] is the mean of what `pmf` gives."""
        return self.mean if self.is_exact else self.rough_mean

    @abstractmethod
    def include_overshoot(self, cases: Ints) -> None:
        """From now on `pmf` is exact, and is asked only for these ascending cases."""

    @abstractmethod
    def pmf(self, group: DemandOverTime, members: Ints, cases: Ints, width: int) -> Floats:
        """[member, case, b] is P(B = b), for ascending members of a group and ascending cases.

        It ends at the width, or sooner where B does.
        """


def backlogs_at(queue: Queue, stock: Ints, interval: Ints, step: Ints) -> Backlogs:
    if queue.demand_by_window is not None:
        return _Sole(queue, stock, interval, step, queue.demand_by_window)
    if queue.counts:
        return _Counted(queue, stock, interval, step, queue.counts)
    return _Shared(queue, stock, interval, step)


class _Sole(Backlogs):
    """With one retailer the queue is all its own: B = (D − s)⁺, for the window's demand D."""

    def __init__(
        self, queue: Queue, stock: Ints, interval: Ints, step: Ints, demand: Floats
    ) -> None:
        super().__init__(queue, stock, interval, step)
        self._demand = demand = demand[: self._shares.shape[1]]
        top = min(int(stock[-1]), demand.shape[1] - 1) + 1
        # [offset, s] are P(D > s) and E(D − s)⁺.
        beyond = np.zeros((len(demand), top))
        beyond[:, :-1], beyond[:, -1] = demand[:, 1:top], demand[:, top:].sum(axis=1)
        beyond = sum_from_right(beyond)
        excess = (
            sum_from_right(beyond) + (demand[:, top:] @ np.arange(demand.shape[1] - top))[:, None]
        )
        column = np.minimum(stock, top - 1)
        self._no_stockout = 1 - np.vecdot(self._shares, beyond.T[column])
        self.mean = self.rough_mean = np.vecdot(self._shares, excess.T[column])[:, None]
        self.is_exact = True
        self.wait_variance = (interval**2 - step**2) / 12 * (1 - self._no_stockout)

    def include_overshoot(self, cases: Ints) -> None:
        """It is never left out."""

    def pmf(self, group: DemandOverTime, members: Ints, cases: Ints, width: int) -> Floats:
        support = max(self._demand.shape[1] - int(self._stock[cases[0]]), 1)
        stock = np.minimum(self._stock[cases], self._demand.shape[1])
        pmf = np.empty((1, len(cases), cells := min(width, support)))
        # Stocks that lie close together share one product.
        for _, some in runs(stock // (cells + _CLOSE)):
            checkpoint()
            first, end = stock[some.start], stock[some.stop - 1] + cells
            beyond = padded(self._shares[cases[some]] @ self._demand[:, first:end], end - first)
            pmf[0, some] = windows(beyond, cells)[np.arange(len(beyond)), stock[some] - first]
        pmf[0, :, 0] = self._no_stockout[cases]
        return pmf


class _Counted(Backlogs):
    """Through the number of customers who wait, which all retailers share."""

    def __init__(
        self, queue: Queue, stock: Ints, interval: Ints, step: Ints, counts: CustomerCounts
    ) -> None:
        # No more stock than this is ever used.
        super().__init__(queue, np.minimum(stock, queue.most[-1] + 1), interval, step)
        self._counts, customers = counts, queue.pooled.customers[0]
        means = counts.means(self._stock, self._shares)
        stockout, wait, square = means[:, 0], means[:, 1] / customers, means[:, 2] / customers**2
        self._no_stockout, self.wait_variance = 1 - stockout, np.maximum(square - wait**2, 0)
        self.rough_mean = wait[:, None] * queue.streams.mean
        self.mean, self.is_exact = self.rough_mean + means[:, 3:], queue.streams.is_poisson

    def include_overshoot(self, cases: Ints) -> None:
        self.is_exact = True

    def pmf(self, group: DemandOverTime, members: Ints, cases: Ints, width: int) -> Floats:
        checkpoint()
        counts, width = self._counts, min(width, int(group.most.max()) + 1)
        stock, shares = self._stock[cases], self._shares[cases]
        if self.is_exact and not self._queue.streams.is_poisson:
            pmf = counts.backlogs(group.members, stock, shares, width)[members]
        else:
            pmf = counts.waiting(stock, shares) @ counts.parts(group.members, width)[members]
        pmf[..., 0] += self._no_stockout[cases]
        return pmf


class _Shared(Backlogs):
    """Through the wait, which all retailers share."""

    def __init__(self, queue: Queue, stock: Ints, interval: Ints, step: Ints) -> None:
        super().__init__(queue, stock, interval, step)
        stocks, cases = zip(*runs(stock), strict=True)
        laws = np.concatenate(queue.stockouts.law(np.array(stocks), self._shares.shape[1]), axis=2)
        by_case = np.concatenate(
            [self._shares[some] @ law for some, law in zip(cases, laws, strict=True)]
        )
        times = queue.waits.times.ravel()
        self._waits, on_shelf = by_case[:, : len(times)], by_case[:, len(times) :]
        self._no_stockout = 1 - self._waits.sum(axis=1)
        wait = self._waits @ times
        self.wait_variance = np.maximum(self._waits @ times**2 - wait**2, 0)
        self.rough_mean = wait[:, None] * queue.streams.mean
        self.mean = self.rough_mean
        if queue.is_lumpy:
            self.mean = self.mean + on_shelf @ queue.mean_overshoot
        self.is_exact = not queue.is_lumpy
        self._interval, self._step = interval, step
        # Each basis, the cases that it serves, and their coefficients in it.
        self._joint: list[tuple[JointLaws, Ints, Floats | None]] = []

    def include_overshoot(self, cases: Ints) -> None:
        queue, self._joint, self.is_exact = self._queue, [], True
        if not queue.is_lumpy:
            return
        if (basis := queue.joint_laws()).is_shared:
            cases = self._interpolate(basis, cases)
        chunk = (run_starts(self._stock[cases]).cumsum() - 1) // queue.stocks_at_once
        for _, some in runs(chunk):
            basis = queue.joint_laws()
            self._keep(basis, cases[some], self._coefficients(basis, cases[some]))

    def pmf(self, group: DemandOverTime, members: Ints, cases: Ints, width: int) -> Floats:
        checkpoint()
        if self._joint:
            pmf = self._exact_pmf(group, members, cases, width)
        else:
            pmf = group.mix(self._waits[cases], members, width)
        pmf[..., 0] += self._no_stockout[cases]
        return pmf

    def _coefficients(self, basis: JointLaws, cases: Ints) -> Floats | None:
        """Add some cases' joint laws to the basis."""
        stocks, ranges = zip(*runs(self._stock[cases]), strict=True)
        shares = self._shares[cases, : self._offsets[cases].max()]
        by_offset, terms = self._queue.stockouts.joint_law(
            np.array(stocks), shares.shape[1], basis.terms
        )
        laws = np.empty((len(cases), 1 + len(terms), self._waits.shape[1]))
        laws[:, 0] = self._waits[cases]
        for some, each in zip(ranges, by_offset, strict=True):
            np.matmul(shares[some], each, out=laws[some, 1:].swapaxes(0, 1))
        return basis.add(laws, terms)

    def _interpolate(self, basis: JointLaws, cases: Ints) -> Ints:
        """Take what coefficients can be had from a series in the stock. Give the other cases."""
        is_left, intervals = np.ones(len(cases), dtype=bool), self._interval[cases]
        for interval in set(intervals.tolist()):
            series, own = basis.series[interval], (intervals == interval).nonzero()[0]
            stock, step = self._stock[cases[own]], self._step[cases[own]]
            if (nodes := series.nodes_to_fit(stock)) is not None:
                steps = distinct(step)[0]
                values = _coefficients_on_grid(self._queue, basis, nodes, interval, steps)
                series.fit(nodes, steps, values, basis.tolerance)
            if (covered := series.covers(stock, step)).any():
                self._keep(basis, cases[own[covered]], series(stock[covered], step[covered]))
                is_left[own[covered]] = False
        return cases[is_left]

    def _keep(self, basis: JointLaws, cases: Ints, coefficients: Floats | None) -> None:
        if coefficients is not None and self._joint and self._joint[-1][0] is basis:
            _, known, earlier = self._joint.pop()
            assert earlier is not None, "a shared basis always gives coefficients"
            order = (cases := np.append(known, cases)).argsort()
            both = [padded(each, len(basis.vectors)) for each in (earlier, coefficients)]
            cases, coefficients = cases[order], np.concatenate(both)[order]
        self._joint.append((basis, cases, coefficients))

    def _exact_pmf(self, group: DemandOverTime, members: Ints, cases: Ints, width: int) -> Floats:
        parts = []
        for basis, known, coefficients in self._joint:
            place = known.searchsorted(cases)
            if (is_own := known.take(place, mode="clip") == cases).any():
                vectors, own = basis.pmf(group, width), place[is_own]
                vectors = vectors if len(members) == len(vectors) else vectors[members]
                if coefficients is None:
                    parts.append((is_own, vectors[:, own]))
                else:
                    parts.append((is_own, coefficients[own] @ vectors[:, : coefficients.shape[1]]))
        if len(parts) == 1:
            return parts[0][1]
        pmf = np.zeros((len(members), len(cases), max(each.shape[2] for _, each in parts)))
        for is_own, part in parts:
            pmf[:, is_own, : part.shape[2]] = part
        return pmf


def _coefficients_on_grid(
    queue: Queue, basis: JointLaws, stocks: Ints, interval: int, steps: Ints
) -> Floats:
    """[stock, step, vector] are the coefficients of the joint laws at one interval."""
    stock, step = stocks.repeat(len(steps)), np.tile(steps, len(stocks))
    backlogs = _Shared(queue, stock, np.full_like(step, interval), step)
    coefficients = backlogs._coefficients(basis, np.arange(len(stock)))
    assert coefficients is not None, "a shared basis always gives coefficients"
    return coefficients.reshape(len(stocks), len(steps), -1)
