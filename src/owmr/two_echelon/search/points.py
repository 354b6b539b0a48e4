"""What is known of every retailer's cost at points: pairs of a warehouse interval and stock."""

from operator import attrgetter

import attrs
import numpy as np
from attrs import frozen

from owmr.arrays import Floats, Ints

SLACK = 1e-10
"""The search passes over what cannot save this share of the cost."""


@frozen(eq=False)
class Solution:
    """A policy in arrays, with an element for each retailer that has demand."""

    cost: float
    warehouse_interval: int
    warehouse_stock: int
    interval: Ints
    level: Ints


@frozen(eq=False)
class Points:
    """Arrays of [point], and of [point, row] for the rows of the candidates.

    Attributes:
        interval: The warehouse's interval.
        stock: The warehouse's stock.
        cost: A lower bound on the total cost there.
        backlog: The row's E[B].
        intercept: At this stock and every smaller one, c ≥ intercept + slope·E[B].
        slope: That line's slope, h₀ − κ.
        priced: The E[B] at which that line was found.
        low: At this stock and every smaller one, the row's best level is at least this.
        high: At this stock and every larger one, it is at most this.
    """

    interval: Ints
    stock: Ints
    cost: Floats
    backlog: Floats
    intercept: Floats
    slope: Floats
    priced: Floats
    low: Ints
    high: Ints

    def __len__(self) -> int:
        return len(self.stock)


class PointStore:
    """Points in numbered slots. Its arrays have room to spare, which takes no memory until used."""

    def __init__(self, points: Points) -> None:
        self.points, self._used = points, np.arange(len(points))

    def add(self, new: Points) -> Ints:
        """Store the points, and give their slots."""
        if (needed := len(self._used) + len(new)) > len(self.points):
            self.points = Points(*(self._grown(each, 8 * needed) for each in _arrays(self.points)))
        is_free = np.ones(len(self.points), dtype=bool)
        is_free[self._used] = False
        slots = is_free.nonzero()[0][: len(new)]
        for stored, values in zip(_arrays(self.points), _arrays(new), strict=True):
            stored[slots] = values
        self._used = np.concatenate([self._used, slots])
        return slots

    def keep_only(self, slots: Ints) -> None:
        self._used = np.bincount(slots).nonzero()[0]

    def _grown(self, values: np.ndarray, size: int) -> np.ndarray:
        grown = np.empty((size, *values.shape[1:]), dtype=values.dtype)
        grown[self._used] = values[self._used]
        return grown


_arrays = attrgetter(*attrs.fields_dict(Points))
