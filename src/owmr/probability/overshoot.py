"""Backlogs with their overshoot: the unfilled part of the order that empties the shelf.

A customer who wants k + u units and meets k leaves u in the queue, ahead of all that the
retailer's later customers want. Given the customer's arrival time the two are independent, so
the pmf of their sum is a convolution, for each term of the joint law of the wait and the shelf.

That is costly. But a backlog's pmf is linear in the joint law, and the laws that a search meets
lie close together. So they are written in a basis that grows as needed, and the convolutions are
done once for each of its vectors. Where those are made of a few functions of the wait, demand is
transformed once for each of these.
"""

from collections import defaultdict

import numpy as np

from owmr import kernels
from owmr.arrays import (
    Complexes,
    Floats,
    chunks,
    extended_basis,
    fft_length,
    padded,
    padded_rfft,
    sum_from_right,
)
from owmr.budget import checkpoint
from owmr.probability.demand_over_time import DemandOverTime
from owmr.probability.stock_series import StockSeries
from owmr.probability.stockouts import Stockouts

# What a basis leaves out oscillates in the wait, and so changes a pmf far less than its own size.
_SMOOTHING = 30
_FEW_WAITS = 70


class JointLaws:
    """A basis for joint laws [1 + term, wait node]. Row 0 of each is the law of the wait alone.

    Attributes:
        terms: [term, i] are functions of the shelf, in its coordinates.
        waits: [j, wait node] are functions of the wait. Once there are many it is None, and j is
            the node itself.
        vectors: [vector, 1 + term, j] are the weights of their products.
        series: For each warehouse interval, the coefficients of its laws by stock and step.
        tolerance: What the vectors, or a series, may leave out of a law.
    """

    def __init__(self, stockouts: Stockouts, *, is_shared: bool) -> None:
        self.stockouts, self.is_shared = stockouts, is_shared
        self.terms, self.vectors = np.empty((0, stockouts.basis.size)), np.empty((0, 1, 0))
        self.waits = np.empty((0, stockouts.waits.times.size)) if is_shared else None
        self.tolerance = _SMOOTHING * stockouts.basis.negligible
        dispersion = float(stockouts.pooled.variance[0] / stockouts.pooled.mean[0])
        self.series = defaultdict[int, StockSeries](lambda: StockSeries(dispersion))
        self._tabled: dict[DemandOverTime, _Convolutions] = {}

    def add(self, laws: Floats, terms: Floats) -> Floats:
        """[law, vector] are the coefficients of some laws, whose terms begin with the basis's.

        A basis that is not to be shared just takes the laws as its vectors.
        """
        self.terms = terms
        if not self.is_shared:
            self.vectors = laws
            return np.eye(len(laws))
        laws = self._in_waits(laws, self.tolerance / 3)
        flat, shape = laws.reshape(len(laws), -1), self.vectors.shape
        known = np.zeros((shape[0], *laws.shape[1:]))
        known[:, : shape[1], : shape[2]] = self.vectors
        basis = extended_basis(known.reshape(shape[0], flat.shape[1]), flat, self.tolerance)
        self.vectors = basis.reshape(len(basis), *laws.shape[1:])
        coefficients: Floats = flat @ basis.T
        return coefficients

    def _in_waits(self, laws: Floats, tolerance: float) -> Floats:
        """From [law, 1 + term, wait node] to [law, 1 + term, j], with more `waits` as needed."""
        if self.waits is not None and len(self.waits) > _FEW_WAITS:
            self.vectors = self.vectors @ self.waits
            self.waits = None
        if self.waits is None:
            return laws
        # Only the nodes that some law or function reaches need take part.
        is_used = np.asarray(laws.any(axis=(0, 1)) | self.waits.any(axis=0))
        used = len(is_used) - int(is_used[::-1].argmax())
        rows = laws[..., :used].reshape(-1, used)
        waits = extended_basis(self.waits[:, :used], rows, tolerance)
        self.waits = padded(waits, len(is_used))
        return (rows @ waits.T).reshape(*laws.shape[:2], len(waits))

    def pmf(self, demand: DemandOverTime, width: int) -> Floats:
        """[stream, vector, b] is the pmf of the backlog for b below the width.

        It ends sooner where the backlog does. The chance of no stockout is left out.
        """
        tabled = self._tabled.get(demand)
        if tabled and tabled.pmf.shape[1] == len(self.vectors):
            support = tabled.support
        else:
            support = demand.support(self.vectors[:, 0] if self.waits is None else self.waits)
        if tabled is None or tabled.width < min(width, support):
            spare = width // 4 * self.is_shared
            tabled = self._tabled[demand] = _Convolutions(
                demand, min(width + spare, demand.width, support)
            )
        tabled.extend(self, support)
        return tabled.pmf[..., :width]


