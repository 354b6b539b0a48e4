"""What orders meet at the warehouse's shelf, within one panel of time.

A warehouse that started with s units has k left at time t with chance P(D(t) = s − k), where D is
everyone's demand. Each quantity here sums that over k, against some function of k.
"""

import math
from functools import cached_property, lru_cache
from typing import Protocol

import numpy as np

from owmr.arrays import (
    Complexes,
    Floats,
    Ints,
    chunks,
    distinct,
    fft_length,
    padded,
    padded_rfft,
    sum_from_right,
    windows,
)
from owmr.probability.streams import Streams

POOLED = np.zeros(1, dtype=np.int64)
_FEW_SIZES, _FEW_COORDINATES, _FEW_CELLS = 32, 64, 4_000


class ShelfBasis:
    """Coordinates for functions of k, from 1 to `depth`.

    Such a function only ever multiplies rates of orders of k + u units. For negative binomial
    demand those are mixtures of geometric sequences in k, of which a few dozen span them all.
    Up to the largest order of any other demand, each k is a coordinate of its own.
    Coordinates are scaled by how much they matter.

    Attributes:
        size: The number of coordinates; 0 if every order is for one unit.
        negligible: A probability that may be left out. Such an error shrinks with the tail that
            it falls in, so it need not be as small as the streams' `tail`.
    """

    def __init__(self, streams: Streams, pooled: Streams) -> None:
        rates = pooled.likely_table(POOLED)[0]
        self.depth, self.negligible = len(rates) - 1, max(pooled.tail, 1e-13)
        irregular = streams.largest_order[np.isnan(streams.negative_binomial.ratio)]
        own = int(irregular.max(initial=1)) - 1
        self._own = own = self.depth if self.depth <= own + _FEW_SIZES else own
        self._scale: Floats = sum_from_right(rates)[1 : own + 1] / pooled.customers[0]
        self._sequences = self._samplers = np.empty((0, 0))
        self._sampled = np.empty(0, dtype=np.int64)
        if own < self.depth:
            # Rounded up a little, so that items share their sequences.
            self._add_geometric(fft_length(len(pooled.rates[0])))
        self.size = own + len(self._samplers)

    def coordinates(self, by_units: Floats) -> Floats:
        """From a function [row, k − 1], with 0 for any k left out, to [row, i]."""
        own, rest = by_units[:, : self._own], by_units[:, self._own :]
        result = np.zeros((len(by_units), self.size))
        result[:, : own.shape[1]] = own * self._scale[: own.shape[1]]
        result[:, self._own :] = rest @ self._sequences[: rest.shape[1]]
        return result

    def by_units(self, coordinates: Floats) -> Floats:
        """From [row, i] to a function [row, k − 1] that acts on rates just as the original does."""
        result = np.zeros((len(coordinates), self.depth))
        result[:, : self._own] = coordinates[:, : self._own] / self._scale
        result[:, self._sampled] = coordinates[:, self._own :] @ self._samplers
        return result

    def overshoots(self, rates: Floats, width: int) -> Floats:
        """[stream, i, u] is the rate of orders of k + u per unit of coordinate i, for u > 0.

        At u = 0 it is minus the sum of that over all u > 0: the overshoot moves mass from there.
        """
        width = min(width, rates.shape[1])
        change = np.empty((len(rates), self.size, width))
        for part in chunks(len(rates), (self._own + len(self._sampled)) * width):
            change[part] = self._applied(rates[part], width)
        change[..., :1] = -self._applied(sum_from_right(rates)[:, 1:], 1)
        return change

    def mean_overshoot(self, rates: Floats) -> Floats:
        """[i, stream] is the rate of units wanted beyond the shelf, per unit of coordinate i."""
        return self._applied(sum_from_right(sum_from_right(rates))[:, 1:], 1)[..., 0].T

    def _applied(self, by_size: Floats, width: int) -> Floats:
        """[stream, i, u] is Σ_k by_size[stream, k − 1 + u] per unit of coordinate i."""
        count = by_size.shape[1]
        shifted = windows(padded(by_size, count + self._own + width), width)
        within = int(self._sampled.searchsorted(count))
        own = shifted[:, : self._own] / self._scale[:, None]
        return np.hstack([own, self._samplers[:, :within] @ shifted[:, self._sampled[:within]]])

    @cached_property
    def functions(self) -> Floats:
        """[i, k − 1] are the functions of k whose sums are the coordinates."""
        functions = np.zeros((self.size, self.depth))
        functions[: self._own, : self._own] = np.diag(self._scale)
        functions[self._own :, self._own :] = self._sequences.T
        return functions

    def _add_geometric(self, depth: int) -> None:
        sequences, strength, sampled, samplers = _geometric_basis(depth)
        kept, count = np.count_nonzero(strength > self.negligible), self.depth - self._own
        self._sequences = sequences[:count, :kept].copy()
        self._sampled = self._own + sampled[sampled < count]
        self._samplers = samplers[:kept, sampled < count]


