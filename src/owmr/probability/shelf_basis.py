"""A few coordinates for functions of k, the units that are left on the warehouse's shelf."""

import math
from functools import cached_property, lru_cache

import numpy as np

from owmr.arrays import (
    Complexes,
    Floats,
    Ints,
    chunks,
    distinct,
    fft_length,
    padded,
    sum_from_right,
    windows,
)
from owmr.probability.streams import POOLED, Streams, growth

_FEW_SIZES, _SIZES_A_BLOCK = 32, 128
_SAMPLES_AN_OCTAVE = 10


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
        self._geometric: _Geometric | None = None
        self._sampled, self._samplers = np.empty(0, dtype=np.int64), np.empty((0, 0))
        if own < self.depth:
            # The depth is rounded up a little, so that items share their sequences.
            self._geometric = _geometric(fft_length(len(pooled.rates[0])), self.negligible)
            is_within = own + self._geometric.sampled < self.depth
            self._sampled = own + self._geometric.sampled[is_within]
            self._samplers = self._geometric.samplers[:, is_within]
        self.size = own + len(self._samplers)

    def coordinates(self, by_units: Floats) -> Floats:
        """From a function [row, k − 1], with 0 for any k left out, to [row, i]."""
        own, rest = by_units[:, : self._own], by_units[:, self._own :]
        result = np.zeros((len(by_units), self.size))
        result[:, : own.shape[1]] = own * self._scale[: own.shape[1]]
        if self._geometric:
            result[:, self._own :] = rest @ self._geometric.sequences[: rest.shape[1]]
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

    def spectra(self, length: int, frequencies: int) -> Complexes:
        """[i, frequency] starts the transform of the function of k whose sum is coordinate i."""
        angles = np.linspace(0, 2 * np.pi * frequencies / length, frequencies, endpoint=False)
        shifts: Complexes = np.exp(-1j * np.arange(self._own + 1)[:, None] * angles)
        parts = [shifts[:-1] * self._scale[:, None]]
        if self._geometric:
            parts.append(shifts[-1] * self._geometric.spectra(angles))
        return np.vstack(parts)


class _Geometric:
    """Sequences in k that span logarithmic rates which end by the depth.

    Rates q^k/k are the integral of exp(−x·k) over x > −log q. They end where q^k is negligible,
    so x is at least 36/depth. Each x is weighted by the mass that it gives to overshoots, and
    a sequence that matters less than `negligible` is left out. Such smooth rates are known from
    a sample of k.

    Attributes:
        sampled: That sample, as k − 1.
        samplers: [i, sampled k] takes rates there to their coefficients.
    """

    def __init__(self, depth: int, negligible: float) -> None:
        low, high = math.log(36 / depth), math.log(36)
        places = np.sin(np.linspace(0, np.pi / 2, math.ceil(10 * (high - low)) + 10)) ** 2
        self._depth, self._decay = depth, np.exp(low + (high - low) * places)
        sizes = np.geomspace(1, depth, _SAMPLES_AN_OCTAVE * depth.bit_length())
        self.sampled, _ = distinct(sizes.astype(np.int64) - 1)
        weight, mass = np.sqrt(np.gradient(self.sampled)), self._decay / np.expm1(self._decay) / 3
        weighted = weight[:, None] * self._powers(self.sampled) * mass
        left, strength, right = np.linalg.svd(weighted, full_matrices=False)
        kept = strength > negligible
        self.samplers: Floats = left.T[kept] * weight / strength[kept, None]
        self._mixtures: Floats = mass[:, None] * right[kept].T

    @cached_property
    def sequences(self) -> Floats:
        """[k − 1, i], a block of sizes at a time."""
        at_starts = self._powers(np.arange(0, self._depth, _SIZES_A_BLOCK))[..., None]
        blocks: Floats = self._powers(np.arange(_SIZES_A_BLOCK)) @ (at_starts * self._mixtures)
        return blocks.reshape(-1, blocks.shape[2])

    def spectra(self, angles: Floats) -> Complexes:
        """[i, angle] is Σ sequences[k, i]·exp(−j·angle·k), which is a sum of geometric series."""
        series = -1 / growth(-self._decay[:, None] - 1j * angles)
        spectra: Complexes = (self._mixtures.T @ series.view(float)).view(complex)
        return spectra

    def _powers(self, sizes: Ints) -> Floats:
        powers: Floats = np.exp(-np.minimum(sizes[:, None] * self._decay, 100))
        return powers


_geometric = lru_cache(maxsize=32)(_Geometric)
