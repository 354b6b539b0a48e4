"""A cycle's figures from the start of a negative binomial law, which spares tabling its tail.

With loss(t, y) = E(D(t) − y)⁺, a cycle's backorders are the mean of the loss over its periods.
What goes unfilled is the rise in the loss from its opening to its close. So rows of one stream
and lead, a *source*, share their losses.
"""

import numpy as np

from owmr import kernels
from owmr.arrays import Bools, Floats, Ints, run_starts
from owmr.probability.negative_binomial import MOST_CUSTOMERS
from owmr.probability.streams import Streams

# A tail that is found by subtraction is precise enough only within these.
_FEWEST_CUSTOMERS, _LEAST_TAIL = 1e-3, 1e-13
# In cells of the recurrence: the time of a cell of a transform, and of setting one up.
_TRANSFORM_PRICE, _SET_UP_PRICE = 25, 300_000


def cycle_figures(
    streams: Streams, which: Ints, lead: Ints, interval: Ints, highest: int
) -> tuple[Floats, Floats]:
    """[row, y] are the backorders and the unfilled share, at levels up to the highest."""
    if kernels.compiled:
        figures = np.empty((2, len(which), highest + 1))
        cycles = np.array([which, lead, interval, np.full_like(which, highest)])
        kernels.compiled.cycle_figures(streams.negative_binomial.parameters, cycles, figures)
        return figures[0], figures[1]
    source, first = sources(which, lead)
    times: Floats = np.add.outer(lead[first], np.arange(interval.max() + 1.0))
    pmf = streams.negative_binomial.pmf(which[first], times, highest)
    # The loss at 0 is the mean. From each y to the next it falls by P(D > y).
    pmf[..., 0] -= 1
    loss = np.empty((*times.shape, highest + 1))
    loss[..., 0], loss[..., 1:] = streams.mean[which[first], None] * times, pmf.cumsum(axis=2)
    summed = loss.cumsum(axis=2, out=loss)[:, 1:].cumsum(axis=1)
    rise = loss[source, interval] - loss[source, 0]
    return summed[source, interval - 1] / interval[:, None], rise / rise[:, :1]


def suits_recurrence(
    streams: Streams, which: Ints, lead: Ints, interval: Ints, highest: Ints
) -> Bools:
    """Whether for each row the recurrence is precise, and quicker than a transform."""
    law = streams.negative_binomial
    customers = law.customers[which]
    suits: Bools = customers > _FEWEST_CUSTOMERS
    suits &= customers * (lead + interval) < MOST_CUSTOMERS
    suits &= (law.ratio[which] >= 0) & (streams.tail >= _LEAST_TAIL)
    if interval @ highest > _SET_UP_PRICE:
        source, first = sources(which, lead)
        periods, width = (np.maximum.reduceat(each * suits, first) for each in (interval, highest))
        if periods @ width > _SET_UP_PRICE:
            transforms = np.add.reduceat(streams.most(which, lead + interval) * suits, first)
            suits &= (periods * width < _TRANSFORM_PRICE * transforms)[source]
    return suits


def sources(which: Ints, lead: Ints) -> tuple[Ints, Ints]:
    """Runs of rows with one stream and lead: each row's run, and each run's first row."""
    is_first = run_starts(which) | run_starts(lead)
    return is_first.cumsum() - 1, is_first.nonzero()[0]
