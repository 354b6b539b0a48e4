"""Retailers' mean backorders and unfilled shares at any level, given their backlogs.

A backlog of B units makes level S act as level S − B does under ample supply. So each figure is
an ample-supply table, averaged over B. Below level 0 a figure is a line, whose mean needs only
E[B]. What is left, such as the stock on hand, is 0 once B is past the level. So where precision
allows, a row is tabled less that line, and `is_cut`. Where a whole group is, B's law ends near the
level.
"""

from collections.abc import Iterator
from itertools import pairwise, starmap

import numpy as np
from attrs import frozen

from owmr import kernels
from owmr.arrays import (
    Bools,
    Floats,
    Ints,
    chunks,
    distinct,
    fft_length,
    padded,
    padded_rfft,
    runs,
    windows,
)
from owmr.budget import checkpoint
from owmr.probability.backlogs import Backlogs
from owmr.probability.cycle_demand import CycleDemand, TabledDemand, cycle_demands
from owmr.probability.queue import Queue
from owmr.two_echelon.cost import mean_shortfall
from owmr.two_echelon.system import System

BACKORDERS, UNFILLED = range(2)
MARGIN = 2
"""Figures can be had this many levels either side of those that a row may take, up to its reach."""

_SMALL_TABLE, _NARROW, _HELD_CELLS = 300_000, 1_000, 1_000_000
# A tail found by subtraction has a rounding error, which grows with its start and with b/H.
_HIGHEST_CUT_RATIO, _WIDEST_CUT = 1e3, 1e5
_WHOLE = 2**62
_SHORT_SUM = 32
"""Below this length a sum of products takes less time than a call to BLAS."""


@frozen(eq=False)
class Figures:
    """The figures of some rows, in order of their groups, at levels up to `reach`.

    A group's rows begin at starts[group]. A row's backlog has the law pmfs[group][case[row]].
    Under ample supply, its figure at level y is tables[group][figure, origin[row] − y], plus the
    line if it `is_cut`. `shortfall` is E[X].
    """

    pmfs: list[Floats]
    tables: list[Floats]
    starts: Ints
    case: Ints
    origin: Ints
    reach: Ints
    is_cut: Bools
    shortfall: Floats

    def groups(self, rows: Ints | None = None) -> Iterator[tuple[Floats, Floats, slice]]:
        """Each group's laws and tables, and where its rows lie among all, or some that ascend."""
        edges = self.starts if rows is None else rows.searchsorted(self.starts)
        parts = starmap(slice, pairwise(edges.tolist()))
        return zip(self.pmfs, self.tables, parts, strict=True)

    def mean(self, figure: int, rows: Ints, level: Ints, count: int = 1) -> Floats:
        """[i, row] is the figure at level + i, for i below the count. Rows must ascend."""
        levels = level + np.arange(count)[:, None]
        case, first, mean = self.case[rows], self.origin[rows] - level, np.empty(levels.shape)
        for pmfs, tables, part in self.groups(rows):
            _mean_figures(pmfs, tables[figure], case[part], first[part], mean[:, part])
        mean += self.is_cut[rows] * _line(figure, self.shortfall[rows], levels)
        return mean

    def ample_stockout(self, level: Ints, count: int) -> Floats:
        """[i, row] is P(X > level + i) for every row, with no backlog."""
        cells = self.origin - level - np.arange(count + 1)[:, None]
        tabled = np.hstack(
            [tables[BACKORDERS, cells[:, part]] for _, tables, part in self.groups()]
        )
        stockout: Floats = tabled[:-1] - tabled[1:] + self.is_cut
        return stockout