class _Convolutions:
    """Some streams' backlogs below one width, as `pmf[stream, vector, b]`."""

    def __init__(self, demand: DemandOverTime, width: int) -> None:
        self._demand, self._every, self.width = demand, np.arange(len(demand.members)), width
        self._length = fft_length(width + min(width, demand.rates.shape[1]))
        self.pmf, self.support = np.empty((len(self._every), 0, width)), 1
        # Transforms: [stream, j] of the demand over a wait, and [stream, 1 + term] of the change.
        self._later = self._change = np.empty((len(self._every), 0, self._length // 2 + 1), complex)
        self._overshoots: Floats | None = None

    def extend(self, laws: JointLaws, support: int) -> None:
        """Table the vectors that are new."""
        if len(new := laws.vectors[self.pmf.shape[1] :]):
            self.pmf = np.concatenate([self.pmf, self._convolved(laws, new)], axis=1)
        self.support = support

    def _convolved(self, laws: JointLaws, vectors: Floats) -> Floats:
        """The sum over terms of (the term's change) ∗ (the demand over its wait)."""
        if laws.waits is not None and (done := self._later.shape[1]) < len(laws.waits):
            added = self._transformed(laws.waits[done:], slice(None))
            self._later = np.concatenate([self._later, added], axis=1)
        if self._change.shape[1] <= len(laws.terms):
            self._change = self._changes(laws)
        pmf = np.empty((len(self._every), len(vectors), self.width))
        for part in chunks(len(pmf), 2 * self._change[0].size):
            for some in chunks(len(vectors), self._change[part].size):
                checkpoint()
                weights = vectors[some].reshape(-1, vectors.shape[2])
                if laws.waits is not None:
                    later = (weights @ self._later[part].view(float)).view(complex)
                else:
                    later = self._transformed(weights, part)
                spectra = _sum_of_products(later, self._change[part])
                pmf[part, some] = np.fft.irfft(spectra, self._length)[..., : self.width]
        # Past the most that can occur a transform gives only noise.
        if self._demand.most.min() < self.width:
            pmf *= np.arange(self.width) <= self._demand.most[:, None, None]
        return pmf

    def _transformed(self, waits: Floats, part: slice) -> Complexes:
        return padded_rfft(self._demand.mix(waits, self._every[part], self.width), self._length)

    def _changes(self, laws: JointLaws) -> Complexes:
        """The transform of `overshoot_change` per customer, after a 1 for the wait alone."""
        basis, rates = laws.stockouts.basis, self._demand.rates
        change = np.ones((len(rates), 1 + len(laws.terms), self._length // 2 + 1), complex)
        if rates.shape[1] == 1 or not len(laws.terms):
            change[:, 1:] = 0
            return change
        if not laws.is_shared:
            by_units = overshoot_change(basis.by_units(laws.terms), rates, self.width)
        else:
            # A term that was made for other laws can carry large rounding errors. They cancel in
            # the sum over terms if all come from one table.
            if self._overshoots is None:
                self._overshoots = basis.overshoots(rates, self.width)
            by_units = laws.terms @ self._overshoots
        change[:, 1:] = padded_rfft(by_units / laws.stockouts.pace.customers, self._length)
        return change


def _sum_of_products(later: Complexes, change: Complexes) -> Complexes:
    """[stream, law, f] is Σ later[stream, (law, term), f]·change[stream, term, f]."""
    later = later.reshape(len(later), -1, *change.shape[1:])
    total = np.empty((*later.shape[:2], change.shape[2]), complex)
    if kernels.compiled:
        kernels.compiled.sum_of_products(later.view(float), change.view(float), total.view(float))
    else:
        later *= change[:, None]
        later.sum(axis=2, out=total)
    return total


def overshoot_change(shelves: Floats, rates: Floats, width: int) -> Floats:
    """[stream, term, u] is Σ_k shelves[term, k − 1]·(rate of orders of k + u), for 0 < u < width.

    At u = 0 it is minus the sum of that over all u > 0: the overshoot moves mass from there.
    """
    depth = min(shelves.shape[1], rates.shape[1] - 1)
    shelves, width = shelves[:, :depth], min(width, rates.shape[1])
    length = fft_length(depth + width)
    spectra = padded_rfft(shelves, length).conj()
    change = np.empty((len(rates), len(shelves), width))
    for part in chunks(len(rates), len(shelves) * length):
        checkpoint()
        products = spectra * padded_rfft(rates[part], length)[:, None]
        change[part] = np.fft.irfft(products, length)[..., :width]
    change[..., 0] = -sum_from_right(rates)[:, 1 : depth + 1] @ shelves.T
    return change
