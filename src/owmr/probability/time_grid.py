"""Interpolation in time.

P(D(lead + t) = k) is an entire function of t that varies on the scale of √(customers in lead + t).
So time is cut into panels of equal width on that scale, and a few Chebyshev nodes on each give it
to any precision. A law of random times then becomes weights on the nodes, and a mixture over that
law becomes one small matrix product.
"""

import math
from collections.abc import Callable, Hashable, Iterator
from functools import cache
from typing import Generic, Protocol, TypeVar

import numpy as np
from attrs import frozen

from owmr.arrays import Floats, Ints, runs

_PANEL_WIDTH = 8.0
_KEPT_CELLS = 90_000_000


@frozen
class Pace:
    """How fast the law of demand over `lead` + t changes with t, and the precision wanted of it."""

    customers: float
    lead: float
    log_odds: float

    @classmethod
    def fastest(cls, customers: Floats, leads: Ints, log_odds: float) -> "Pace":
        """A pace that none of some streams exceeds at any t."""
        most = float(customers.max())
        return cls(most, most * float((leads / customers).min()), log_odds)

    def extent(self, begin: float, end: float) -> float:
        """The length of a stretch of time, on the scale of √customers."""
        return math.sqrt(self.customers) * (
            math.sqrt(self.lead + end) - math.sqrt(self.lead + begin)
        )


def nodes_needed(extent: Floats | float, log_odds: float) -> Ints:
    """Chebyshev coefficients fall as exp(−n²/2·extent²) or faster, once n is past a few."""
    nodes: Ints = np.ceil(math.sqrt(1.5 * log_odds) * extent + log_odds / 4).astype(np.int64)
    return nodes


class TimeGrid:
    """Panels from time 0 to `reach`, for demand of up to this pace.

    Attributes:
        edges: Panel p runs from edges[p] to edges[p + 1].
        nodes: The number of nodes on each panel.
        times: [panel, node] is the node's time, ascending.
    """

    def __init__(self, pace: Pace, reach: float) -> None:
        reach = max(reach, 1e-9)
        extent = pace.extent(0, reach)
        count = max(1, math.ceil(extent / _PANEL_WIDTH))
        self.nodes = int(nodes_needed(extent / count, pace.log_odds))
        step = extent / count / math.sqrt(pace.customers)
        roots = math.sqrt(pace.lead) + step * np.arange(count + 1)
        self.edges = roots**2 - pace.lead
        self.edges[0], self.edges[-1] = 0, reach
        self._lengths = self.edges[1:] - self.edges[:-1]
        self.times = self.edges[:-1, None] + self._lengths[:, None] * _chebyshev(self.nodes)[0]

    def weights(self, panel: int, times: Floats) -> Floats:
        """[..., node] interpolates from a panel's nodes to times in it, barycentrically."""
        places, signs = _chebyshev(self.nodes)
        terms: Floats = ((times - self.edges[panel]) / self._lengths[panel])[..., None] - places
        terms += 1e-200  # At a node itself, its own term then swamps the others.
        np.divide(signs, terms, out=terms)
        terms /= terms.sum(axis=-1, keepdims=True)
        return terms

    def split(self, times: Floats) -> Iterator[tuple[int, slice]]:
        """Each panel that holds some of these ascending times, and which it holds."""
        return runs(self.edges[1:-1].searchsorted(times))

    def columns(self, panel: int) -> slice:
        """Where a panel's nodes lie among those of all panels."""
        return slice(panel * self.nodes, (panel + 1) * self.nodes)


class _Sized(Protocol):
    @property
    def cells(self) -> int: ...


Panel = TypeVar("Panel", bound=_Sized)


class PanelCache(Generic[Panel]):
    """Tables for each panel, built when first needed, and kept if they fit in memory."""

    def __init__(self) -> None:
        self._kept, self._cells = dict[Hashable, Panel](), 0

    def get(self, key: Hashable, build: Callable[[], Panel]) -> Panel:
        if (panel := self._kept.get(key)) is None:
            panel = build()
            if self._cells + panel.cells <= _KEPT_CELLS:
                self._kept[key], self._cells = panel, self._cells + panel.cells
        return panel


@cache
def _chebyshev(count: int) -> tuple[Floats, Floats]:
    """The nodes on [0, 1], and their barycentric weights."""
    angles = np.pi * (np.arange(count) + 0.5) / count
    return (1 - np.cos(angles)) / 2, np.sin(angles) * (-1.0) ** np.arange(count)
