"""Best-first search of the warehouse's stock, for several warehouse intervals at once.

The cost is not convex in the stock, so no stock is passed over until a bound excludes it. Each
round visits points in the most promising ranges of stock, and bounds the pieces between them.
"""

import math

import numpy as np

from owmr.arrays import Floats, Ints, run_starts
from owmr.two_echelon.cost import warehouse_cost
from owmr.two_echelon.search.certain_stockouts import last_too_dear, surely_used_stock
from owmr.two_echelon.search.cuts import first_cuts, later_cuts
from owmr.two_echelon.search.low_stocks import too_little_stock
from owmr.two_echelon.search.points import SLACK, PointStore, Solution
from owmr.two_echelon.search.stock_bounds import range_bounds
from owmr.two_echelon.search.subproblems import Subproblems

_BATCH_CELLS, _SMALL_CELLS = 4_000_000, 300_000
_MOST_CUTS, _FIRST_CUTS, _FIRST_INTERVALS = 16, 7, 3
_SLOW_ROUNDS, _PLATEAU = 4, 3_000
"""After so many rounds, so many open stocks of one interval may all cost nearly the same."""
_RANGE = np.dtype(
    [*((name, np.int64) for name in ("left", "right", "first", "last")), ("bound", float)]
)
"""Two stored points, the first and last stock between them that may do, and a floor on those."""


