"""Stores' backorders and fill rates at any level, given the queue at their warehouse.

A backlog of B units makes level S act as level S − B does under ample supply. So each figure is an
ample-supply table, averaged over the law of B.
"""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from attrs import frozen
from numpy.lib.stride_tricks import as_strided

from owmr.arrays import Floats, Ints, similar_sizes
from owmr.multi_echelon.laws.backlog import Backlog
from owmr.multi_echelon.laws.overshoots import overshoots
from owmr.multi_echelon.laws.stream import Stream, mean_backlog, mean_overshoots
from owmr.multi_echelon.laws.thinning import Thinning
from owmr.probability.cycle_demand import cycle_demands
from owmr.two_echelon.system import System

BACKORDERS, STOCKOUT, UNFILLED = range(3)
_TYPICAL_EXPOSURE = 5
_PADDING_CELLS, _GROUP_CELLS = 1_200, 20_000


class StoreGroup:
    """Kinds of store that are alike enough in size to share tables."""

    def __init__(self, system: System, stream: Stream, members: Ints) -> None:
        self.system, self.members, self._everyone = system, members, stream.customers
        tables = [overshoots(stream.basis, system.streams.rates[each]) for each in members]
        padded = np.zeros((len(tables), stream.channels, max(each.shape[1] for each in tables)))
        for row, table in zip(padded, tables, strict=True):
            row[: table.shape[0], : table.shape[1]] = table
        self._overshoot, channels = mean_overshoots(padded), max(map(len, tables))
        self._most = lru_cache(None)(lambda time: int(system.streams.most(members, time).max()))
        self._largest_order = padded.shape[2]
        self.thinning = Thinning(system.streams, members, stream, padded[:, :channels])

    def mean_backlogs(self, queue: Backlog) -> Floats:
        units_a_customer = self.system.mean[self.members] / self._everyone
        return mean_backlog(queue.laws, units_a_customer, self._overshoot)

    def most(self, queue: Backlog) -> int:
        """No member's B is above this."""
        by_queue = self._most(math.ceil(queue.laws.shape[-1] / self._everyone))
        return min(by_queue + self._largest_order, self._most(queue.reach))


class StoreBacklogs:
    """The members' parts of a queue. `mean[point, phase, member]` is E[B].

    If it `may_cut`, B's law is followed only as far as the levels asked for. That is quicker, but
    the rest is then found by subtraction, which loses digits of small backorders.
    """

    def __init__(self, group: StoreGroup, queue: Backlog, *, may_cut: bool) -> None:
        self._thinning, self._laws, self.may_cut = group.thinning, queue.laws, may_cut
        self.mean, self.whole = group.mean_backlogs(queue), group.most(queue) + 1
        self._pmfs = np.empty((len(group.members), *queue.laws.shape[:2], 0))

    def pmfs(self, top: int) -> Floats:
        """[member, point, phase, k] is P(B = k), at least as far as a top level needs."""
        known = self._pmfs.shape[-1]
        wanted = min(top + 1, self.whole) if self.may_cut else self.whole
        if known < wanted:
            more = self._thinning.pmfs(self._laws.reshape(-1, *self._laws.shape[2:]), wanted, known)
            more = more.reshape(*self._pmfs.shape[:-1], -1)
            self._pmfs = np.concatenate([self._pmfs, more], axis=-1) if known else more
        return self._pmfs


def store_groups(system: System, stream: Stream) -> Iterator[StoreGroup]:
    sizes = system.streams.most(system.kinds, _TYPICAL_EXPOSURE)
    for similar in similar_sizes(sizes, _PADDING_CELLS):
        count = 1 + int(sizes[similar].sum()) * stream.channels // _GROUP_CELLS
        for members in np.array_split(similar, min(len(similar), count)):
            yield StoreGroup(system, stream, members)


@frozen(eq=False)
class Figures:
    """The figures of some rows, each under a backlog whose law starts with `pmf[i]`.

    The rest of the law has the `mass` and the `moment`, and lies past every level asked for.
    There every figure is linear in B. `windows[figure, row, top − y]` is an ample-supply table
    from level y down.
    """

    pmf: Floats
    mass: Floats
    moment: Floats
    windows: Floats
    row: Ints
    top: int

    def at(self, figure: int, level: Ints, which: Ints | slice = slice(None)) -> Floats:
        row, mass = self.row[which], self.mass[which]
        known: Floats = np.vecdot(self.pmf[which], self.windows[figure, row, self.top - level])
        if figure != BACKORDERS:
            return known + mass
        at_zero = self.windows[BACKORDERS, row, self.top, 0]
        backorders: Floats = known + self.moment[which] + mass * (at_zero - level)
        return backorders


class StoreLosses:
    """Rows of (member, interval) in one group. `service` says whether fill rates are wanted."""

    def __init__(self, group: StoreGroup, member: Ints, interval: Ints, *, service: bool) -> None:
        self.group, self.member, self.interval = group, member, interval
        self.kind, self._figures = group.members[member], 2 + service
        self._top, self._tables = -1, np.empty((0, 0, 0))

    def figures(
        self, backlogs: "StoreBacklogs", point: Ints, phase: Ints, row: Ints, top: int
    ) -> Figures:
        """The figures of row[i] at point[i] and phase[i], up to a top level."""
        pmfs, member = backlogs.pmfs(top), self.member[row]
        width = min(pmfs.shape[-1], top + 1) if backlogs.may_cut else pmfs.shape[-1]
        pmf, (mass, moment) = pmfs[member, point, phase, :width], np.zeros((2, len(row)))
        if width < backlogs.whole:
            mass = 1 - pmf @ np.ones(width)
            moment = backlogs.mean[point, phase, member] - pmf @ np.arange(width, dtype=float)
        return Figures(pmf, mass, moment, self._windows(top, width), row, self._top)

    def _windows(self, top: int, width: int) -> Floats:
        if top > self._top or self._top + width > self._tables.shape[2]:
            self._build(max(3 * top // 2, self._top), max(3 * width // 2, 1))
        tables = self._tables
        shape = (*tables.shape[:2], self._top + 1, width)
        return as_strided(tables, shape, (*tables.strides, tables.itemsize), writeable=False)

    def _build(self, top: int, depth: int) -> None:
        """Levels fall from column to column, so that B runs forward."""
        system, levels = self.group.system, np.arange(top, -max(depth, top + 1), -1)
        tables = np.empty((self._figures, len(self.kind), len(levels)))
        lead = system.lead[self.kind]
        for rows, table in cycle_demands(system.streams, self.kind, lead, self.interval):
            column = levels.clip(0, table.backorders.shape[1] - 1)
            tables[BACKORDERS, rows] = table.backorders[:, column] - levels.clip(max=0)
            tables[STOCKOUT, rows] = np.where(levels < 0, 1, table.stockout[:, column])
            if self._figures > UNFILLED:
                tables[UNFILLED, rows] = table.unfilled[:, column]
        self._top, self._tables = top, tables