class Shelf(Protocol):
    """The sums for some stocks s, at the nodes of a panel or integrated over parts of it."""

    cells: int

    def stockout_density(self, stocks: Ints) -> Floats:
        """[stock, node] is the sum against the rate of orders of k or more."""
        ...

    def at_nodes(self, stocks: Ints) -> Floats:
        """[stock, node, i] are the coordinates of P(D(t) = s − k)."""
        ...

    def integrated(self, stocks: Ints) -> Floats:
        """[stock, part, i] is the integral of `at_nodes` over each part of the panel."""
        ...


def shelf_within(
    pooled: Streams, basis: ShelfBasis, times: Floats, parts: Floats, demand: range
) -> Shelf:
    """The shelf at a panel's times, when demand lies in this range.

    `parts[part, node]` are the weights that integrate over each part of the panel.
    """
    length = fft_length(len(demand) + basis.depth)
    # Late in a busy window, demand is so smooth that its transform is far shorter than its table.
    if pooled.customers[0] * times[0] > pooled.log_odds and basis.size <= _FEW_COORDINATES:
        spectra = pooled.spectra(POOLED, times, length)[0]
        if 6 * spectra.shape[1] < length:
            return _Transformed(pooled, basis, spectra, parts, length)
    return _Tabled(pooled, basis, times, parts, demand)


class _Tabled:
    def __init__(
        self, pooled: Streams, basis: ShelfBasis, times: Floats, parts: Floats, demand: range
    ) -> None:
        self._basis, self._parts, self._demand = basis, parts, demand
        self._length = fft_length(len(demand))
        self._spectra = pooled.spectra(POOLED, times, self._length)[0]
        orders = _transform(sum_from_right(pooled.rates[0]), self._length, self._spectra.shape[1])
        self._density = np.fft.irfft(self._spectra * orders, self._length)
        self.cells = 3 * self._density.size

    def stockout_density(self, stocks: Ints) -> Floats:
        return self._density[:, (stocks - 1) % self._length].T

    def at_nodes(self, stocks: Ints) -> Floats:
        return self._coordinates(self._pmf, stocks)

    def integrated(self, stocks: Ints) -> Floats:
        return self._coordinates(self._occupancy, stocks)

    @cached_property
    def _pmf(self) -> Floats:
        return self._descending(self._spectra)

    @cached_property
    def _occupancy(self) -> Floats:
        return self._descending((self._parts @ self._spectra.view(float)).view(complex))

    def _descending(self, spectra: Complexes) -> Floats:
        """Demand falls from column to column, so that k runs forward."""
        demand = np.arange(self._demand[-1], self._demand[0] - 1, -1)
        return np.fft.irfft(spectra, self._length).take(demand, axis=1, mode="wrap")

    def _coordinates(self, table: Floats, stocks: Ints) -> Floats:
        starts = self._demand.stop - stocks
        depth = min(self._basis.depth, table.shape[1] - int(starts[-1]))
        if len(table) * depth > _FEW_CELLS:
            return np.array(
                [self._basis.coordinates(table[:, at : at + depth]) for at in starts.tolist()]
            )
        # Many small products are quicker as one.
        reached = table[:, starts[-1] :]
        met = windows(padded(reached, reached.shape[1] + depth), depth)[
            :, starts - starts[-1]
        ].swapaxes(0, 1)
        return self._basis.coordinates(met.reshape(-1, depth)).reshape(len(stocks), len(table), -1)


