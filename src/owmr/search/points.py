"""What is known of every retailer's cost at one warehouse interval and stock."""

from collections.abc import Sequence

import numpy as np
from attrs import frozen

from owmr.costs.pricing import Pricer
from owmr.costs.system import System
from owmr.search.options import Options
from owmr.stochastics.arrays import Bools, Floats, Ints
from owmr.stochastics.queue import Backlogs

SLACK = 1e-10
"""The search passes over what cannot save this share of the cost."""


@frozen(eq=False)
class Plan:
    """A policy in arrays, with an element for each retailer that has demand."""

    cost: float
    warehouse_interval: int
    warehouse_stock: int
    interval: Ints
    level: Ints


@frozen(eq=False)
class Point:
    """For each row of the options: E[B], a lower bound on `falling`, and bounds on the best level."""

    interval: int
    stock: int
    backlog: Floats
    falling: Floats
    low: Ints
    high: Ints


Gap = tuple[Point, Point]
"""The stocks strictly between two points of one warehouse interval."""


class Surveyor:
    """Visits points for some warehouse intervals, many at a time, and bounds the gaps."""

    def __init__(self, system: System, options: Options, longest_interval: int) -> None:
        self.system, self.options = system, options
        self.queue = system.queue(longest_interval)
        service = bool(system.target.any())
        self.pricer = Pricer(
            system, self.queue, options.kind, options.interval, options.ample_level, service=service
        )
        self._intervals, self._column = np.unique(options.interval, return_inverse=True)
        self._share = system.mean[options.kind] / system.total_mean
        table_cells = sum(len(each.members) * each.timetable.width for each in self.queue.groups)
        self.cells = 8 * len(options.kind) + 3 * table_cells + 64 * longest_interval
        """Roughly the array cells that a visit to one point takes."""

    def whole_range(self, intervals: Ints) -> list[Gap]:
        """For each interval, the gap that holds every stock worth having."""
        system, options, pricer = self.system, self.options, self.pricer
        step = np.gcd(intervals[:, None], self._intervals)[:, self._column]
        mean_window = system.warehouse_lead + (intervals[:, None] - step) / 2
        longest_queue, no_queue = system.mean[options.kind] * mean_window, 0 * options.floor
        ends = 1 + self.queue.ample_stock(intervals) * (not system.stockless)
        known = options.ample_cost, pricer.lowest, pricer.highest
        return [
            (Point(interval, -1, backlog, *known), Point(interval, end, no_queue, *known))
            for interval, end, backlog in zip(
                intervals.tolist(), ends.tolist(), longest_queue, strict=True
            )
        ]

    def bounds(self, gaps: Sequence[Gap]) -> Floats:
        """For each gap, a floor on the cost at every stock in it."""
        system, options = self.system, self.options
        most = np.array([left.backlog for left, _ in gaps])
        least = np.array([right.backlog for _, right in gaps])
        cost = np.array([right.falling for _, right in gaps])
        # Under Poisson demand a unit of stock takes at most p_j off E[B]. So the warehouse's
        # own cost is least at the gap's left end, whatever the retailers choose.
        held = np.maximum(least, most - self._share) if system.is_poisson else least
        cost += np.where(
            options.steady,
            options.rate * held,
            np.minimum(options.rate * most, options.rate * least),
        )
        np.maximum(cost, options.floor + system.warehouse_holding * held, out=cost)
        interval, stock = np.array([(left.interval, left.stock + 1) for left, _ in gaps]).T
        return system.warehouse_terms(interval, stock) + options.least(cost) @ options.copies

    def backlogs(self, interval: Ints, stock: Ints) -> tuple[Backlogs, Ints]:
        """The queue at some points, and [point, row], the case of it that applies."""
        step, stride = np.gcd(interval[:, None], self._intervals), interval.max() + 1
        cases, case = np.unique(step + stride * np.arange(len(step))[:, None], return_inverse=True)
        point, step = np.divmod(cases, stride)
        backlogs = Backlogs(self.queue, stock[point], interval[point], step)
        return backlogs, case.reshape(len(interval), -1)[:, self._column]

    def visit(
        self, gaps: Sequence[Gap], stock: Ints, ceiling: float
    ) -> tuple[list[Point], Plan | None]:
        """A point in each gap, and the best plan at them if it costs less than the ceiling."""
        visit = _Visit(self, gaps, stock)
        everyone = np.ones(len(gaps), dtype=bool)
        if not self.queue.demand.is_lumpy:
            return visit.points_and_plan(visit.settle(everyone, exact=True), ceiling)

        # The overshoot is costly to price, and only a point that might be the best needs it.
        rough = visit.settle(everyone, exact=False)
        cost = np.full(len(gaps), np.inf)
        for hopeful in (rough == rough.min(), rough > rough.min()):
            if (chosen := hopeful & (rough < min(ceiling, cost.min()) * (1 - SLACK))).any():
                cost[chosen] = visit.settle(chosen, exact=True)[chosen]
        return visit.points_and_plan(cost, ceiling)


