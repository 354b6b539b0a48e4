"""Each retailer's backlog B: its part of the warehouse's queue at the moment that it orders.

Given the wait W of `stockouts`, B is the retailer's demand over a time W, plus the `overshoot` if
the order that emptied the shelf was its own. Without the overshoot, B is *rough*: quicker to find,
and never larger. A lone retailer needs no W, and few customers are simply counted.
"""

from owmr.arrays import Ints
from owmr.probability.backlogs.base import Backlogs, Patterns
from owmr.probability.backlogs.counted import CountedBacklogs
from owmr.probability.backlogs.shared import SharedBacklogs
from owmr.probability.backlogs.sole import SoleBacklogs
from owmr.probability.queue import Queue

__all__ = ["Backlogs", "Patterns", "backlogs_at"]


def backlogs_at(queue: Queue, patterns: Patterns, stock: Ints, pattern: Ints) -> Backlogs:
    """The backlogs in some cases, by whichever route suits the queue."""
    if queue.demand_by_window is not None:
        return SoleBacklogs(queue, patterns, stock, pattern, queue.demand_by_window)
    if queue.counts:
        return CountedBacklogs(queue, patterns, stock, pattern, queue.counts)
    return SharedBacklogs(queue, patterns, stock, pattern)
