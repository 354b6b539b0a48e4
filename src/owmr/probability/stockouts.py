"""When the warehouse runs out, and so how long its queue has been growing.

A warehouse that starts a window of time with s units runs out at the first customer who brings
demand to s or more. The wait W is the part of the window after that customer, or 0 if there is
none. The stockout comes at time t with density

    f(t) = Σ_k P(D(t) = s − k) · (rate of orders of k or more).

That is found at the nodes of a grid in t. One matrix then takes any such function of t to weights
on the nodes of a grid in W = window − t, for every window at once.
"""

import math
from collections.abc import Iterator
from functools import cache, partial

import numpy as np

from owmr.arrays import Floats, Ints, distinct, extended_basis
from owmr.budget import checkpoint
from owmr.probability.shelf import shelf_within
from owmr.probability.shelf_basis import ShelfBasis
from owmr.probability.streams import Streams
from owmr.probability.time_grid import Pace, PanelCache, TimeGrid

# A term reaches a figure only through one retailer's share of orders, and a few units of level.
_DILUTION = 100


class Stockouts:
    """The stockouts of everyone's customers, `pooled`, in each of some ascending windows.

    `fastest` is the pace of the retailers' demand, and `waits` a grid for it. Methods take
    ascending stocks, and answer for the first `count` windows.
    """

    def __init__(
        self, pooled: Streams, basis: ShelfBasis, windows: Ints, fastest: Pace, waits: TimeGrid
    ) -> None:
        self.pooled, self.basis, self.windows, self.fastest = pooled, basis, windows, fastest
        self.pace = Pace(pooled.customers[0], 0, pooled.log_odds)
        self.times, self.waits = TimeGrid(self.pace, windows[-1]), waits
        edges, every = self.times.edges, np.zeros(len(self.times.times), dtype=np.int64)
        # Within panel p, demand is from least[p] to most[p].
        self.least, self.most = pooled.least(every, edges[:-1]), pooled.most(every, edges[1:])
        self._panels = PanelCache[_Panel]()

    def law(self, stocks: Ints, count: int) -> tuple[Floats, Floats]:
        """The law of the wait, and the time for which the shelf holds each number of units.

        The first is [stock, window, wait node], and leaves out the chance of no stockout. The
        second is [stock, window, i]: the coordinates of ∫ P(D(t) = s − k) dt over the window.
        """
        chances = np.zeros((len(stocks), count, self.waits.times.size))
        shelves = np.zeros((len(stocks), count, self.basis.size))
        for panel, reached in self._reached(stocks, count):
            panel.add_waits(panel.shelf.stockout_density(stocks[reached]), chances[reached])
            if self.basis.size:
                first, by_part = panel.first_window, panel.shelf.integrated(stocks[reached])
                shelves[reached, first:] += by_part[:, panel.part_of[: count - first]]
        if stocks[0] == 0:
            # With no stock, the wait is the whole window.
            for index, held in self.waits.split(windows := self.windows[:count].astype(float)):
                weights = self.waits.weights(index, windows[held])
                chances[0, held, self.waits.columns(index)] = weights
        return chances, shelves

    def joint_law(self, stocks: Ints, count: int, terms: Floats) -> tuple[Floats, Floats]:
        """The joint law of the wait and the shelf, as a short sum of products.

        These are [stock, term, window, wait node] and [term, i]. Their product, summed over the
        terms, gives the coordinates of a function of k: the chance that a customer meets k units
        and leaves that wait. Few terms do, as the shelf says little about the time. Those given
        are kept, and more are added as needed.
        """
        pieces = [
            (panel, reached, self.pace.customers * panel.shelf.at_nodes(stocks[reached]))
            for panel, reached in self._reached(stocks, count)
        ]
        rows = [panel.step * each.reshape(-1, self.basis.size) for panel, _, each in pieces]
        tolerance = max(_DILUTION * self.pooled.tail, self.basis.negligible)
        terms = extended_basis(terms, np.vstack([terms[:0], *rows]), tolerance)
        chances = np.zeros((len(stocks), len(terms), count, self.waits.times.size))
        for panel, reached, at_nodes in pieces:
            panel.add_waits(terms @ at_nodes.mT, chances[reached])
        return chances, terms

    def _reached(self, stocks: Ints, count: int) -> Iterator[tuple["_Panel", slice]]:
        """Each panel of time, with the stocks that can run out in it."""
        starts, ends = stocks.searchsorted([self.least + 1, self.most + 2])
        is_reached = (starts < ends) & (self.times.edges[:-1] < self.windows[count - 1])
        for index in is_reached.nonzero()[0].tolist():
            checkpoint()
            yield (
                self._panels.get(index, partial(_Panel, self, index)),
                slice(starts[index], ends[index]),
            )


