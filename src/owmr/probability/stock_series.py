"""Interpolation in the warehouse's stock, where a search asks for many stocks close together.

Where many customers come before a stockout, its law varies smoothly with the stock, on the scale
of demand's deviation. A short Chebyshev series then gives it at every stock in a range. That is
checked, since it is false of orders that come in packs, for one.
"""

import math

import numpy as np

from owmr.arrays import Bools, Floats, Ints

_TERMS, _WORTH = 16, 12
_REACH = 1
"""A series spans so many deviations either side of its centre."""
_LEAST_REACH = 30
"""Any less, and nodes would round to the same stock."""
_NODES = -np.cos(np.pi * np.arange(_TERMS) / (_TERMS - 1))


class StockSeries:
    """Functions of the stock, each with a key. `dispersion` is demand's variance over its mean."""

    def __init__(self, dispersion: float) -> None:
        self._dispersion, self._asked = dispersion, set[int]()
        self._centre = self._reach = 0
        self._keys = np.empty(0, dtype=np.int64)
        self._series: Floats = np.empty((_TERMS, 0, 0))

    def nodes_to_fit(self, stocks: Ints) -> Ints | None:
        """Note these stocks. The first time that enough lie together, give nodes around them."""
        if self._reach:
            return None
        self._asked.update(stocks.tolist())
        asked = np.array(sorted(self._asked))
        centre = int(asked[len(asked) // 2])
        reach = int(min(_REACH * math.sqrt(self._dispersion * centre), centre / 4))
        if reach < _LEAST_REACH or np.count_nonzero(abs(asked - centre) <= reach) < _WORTH:
            return None
        self._centre, self._reach = centre, reach
        # Two more nodes than terms leave a residual. They are neighbours, so no period escapes it.
        offsets = np.append(np.rint(reach * _NODES).astype(np.int64), [0, 1])
        return np.sort(centre + offsets)

    def fit(self, nodes: Ints, keys: Ints, values: Floats, tolerance: float) -> None:
        """Fit values[node, key, i] for ascending keys, if the series is within the tolerance."""
        terms, flat = self._terms(nodes), values.reshape(len(nodes), -1)
        series = np.linalg.pinv(terms) @ flat
        if np.linalg.norm(terms @ series - flat, axis=1).max() <= tolerance:
            self._keys, self._series = keys, series.reshape(_TERMS, *values.shape[1:])

    def covers(self, stocks: Ints, keys: Ints) -> Bools:
        is_fitted = (keys[:, None] == self._keys).any(axis=1)
        covered: Bools = is_fitted & (abs(stocks - self._centre) <= self._reach)
        return covered

    def __call__(self, stocks: Ints, keys: Ints) -> Floats:
        """[row, i] at stocks[row] and keys[row], which it covers."""
        series = self._series[:, self._keys.searchsorted(keys)]
        values: Floats = np.einsum("rn,nri->ri", self._terms(stocks), series)
        return values

    def _terms(self, stocks: Ints) -> Floats:
        return np.cos(np.arccos((stocks - self._centre) / self._reach)[:, None] * np.arange(_TERMS))