class StockSearch:
    """The search of a subproblem's intervals, none of which costs less than its floor.

    Attributes:
        best: The best solution known, here or elsewhere.
    """

    def __init__(
        self, subproblems: Subproblems, floors: Floats, best: Solution | None = None
    ) -> None:
        self._subproblems, self._system, self.best = subproblems, subproblems.system, best
        self._store = PointStore(subproblems.ends(subproblems.intervals))
        self._ample_stock = subproblems.ample_stock(subproblems.intervals)
        self._too_little = np.full_like(subproblems.intervals, -1)
        whole = self._ranges(np.arange(len(floors)), np.full(len(floors), len(floors)), floors)
        self._open, self._rounds = self._promising(whole), 0
        # A round reads the queue's tables once, so even a huge network takes a few points in one.
        cells = subproblems.cells
        self._batch_size = max(_BATCH_CELLS // cells, min(6, 20 * _BATCH_CELLS // cells), 1)

    @property
    def lower_bound(self) -> float:
        """A floor on the cost of all that is left to explore."""
        return float(self._open["bound"].min(initial=math.inf))

    @property
    def is_finished(self) -> bool:
        return not len(self._open)

    @property
    def _ceiling(self) -> float:
        return self.best.cost if self.best else math.inf

    def finish(self) -> Solution:
        while not self.is_finished:
            self.step()
        assert self.best is not None, "any solution beats no solution"
        return self.best

    def step(self) -> Solution | None:
        """One round, and any better solution that it finds. If interrupted, it changes nothing."""
        if self._rounds == 1:
            self._rule_out_low_stocks()
        if self._rounds.bit_count() == 1:
            self._rule_out_plateaus()
        if self.is_finished:
            return None
        owner, stock = self._next_stocks()
        cut, rest = self._open[: owner[-1] + 1], self._open[owner[-1] + 1 :]
        left, right, is_lowest = cut["left"][owner], cut["right"][owner], run_starts(owner)
        points, better = self._subproblems.solve(
            self._store.points, left, right, stock, self._ceiling
        )
        slots = self._store.add(points)

        # Each new point ends one piece, and the last in its range begins another.
        before = np.where(is_lowest, left, slots[np.arange(-1, len(slots) - 1)])
        pieces = self._ranges(
            np.concatenate([before, slots[owner.searchsorted(np.arange(len(cut)), "right") - 1]]),
            np.concatenate([slots, cut["right"]]),
            np.concatenate([cut["bound"][owner], cut["bound"]]),
        )
        self.best, self._rounds = better or self.best, self._rounds + 1
        self._open = self._promising(np.concatenate([rest, pieces]) if len(rest) else pieces)
        self._store.keep_only(np.concatenate([self._open["left"], self._open["right"]]))
        return better

    def _rule_out_low_stocks(self) -> None:
        """After one round the best cost is near enough to the optimum for this."""
        candidates, intervals = self._subproblems.candidates, self._subproblems.intervals
        self._too_little = too_little_stock(self._system, candidates, intervals, self._ceiling)
        if self._too_little.max() >= 0:
            self._open = self._promising(self._open)

    def _rule_out_plateaus(self) -> None:
        """It is tried again whenever the rounds have doubled, as a better ceiling helps it."""
        subproblems, ranges = self._subproblems, self._open
        # It takes about as long as a round for every two rows.
        is_slow = self._rounds >= max(_SLOW_ROUNDS, len(subproblems.candidates.kind) / 2)
        if not is_slow or (top := surely_used_stock(self._system)) < 0:
            return
        intervals = self._store.points.interval[ranges["left"]]
        for place, interval in enumerate(subproblems.intervals.tolist()):
            own = ranges[(intervals == interval) & (ranges["first"] <= top)]
            if (np.minimum(own["last"], top) - own["first"]).sum() > _PLATEAU:
                ends = int(own["first"].min()), min(int(own["last"].max()), top)
                limit = self._ceiling * (1 - SLACK)
                self._too_little[place] = last_too_dear(subproblems, interval, *ends, limit)
        self._open = self._promising(ranges)

    def _ranges(self, left: Ints, right: Ints, inherited: Floats) -> np.ndarray:
        points = self._store.points
        has_stocks = points.stock[right] - points.stock[left] > 1
        ranges = np.empty(np.count_nonzero(has_stocks), dtype=_RANGE)
        ranges["left"], ranges["right"] = left, right = left[has_stocks], right[has_stocks]
        if len(ranges):
            bounds = range_bounds(self._system, self._subproblems.candidates, points, left, right)
            ranges["bound"] = np.maximum(bounds, inherited[has_stocks])
        return ranges

    def _promising(self, ranges: np.ndarray) -> np.ndarray:
        """The ranges that may hold a better solution, the most promising first."""
        ranges["first"], ranges["last"] = first, last = self._stocks_in(ranges)
        ranges = ranges[(ranges["bound"] < self._ceiling * (1 - SLACK)) & (first <= last)]
        return ranges[ranges["bound"].argsort(kind="stable")]

    def _stocks_in(self, ranges: np.ndarray) -> tuple[Ints, Ints]:
        """Each range's first stock that may do, and the last that the warehouse can afford."""
        system, points, candidates = self._system, self._store.points, self._subproblems.candidates
        interval = points.interval[ranges["left"]]
        place = self._subproblems.intervals.searchsorted(interval)
        first = np.maximum(points.stock[ranges["left"]], self._too_little[place]) + 1
        last = np.minimum(points.stock[ranges["right"]] - 1, self._ample_stock[place])
        if self.best and system.warehouse_holding:
            spare = (
                self.best.cost - candidates.least_total - warehouse_cost(system, interval, 0 * last)
            )
            last = np.minimum(last, np.floor(spare / system.warehouse_holding)).astype(np.int64)
        return first, last

    def _next_stocks(self) -> tuple[Ints, Ints]:
        """Points in the first few open ranges: each one's range, and its stock. Both ascend."""
        # Until a good cost is known, far intervals are not worth a look, unless looks are cheap.
        is_small = self._subproblems.cells * len(self._open) < _SMALL_CELLS
        if is_first := self.best is None or not (self._rounds or is_small):
            self._lead_with_likely()
        ranges = self._open[: _FIRST_INTERVALS if is_first else self._batch_size]
        points = self._store.points
        first, last = ranges["first"], ranges["last"]
        # A round has a fixed price, so where points are cheap a range is cut in several places.
        most = min(max(self._batch_size // 8, 1), _MOST_CUTS)
        if self.best is None or is_first:
            interval = points.interval[ranges["left"]]
            owner, stock = first_cuts(self._system, interval, min(most + 1, _FIRST_CUTS))
        else:
            costs = points.cost[ranges["left"]], points.cost[ranges["right"]], ranges["bound"]
            left, right, bound = np.array(costs) - self.best.cost
            owner, share = later_cuts(left, right, bound, most)
            stock = (first[owner] + share * (last - first + 1)[owner]).astype(np.int64)
        # A range whose low stocks are ruled out is cut just above them, or no bound would close it.
        is_lowest = run_starts(owner)
        stock[is_lowest & (first > points.stock[ranges["left"]] + 1)[owner]] = 0
        stock = np.minimum(np.maximum(stock, first[owner]), last[owner])
        is_new = is_lowest | run_starts(stock)
        return owner[is_new][: self._batch_size], stock[is_new][: self._batch_size]

    def _lead_with_likely(self) -> None:
        """Put first the intervals nearest to the best solution's, whose floors say little."""
        if self.best:
            interval = self._store.points.interval[self._open["left"]]
            ratio = np.log(interval / self.best.warehouse_interval)
            self._open = self._open[np.abs(ratio).argsort(kind="stable")]


def least_sufficient_stock(subproblems: Subproblems, solution: Solution) -> Solution:
    """Where the warehouse holds for free, the least stock that costs as little."""
    interval, too_little = np.array([solution.warehouse_interval]), -1
    ceiling = solution.cost * (1 + 8 * SLACK)
    while solution.warehouse_stock - too_little > 1:
        middle = (too_little + solution.warehouse_stock) // 2
        cheap_enough = subproblems.best_at(interval, np.array([middle]), ceiling)
        too_little, solution = (too_little, cheap_enough) if cheap_enough else (middle, solution)
    return solution
