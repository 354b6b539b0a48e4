"""Mean backorders over whole periods, from the start of a negative binomial law."""

import math
from weakref import WeakKeyDictionary

import numpy as np

from owmr import kernels
from owmr.arrays import Bools, Ints
from owmr.probability.negative_binomial import MOST_CUSTOMERS
from owmr.probability.streams import Streams

# A tail that is found by subtraction is precise enough only within these.
_FEWEST_CUSTOMERS, _LEAST_TAIL = 1e-3, 1e-13
_KEPT_CELLS, _MOST_SPARE = 60_000, 3


class PeriodLosses:
    """Some streams' losses, each from its own first time on.

    Attributes:
        loss: [i, t, y] is E(D(first[i] + t) − y)⁺ for stream which[i].
        summed: The sum of that over the times up to t.
    """

    def __init__(
        self, streams: Streams, which: Ints, first: Ints, periods: int, levels: int
    ) -> None:
        times = first[:, None] + np.arange(periods, dtype=float)
        pmf = streams.negative_binomial.pmf(which, times, levels)
        mean = streams.mean[which, None] * times
        self.loss, self.summed = loss, summed = np.empty((2, len(which), periods, levels + 1))
        if kernels.compiled:
            kernels.compiled.period_losses(pmf, mean, loss, summed)
            return
        # The loss at 0 is the mean. From each y to the next it falls by P(D > y).
        pmf[..., 0] -= 1
        loss[..., 0], loss[..., 1:] = mean, pmf.cumsum(axis=2)
        loss.cumsum(axis=2, out=loss).cumsum(axis=1, out=summed)


def has_period_losses(streams: Streams, which: Ints | slice, longest: Ints | int) -> Bools:
    """Whether the recurrence is precise for some streams, up to their longest times."""
    law = streams.negative_binomial
    customers = law.customers[which]
    is_precise: Bools = (customers > _FEWEST_CUSTOMERS) & (customers * longest < MOST_CUSTOMERS)
    return is_precise & (law.ratio[which] >= 0) & (streams.tail >= _LEAST_TAIL)


_kept = WeakKeyDictionary[Streams, PeriodLosses]()


def small_period_losses(streams: Streams, periods: int, levels: int) -> PeriodLosses | None:
    """Every stream's losses from time 0, if that is a small table.

    A solve asks for many such, so one with room to spare is kept.
    """
    count = len(streams.mean)
    room = _KEPT_CELLS / (count * periods * levels)
    if room < 1 or not has_period_losses(streams, slice(None), periods).all():
        return None
    kept = _kept.get(streams)
    if kept is None or periods > kept.loss.shape[1] or levels >= kept.loss.shape[2]:
        spare = min(math.sqrt(room), _MOST_SPARE if kept is None else 1.5)
        every = np.arange(count)
        kept = PeriodLosses(streams, every, 0 * every, int(spare * periods), int(spare * levels))
        _kept[streams] = kept
    return kept