class LossFunctions:
    """Prices rows of (kind, interval) at levels up to `highest`, at these warehouse offsets.

    A row's tables are built when it is first priced. `service` says if fill rates are wanted.
    """

    def __init__(
        self,
        system: System,
        offsets: Ints,
        kind: Ints,
        interval: Ints,
        highest: Ints,
        *,
        service: bool,
    ) -> None:
        self.system, self.kind, self.highest, self.interval = system, kind, highest, interval
        top = np.zeros_like(system.kinds)
        np.maximum.at(top, kind, highest + MARGIN)
        ratio = system.backorder_cost / np.maximum(system.holding, 1e-300)
        spread = 1 + np.sqrt(system.streams.variance * (system.lead + 1))
        may_cut = (ratio <= _HIGHEST_CUT_RATIO) & ((1 + ratio) * top <= _WIDEST_CUT * spread)
        cells = np.where(may_cut, top, _WHOLE)
        self.queue = Queue(
            system.streams,
            system.pooled,
            system.warehouse_lead,
            offsets,
            cells,
            system.lead,
            is_sole=len(system.names) == 1,
        )

        groups = self.queue.groups
        self._group = self.queue.group_of[kind]
        self._tops = [int(top[each.members].max()) for each in groups]
        self._is_cut, self._shortfall = may_cut[kind], mean_shortfall(system, kind, interval, 0)
        self._cuts_all = [may_cut[each.members].all() for each in groups]
        self._origin, self._used = np.full(len(kind), -1), [0] * len(groups)
        # Room that is never written takes no memory.
        self._tables = [
            np.empty((1 + service, rows, top + group.width + 2 * MARGIN))
            for rows, top, group in zip(np.bincount(self._group), self._tops, groups, strict=True)
        ]
        self._is_small = np.array(
            [each[0].size < _SMALL_TABLE and each.shape[2] < _NARROW for each in self._tables]
        )[self._group]

    def at_levels(self, backlogs: Backlogs, case: Ints, row: Ints, level: Ints) -> Floats:
        """[figure, i] is the figure of row[i] at level[i] in case[i]."""
        result = np.empty((len(self._tables[0]), len(row)))
        for part, figures in self.figures(backlogs, case, row, level):
            for figure, each in enumerate(result):
                each[part] = figures.mean(figure, np.arange(len(part)), level[part])[0]
        return result

    def at_all_levels(self, backlogs: Backlogs, case: int, row: int) -> CycleDemand:
        """One row's figures in one case, at every level up to its highest."""
        checkpoint()
        rows, highest = np.array([row]), int(self.highest[row])
        ((_, figures),) = self.figures(backlogs, np.array([case]), rows, self.highest[rows])
        (pmf,), (tables,), origin = figures.pmfs, figures.tables, int(figures.origin[0])
        # The mean over B is a correlation, which a transform gives at all levels at once.
        tabled = tables[:, origin - highest - 1 : origin + pmf.shape[1]]
        length, levels = fft_length(tabled.shape[1]), np.arange(highest + 2)
        means = np.fft.irfft(padded_rfft(tabled, length) * padded_rfft(pmf, length).conj(), length)
        backorders, unfilled = (
            each[None, highest + 1 :: -1] + figures.is_cut * _line(at, figures.shortfall, levels)
            for at, each in enumerate(means)
        )
        return TabledDemand(backorders, unfilled)

    def figures(
        self, backlogs: Backlogs, case: Ints, row: Ints, reach: Ints
    ) -> Iterator[tuple[Ints, Figures]]:
        """The figures of row[i] in case[i] at levels up to reach[i], for some i at a time."""
        self._build(row)
        order = self._group[row].argsort(kind="stable")
        row, case, reach = row[order], case[order], reach[order]
        kind, pmfs, tables, starts = self.kind[row], [], [], [0]
        shortfall = self._shortfall[row] + backlogs.pmf_mean[case, kind]
        by_row: list[np.ndarray] = [case, self._origin[row], reach, self._is_cut[row], shortfall]
        for index, held in runs(self._group[row]):
            cut = int(reach[held].max()) if self._cuts_all[index] else _WHOLE
            pmf, case[held] = self._pmf(backlogs, index, case[held], kind[held], cut + MARGIN)
            reach[held] = _WHOLE if pmf.shape[1] < cut + MARGIN else cut
            pmfs.append(pmf)
            tables.append(self._tables[index].reshape(len(self._tables[index]), -1))
            starts.append(held.stop)
            if held.stop == len(row) or sum(each.size for each in pmfs) > _HELD_CELLS:
                part, edges = slice(starts[0], held.stop), np.array(starts) - starts[0]
                yield order[part], Figures(pmfs, tables, edges, *(each[part] for each in by_row))
                pmfs, tables, starts = [], [], [held.stop]

    def _pmf(
        self, backlogs: Backlogs, index: int, case: Ints, kind: Ints, width: int
    ) -> tuple[Floats, Ints]:
        """A group's laws of B up to the width, and which of them is each (case, kind)'s."""
        group, (cases, case) = self.queue.groups[index], distinct(case)
        members, member = distinct(self.queue.member_of[kind])
        pmf = np.ascontiguousarray(backlogs.pmf(group, members, cases, min(width, group.width)))
        return pmf.reshape(-1, pmf.shape[2]), member * len(cases) + case

    def _build(self, row: Ints) -> None:
        if len(new := row[self._origin[row] < 0]):
            # A small group is quicker to table at once than piece by piece.
            is_wanted = self._is_small & (self._origin < 0)
            is_wanted[new] = True
            new = is_wanted.nonzero()[0]
            new = new[self._group[new].argsort(kind="stable")]
            for group, held in runs(self._group[new]):
                self._table(group, new[held])

    def _table(self, group: int, new: Ints) -> None:
        """Table new rows. Levels fall from column to column, so that B runs forward."""
        system, tables, top = self.system, self._tables[group], self._tops[group]
        kind, interval = self.kind[new], self.interval[new]
        levels, below_zero = np.arange(top, -1, -1.0), -np.arange(1, tables.shape[2] - top)
        cycles = kind, system.lead[kind], interval, np.full_like(new, top)
        for part, table in cycle_demands(system.streams, *cycles):
            rows, used = new[part], self._used[group]
            is_cut, mean = self._is_cut[rows], self._shortfall[rows, None]
            for figure, tabled in enumerate(tables[:, used : used + len(rows)]):
                values = table.unfilled if figure == UNFILLED else table.backorders
                values = values if values.shape[1] > top else padded(values, top + 1)
                line = is_cut[:, None] * _line(figure, mean, levels)
                np.subtract(values[:, ::-1], line, out=tabled[:, : top + 1])
                tabled[:, top + 1 :] = 0
                if not self._cuts_all[group]:
                    tabled[~is_cut, top + 1 :] = _line(figure, mean[~is_cut], below_zero)
            self._origin[rows] = (used + np.arange(len(rows))) * tables.shape[2] + top
            self._used[group] += len(rows)


def _line(figure: int, shortfall: Floats, level: Ints | Floats) -> Floats | float:
    """A figure as it is below level 0, where all of X is backordered and nothing is filled."""
    return 1.0 if figure == UNFILLED else shortfall - level


def _mean_figures(pmfs: Floats, table: Floats, law: Ints, first: Ints, mean: Floats) -> None:
    """Set mean[i, row] to Σ pmfs[law[row], b]·table[first[row] − i + b]."""
    if kernels.compiled:
        for i, each in enumerate(mean):
            kernels.compiled.mean_figures(pmfs, table, law, first - i, each)
        return
    width, spare = pmfs.shape[1], len(mean) - 1
    for part in chunks(len(law), 2 * width):
        ample = windows(windows(table, width + spare)[first[part] - spare], width)
        pmf, found = pmfs.take(law[part], axis=0), mean[::-1, part].T
        if width < _SHORT_SUM:
            np.einsum("rb,rib->ri", pmf, ample, out=found)
        else:
            np.vecdot(pmf[:, None], ample, out=found)
