"""Retailers' mean backorders and unfilled shares at any level, given their backlogs.

A backlog of B units makes level S act as level S − B does under ample supply. So each figure is
an ample-supply table, averaged over B. Both figures are linear in B once B is past the level, so
only the start of B's law is needed, with the mass and the mean of the rest.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from attrs import frozen

from owmr import kernels
from owmr.arrays import CHUNK_CELLS, Floats, Ints, distinct, runs, windows
from owmr.probability.backlogs import Backlogs
from owmr.probability.cycle_demand import cycle_demands
from owmr.probability.demand_over_time import DemandOverTime
from owmr.probability.queue import Queue
from owmr.two_echelon.system import System

BACKORDERS, UNFILLED = range(2)
MARGIN = 2
"""Figures can be had this many levels either side of those that a row may take."""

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
    Under ample supply, its figure at level y is tables[group][figure, origin[row] − y].
    """

    pmfs: list[Floats]
    tables: list[Floats]
    starts: Ints
    case: Ints
    origin: Ints
    reach: Ints

    def mean(self, figure: int, rows: Ints, level: Ints, count: int = 1) -> Floats:
        """[i, row] is the figure at level + i, for i below the count. Rows must ascend."""
        case, first = self.case[rows], self.origin[rows] - (level + (count - 1))
        mean, edges = (
            np.empty((count, len(rows))),
            pairwise(rows.searchsorted(self.starts).tolist()),
        )
        for pmfs, tables, (begin, end) in zip(self.pmfs, self.tables, edges, strict=True):
            if kernels.compiled:
                part = slice(begin, end)
                for i, each in enumerate(mean[:, part]):
                    kernels.compiled.mean_figures(
                        pmfs, tables[figure], case[part], first[part] + i, each
                    )
                continue
            width = pmfs.shape[1]
            for at in range(begin, end, step := CHUNK_CELLS // (2 * width) + 1):
                part = slice(at, min(at + step, end))
                ample = windows(windows(tables[figure], width + count - 1)[first[part]], width)
                pmf = pmfs.take(case[part], axis=0)
                if width < _SHORT_SUM:
                    np.einsum("rb,rib->ri", pmf, ample, out=mean.T[part])
                else:
                    np.vecdot(pmf[:, None], ample, out=mean.T[part])
        return mean[::-1]

    def ample(self, figure: int, level: Ints, count: int) -> Floats:
        """The same for every row, with no backlog."""
        cells, parts = (
            self.origin - level - np.arange(count)[:, None],
            pairwise(self.starts.tolist()),
        )
        return np.hstack(
            [
                tables[figure, cells[:, begin:end]]
                for tables, (begin, end) in zip(self.tables, parts, strict=True)
            ]
        )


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
            system.streams, system.pooled, system.warehouse_lead, offsets, cells, system.lead
        )

        groups = self.queue.groups
        self._group = self.queue.group_of[kind]
        self._tops = [int(top[each.members].max()) for each in groups]
        self._may_cut, self._cuts_all = may_cut, [may_cut[each.members].all() for each in groups]
        self._origin, self._used = np.full(len(kind), -1), [0] * len(groups)
        # Room that is never written takes no memory.
        self._tables = [
            np.empty((1 + service, rows, top + group.width + 2 * MARGIN + 2))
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

    def figures(
        self, backlogs: Backlogs, case: Ints, row: Ints, reach: Ints
    ) -> Iterator[tuple[Ints, Figures]]:
        """The figures of row[i] in case[i] at levels up to reach[i], for some i at a time."""
        self._build(row)
        order = self._group[row].argsort(kind="stable")
        row, case, reach = row[order], case[order], reach[order]
        origin, pmfs, tables, starts = self._origin[row], [], [], [0]
        for index, held in runs(self._group[row]):
            cut = int(reach[held].max()) if self._cuts_all[index] else _WHOLE
            group, kind = self.queue.groups[index], self.kind[row[held]]
            pmf, case[held], is_cut = self._pmf(backlogs, group, case[held], kind, cut)
            reach[held] = cut if is_cut else _WHOLE
            pmfs.append(np.ascontiguousarray(pmf))
            tables.append(self._tables[index].reshape(len(self._tables[index]), -1))
            starts.append(held.stop)
            if held.stop == len(row) or sum(each.size for each in pmfs) > _HELD_CELLS:
                part, edges = slice(starts[0], held.stop), np.array(starts) - starts[0]
                yield (
                    order[part],
                    Figures(pmfs, tables, edges, case[part], origin[part], reach[part]),
                )
                pmfs, tables, starts = [], [], [held.stop]

    def _pmf(
        self, backlogs: Backlogs, group: DemandOverTime, case: Ints, kind: Ints, cut: int
    ) -> tuple[Floats, Ints, bool]:
        """Laws of B, which of them is each (case, kind)'s, and whether they were cut short."""
        cases, case = distinct(case)
        members, member = distinct(self.queue.member_of[kind])
        width = min(cut + MARGIN, group.width)
        pmf, is_cut = backlogs.pmf(group, members, cases, width)
        if is_cut:
            kinds = group.members[members]
            pmf = _with_tail(pmf, backlogs.pmf_mean[cases[:, None], kinds].T)
            # A kind that may not be cut is whole within its group's width, and its tail is noise.
            if cut == _WHOLE:
                pmf[~self._may_cut[kinds], :, -2:] = 0
        return pmf.reshape(-1, pmf.shape[2]), member * len(cases) + case, is_cut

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
        slots = self._used[group] + np.arange(len(new))
        kind, below_zero = self.kind[new], np.arange(1, tables.shape[2] - top)
        for part, table in cycle_demands(
            system.streams, kind, system.lead[kind], self.interval[new], np.full_like(new, top)
        ):
            some, first = slots[part], top + 1 - table.backorders.shape[1]
            tables[:, some, :first] = 0
            tables[BACKORDERS, some, first : top + 1] = table.backorders[:, ::-1]
            tables[BACKORDERS, some, top + 1 :] = table.backorders[:, :1] + below_zero
            if len(tables) > UNFILLED:
                tables[UNFILLED, some, first : top + 1] = table.unfilled[:, ::-1]
                tables[UNFILLED, some, top + 1 :] = 1
        self._origin[new] = slots * tables.shape[2] + top
        self._used[group] += len(new)


def _with_tail(head: Floats, mean: Floats) -> Floats:
    """The start of each pmf, and two more cells that have the mass and the mean of all the rest."""
    width = head.shape[-1]
    pmf = np.empty((*mean.shape, width + 2))
    powers = np.ones((2, width))
    powers[1] = np.arange(width)
    if kernels.compiled:
        kernels.compiled.with_tail(np.ascontiguousarray(head), mean.ravel(), powers, pmf)
        return pmf
    mass, moment = ((head.reshape(-1, width) @ each).reshape(mean.shape) for each in powers)
    excess = mean - moment - width * (1 - mass)
    pmf[..., :width], pmf[..., -2], pmf[..., -1] = head, 1 - mass - excess, excess
    return pmf
