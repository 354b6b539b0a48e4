"""Compound Poisson streams of customers, and the law of their demand over any time.

A stream is given by `rates[k - 1]`, the customers a period who want k units. Its demand over
a time t has the generating function exp(t·Λ(z)), with Λ(z) = Σ rates[k - 1]·(z^k − 1).
"""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np

from owmr.arrays import (
    Complexes,
    Floats,
    Ints,
    chunks,
    distinct,
    padded_rfft,
    similar_sizes,
    sum_from_right,
)
from owmr.probability.negative_binomial import NegativeBinomial, geometric_ratios

TAIL = 1e-16
"""The least error that is worth asking of a probability. Rounding allows no better."""
POOLED = np.zeros(1, dtype=np.int64)
"""Picks the only stream of a `pooled` one."""

# Nothing this small matters, and still smaller numbers would be slow to work with.
_FAINT = 100.0
# Chernoff's bound is tried at these θ. Lumpy demand's best lies just short of a pole, so the grid
# is finer where those fall.
_TILTS = np.append(np.geomspace(2e-5, 40, 48), np.geomspace(0.02, 1, 32))
_SIZES_A_BLOCK = 256


class Streams:
    """Some streams, answering for many (stream, time) pairs at once.

    A table may leave out a probability of `tail`, or that much for each customer where a period
    has less than one.

    Attributes:
        customers: [stream] is the mean number of customers a period.
        mean: [stream] is λ, the mean units a period.
        variance: [stream] is the variance of a period's units.
        largest_order: [stream] is the most units that one customer can want.
        is_poisson: Whether every order of every stream is for one unit.
        negative_binomial: The parameters of the streams that have that law.
        log_odds: −log(tail).
    """

    def __init__(self, rates: Sequence[Floats], tail: float = TAIL) -> None:
        self.rates, self.tail, self.log_odds = rates, tail, -math.log(tail)
        self.largest_order = np.array([len(each) for each in rates])
        self.is_poisson = bool(self.largest_order.max() == 1)
        self.customers, self.mean, self.variance, singles, ratio = np.empty((5, len(rates)))
        tilted = np.empty((len(rates), 2 * len(_TILTS)))
        for members in similar_sizes(self.largest_order, 30_000):
            table = self.table(members)
            sizes = np.arange(1.0, table.shape[1] + 1)
            self.customers[members], self.mean[members] = table.sum(axis=1), table @ sizes
            self.variance[members] = table @ sizes**2
            singles[members], ratio[members] = table[:, 0], geometric_ratios(table)
            tilted[members] = _tilted(table)
        # [stream, θ] are Λ(e^θ)/θ and −Λ(e^−θ)/θ.
        self._upward = tilted[:, : len(_TILTS)] / _TILTS
        self._downward = tilted[:, len(_TILTS) :] / _TILTS
        self._odds = (
            -np.log(np.maximum(tail * np.minimum(self.customers, 1), TAIL))[:, None] / _TILTS
        )
        self.negative_binomial = NegativeBinomial(singles, ratio, self.customers, self.mean)

    def pooled(self, copies: Ints) -> "Streams":
        """The single stream of everyone's customers, with so many copies of each stream."""
        if copies.sum() == len(copies) == 1:
            return self
        total = np.zeros(self.largest_order.max())
        for members in similar_sizes(self.largest_order, 30_000):
            table = self.table(members)
            total[: table.shape[1]] += copies[members] @ table
        return Streams([total], self.tail)

    def table(self, which: Ints) -> Floats:
        """[i, k − 1] is the rate of stream which[i]'s orders of k units."""
        rates = [self.rates[each] for each in which.tolist()]
        table = np.zeros((len(rates), max(map(len, rates))))
        for row, each in zip(table, rates, strict=True):
            row[: len(each)] = each
        return table

    def likely_table(self, which: Ints) -> Floats:
        """`table` without the largest orders, which together are a negligible share of units."""
        table = self.table(which)
        units = sum_from_right(table * np.arange(1, table.shape[1] + 1))
        return table[:, : np.count_nonzero((units > self.tail / 10 * units[:, :1]).any(axis=0))]

    def exponent(self, which: Ints, length: int, time: float = 0) -> Complexes:
        """[i, frequency] is stream which[i]'s Λ, for a real Fourier transform of this length.

        It ends at the last frequency at which any exp(time·Λ) matters.
        """
        streams, inverse = distinct(which - (first := which.min()))
        # Written as (z − 1)·Σ z^k·(rate of orders above k), Λ keeps its precision near z = 1.
        above = sum_from_right(self.table(first + streams))
        folds = -(-above.shape[1] // length)
        exponent: Complexes = padded_rfft(above, folds * length)[:, ::folds] * _z_less_one(length)
        matters = np.flatnonzero(time * exponent.real.max(axis=0) > -self.log_odds - 4)
        return exponent[inverse, : int(matters[-1]) + 1]

    def spectra(self, which: Ints, times: Floats, length: int) -> Complexes:
        """[i, time, frequency] is exp(time·Λ), up to the last frequency at which any matters."""
        return spectrum(times[:, None] * self.exponent(which, length, times.min())[:, None])

    def most(self, which: Ints, time: Floats | Ints | float) -> Ints:
        """A demand over the time that is exceeded with a negligible chance.

        By Chernoff's bound, P(D(t) > y) ≤ exp(t·Λ(e^θ) − θ·y) for every θ > 0.
        """
        return _least_bound(which, time + np.zeros(len(which)), self._upward, self._odds)

    def least(self, which: Ints, time: Floats | float, risk: float | None = None) -> Ints:
        """A demand over the time that is undercut with at most this risk, or a negligible one."""
        odds = self._odds[which] if risk is None else -math.log(risk) / _TILTS
        bounds = np.reshape(time, (-1, 1)) * self._downward[which] - odds
        least: Ints = np.maximum(bounds.max(axis=-1), 0).astype(np.int64)
        return least

    def sufficient_stock(self, which: Ints, time: Ints, risk: Floats) -> Ints:
        """A stock that meets the time's demand and then one more unit, but for risk[stream].

        That unit may be any of its customer's. Its place in the order, V, multiplies Chernoff's
        bound by E exp(θ·(V − 1)) = Λ(e^θ) / (λ·(e^θ − 1)).
        """
        odds = (self._log_place - np.log(risk)[:, None]) / _TILTS
        return _least_bound(which, time, self._upward, odds) + 1

    @cached_property
    def _log_place(self) -> Floats:
        log_place: Floats = np.log(self._upward * _TILTS / (self.mean[:, None] * np.expm1(_TILTS)))
        return log_place


def _least_bound(which: Ints, time: Floats | Ints, rate: Floats, odds: Floats) -> Ints:
    """[i] is the least over θ of time[i]·rate[which[i], θ] + odds[which[i], θ], rounded down."""
    least = np.empty_like(which)
    for part in chunks(len(which), len(_TILTS)):
        bounds = rate.take(which[part], axis=0)
        bounds *= time[part, None].astype(float)
        bounds += odds.take(which[part], axis=0)
        least[part] = bounds.min(axis=1)
    return least


def spectrum(exponent: Complexes) -> Complexes:
    """exp(exponent), with no result so small as to be slow to work with."""
    bounded = exponent.copy()
    np.maximum(bounded.real, -_FAINT, out=bounded.real)
    return np.exp(bounded, out=bounded)


def growth(exponent: Complexes) -> Complexes:
    """exp(exponent) − 1, precise near 0. Real functions give it faster than numpy's own."""
    change, tangent = np.expm1(np.maximum(exponent.real, -_FAINT)), np.tan(exponent.imag / 2)
    result = np.empty(exponent.shape, dtype=np.complex128)
    # With τ the tangent of half the angle, its sine is 2τ/(1 + τ²), and 1 − cosine is τ times that.
    result.imag = imaginary = (change + 1) * 2 * tangent / (1 + tangent * tangent)
    result.real = change - imaginary * tangent
    return result


@lru_cache(maxsize=32)
def _z_less_one(length: int) -> Complexes:
    return np.expm1(-2j * np.pi * np.arange(length // 2 + 1) / length)


def _tilted(rates: Floats) -> Floats:
    """[stream, θ] is Λ(e^θ), and beside it −Λ(e^−θ), from rates[stream, k − 1].

    Sizes are taken a block at a time, so that one table of e^θk − 1 serves them all.
    """
    total: Floats = rates[:, :_SIZES_A_BLOCK] @ _TILTED_BLOCK[: rates.shape[1]]
    for first in range(_SIZES_A_BLOCK, rates.shape[1], _SIZES_A_BLOCK):
        block, shift = rates[:, first : first + _SIZES_A_BLOCK], _tilted_sizes(np.array(first))
        total += (
            block @ _TILTED_BLOCK[: block.shape[1]] * (shift + 1)
            + block.sum(axis=1)[:, None] * shift
        )
    total[:, len(_TILTS) :] *= -1
    return total


def _tilted_sizes(sizes: Ints) -> Floats:
    """[..., θ] is e^θk − 1, and beside it e^−θk − 1."""
    # A tilt that would overflow still gives a huge bound, so it is never the one chosen.
    tilted: Floats = np.expm1(np.minimum(sizes[..., None] * np.append(_TILTS, -_TILTS), 300))
    return tilted


_TILTED_BLOCK = _tilted_sizes(np.arange(1, _SIZES_A_BLOCK + 1))
