"""Negative binomial demand, of which Poisson demand is the limit: a law that needs no transform.

Its customers want k units at the rate c·q^(k − 1)/k, and q is 0 for Poisson demand. Then

    P(D(t) = 0) = exp(−t·customers),   P(D(t) = k) = P(D(t) = k − 1)·(q + (c·t − q)/k).

That gives the start of a pmf without its tail, which under lumpy demand is many times as long.
"""

import numpy as np

from owmr import kernels
from owmr.arrays import Floats, Ints

MOST_CUSTOMERS = 600
"""With more customers in the time, the chance of none would underflow."""


class NegativeBinomial:
    """[stream] are c, q, and the customers and units a period. Under another law, q is NaN."""

    def __init__(self, singles: Floats, ratio: Floats, customers: Floats, mean: Floats) -> None:
        self.singles, self.ratio, self.customers = singles, ratio, customers
        self.parameters = np.column_stack([singles, ratio, customers, mean])

    def pmf(self, which: Ints, times: Floats, width: int) -> Floats:
        """[i, j, k] is P(D(times[i, j]) = k) for stream which[i], and k below the width."""
        # Each step is a·(1/k) + q·1, which one product gives for all.
        factors, by_units = np.empty((len(which), times.shape[-1], 2)), np.ones((2, width))
        factors[..., 1] = ratio = self.ratio[which, None]
        factors[..., 0] = self.singles[which, None] * times - ratio
        by_units[0, 1:] /= np.arange(1, width)
        none = np.exp(-self.customers[which, None] * times)
        steps = np.empty((*none.shape, width))
        if kernels.compiled:
            kernels.compiled.negative_binomial(factors, by_units[0], none, steps)
            return steps
        np.matmul(factors.reshape(-1, 2), by_units, out=steps.reshape(-1, width))
        steps[..., 0] = none
        steps.cumprod(axis=-1, out=steps)
        # Numbers near underflow are slow to work with.
        return np.maximum(steps, 1e-100, out=steps)


def geometric_ratios(rates: Floats) -> Floats:
    """[stream] is q, from rates[stream, k − 1]; or NaN, if they are not c·q^(k − 1)/k."""
    units = np.hstack([rates * np.arange(1, rates.shape[1] + 1), np.zeros((len(rates), 1))])
    singles = np.maximum(units[:, :1], 1e-100)
    ratio = units[:, 1:2] / singles
    misfit = np.abs(units[:, 1:] - ratio * units[:, :-1]) - 1e-15 * singles
    return np.where((misfit <= 0).all(axis=1), ratio[:, 0], np.nan)
