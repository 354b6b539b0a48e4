"""The retailers' subproblems, solved at many points at a time."""

import math

import numpy as np

from owmr.arrays import Floats, Ints, distinct, spans
from owmr.probability.backlogs import Backlogs, Patterns, backlogs_at
from owmr.two_echelon.loss_functions import LossFunctions
from owmr.two_echelon.retailer_levels import ample_saving, best_levels, usual_levels
from owmr.two_echelon.search.batch import Batch
from owmr.two_echelon.search.candidates import Candidates
from owmr.two_echelon.search.points import Points, Solution
from owmr.two_echelon.system import System

_MOST_CELLS = 4_000_000


class Subproblems:
    """Serves some ascending warehouse intervals, from one set of tables."""

    def __init__(self, system: System, candidates: Candidates, intervals: Ints) -> None:
        self.system, self.candidates, self.intervals = system, candidates, intervals
        own, self._column = distinct(candidates.interval)
        # A warehouse interval and a step, its gcd with a retailer's, make a pattern of offsets.
        self._steps, stride = np.gcd(intervals[:, None], own), intervals[-1] + 1
        patterns, pattern = np.unique(
            self._steps + stride * intervals[:, None], return_inverse=True
        )
        self._interval_of, self._step_of = np.divmod(patterns, stride)
        self._first_pattern = self._interval_of.searchsorted(np.append(intervals, stride))
        self._pattern = pattern.reshape(self._steps.shape) - self._first_pattern[:-1, None]

        most_offsets = np.zeros(stride, dtype=np.int64)
        np.maximum.at(most_offsets, self._step_of, self._interval_of // self._step_of)
        step, position = spans(most_offsets)
        offsets = np.bincount(step * position).nonzero()[0]
        kind, interval = candidates.kind, candidates.interval
        exposure = system.warehouse_lead + offsets[-1] + system.lead[kind] + interval
        highest = np.maximum(system.sufficient_level(kind, exposure), candidates.ample_level)
        self.losses = LossFunctions(
            system, offsets, kind, interval, highest, service=system.has_targets
        )
        queue = self.losses.queue
        table_cells = sum(len(each.members) * each.width for each in queue.groups)
        by_offset = len(offsets) * (8 + queue.waits.times.size // 4)
        self.cells = 8 * len(kind) + 3 * table_cells + by_offset
        """Roughly the array cells that solving one point takes."""

    def ends(self, intervals: Ints) -> Points:
        """For each interval, a point below every stock; and last, one above every stock."""
        system, candidates, count = self.system, self.candidates, len(intervals) + 1
        step = self._steps[self.intervals.searchsorted(intervals)][:, self._column]
        backlog = np.zeros((count, len(candidates.kind)))
        mean_window = system.warehouse_lead + (intervals[:, None] - step) / 2
        backlog[:-1] = system.mean[candidates.kind] * mean_window
        slope = system.warehouse_holding - ample_saving(system, candidates.kind)
        levels = (each.astype(np.int32) for each in (candidates.ample_level, self.losses.highest))
        return Points(
            np.append(intervals, 0),
            np.append(np.full_like(intervals, -1), self.ample_stock(intervals).max() + 1),
            np.full(count, np.nan),
            backlog,
            *(
                np.broadcast_to(each, backlog.shape)
                for each in (candidates.ample_cost, slope, backlog[-1].astype(np.float32), *levels)
            ),
        )

    def ample_stock(self, intervals: Ints) -> Ints:
        """The most stock worth having: beyond it there is never a queue."""
        reach = self.system.warehouse_lead + intervals - 1
        return self.losses.queue.pooled.most(0 * intervals, reach) * (not self.system.stockless)

    def backlogs(self, interval: Ints, stock: Ints) -> tuple[Backlogs, Ints]:
        """The queue at some points, and [point, row], the case of it that applies."""
        order, place = stock.argsort(kind="stable"), self.intervals.searchsorted(interval)
        first, end = self._first_pattern[place[order]], self._first_pattern[place[order] + 1]
        point, position = spans(end - first)
        used, pattern = distinct(first[point] + position)
        first_case = np.empty_like(order)
        first_case[order] = (position == 0).nonzero()[0]
        case = (first_case[:, None] + self._pattern[place]).take(self._column, axis=1)
        queue = self.losses.queue
        patterns = Patterns(queue, self._interval_of[used], self._step_of[used])
        return backlogs_at(queue, patterns, stock[order[point]], pattern), case

    def solve(
        self, known: Points, left: Ints, right: Ints, stock: Ints, ceiling: float
    ) -> tuple[Points, Solution | None]:
        """New points, each between two known ones, and the best solution if below the ceiling."""
        backlogs, case = self.backlogs(known.interval[left], stock)
        batch = Batch(self.candidates, self.losses, backlogs, case, (known, left, right), stock)
        return batch.points, batch.solve(ceiling)

    def every_row(
        self, interval: Ints, stock: Ints, *, exact: bool = True
    ) -> tuple[Ints, Floats, Floats]:
        """[point, row] is the best level, E[B], and the mean backorders. B may be rough."""
        if len(stock) > 1 and len(stock) * self.cells > _MOST_CELLS:
            halves = slice(len(stock) // 2), slice(len(stock) // 2, None)
            parts = (self.every_row(interval[each], stock[each], exact=exact) for each in halves)
            level, backlog, backorders = map(np.concatenate, zip(*parts, strict=True))
            return level, backlog, backorders
        candidates, (backlogs, cases) = self.candidates, self.backlogs(interval, stock)
        if exact:
            backlogs.include_overshoot(np.arange(len(backlogs.mean)))
        case, row = cases.ravel(), np.tile(np.arange(cases.shape[1]), len(stock))
        low, high = candidates.ample_level[row], self.losses.highest[row]
        guess = usual_levels(self.losses, backlogs, case, row)
        best = best_levels(self.losses, backlogs, case, row, low, high, guess)
        backlog = backlogs.pmf_mean[cases, candidates.kind]
        return best.level.reshape(cases.shape), backlog, best.backorders.reshape(cases.shape)

    def best_at(self, interval: Ints, stock: Ints, ceiling: float = math.inf) -> Solution | None:
        """The best solution at any of these points, if it is below the ceiling."""
        left, right = np.arange(len(stock)), np.full_like(stock, len(stock))
        return self.solve(self.ends(interval), left, right, stock, ceiling)[1]
