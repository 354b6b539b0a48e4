"""Three ordering rules, run side by side over one block's past sales."""

from collections.abc import Callable

import numpy as np
from attrs import frozen

from owmr.arrays import Bools, Floats, Ints, sums_by
from owmr.replenishment import textbook
from owmr.replenishment.fixed_levels import FixedLevels
from owmr.replenishment.planner import Planner
from owmr.simulation.chain import Chain
from owmr.simulation.costs import cost_parts
from owmr.simulation.flows import Flows
from owmr.simulation.stepping import OrderingRule, Stock, step
from owmr.workflows.from_sales.blocks import Block

SAFETY_SCALES = (1, 0.25, 0.6, 1.4, 2, 3, 4.5, 7)
"""The textbook rule is run at these multiples of its z, to trace its stock against its service."""


@frozen(eq=False)
class Trial:
    """Periods count from the block's first, which the calendars number `origin`.

    Attributes:
        steady: The steady plan's local levels.
        opening: The net stock and what is due; by default they follow recent sales.
        is_shown: For each item, whether it counts in the totals by period.
    """

    block: Block
    chains: list[Chain]
    steady: Ints
    opening: tuple[Ints, Ints] | None
    is_shown: Bools
    origin: int
    year: int
    first: int
    first_scored: int
    see_lost_sales: bool


@frozen(eq=False)
class Totals:
    """Sums of the figures that `_figures` lists. The runs are forecast, steady, then textbook's.

    Attributes:
        by_item: [run, figure, item].
        by_period: [run, figure, period].
    """

    by_item: Floats
    by_period: Floats


def run_trial(trial: Trial) -> Totals:
    block, origin, end = trial.block, trial.origin, len(trial.block.units)
    decisions = range(origin + trial.first, origin + end)
    planner = Planner(trial.chains, block.tracker(), origin, decisions, trial.year)
    for period in range(trial.first):
        planner.observe(*block.sales(period))
    chain, recent = planner.chain, block.units[: trial.first][-textbook.PERIODS :].astype(float)
    opening = trial.opening or _usual_stock(chain, recent.mean(axis=0), decisions.start)

    steady, copies = FixedLevels(chain, trial.steady), len(SAFETY_SCALES)
    z = np.outer(SAFETY_SCALES, textbook.safety_factors(chain)).ravel()
    recent = np.tile(recent, copies)
    by_forecast, by_steady_plan = (_Run(chain, 1, decisions.start, opening) for _ in range(2))
    by_textbook = _Run(chain, copies, decisions.start, opening)
    is_hidden = chain.is_lost[chain.stores] & (not trial.see_lost_sales)
    by_item, by_period = np.zeros(1), []
    for period, demand in enumerate(
        _whole_units(block.units[trial.first :].astype(float)), trial.first
    ):
        figures = np.concatenate(
            [
                by_forecast.step(planner.rule, demand),
                by_steady_plan.step(lambda _: steady, demand),
                by_textbook.step(
                    lambda stock: textbook.TextbookRule(by_textbook.chain, stock, recent, z),  # noqa: B023
                    demand,
                ),
            ]
        )
        if period >= trial.first_scored:
            by_item = by_item + figures
            by_period.append(figures @ trial.is_shown)

        # Where customers walk away, a rule sees what it sold, and whether its shelf ran empty.
        units, in_stock = block.sales(period)
        sold, has_stock = by_forecast.at_stores()
        planner.observe(
            np.where(is_hidden & ~has_stock, sold, units), in_stock & (has_stock | ~is_hidden)
        )
        seen = np.where(
            np.tile(is_hidden, copies), by_textbook.at_stores()[0], np.tile(units, copies)
        )
        recent = np.vstack([recent, seen])[-textbook.PERIODS :]
    return Totals(by_item, np.stack(by_period, axis=2))


class _Run:
    """Some copies of a chain under one rule."""

    _flows: Flows

    def __init__(self, chain: Chain, copies: int, period: int, opening: tuple[Ints, Ints]) -> None:
        self.chain, self._copies = chain.repeated(copies), copies
        net, due = (np.tile(each, copies) for each in opening)
        self._stock = Stock(self.chain, period, net, due)

    def step(self, rule_for: Callable[[Stock], OrderingRule], demand: Ints) -> Floats:
        """[copy, figure, item] for the next period."""
        stock = self._stock
        self._flows = step(self.chain, stock, rule_for(stock), np.tile(demand, self._copies))
        figures = sums_by(self.chain.item, _figures(self.chain, self._flows))
        return figures.reshape(len(figures), self._copies, -1).swapaxes(0, 1)

    def at_stores(self) -> tuple[Ints, Bools]:
        """What was sold in the last period, and whether stock was left."""
        return self._flows.served[self.chain.stores], self._flows.on_hand[self.chain.stores] > 0


def _figures(chain: Chain, flows: Flows) -> Floats:
    """[figure, facility]: demand, units served and on hand, and then the parts of the cost."""
    return np.array(
        [flows.demand, flows.served, flows.on_hand, *cost_parts(chain, flows).values()], float
    )


def _whole_units(units: Floats) -> Ints:
    """Fractions are carried on to the next period."""
    sold: Ints = np.floor(np.cumsum(units, axis=0) + 0.5).astype(np.int64)
    return np.diff(sold, axis=0, prepend=0)


def _usual_stock(chain: Chain, mean: Floats, period: int) -> tuple[Ints, Ints]:
    """A cycle's demand on hand, and at a store a period's more; and a period's due in each."""
    rate = np.zeros(len(chain))
    rate[chain.stores] = mean
    rate, order = chain.up_the_tree(rate), chain.next_order(period)
    periods = (chain.next_order(order + 1) - order) * ~chain.stockless + chain.is_store
    net = np.minimum(np.rint(periods * rate), chain.capacity).astype(np.int64)
    is_due = np.arange(chain.lead.max())[:, None] < chain.lead
    return net, np.where(is_due, np.rint(rate), 0).astype(np.int64)
