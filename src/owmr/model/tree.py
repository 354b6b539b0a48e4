"""Who supplies whom: the networkx tree, and the checks on its shape."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from owmr.model import limits
from owmr.model.counter import is_counter
from owmr.model.errors import Problem, some, suggestion
from owmr.model.facility import Facility

# Importing networkx takes as long as solving several items, so it waits until a graph is wanted.
if TYPE_CHECKING:
    import networkx as nx

Customers = Mapping[str, Sequence[Facility]]


def customers_by_supplier(facilities: Sequence[Facility]) -> Customers:
    """For each facility's name, those that it supplies."""
    customers: dict[str, list[Facility]] = {each.name: [] for each in facilities}
    for facility in facilities:
        if facility.supplier in customers:
            customers[facility.supplier].append(facility)
    return customers


def is_well_shaped(facilities: Sequence[Facility], customers: Customers) -> bool:
    """Whether `shape_problems` is sure to find none."""
    level, reached = [each for each in facilities if each.supplier is None], 0
    if len(customers) < len(facilities) or len(level) not in (1, len(facilities)):
        return False
    for _ in range(limits.LEVELS):
        reached += len(level)
        level = [each for supplier in level for each in customers[supplier.name]]
    return reached == len(facilities)


def supply_tree(facilities: Sequence[Facility]) -> "nx.DiGraph[str]":
    """A node for each facility, with its spec as `facility`, and an edge from its supplier."""
    import networkx as nx

    tree: nx.DiGraph[str] = nx.DiGraph()
    for facility in facilities:
        if facility.name not in tree:
            tree.add_node(facility.name, facility=facility)
    tree.add_edges_from(
        (facility.supplier, facility.name)
        for facility in facilities
        if facility.supplier is not None and facility.supplier in tree
    )
    nx.freeze(tree)
    return tree


def shape_problems(tree: "nx.DiGraph[str]", facilities: Sequence[Facility]) -> Iterator[Problem]:
    """Whatever keeps the facilities from being one tree, or stores that all buy direct."""
    import networkx as nx

    spec = {name: tree.nodes[name]["facility"] for name in tree}
    roots = [facility.name for facility in spec.values() if facility.supplier is None]
    roots.sort(key=lambda name: (-tree.out_degree[name], spec[name].demand is not None))

    for facility in facilities:
        if (first := spec[facility.name]) is not facility:
            where = f" at {first.origin.place}" if first.origin.place else ""
            advice = "rename one"
            if first.supplier and facility.supplier and first.supplier != facility.supplier:
                both = f"{first.supplier!r} or {facility.supplier!r}"
                advice += f", or if they are one facility, keep one supplier: {both}"
            yield facility.problem(f"is also the name of a facility{where}; {advice}", "name")

    # A supplier mistyped once, in the defaults, is one problem and not one for each retailer.
    unknown = {
        (each.supplier, each.origin.key_places.get("supplier", each.name)): each
        for each in facilities
        if each.supplier is not None and each.supplier not in tree
    }
    for (name, _), facility in unknown.items():
        yield facility.problem(
            f"no facility is named {name!r}; {suggestion(name, roots or spec)}", "supplier"
        )

    for cycle in nx.simple_cycles(tree) if not nx.is_directed_acyclic_graph(tree) else ():
        message = f"supply runs in a cycle through {some(cycle, 12)}; the top one has no supplier"
        yield spec[cycle[0]].problem(message, "supplier")

    buys_direct = all(each.supplier is None for each in facilities)
    for name in () if buys_direct else roots[1:]:
        if tree.out_degree[name]:
            message = (
                f"is missing, which makes this a second top warehouse beside {roots[0]!r}; "
                "name its supplier, or give each a spec of its own"
            )
        else:
            message = f"is missing; a retailer names its warehouse, as in supplier: {roots[0]}"
        yield spec[name].problem(message, "supplier")

    for level, names in enumerate(nx.bfs_layers(tree, roots), start=1):
        if level > limits.LEVELS:
            message = f"puts it on level {level}, past the limit of {limits.LEVELS} levels"
            too_deep = (spec[name] for name in names if not is_counter(spec[name]))
            yield from (each.problem(message, "supplier") for each in too_deep)
            break