class _Panel:
    """One panel of time. The windows from `first_window` on each hold a part of it, most all.

    Attributes:
        part_of: [window − first_window] is the window's part.
        step: The mean time between nodes.
    """

    def __init__(self, whole: Stockouts, index: int) -> None:
        grid, (begin, end) = whole.times, whole.times.edges[index : index + 2]
        self.first_window = int(whole.windows.searchsorted(begin, "right"))
        windows = whole.windows[self.first_window :]
        _, self.part_of = distinct(np.minimum(windows, math.ceil(end)))
        self.step = (end - begin) / grid.nodes

        # Each part is integrated by Gauss's rule.
        spans = np.minimum(windows[: self.part_of[-1] + 1], end)[:, None] - begin
        places, weights = _gauss_legendre(_gauss_nodes(whole, begin, end))
        times = begin + spans * places
        steps = grid.weights(index, times) * (spans * weights)[..., None]
        demand = range(whole.least[index], whole.most[index] + 1)
        self.shelf = shelf_within(
            whole.pooled, whole.basis, grid.times[index], steps.sum(axis=1), demand
        )
        self._blocks = list(
            self._to_waits(whole.waits, windows[:, None] - times[self.part_of], steps)
        )
        self.cells = self.shelf.cells + sum(each.size for _, _, each in self._blocks)

    def add_waits(self, at_nodes: Floats, chances: Floats) -> None:
        """Add a density [..., node] in t to chances [..., window, wait node]."""
        flat = at_nodes.reshape(-1, at_nodes.shape[-1])
        for windows, columns, matrix in self._blocks:
            if (target := chances[..., windows, columns]).size:
                wanted = matrix[:, : target.shape[-2] * target.shape[-1]]
                target += (flat @ wanted).reshape(target.shape)

    def _to_waits(
        self, grid: TimeGrid, waits: Floats, steps: Floats
    ) -> Iterator[tuple[slice, slice, Floats]]:
        """For each panel of waits: its windows, its nodes, and [time node, (window, wait node)]."""
        home = grid.edges[1:-1].searchsorted(waits)
        for index in range(home.min(), home.max() + 1):
            checkpoint()
            if len(touched := (home == index).any(axis=1).nonzero()[0]):
                rows = slice(touched[0], touched[-1] + 1)
                inside = np.clip(waits[rows], grid.edges[index], grid.edges[index + 1])
                weights = grid.weights(index, inside) * (home[rows] == index)[..., None]
                matrix = (steps[self.part_of[rows]].mT @ weights).swapaxes(0, 1)
                windows = slice(self.first_window + rows.start, self.first_window + rows.stop)
                yield windows, grid.columns(index), matrix.reshape(len(matrix), -1)


def _gauss_nodes(whole: Stockouts, begin: float, end: float) -> int:
    """Gauss nodes enough for the density between these times, times any retailer's law.

    Each factor varies on the scale of the square root of its own number of customers.
    """
    extent = math.hypot(1.3 * whole.pace.extent(begin, end), whole.fastest.extent(0, end - begin))
    return 4 * math.ceil((3 + extent) * math.sqrt(whole.pace.log_odds / 36))


@cache
def _gauss_legendre(count: int) -> tuple[Floats, Floats]:
    """Nodes and weights on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (1 + nodes) / 2, weights / 2
