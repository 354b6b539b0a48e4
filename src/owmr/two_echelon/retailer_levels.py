"""Each retailer's best base-stock level, given its backlog at the warehouse.

It is the least level at which both the chance of a stockout and the unfilled share are within
their limits. On the scale of normal quantiles both fall about linearly with the level, so Newton's
method finds it in a step or two.
"""

import numpy as np
from attrs import frozen

from owmr import kernels
from owmr.arrays import Floats, Ints
from owmr.probability.backlogs import Backlogs
from owmr.two_echelon.cost import mean_shortfall
from owmr.two_echelon.loss_functions import BACKORDERS, MARGIN, UNFILLED, Figures, LossFunctions
from owmr.two_echelon.system import System

_NEWTON_STEPS = 4


@frozen(eq=False)
class BestLevels:
    """`marginal_saving` is κ, the most that a row's stock cost falls per unit added to E[B]."""

    level: Ints
    backorders: Floats
    marginal_saving: Floats


def best_levels(
    losses: LossFunctions,
    backlogs: Backlogs,
    case: Ints,
    row: Ints,
    low: Ints,
    high: Ints,
    guess: Ints,
) -> BestLevels:
    """The cheapest level that meets the target, which is known to lie in low..high."""
    system, kind = losses.system, losses.kind[row]
    best = BestLevels(np.empty_like(row), np.empty(len(row)), ample_saving(system, kind))
    guess = np.minimum(np.maximum(guess, low), high)
    # Laws are cut a little above the guess. A row whose level lies further up is priced again.
    reach = np.minimum(guess + guess // 16 + 8, high)
    is_out_of_reach = np.zeros(len(row), dtype=bool)
    for part, figures in losses.figures(backlogs, case, row, reach):
        top = np.minimum(high[part], figures.reach)
        best.level[part] = level = _least_level(
            system, figures, kind[part], low[part], top, guess[part]
        )
        is_out_of_reach[part] = (level == top) & (top < high[part])
        if system.is_poisson or best.marginal_saving[part].all():
            best.backorders[part] = figures.mean(BACKORDERS, np.arange(len(part)), level)[0]
        else:
            around = figures.mean(BACKORDERS, np.arange(len(part)), level - 1, 3)
            stockouts = around[:-1] - around[1:], figures.ample_stockout(level - 1, 2)
            saving = _marginal_saving(system, kind[part], *stockouts)
            best.backorders[part] = around[1]
            best.marginal_saving[part] = np.maximum(best.marginal_saving[part], saving)
    if len(at := is_out_of_reach.nonzero()[0]):
        level = best.level[at]
        again = best_levels(
            losses, backlogs, case[at], row[at], level, high[at], level + level // 4
        )
        best.level[at], best.backorders[at] = again.level, again.backorders
        best.marginal_saving[at] = again.marginal_saving
    return best


def usual_levels(losses: LossFunctions, backlogs: Backlogs, case: Ints, row: Ints) -> Ints:
    """A guess at levels of which little is known, as if each shortfall were normal."""
    system, kind, interval = losses.system, losses.kind[row], losses.interval[row]
    mean = mean_shortfall(system, kind, interval, backlogs.mean[case, kind])
    rate = system.mean[kind]
    variance = mean * system.streams.variance[kind] / rate
    variance += rate**2 * (backlogs.wait_variance[case] + (interval**2 - 1) / 12)
    # Tukey's lambda distribution gives the normal quantile closely enough.
    risk = system.risk[kind]
    level: Floats = mean + ((1 - risk) ** 0.135 - risk**0.135) / 0.1975 * np.sqrt(variance)
    return level.astype(np.int64)


def ample_saving(system: System, kind: Ints) -> Floats:
    """The marginal saving where there is no backlog: H with a target, and otherwise 0."""
    saving: Floats = (system.holding * (system.target > 0))[kind]
    return saving


def _least_level(
    system: System, figures: Figures, kind: Ints, low: Ints, high: Ints, guess: Ints
) -> Ints:
    """Tests a few levels around the guess, narrows low..high, and guesses again."""
    if kernels.compiled:
        # The tables of a row that is cut lack the 1 in each chance.
        stockout_limit = system.stockout_limit[kind] - figures.is_cut
        unfilled_limit, level = system.unfilled_limit[kind] - figures.is_cut, guess.copy()
        by_row = figures.case, figures.origin, stockout_limit, unfilled_limit, low, high, level
        for pmfs, tables, part in figures.groups():
            kernels.compiled.least_levels(pmfs, tables, *(each[part] for each in by_row))
        return level
    low, high, count = low.copy(), high.copy(), 2 * MARGIN
    rows, steps = (low < high).nonzero()[0], 0
    guess = guess[rows]
    while len(rows):
        first = guess - MARGIN
        share, limit = _shortages(system, figures, rows, kind[rows], first, count)
        failed = (share > limit).sum(axis=0)
        least, most = low[rows], high[rows]
        found = np.minimum(np.maximum(first + failed, least), most)
        low[rows] = least = np.where(failed > 0, found, least)
        high[rows] = most = np.where(failed < count, found, most)
        if not len(left := (least < most).nonzero()[0]):
            break
        rows, least, most, steps = rows[left], least[left], most[left], steps + 1
        guess = (least + most) // 2
        if steps <= _NEWTON_STEPS:
            start, end, wanted = _probit(np.array([share[0], share[-1], limit])[:, left])
            root = first[left] + 1 + (count - 1) * (start - wanted) / np.maximum(start - end, 1e-9)
            guess = np.where(
                start - end > 1e-9, np.minimum(np.maximum(root, least + 1), most), guess
            ).astype(np.int64)
    return low


def _shortages(
    system: System, figures: Figures, rows: Ints, kind: Ints, first: Ints, count: int
) -> tuple[Floats, Floats]:
    """[i, row] is the chance of a stockout or the unfilled share at level first + i; and its limit.

    Where a row has both limits, it is the figure that exceeds its limit at more of these levels.
    """
    found = []
    if system.has_backorder_costs:
        backorders = figures.mean(BACKORDERS, rows, first, count + 1)
        found.append((backorders[:-1] - backorders[1:], system.stockout_limit[kind]))
    if system.has_targets:
        found.append((figures.mean(UNFILLED, rows, first, count), system.unfilled_limit[kind]))
    if len(found) == 1:
        return found[0]
    stockouts, unfilled = (
        (share > limit).sum(axis=0) - 1e-3 * np.isinf(limit) for share, limit in found
    )
    share, limit = (np.where(stockouts > unfilled, *pair) for pair in zip(*found, strict=True))
    return share, limit


def _probit(chance: Floats) -> Floats:
    """Roughly the normal quantile of a chance, up to a factor."""
    chance = np.minimum(np.maximum(chance, 1e-12), 1 - 1e-12)
    odds = np.log(chance / (1 - chance))
    probit: Floats = odds / np.sqrt(4 + np.abs(odds))
    return probit


def _marginal_saving(system: System, kind: Ints, stockout: Floats, ample: Floats) -> Floats:
    """κ, from P(X ≥ level) and P(X > level) for each row, with the backlog and without.

    A further unit in the queue costs b if X is above the level, and saves H if below. At the
    level itself it counts as whatever makes the mean 0. Under ample supply X is smaller, and
    independent of the queue, so the mean there bounds what the unit can save.
    """
    holding, backorder = system.holding[kind], system.backorder_cost[kind]
    from_level, above = stockout
    spare = holding / (holding + backorder) - above
    tie = np.clip(spare / np.maximum(from_level - above, 1e-300), 0, 1)
    from_level, above = ample
    saving: Floats = holding - (holding + backorder) * (above + tie * (from_level - above))
    return np.clip(saving, 0, holding)
