"""The separable cost: each retailer on its own, given its part of the warehouse's queue."""

import numpy as np

from owmr.arrays import distinct
from owmr.model.network import Network
from owmr.model.policy import Policy
from owmr.probability.backlogs import Patterns, backlogs_at
from owmr.results.averages import Averages
from owmr.two_echelon.loss_functions import LossFunctions
from owmr.two_echelon.solvable import require_tractable
from owmr.two_echelon.system import system_of


def exact_averages(network: Network, policy: Policy) -> dict[str, Averages]:
    """Each facility's mean stocks and fill rate, for a network that has some demand."""
    intervals, levels, system = policy.intervals, policy.base_stocks, system_of(network)
    require_tractable(network, intervals)
    upstream, stock = intervals[system.warehouse], levels[system.warehouse]
    kind = system.kind_of
    interval = system.by_retailer(intervals)
    level = system.by_retailer(levels)

    steps, case = distinct(np.gcd(upstream, interval))
    offsets, _ = distinct(np.concatenate([np.arange(0, upstream, step) for step in steps]))
    # Above this level nothing is ever short, so the tables need go no further.
    exposure = system.warehouse_lead + offsets[-1] + system.lead[kind] + interval
    tabled = np.minimum(level, system.streams.most(kind, exposure) + 1)
    losses = LossFunctions(system, offsets, kind, interval, tabled, service=True)
    patterns = Patterns(losses.queue, np.full_like(steps, upstream), steps)
    cases = np.arange(len(steps))
    backlogs = backlogs_at(losses.queue, patterns, np.full_like(steps, stock), cases)
    backlogs.include_overshoot(cases)
    backorders, unfilled = losses.at_levels(backlogs, case, np.arange(len(kind)), tabled)
    fill_rate = 1 - unfilled

    in_transit = system.mean[kind] * system.lead[kind]
    unshipped = backlogs.mean[case, kind] + system.mean[kind] * (interval + 1) / 2
    on_hand = level - in_transit - unshipped + backorders
    unreceived = system.total_mean * (system.warehouse_lead + (upstream + 1) / 2)
    warehouse = Averages(
        ordering_cost=float(system.warehouse_ordering(np.array(upstream))),
        on_hand=float(stock - unreceived + unshipped.sum()),
        in_transit=float(in_transit.sum()),
    )
    columns = np.array(
        [system.ordering(kind, interval), on_hand, 0 * on_hand, backorders, fill_rate]
    )
    retailers = (Averages(*row) for row in columns.T.tolist())
    return {system.warehouse: warehouse, **dict(zip(system.names, retailers, strict=True))}
