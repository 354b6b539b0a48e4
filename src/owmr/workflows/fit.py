"""From sales and a template to a network for every item."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, Unpack

import numpy as np

from owmr.forecasting.steady_demand import SteadyDemand, fit_demand
from owmr.io.encodings import assuming
from owmr.io.sales.history import History
from owmr.io.sales.options import SalesOptions, parse_options
from owmr.io.sales.read import read_sales
from owmr.io.specs.load import Spec, read_specs
from owmr.io.specs.overrides import Overrides, parse_overrides
from owmr.io.specs.template import Template, Templates
from owmr.io.specs.version import FORMAT_VERSION
from owmr.io.tables.grid import Tabular
from owmr.model import limits
from owmr.model.errors import SpecError, counted, warn
from owmr.results.fit import Fit
from owmr.workflows.fit_doubts import Doubts, refuse_idle_end

_SEASON = {"day": 7, "week": 52, "month": 12}
_HUGE = limits.DEMAND / 100
"""An item that sells so many units in a period is checked against the limits."""


def fit(
    sales: Tabular,
    network: Spec,
    *,
    in_stock: Tabular | None = None,
    overrides: Overrides = (),
    **reading: Unpack[SalesOptions],
) -> Fit:
    """Turn a history of sales into a network for each item. Doubts come as one warning.

    Args:
        sales: A file or a frame, in long or wide form.
        network: A template: the warehouse, and defaults for the stores. A table with an `item`
            column gives each item its own costs.
        in_stock: Laid out as the sales are. Periods without stock are left out.
        overrides: Changes to the template, as for `load`.
        **reading: How to read the sales: see `SalesOptions`.
    """
    style, window = parse_options(reading)
    with assuming(style.encoding):
        changes = parse_overrides(overrides)
        documents = read_specs(network, style.decimal, "network")
    sold = read_sales(sales, style)
    stock = None if in_stock is None else read_sales(in_stock, style, "in_stock")
    templates = Templates(documents, changes, sold.items, sold.stores)
    history, specs = History(sold, templates.period, window, stock), []
    tally, doubts, doubts_of, huge = Counter[str](), Doubts(), {}, []
    total, is_observed = np.zeros(history.periods), np.zeros(history.periods, bool)
    for each in history:
        total += each.units.sum(axis=0)
        is_observed |= each.observed.any(axis=0)
        fitted = fit_demand(each.units, each.observed, _SEASON[history.period])
        spec = fitted_spec(templates.of(each.item, each.stores), demand_laws(each.stores, fitted))
        specs.append(spec if each.item is None else {"item": each.item, **spec})
        doubts_of[each.item] = doubts.add(each, fitted)
        if each.units.sum(axis=0).max(initial=0) > _HUGE:
            huge.append(each.item)
        tally.update(
            series=len(each.stores),
            lumpy=int(np.count_nonzero(fitted.is_lumpy)),
            out=int(np.count_nonzero(~each.in_stock)),
        )

    if not window.keep_zeros:
        refuse_idle_end(history, total, is_observed)
    doubts.warn(history, templates.unsold)
    laws = f"{tally['series'] - tally['lumpy']:,} Poisson, {tally['lumpy']:,} negative binomial"
    summary = f"Fitted {counted(len(specs), 'item')} over {history.periods:,} {history.period}s."
    left_out = (
        f" Out of stock: {counted(tally['out'], f'store {history.period}')}." if stock else ""
    )
    networks = Fit(specs, f"{summary} Store series: {laws}.{left_out}", doubts_of)
    for item in huge:
        _warn_if_refused(networks, item)
    return networks


def _warn_if_refused(networks: Fit, item: str | None) -> None:
    # The solver is slow to import, and few files have such an item.
    from owmr.solver import check

    try:
        check(networks[item])
    except SpecError as error:
        warn(f"batch will refuse {error}")


def demand_laws(stores: Sequence[str], fitted: SteadyDemand) -> dict[str, dict[str, float]]:
    # Fractions of a unit can leave a mean below the least that a spec may have.
    means = np.where(fitted.mean > 0, np.maximum(fitted.mean, limits.LEAST_DEMAND), 0)
    laws = zip(stores, means.tolist(), fitted.variance.tolist(), fitted.is_lumpy, strict=True)
    return {
        name: {"mean": _rounded(mean), **({"variance": _rounded(variance)} if is_lumpy else {})}
        for name, mean, variance, is_lumpy in laws
    }


def fitted_spec(template: Template, laws: Mapping[str, dict[str, float]]) -> dict[str, Any]:
    return {"version": FORMAT_VERSION, **template.settings, "facilities": template.facilities(laws)}


def _rounded(value: float) -> float:
    """Twelve digits, so that the order in which rows were summed leaves no trace."""
    return float(f"{value:.12g}")
