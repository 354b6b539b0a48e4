"""Mixtures of geometric sequences, a few of which span every negative binomial's order sizes."""

import math
from functools import cached_property, lru_cache

import numpy as np

from owmr.arrays import Complexes, Floats, Ints, distinct
from owmr.probability.streams import growth

BLOCK = 1_024
"""Sequences are tabled for so many sizes. Sums over more are carried from block to block."""
_SAMPLES_AN_OCTAVE = 10


class GeometricSequences:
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
        self._depth = depth
        self._decay, self.sampled, strength, samplers, mixtures = _decomposition(depth)
        kept = np.count_nonzero(strength > negligible)
        self.samplers, self._mixtures = samplers[:kept], mixtures[:, :kept].copy()

    def sums(self, values: Floats, beyond: Floats | None = None) -> Floats:
        """[row, i] is Σ values[row, k − 1]·(sequence i at k), for at most a block of values.

        `beyond` is what `carried` gave for all the values that follow.
        """
        sums = values @ self._sequences[: values.shape[1]]
        if beyond is not None:
            sums += (beyond * self._block[values.shape[1]]) @ self._mixtures
        return sums

    def carried(self, block: Floats, beyond: Floats | None) -> Floats:
        """[row, x] is Σ values[row, k]·exp(−x·k) from a block on, given that sum beyond it."""
        carried: Floats = block @ self._block[:BLOCK]
        return carried if beyond is None else carried + beyond * self._block[BLOCK]

    def spectra(self, angles: Floats) -> Complexes:
        """[i, angle] is the Fourier transform of sequence i, which is a sum of geometric series."""
        series = -1 / growth(-self._decay[:, None] - 1j * angles)
        spectra: Complexes = (self._mixtures.T @ series.view(float)).view(complex)
        return spectra

    @cached_property
    def _block(self) -> Floats:
        return _powers(np.arange(min(self._depth, BLOCK) + 1), self._decay)

    @cached_property
    def _sequences(self) -> Floats:
        return self._block @ self._mixtures


geometric_sequences = lru_cache(maxsize=32)(GeometricSequences)


@lru_cache(maxsize=64)
def _decomposition(depth: int) -> tuple[Floats, Ints, Floats, Floats, Floats]:
    """The decays x and the sample of k; and each sequence's strength, sampler and mixture of x."""
    low, high = math.log(36 / depth), math.log(36)
    places = np.sin(np.linspace(0, np.pi / 2, math.ceil(10 * (high - low)) + 10)) ** 2
    decay = np.exp(low + (high - low) * places)
    sizes = np.geomspace(1, depth, _SAMPLES_AN_OCTAVE * depth.bit_length())
    sampled, _ = distinct(sizes.astype(np.int64) - 1)
    weight, mass = np.sqrt(np.gradient(sampled)), decay / np.expm1(decay) / 3
    weighted = weight[:, None] * _powers(sampled, decay) * mass
    left, strength, right = np.linalg.svd(weighted, full_matrices=False)
    samplers = left.T * weight / np.maximum(strength[:, None], 1e-100)
    return decay, sampled, strength, samplers, mass[:, None] * right.T


def _powers(sizes: Ints, decay: Floats) -> Floats:
    powers: Floats = np.exp(-np.minimum(sizes[:, None] * decay, 100))
    return powers
