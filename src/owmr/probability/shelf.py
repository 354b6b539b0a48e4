"""What orders meet at the warehouse's shelf, within one panel of time.

A warehouse that started with s units has k left at time t with chance P(D(t) = s − k), where D is
everyone's demand. Each quantity here sums that over k, against some function of k.
"""

from functools import cached_property
from typing import Protocol

import numpy as np

from owmr.arrays import Complexes, Floats, Ints, chunks, fft_length, padded_rfft, sum_from_right
from owmr.budget import checkpoint
from owmr.probability.shelf_basis import ShelfBasis, Sweep
from owmr.probability.streams import POOLED, Streams

_FEW_COORDINATES, _MOST_FREQUENCIES = 64, 1_000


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
        if spectra.shape[1] < min(length / 6, _MOST_FREQUENCIES):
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
        return self._pmf(self._demand.stop - stocks)

    def integrated(self, stocks: Ints) -> Floats:
        if len(self._parts) > len(self._spectra):
            return self._parts @ self.at_nodes(stocks)
        return self._occupancy(self._demand.stop - stocks)

    @cached_property
    def _pmf(self) -> Sweep:
        return self._descending(self._spectra)

    @cached_property
    def _occupancy(self) -> Sweep:
        return self._descending((self._parts @ self._spectra.view(float)).view(complex))

    def _descending(self, spectra: Complexes) -> Sweep:
        """Demand falls from column to column, so that k runs forward."""
        demand = np.arange(self._demand[-1], self._demand[0] - 1, -1)
        table = np.fft.irfft(spectra, self._length).take(demand, axis=1, mode="wrap")
        return Sweep(self._basis, table)


class _Transformed:
    """A sum over k is a convolution: a product of transforms, inverted at the stocks alone."""

    def __init__(
        self, pooled: Streams, basis: ShelfBasis, spectra: Complexes, parts: Floats, length: int
    ) -> None:
        self._length = length
        self._orders = _transform(sum_from_right(pooled.rates[0]), length, spectra.shape[1])
        self._functions = basis.spectra(length, spectra.shape[1])
        self._integrals = (parts @ spectra.view(float)).view(complex)
        self._by_node, self._by_function = spectra.conj(), self._functions.conj()
        self.cells = 2 * (spectra.size + self._integrals.size)

    def stockout_density(self, stocks: Ints) -> Floats:
        return _real_products(self._inverse(stocks) * self._orders, self._by_node)

    def at_nodes(self, stocks: Ints) -> Floats:
        return self._at_stocks(stocks, self._functions, self._by_node).mT

    def integrated(self, stocks: Ints) -> Floats:
        return self._at_stocks(stocks, self._integrals, self._by_function)

    def _at_stocks(self, stocks: Ints, first: Complexes, conjugates: Complexes) -> Floats:
        """[stock, i, j] inverts the product of first[i] and the conjugate of conjugates[j]."""
        values = np.empty((len(stocks), len(first), len(conjugates)))
        for part in chunks(len(stocks), first.size):
            checkpoint()
            values[part] = _real_products(self._inverse(stocks[part])[:, None] * first, conjugates)
        return values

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
