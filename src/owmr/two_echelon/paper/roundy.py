"""Roundy's relaxation: the best real intervals when demand is certain."""

import numpy as np
from attrs import frozen

from owmr.arrays import Bools, Floats
from owmr.model import limits
from owmr.model.network import Network
from owmr.two_echelon.deterministic import relaxed_interval, shared_part
from owmr.two_echelon.system import System, system_of

_GRID = np.linspace(0, 1, 33)


@frozen(eq=False)
class Relaxation:
    """The warehouse's interval, and each kind's: above it (G), equal to it (E), or below (L)."""

    warehouse: float
    retailers: Floats

    @property
    def with_warehouse(self) -> Bools:
        return np.isclose(self.retailers, self.warehouse, rtol=1e-9, atol=0)


def relax(system: System, passes: int = 11) -> Relaxation:
    """Minimize K₀/T₀ + Σ [K_j/T_j + ½λ_j·(h_j·T_j + h₀·max(T₀, T_j))], which is convex.

    Stock that cannot or should not wait at the warehouse costs the retailer's rate throughout.
    Each pass makes the warehouse's interval 32 times as precise.
    """
    rate = system.mean * system.holding / 2
    shared = shared_part(system) * rate
    own, order_cost, copies = rate - shared, system.order_cost, system.copies
    leaves_g = relaxed_interval(order_cost, own, shared, np.zeros(1))
    joins_l = relaxed_interval(order_cost, own, shared, np.full(1, np.inf))

    # The derivative rises with T₀, so each pass narrows its root to one cell of a grid.
    low, high = 1e-3, float(limits.INTERVAL)
    for _ in range(passes):
        grid = low * (high / low) ** _GRID
        grid[-1] = high
        in_l, not_in_g = grid[:, None] > joins_l, grid[:, None] >= leaves_g
        in_e = not_in_g & ~in_l
        holding = in_e @ (copies * rate) + in_l @ (copies * shared)
        rising = holding * grid**2 >= system.warehouse_order_cost + in_e @ (copies * order_cost)
        first = int(rising.argmax()) if rising.any() else len(grid) - 1
        low, high = grid[max(first - 1, 0)], grid[first]
    return Relaxation(high, np.clip(high, leaves_g, joins_l))


def relaxed_intervals(network: Network) -> dict[str, float]:
    """The relaxation's interval for each facility that orders."""
    system = system_of(network)
    relaxed = relax(system)
    retailers = zip(system.names, relaxed.retailers[system.kind_of].tolist(), strict=True)
    return {system.warehouse: relaxed.warehouse, **dict(retailers)}
