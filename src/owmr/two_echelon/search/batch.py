"""Solving the retailers' subproblems at some new points, each between two that are known.

A point starts with the lines of the one on its right, which are lower bounds. Rows are then priced
only as far as the search needs: roughly where a bound will do, and exactly where the point might
be the best. What is left unpriced keeps its line, so no choice made here can make a bound false.
"""

import math

import numpy as np

from owmr.arrays import Bools, Floats, Ints, distinct
from owmr.probability.backlogs import Backlogs
from owmr.two_echelon.cost import warehouse_cost
from owmr.two_echelon.loss_functions import LossFunctions
from owmr.two_echelon.retailer_levels import ample_saving, best_levels, usual_levels
from owmr.two_echelon.search.candidates import Candidates
from owmr.two_echelon.search.points import SLACK, Points, Solution

_FEW_PRICES, _CLEARLY_BETTER = 60, 1e-2
_LOOSENESS = 0.15
"""The share of a point's margin over the ceiling that its bound may give up."""


class Batch:
    """New points, at the stocks between known[left] and known[right].

    `case[point, row]` is the case of the backlogs that applies.
    """

    def __init__(
        self,
        candidates: Candidates,
        losses: LossFunctions,
        backlogs: Backlogs,
        case: Ints,
        neighbours: tuple[Points, Ints, Ints],
        stock: Ints,
    ) -> None:
        self._candidates, self._losses, self._system = candidates, losses, losses.system
        self._backlogs, self._case, self._is_rough = backlogs, case, not backlogs.is_exact
        self._known, self._left, self._right = known, left, right = neighbours
        self.points = points = Points(
            known.interval[left],
            stock,
            np.full(len(stock), np.inf),
            backlogs.mean.take(case * backlogs.mean.shape[1] + candidates.kind),
            known.intercept[right],
            known.slope[right],
            known.priced[right],
            known.low[right],
            known.high[left],
        )
        self._own_cost = warehouse_cost(self._system, points.interval, stock)
        self._row_cost = candidates.bound(points.intercept, points.slope, points.backlog)
        self._is_exact = np.zeros(case.shape, dtype=bool)
        self._is_complete = np.zeros(len(stock), dtype=bool)

    def solve(self, ceiling: float) -> Solution | None:
        """Price the points, and give the best solution at them if it is below the ceiling."""
        cost, limit = self.points.cost, ceiling * (1 - SLACK)
        margins = self._known.cost[[self._left, self._right]] - ceiling
        tolerance = _LOOSENESS * np.fmax(np.fmin(*margins), 0)
        self._price_likely(np.arange(len(cost)), ceiling, tolerance)

        # A point that is clearly better goes first, as its price may rule out the others.
        is_costly = np.count_nonzero(cost < limit) * len(self._candidates.copies) > _FEW_PRICES
        if self._is_rough and is_costly and cost.min() < ceiling * (1 - _CLEARLY_BETTER):
            self._price_exactly(best := np.array([cost.argmin()]), math.inf)
            limit = min(limit, cost[best[0]] * (1 - SLACK))
        self._price_exactly((cost < limit).nonzero()[0], limit)
        return self._best_solution(ceiling)

    def _price_likely(self, at: Ints, ceiling: float, tolerance: Floats | float = 0) -> None:
        """Price the rows that may raise these points' bounds by more than the tolerance in all.

        A row's cost is expected to have risen in step with its backlog since it was priced.
        """
        system, candidates, points = self._system, self._candidates, self.points
        bound, backlog = self._row_cost[at], points.backlog[at]
        # The bound from the left decides most for a lone retailer, and needs more of its rows.
        growth = 1.4 if len(system.kind_of) > 1 else 2.4
        rise = (
            growth * ample_saving(system, candidates.kind) + 0.3 * system.holding[candidates.kind]
        )
        expected = points.intercept[at] + points.slope[at] * backlog
        expected += rise * (backlog - points.priced[at])
        wanted = candidates.least(np.maximum(expected, bound))
        wanted -= np.asarray(tolerance)[..., None] / len(system.kind_of)

        # A point that costs this much excludes every stock down to the one on its left.
        stocks = points.stock[at] - self._known.stock[self._left[at]] + 1
        enough, least = ceiling + system.holding.max() * stocks, candidates.least(bound)
        lacking = enough - self._own_cost[at] - least @ candidates.copies
        wanted = np.minimum(wanted, least + lacking[:, None] / candidates.copies)
        self._price(at, (bound <= candidates.by_row(wanted)) & ~self._is_exact[at])

    def _price_exactly(self, at: Ints, ceiling: float) -> None:
        """Price these points until each is known exactly, or to cost no less than the ceiling."""
        candidates = self._candidates
        if len(at) and self._is_rough:
            self._backlogs.include_overshoot(distinct(self._case[at])[0])
            self._price_likely(at, ceiling)
        while len(at := at[self.points.cost[at] < ceiling]):
            bound, is_exact = self._row_cost[at], self._is_exact[at]
            best_known = candidates.least(np.where(is_exact, bound, np.inf))
            # Where no row is priced yet, the favourite goes first.
            favourite = np.nextafter(candidates.least(bound), np.inf)
            wanted = np.where(best_known < np.inf, best_known, favourite)
            rivals = (bound < candidates.by_row(wanted)) & ~is_exact
            self._is_complete[at] = is_complete = ~rivals.any(axis=1)
            ceiling = min(ceiling, self.points.cost[at[is_complete]].min(initial=np.inf))
            # A rival that would alone take the point to the ceiling can wait.
            lacking = (ceiling - self.points.cost[at])[:, None] / candidates.copies
            rivals &= bound <= candidates.by_row(favourite + np.maximum(lacking, 0))
            self._price(at := at[~is_complete], rivals[~is_complete])

    def _price(self, at: Ints, chosen: Bools) -> None:
        """Price the chosen[i, row] at the points at[i], and total those points afresh."""
        if len(cells := chosen.ravel().nonzero()[0]):
            place, row = np.divmod(cells, chosen.shape[1])
            self._price_cells(at[place], row)
        retailers = self._candidates.least(self._row_cost[at]) @ self._candidates.copies
        self.points.cost[at] = self._own_cost[at] + retailers

    def _price_cells(self, point: Ints, row: Ints) -> None:
        """Find the best level of each row[i] at point[i], and the line through its cost."""
        candidates, points, backlogs = self._candidates, self.points, self._backlogs
        cells = point * self._case.shape[1] + row
        case, backlog = self._case.take(cells), points.backlog.take(cells)
        low, high = (each.take(cells).astype(np.int64) for each in (points.low, points.high))
        guess = self._guess(point, row, cells)
        best = best_levels(self._losses, backlogs, case, row, low, high, guess)

        priced = backlogs.pmf_mean[case, candidates.kind[row]]
        slope = self._system.warehouse_holding - best.marginal_saving
        intercept = candidates.cost(row, best.level, priced, best.backorders) - slope * priced
        cost = intercept + slope * backlog
        points.low.put(cells, best.level)
        points.priced.put(cells, np.maximum(priced, points.priced.take(cells)))
        if backlogs.is_exact:
            points.high.put(cells, best.level)
            self._is_exact.put(cells, True)
            self._row_cost.put(cells, cost)
        else:
            # A rough price is only a lower bound, and may be weaker than the one already known.
            self._row_cost.put(cells, np.maximum(cost, self._row_cost.take(cells)))
            is_news = cost > points.intercept.take(cells) + points.slope.take(cells) * backlog
            cells, intercept, slope = cells[is_news], intercept[is_news], slope[is_news]
        points.intercept.put(cells, intercept)
        points.slope.put(cells, slope)

    def _guess(self, point: Ints, row: Ints, cells: Ints) -> Ints:
        """A level rises with the backlog, about as it does from one neighbour to the other."""
        points, known, left = self.points, self._known, self._left[point]
        low, priced = points.low.take(cells), points.priced.take(cells)
        added = points.backlog.take(cells) - priced
        rise = np.maximum(known.low[left, row] - low, 0)
        run = np.maximum(known.priced[left, row] - priced, 0)
        guess: Ints = low + 1 + (added * (rise + 4.5) / (run + 4)).astype(np.int64)
        if len(far := ((low == 0) | ((run == 0) & (added > 10))).nonzero()[0]):
            case = self._case.take(cells[far])
            guess[far] = usual_levels(self._losses, self._backlogs, case, row[far])
        return guess

    def _best_solution(self, ceiling: float) -> Solution | None:
        candidates, points = self._candidates, self.points
        cost = np.where(self._is_complete, points.cost, np.inf)
        if cost[best := cost.argmin()] >= ceiling:
            return None
        row_cost = np.where(self._is_exact[best], self._row_cost[best], np.inf)
        rows = candidates.cheapest_rows(row_cost)[candidates.block_of]
        return Solution(
            float(cost[best]),
            int(points.interval[best]),
            int(points.stock[best]),
            candidates.interval[rows],
            points.low[best, rows].astype(np.int64),
        )
