"""The law of some retailers' demand over a random time, such as the wait at the warehouse."""

from functools import cached_property, partial

import numpy as np

from owmr.arrays import Bools, Floats, Ints, chunks, fft_length
from owmr.budget import checkpoint
from owmr.probability.negative_binomial import MOST_CUSTOMERS
from owmr.probability.streams import Streams
from owmr.probability.time_grid import Pace, PanelCache, TimeGrid


class DemandPanel:
    """The pmf of some streams' demand at the nodes of one panel of time.

    It is tabled from `first` up to `end`. None of it lies below, nor at `support` or above.
    """

    def __init__(self, streams: Streams, which: Ints, grid: TimeGrid, index: int, end: int) -> None:
        self._streams, self._which, self._times = streams, which, grid.times[index]
        self.first = int(streams.least(which, grid.edges[index]).min())
        self._most = streams.most(which, grid.edges[index + 1])
        self.support = int(self._most.max()) + 1
        self.end = max(min(self.support, end), self.first)
        self.cells = len(which) * grid.nodes * (self.end - self.first)

    @cached_property
    def pmf(self) -> Floats:
        """[stream, node, k] is P(D = first + k)."""
        law, times = self._streams.negative_binomial, self._times
        has_few_customers = law.customers[self._which].max() * times[-1] < MOST_CUSTOMERS
        if has_few_customers and not np.isnan(law.ratio[self._which]).any():
            return law.pmf(self._which, times, self.end)[..., self.first :]

        length, counts = fft_length(self.support - self.first), np.arange(self.first, self.end)
        pmf = np.empty((len(self._which), len(times), len(counts)))
        for part in chunks(len(self._which), len(self._times) * length):
            checkpoint()
            folded = np.fft.irfft(self._streams.spectra(self._which[part], times, length), length)
            # The transform folds counts modulo its length, and the support holds one of each.
            start = self.first % length
            head = folded[..., start : start + len(counts)]
            pmf[part, :, : head.shape[2]] = head
            pmf[part, :, head.shape[2] :] = folded[..., : len(counts) - head.shape[2]]
            # A small stream in a wide table has only noise in the rest of it.
            pmf[part] *= counts <= self._most[part, None, None]
        return pmf


class DemandOverTime:
    """Mixes the first `width` cells of some streams' pmfs, over laws on the nodes of `waits`.

    Those nodes serve the fastest stream of all. Slower ones are tabled at fewer, of their own. A
    mixture is precise only once the demand of the pace's lead time is added, which smooths it.

    Attributes:
        members: The streams.
    """

    def __init__(
        self,
        streams: Streams,
        which: Ints,
        width: int,
        pace: Pace,
        waits: TimeGrid,
        panels: PanelCache[DemandPanel],
    ) -> None:
        self._streams, self.members, self.width = streams, which, width
        self._waits, self._pace, self._panels = waits, pace, panels

    @cached_property
    def _grid(self) -> TimeGrid:
        return TimeGrid(self._pace, self._waits.edges[-1])

    @cached_property
    def most(self) -> Ints:
        """[member] is the most demand that there can be over the longest wait."""
        return self._streams.most(self.members, self._waits.edges[-1])

    @cached_property
    def _transfers(self) -> list[tuple[int, slice, Floats]]:
        """Each panel, the wait nodes in it, and their weights [wait node, node] on its own."""
        times = self._waits.times.ravel()
        return [
            (index, held, self._grid.weights(index, times[held]))
            for index, held in self._grid.split(times)
        ]

    @cached_property
    def rates(self) -> Floats:
        """[member, k − 1] is the rate of orders of k units."""
        return self._streams.likely_table(self.members)

    def support(self, chances: Floats) -> int:
        """Where demand ends, over the waits that any chances[row, wait node] reach."""
        touched = np.flatnonzero(self._matters(chances).any(axis=0))
        return self._panel(self._transfers[touched[-1]][0]).support if len(touched) else 1

    def mix(self, chances: Floats, members: Ints, width: int) -> Floats:
        """[member, row, k] mixes the pmf by chances[row, wait node], for k below the width.

        It ends sooner where the demand does.
        """
        matters = self._matters(chances)
        touched = np.flatnonzero(matters.any(axis=0)).tolist()
        panels = [self._panel(self._transfers[at][0]) for at in touched]
        support = panels[-1].support if panels else 1
        mixed = np.zeros((len(members), len(chances), min(width, support)))
        some = slice(None) if len(members) == len(self.members) else members
        for at, panel in zip(touched, panels, strict=True):
            if (end := min(panel.end, width)) > panel.first:
                (_, held, transfer), used = self._transfers[at], matters[:, at].nonzero()[0]
                rows = slice(used[0], used[-1] + 1)
                weights, cells = chances[rows, held] @ transfer, mixed[:, rows, panel.first : end]
                if at == touched[0]:
                    np.matmul(weights, panel.pmf[some, :, : end - panel.first], out=cells)
                else:
                    cells += weights @ panel.pmf[some, :, : end - panel.first]
        return mixed

    def _matters(self, chances: Floats) -> Bools:
        """[row, i] is whether the chances reach the i-th panel of the transfers."""
        starts = [held.start for _, held, _ in self._transfers]
        matters: Bools = np.add.reduceat(np.abs(chances), starts, axis=1) > self._streams.tail
        return matters

    def _panel(self, index: int) -> DemandPanel:
        build = partial(DemandPanel, self._streams, self.members, self._grid, index, self.width)
        return self._panels.get((id(self), index), build)