class _Visit:
    """One batch of points, as arrays of [point, row]."""

    def __init__(self, surveyor: Surveyor, gaps: Sequence[Gap], stock: Ints) -> None:
        self._surveyor, options = surveyor, surveyor.options
        self._interval, self._stock = np.array([left.interval for left, _ in gaps]), stock
        self._backlogs, self._case = surveyor.backlogs(self._interval, stock)
        self._backlog = self._backlogs.mean[self._case, options.kind]
        self._falling = np.array([right.falling for _, right in gaps])
        np.maximum(
            self._falling, options.floor + options.carried * self._backlog, out=self._falling
        )
        self._low = np.array([right.low for _, right in gaps])
        self._high = np.array([left.high for left, _ in gaps])
        self._priced = np.full(self._falling.shape, np.inf)

    def settle(self, points: Bools, *, exact: bool) -> Floats:
        """The total cost at these points. Only rows that might be the cheapest are priced."""
        surveyor, options = self._surveyor, self._surveyor.options
        bound = self._falling + options.rate * self._backlog
        bound[~points] = np.inf
        self._priced[points] = np.inf
        favourites = (bound <= options.least(bound)[:, options.block]) & points[:, None]
        self._price(favourites, exact=exact)
        self._price(
            (bound < options.least(self._priced)[:, options.block]) & ~favourites, exact=exact
        )
        terms = surveyor.system.warehouse_terms(self._interval, self._stock)
        return terms + options.least(self._priced) @ options.copies

    def points_and_plan(self, cost: Floats, ceiling: float) -> tuple[list[Point], Plan | None]:
        tables = self._backlog, self._falling, self._low, self._high
        points = [
            # Copies, so that a point does not keep its whole batch in memory.
            Point(interval, stock, *(table[index].copy() for table in tables))
            for index, (interval, stock) in enumerate(
                zip(self._interval.tolist(), self._stock.tolist(), strict=True)
            )
        ]
        if cost[best := int(cost.argmin())] >= ceiling:
            return points, None
        options, point = self._surveyor.options, points[best]
        rows = options.cheapest_rows(self._priced[best])[options.block_of]
        return points, Plan(
            float(cost[best]), point.interval, point.stock, options.interval[rows], point.low[rows]
        )

    def _price(self, chosen: Bools, *, exact: bool) -> None:
        if not len(cells := np.flatnonzero(chosen)):
            return
        options, row = self._surveyor.options, cells % chosen.shape[1]
        level, backorders = self._surveyor.pricer.best(
            self._backlogs,
            self._case.take(cells),
            row,
            self._low.take(cells),
            self._high.take(cells),
            exact=exact,
        )
        backlog = self._backlog.take(cells)
        falling = options.falling(row, level, backorders, backlog)
        # A rough price is only a lower bound, and may be weaker than the one already known.
        falling = falling if exact else np.maximum(falling, self._falling.take(cells))
        self._falling.put(cells, falling)
        self._priced.put(cells, falling + options.rate[row] * backlog)
        self._low.put(cells, level)
        if exact:
            self._high.put(cells, level)
