"""Retailers' backorders, fill rates and best levels, given their part of the queue."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from owmr.costs.ample import stockout_limit, unfilled_limit
from owmr.costs.system import System
from owmr.stochastics.arrays import Bools, Floats, Ints, chunks, first_true
from owmr.stochastics.cycles import cycles
from owmr.stochastics.queue import Backlogs, Queue

_BACKORDERS, _STOCKOUT, _UNFILLED = range(3)
_SMALL_TABLE = 40_000


class Pricer:
    """Prices rows of (kind, interval) at levels from `lowest` to `highest`.

    A queue of B units makes level S act as level S − B does under ample supply. So each figure
    is an ample-supply table, averaged over B. A row's tables are built when it is first priced.
    """

    def __init__(
        self,
        system: System,
        queue: Queue,
        kind: Ints,
        interval: Ints,
        lowest: Ints,
        *,
        service: bool,
    ) -> None:
        self._system, self._kind, self._interval = system, kind, interval
        self._group = queue.group_of[kind]
        self._widths = [group.timetable.width for group in queue.groups]
        self.lowest, self.highest = lowest, lowest + np.array(self._widths)[self._group] - 1
        self._figures = 3 if service else 2
        self._slot = np.full(len(kind), -1)
        self._used = [0] * len(self._widths)
        self._tables = [np.empty((self._figures, 0, 2 * width - 1)) for width in self._widths]
        self._stockout_limit = stockout_limit(system.holding, system.backorder_cost)[kind]
        self._unfilled_limit = unfilled_limit(system.target)[kind]

    def figures(
        self, backlogs: Backlogs, case: Ints, row: Ints, level: Ints
    ) -> tuple[Floats, Floats]:
        """Mean backorders and the fill rate at these levels."""
        backorders, unfilled = np.empty((2, len(row)))
        for part, mixer in self._mixers(backlogs, case, row, exact=True):
            backorders[part] = mixer.mean(_BACKORDERS, level[part])
            unfilled[part] = mixer.mean(_UNFILLED, level[part])
        return backorders, 1 - unfilled

    def backorders(self, backlogs: Backlogs, case: Ints, row: Ints, level: Ints) -> Floats:
        backorders = np.empty(len(row))
        for part, mixer in self._mixers(backlogs, case, row, exact=True):
            backorders[part] = mixer.mean(_BACKORDERS, level[part])
        return backorders

    def best(
        self,
        backlogs: Backlogs,
        case: Ints,
        row: Ints,
        low: Ints,
        high: Ints,
        *,
        exact: bool = True,
    ) -> tuple[Ints, Floats]:
        """The cheapest level that meets the target, known to lie in low..high; its backorders."""
        level, backorders = np.empty_like(row), np.empty(len(row))
        for part, mixer in self._mixers(backlogs, case, row, exact=exact):
            level[part] = self._least_level(mixer, row[part], low[part], high[part])
            backorders[part] = mixer.mean(_BACKORDERS, level[part])
        return level, backorders

    def _least_level(self, mixer: "_Mixer", row: Ints, low: Ints, high: Ints) -> Ints:
        system, kind = self._system, self._kind[row]
        for figure, limit, matters in (
            (_STOCKOUT, self._stockout_limit[row], system.backorder_cost[kind] > 0),
            (_UNFILLED, self._unfilled_limit[row], system.target[kind] > 0),
        ):
            if matters.any():
                low = first_true(mixer.test(figure, limit), low, np.where(matters, high, low))
        return low

    def _mixers(
        self, backlogs: Backlogs, case: Ints, row: Ints, *, exact: bool
    ) -> Iterator[tuple[Ints, "_Mixer"]]:
        groups = self._group[row]
        for group, width in enumerate(self._widths):
            members = np.flatnonzero(groups == group)
            self._build(group, row[members])
            windows = sliding_window_view(self._tables[group], width, axis=2)
            for part in (members[each] for each in chunks(len(members), width)):
                rows = row[part]
                pmf = backlogs.pmf(group, case[part], self._kind[rows], exact=exact)
                yield part, _Mixer(pmf, windows, self._slot[rows], self.highest[rows])

    def _build(self, group: int, row: Ints) -> None:
        """Table new rows. Column i holds level `highest − i`, so that B runs forward."""
        if not len(new := row[self._slot[row] < 0]):
            return
        tables, used, members = self._tables[group], self._used[group], self._group == group
        # A small group is quicker to table at once than piece by piece.
        is_small = np.count_nonzero(members) * tables.shape[2] < _SMALL_TABLE
        new = np.flatnonzero(members) if is_small else np.unique(new)
        if used + len(new) > tables.shape[1]:
            room = min(2 * (used + len(new)), np.count_nonzero(members))
            self._tables[group] = np.empty((self._figures, room, tables.shape[2]))
            self._tables[group][:, :used] = tables[:, :used]
            tables = self._tables[group]
        self._slot[new], self._used[group] = used + np.arange(len(new)), used + len(new)

        system, kind = self._system, self._kind[new]
        for part, table in cycles(system.streams, kind, system.lead[kind], self._interval[new]):
            levels = self.highest[new[part], None] - np.arange(tables.shape[2])
            width, slots = table.stockout.shape[1], used + part
            cells = levels.clip(0, width - 1) + width * np.arange(len(part))[:, None]
            tables[_BACKORDERS, slots] = table.backorders.take(cells) - levels.clip(max=0)
            tables[_STOCKOUT, slots] = np.where(levels < 0, 1, table.stockout.take(cells))
            if self._figures > _UNFILLED:
                tables[_UNFILLED, slots] = table.unfilled.take(cells)


class _Mixer:
    """Averages the tables of some rows over the law of B."""

    def __init__(self, pmf: Floats, windows: Floats, slot: Ints, highest: Ints) -> None:
        self._pmf, self._windows, self._slot, self._highest = pmf, windows, slot, highest

    def mean(self, figure: int, level: Ints, rows: Ints | slice = slice(None)) -> Floats:
        window = self._windows[figure][self._slot[rows], self._highest[rows] - level]
        mean: Floats = np.vecdot(self._pmf[rows], window)
        return mean

    def test(self, figure: int, limit: Floats) -> Callable[[Ints, Ints], Bools]:
        return lambda rows, level: self.mean(figure, level, rows) <= limit[rows]
