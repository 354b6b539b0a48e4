"""A few coordinates for functions of k, the units that are left on the warehouse's shelf."""

import numpy as np

from owmr.arrays import Complexes, Floats, Ints, chunks, fft_length, padded, sum_from_right, windows
from owmr.budget import checkpoint
from owmr.probability.geometric_sequences import BLOCK, GeometricSequences, geometric_sequences
from owmr.probability.streams import POOLED, Streams

_FEW_SIZES, _FEW_CELLS = 32, 4_000


class ShelfBasis:
    """Coordinates for functions of k, from 1 to `depth`.

    Such a function only ever multiplies rates of orders of k + u units. For negative binomial
    demand those are mixtures of geometric sequences in k, of which a few dozen span them all.
    Up to the largest order of any other demand, each k is a coordinate of its own.
    Coordinates are scaled by how much they matter.

    Attributes:
        size: The number of coordinates; 0 if every order is for one unit.
        own: The k up to this are coordinates of their own. The others share the `geometric` ones.
        negligible: A probability that may be left out. Such an error shrinks with the tail that
            it falls in, so it need not be as small as the streams' `tail`.
    """

    def __init__(self, streams: Streams, pooled: Streams) -> None:
        rates = pooled.likely_table(POOLED)[0]
        self.depth, self.negligible = len(rates) - 1, max(pooled.tail, 1e-13)
        irregular = streams.largest_order[np.isnan(streams.negative_binomial.ratio)]
        own = int(irregular.max(initial=1)) - 1
        self.own = own = self.depth if self.depth <= own + _FEW_SIZES else own
        self._scale: Floats = sum_from_right(rates)[1 : own + 1] / pooled.customers[0]
        self.geometric: GeometricSequences | None = None
        self._sampled, self._samplers = np.empty(0, dtype=np.int64), np.empty((0, 0))
        if own < self.depth:
            # The depth is rounded up a little, so that items share their sequences.
            self.geometric = geometric_sequences(fft_length(len(pooled.rates[0])), self.negligible)
            is_within = own + self.geometric.sampled < self.depth
            self._sampled = own + self.geometric.sampled[is_within]
            self._samplers = self.geometric.samplers[:, is_within]
        self.size = own + len(self._samplers)

    def coordinates(self, by_units: Floats, beyond: Floats | None = None) -> Floats:
        """From a function [row, k − 1] to [row, i]. Later k add nothing, or the sums `beyond`."""
        own, rest = by_units[:, : self.own], by_units[:, self.own :]
        result = np.zeros((len(by_units), self.size))
        result[:, : own.shape[1]] = own * self._scale[: own.shape[1]]
        if self.geometric:
            result[:, self.own :] = self.geometric.sums(rest, beyond)
        return result

    def by_units(self, coordinates: Floats) -> Floats:
        """From [row, i] to a function [row, k − 1] that acts on rates just as the original does."""
        result = np.zeros((len(coordinates), self.depth))
        result[:, : self.own] = coordinates[:, : self.own] / self._scale
        result[:, self._sampled] = coordinates[:, self.own :] @ self._samplers
        return result

    def overshoots(self, rates: Floats, width: int) -> Floats:
        """[stream, i, u] is the rate of orders of k + u per unit of coordinate i, for u > 0.

        At u = 0 it is minus the sum of that over all u > 0: the overshoot moves mass from there.
        """
        width = min(width, rates.shape[1])
        change = np.empty((len(rates), self.size, width))
        for part in chunks(len(rates), (self.own + len(self._sampled)) * width):
            self._apply(rates[part], change[part])
        self._apply(-sum_from_right(rates)[:, 1:], change[..., :1])
        return change

    def mean_overshoot(self, rates: Floats) -> Floats:
        """[i, stream] is the rate of units wanted beyond the shelf, per unit of coordinate i."""
        means = np.empty((len(rates), self.size, 1))
        self._apply(sum_from_right(sum_from_right(rates))[:, 1:], means)
        return means[..., 0].T

    def spectra(self, length: int, frequencies: int) -> Complexes:
        """[i, frequency] starts the transform of the function of k whose sum is coordinate i."""
        angles = np.linspace(0, 2 * np.pi * frequencies / length, frequencies, endpoint=False)
        shifts: Complexes = np.exp(-1j * np.arange(self.own + 1)[:, None] * angles)
        parts = [shifts[:-1] * self._scale[:, None]]
        if self.geometric:
            parts.append(shifts[-1] * self.geometric.spectra(angles))
        return np.vstack(parts)

    def _apply(self, by_size: Floats, sums: Floats) -> None:
        """Set sums[stream, i, u] to Σ_k by_size[stream, k − 1 + u] per unit of coordinate i."""
        count, width = by_size.shape[1], sums.shape[2]
        shifted = windows(padded(by_size, count + self.own + width), width)
        within = int(self._sampled.searchsorted(count))
        np.divide(shifted[:, : self.own], self._scale[:, None], out=sums[:, : self.own])
        sampled = shifted[:, self._sampled[:within]]
        np.matmul(self._samplers[:, :within], sampled, out=sums[:, self.own :])


class Sweep:
    """The coordinates of the function table[row, start + k − 1] of k, from any starts."""

    def __init__(self, basis: ShelfBasis, table: Floats) -> None:
        self._basis, self._table = basis, table
        # The geometric sums over none, one, two, … of the table's last blocks.
        self._carried: list[Floats | None] = [None]

    def __call__(self, starts: Ints) -> Floats:
        """[start, row, i], for descending starts."""
        basis, reached = self._basis, self._table[:, starts[-1] :]
        depth = min(basis.depth, reached.shape[1])
        if depth > basis.own + BLOCK:
            return np.array([self._by_blocks(at) for at in starts.tolist()])
        if len(reached) * depth > _FEW_CELLS:
            parts = (self._table[:, at : at + depth] for at in starts.tolist())
            return np.array([basis.coordinates(each) for each in parts])
        # Many small products are quicker as one.
        met = windows(padded(reached, reached.shape[1] + depth), depth).swapaxes(0, 1)
        coordinates = basis.coordinates(met[starts - starts[-1]].reshape(-1, depth))
        return coordinates.reshape(len(starts), len(reached), -1)

    def _by_blocks(self, start: int) -> Floats:
        checkpoint()
        basis, table, carried = self._basis, self._table, self._carried
        assert basis.geometric, "a basis that is deeper than its own coordinates has sequences"
        blocks = max(table.shape[1] - start - basis.own, 0) // BLOCK
        while len(carried) <= blocks:
            first = table.shape[1] - len(carried) * BLOCK
            carried.append(basis.geometric.carried(table[:, first : first + BLOCK], carried[-1]))
        return basis.coordinates(table[:, start : table.shape[1] - blocks * BLOCK], carried[blocks])
