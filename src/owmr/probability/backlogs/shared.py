"""The backlogs of retailers who see many customers."""

import numpy as np

from owmr.arrays import Bools, Floats, Ints, distinct, padded, run_starts, runs, spans
from owmr.budget import checkpoint
from owmr.probability.backlogs.base import Backlogs, Patterns
from owmr.probability.demand_over_time import DemandOverTime
from owmr.probability.overshoot import JointLaws
from owmr.probability.queue import Queue


class SharedBacklogs(Backlogs):
    """Through the wait, which all retailers share."""

    def __init__(self, queue: Queue, patterns: Patterns, stock: Ints, pattern: Ints) -> None:
        super().__init__(queue, patterns, stock, pattern)
        self._shares = patterns.shares[pattern]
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
        # Each basis, the cases that it serves, and their coefficients in it.
        self._joint: list[tuple[JointLaws, Ints, Floats]] = []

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

    def _coefficients(self, basis: JointLaws, cases: Ints) -> Floats:
        """Add some cases' joint laws to the basis."""
        stocks, ranges = zip(*runs(self._stock[cases]), strict=True)
        shares = self._shares[cases, : self._patterns.reach[self._pattern[cases]].max()]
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
        is_left, pattern = np.ones(len(cases), dtype=bool), self._pattern[cases]
        intervals = self._patterns.interval[pattern]
        for interval in set(intervals.tolist()):
            series, own = basis.series[interval], (intervals == interval).nonzero()[0]
            stock, step = self._stock[cases[own]], self._patterns.step[pattern[own]]
            if (nodes := series.nodes_to_fit(stock)) is not None:
                steps = distinct(step)[0]
                values = _coefficients_on_grid(self._queue, basis, nodes, interval, steps)
                series.fit(nodes, steps, values, basis.tolerance)
            if (covered := series.covers(stock, step)).any():
                self._keep(basis, cases[own[covered]], series(stock[covered], step[covered]))
                is_left[own[covered]] = False
        return cases[is_left]

    def _keep(self, basis: JointLaws, cases: Ints, coefficients: Floats) -> None:
        if self._joint and self._joint[-1][0] is basis:
            _, known, earlier = self._joint.pop()
            order = (cases := np.append(known, cases)).argsort()
            both = [padded(each, len(basis.vectors)) for each in (earlier, coefficients)]
            cases, coefficients = cases[order], np.concatenate(both)[order]
        self._joint.append((basis, cases, coefficients))

    def _exact_pmf(self, group: DemandOverTime, members: Ints, cases: Ints, width: int) -> Floats:
        parts: list[tuple[Bools, Floats]] = []
        for basis, known, coefficients in self._joint:
            place = known.searchsorted(cases)
            if (is_own := known.take(place, mode="clip") == cases).any():
                vectors = basis.pmf(group, width)[:, : coefficients.shape[1]]
                vectors = vectors if len(members) == len(vectors) else vectors[members]
                parts.append((is_own, coefficients[place[is_own]] @ vectors))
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
    patterns = Patterns(queue, np.full_like(steps, interval), steps)
    place, pattern = spans(np.full_like(stocks, len(steps)))
    backlogs = SharedBacklogs(queue, patterns, stocks[place], pattern)
    coefficients = backlogs._coefficients(basis, np.arange(len(place)))
    return coefficients.reshape(len(stocks), len(steps), -1)
