"""The tables of a warehouse's queue, from which `backlogs` finds each retailer's part of it."""

from functools import cached_property, lru_cache

import numpy as np

from owmr.arrays import Floats, Ints, fft_length, similar_sizes
from owmr.probability.customer_counts import CustomerCounts
from owmr.probability.demand_over_time import DemandOverTime, DemandPanel
from owmr.probability.overshoot import JointLaws
from owmr.probability.shelf_basis import ShelfBasis
from owmr.probability.stockouts import Stockouts
from owmr.probability.streams import POOLED, Streams
from owmr.probability.time_grid import Pace, PanelCache, TimeGrid, nodes_needed

_PADDING_CELLS, _GROUP_CELLS = 80_000, 2_000_000
# Joint laws share a basis where tables are this large, until it has so many terms or vectors.
_SHARING_CELLS, _MOST_TERMS, _MOST_VECTORS = 30_000, 64, 200
_MANY_COORDINATES = 160
_WHOLE_TABLE = 4_000_000
_FEW_CUSTOMERS, _FEW_PRODUCTS = 250, 50_000_000
_LEAST_COUNTED_TAIL = 1e-14
"""Rounding in the law of the customers who wait would show in a tail any smaller."""


class Queue:
    """The queue of a warehouse with this lead time, at some ascending offsets after a receipt.

    `pooled` is all the retailers' customers, and `is_sole` says that there is one retailer. The
    first `cells[j]` of stream j's pmf are wanted, and only to be added to its demand over
    `leads[j]` periods or more.

    Attributes:
        groups: The streams, in groups whose tables have one shape.
        group_of: [stream] is its group.
        member_of: [stream] is its place in that group.
    """

    def __init__(
        self,
        streams: Streams,
        pooled: Streams,
        lead: int,
        offsets: Ints,
        cells: Ints,
        leads: Ints,
        *,
        is_sole: bool,
    ) -> None:
        self.streams, self.offsets, self._windows = streams, offsets, lead + offsets
        customers, log_odds, reach = streams.customers, streams.log_odds, int(self._windows[-1])
        self.pooled, self._pace = pooled, Pace.fastest(customers, leads, log_odds)
        self.waits, self._is_sole = TimeGrid(self._pace, reach), is_sole

        widths = np.minimum(cells, streams.most(np.arange(len(cells)), reach) + 1)
        nodes = nodes_needed(
            np.sqrt(customers * (leads + reach)) - np.sqrt(customers * leads), log_odds
        )
        self.groups: list[DemandOverTime] = []
        self.group_of, self.member_of = np.empty((2, len(cells)), dtype=np.int64)
        panels = PanelCache[DemandPanel]()
        for similar in similar_sizes(widths, _PADDING_CELLS, nodes):
            parts = -(-int(widths[similar] @ nodes[similar]) // _GROUP_CELLS)
            for members in (
                np.array_split(similar, min(parts, len(similar))) if parts > 1 else [similar]
            ):
                self.group_of[members] = len(self.groups)
                self.member_of[members] = np.arange(len(members))
                pace = Pace.fastest(customers[members], leads[members], log_odds)
                width = int(widths[members].max())
                self.groups.append(
                    DemandOverTime(streams, members, width, pace, self.waits, panels)
                )
        self._widths, self._table_cells = widths, int(widths @ nodes)

    @cached_property
    def stockouts(self) -> Stockouts:
        basis = ShelfBasis(self.streams, self.pooled)
        return Stockouts(self.pooled, basis, self._windows, self._pace, self.waits)

    @property
    def is_lumpy(self) -> bool:
        return self.stockouts.basis.size > 0

    @cached_property
    def most(self) -> Ints:
        """[offset] is the most that everyone's demand can be over the window."""
        return self.pooled.most(np.zeros_like(self._windows), self._windows)

    @cached_property
    def counts(self) -> CustomerCounts | None:
        """The queue in customers, if they and their units are few."""
        heads = _heads(self.pooled)
        most = int(heads.most(POOLED, self._windows[-1])[0]) + 1
        is_quick = (
            most <= _FEW_CUSTOMERS
            and len(self._widths) * int(self.most[-1]) ** 2 <= _WHOLE_TABLE
            and most * (self._widths @ self._widths) <= _FEW_PRODUCTS
        )
        if not is_quick or self.streams.tail < _LEAST_COUNTED_TAIL:
            return None
        arrivals = heads.negative_binomial.pmf(POOLED, self._windows[None].astype(float), most + 1)
        return CustomerCounts(self.streams, self.pooled, arrivals[0])

    @cached_property
    def mean_overshoot(self) -> Floats:
        """[i, retailer] takes the time spent at the shelf's coordinate i to a mean overshoot."""
        basis = self.stockouts.basis
        means = np.empty((basis.size, len(self.group_of)))
        for group in self.groups:
            means[:, group.members] = basis.mean_overshoot(group.rates)
        return means

    @cached_property
    def demand_by_window(self) -> Floats | None:
        """[offset, y] is P(D = y) over the window, for a lone retailer whose table is small."""
        if not self._is_sole:
            return None
        windows, most = self._windows, self.most
        if len(windows) * (length := fft_length(int(most[-1]) + 2)) > _WHOLE_TABLE:
            return None
        pmf = np.fft.irfft(self.pooled.spectra(POOLED, windows.astype(float), length)[0], length)
        # Past the most that can occur a transform gives only noise.
        pmf *= np.arange(length) <= most[:, None]
        return pmf

    @property
    def stocks_at_once(self) -> int:
        """How many stocks' joint laws to find together. Each may need terms of its own."""
        return 1 if self.stockouts.basis.size > _MANY_COORDINATES else _MOST_VECTORS // 8

    def joint_laws(self) -> JointLaws:
        """The basis in which to write more joint laws."""
        laws = self._laws
        if not laws.is_shared or len(laws.terms) > _MOST_TERMS or len(laws.vectors) > _MOST_VECTORS:
            self._laws = JointLaws(self.stockouts, is_shared=laws.is_shared)
        return self._laws

    @cached_property
    def _laws(self) -> JointLaws:
        is_shared = (
            self._table_cells > _SHARING_CELLS
            and self.stockouts.basis.size <= _MANY_COORDINATES
            and self.streams.tail >= self.stockouts.basis.negligible
        )
        return JointLaws(self.stockouts, is_shared=is_shared)


@lru_cache(maxsize=1)
def _heads(pooled: Streams) -> Streams:
    """Each customer as one unit. One who is left out may want many, so the tail is smaller."""
    return Streams([pooled.customers], pooled.tail / 25)