class _Transformed:
    """A sum over k is a convolution: a product of transforms, inverted at the stocks alone."""

    def __init__(
        self, pooled: Streams, basis: ShelfBasis, spectra: Complexes, parts: Floats, length: int
    ) -> None:
        self._length = length
        self._orders = _transform(sum_from_right(pooled.rates[0]), length, spectra.shape[1])
        self._functions = _transform(basis.functions, length, spectra.shape[1])
        self._integrals = (parts @ spectra.view(float)).view(complex)
        self._by_node, self._by_function = spectra.conj(), self._functions.conj()
        self.cells = 2 * (spectra.size + self._integrals.size)

    def stockout_density(self, stocks: Ints) -> Floats:
        return _real_products(self._inverse(stocks) * self._orders, self._by_node)

    def at_nodes(self, stocks: Ints) -> Floats:
        return _real_products(self._inverse(stocks)[:, None] * self._functions, self._by_node).mT

    def integrated(self, stocks: Ints) -> Floats:
        return _real_products(self._inverse(stocks)[:, None] * self._integrals, self._by_function)

    def _inverse(self, stocks: Ints) -> Complexes:
        """[stock, frequency] inverts a real transform at s − 1."""
        weights = np.empty((len(stocks), len(self._orders)), dtype=np.complex128)
        weights[:] = np.exp(2j * np.pi * ((stocks[:, None] - 1) % self._length / self._length))
        weights[:, 0] = 2 / self._length
        weights.cumprod(axis=1, out=weights)
        weights[:, 0] /= 2
        return weights


def _transform(values: Floats, length: int, frequencies: int) -> Complexes:
    """The first frequencies of a transform of this length, which may be shorter than the values."""
    folds = max(1, -(-values.shape[-1] // length))
    return padded_rfft(values, folds * length)[..., : folds * frequencies : folds].copy()


def _real_products(first: Complexes, second: Complexes) -> Floats:
    """[..., row] is the real part of Σ first[..., frequency]·conj(second[row, frequency])."""
    flat = first.view(np.float64).reshape(-1, 2 * first.shape[-1])
    return (flat @ second.view(np.float64).T).reshape(*first.shape[:-1], len(second))


@lru_cache(maxsize=32)
def _geometric_basis(depth: int) -> tuple[Floats, Floats, Ints, Floats]:
    """Sequences [k − 1, i] that span logarithmic rates, and [i] how much each matters.

    Rates q^k/k are the integral of exp(−x·k) over x > −log q. They end where q^k is negligible,
    so x is at least 36/depth. Each x is weighted by the mass that it gives to overshoots. Such
    smooth rates are known from a sample of k. The last two results are that sample, and the
    matrix [i, sampled k] that takes rates there to their coefficients.
    """
    low, high = math.log(36 / depth), math.log(36)
    count = math.ceil(10 * (high - low)) + 10
    decay = np.exp(low + (high - low) * np.sin(np.linspace(0, np.pi / 2, count)) ** 2)
    sampled, _ = distinct(np.geomspace(1, depth, 25 * depth.bit_length()).astype(np.int64) - 1)
    weight = np.sqrt(np.gradient(sampled))

    def geometric(sizes: Ints) -> Floats:
        terms: Floats = np.exp(-np.minimum(sizes[:, None] * decay, 100))
        terms *= decay / np.expm1(decay) / 3
        return terms

    left, strength, right = np.linalg.svd(weight[:, None] * geometric(sampled), full_matrices=False)
    kept = strength > 1e-14
    samplers = left.T[kept] * weight / strength[kept, None]
    return geometric(np.arange(depth)) @ right[kept].T, strength[kept], sampled, samplers
