"""Who supplies whom: the networkx tree, and the checks on its shape."""

from collections.abc import Iterator, Sequence

import networkx as nx

from owmr.model.errors import Problem, some, suggestion
from owmr.model.facility import Facility


def supply_tree(facilities: Sequence[Facility]) -> "nx.DiGraph[str]":
    """A node for each facility, with its spec as `facility`, and an edge from its supplier."""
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
    """Whatever keeps the facilities from being one warehouse and its retailers."""
    spec = {name: tree.nodes[name]["facility"] for name in tree}
    roots = [facility.name for facility in spec.values() if facility.supplier is None]
    roots.sort(key=lambda name: (-tree.out_degree[name], spec[name].demand is not None))

    for facility in facilities:
        if (first := spec[facility.name]) is not facility:
            where = f" at {first.origin.place}" if first.origin.place else ""
            yield facility.problem(f"is also the name of a facility{where}; rename one", "name")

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
        message = f"supply runs in a cycle through {some(cycle)}; the warehouse has no supplier"
        yield spec[cycle[0]].problem(message, "supplier")

    for name in roots[1:]:
        if tree.out_degree[name]:
            message = f"is a second warehouse beside {roots[0]!r}; give each a spec of its own"
        else:
            message = f"is missing; a retailer names its warehouse, as in supplier: {roots[0]}"
        yield spec[name].problem(message, "supplier")

    for depth, names in enumerate(nx.bfs_layers(tree, roots)):
        for name in names if depth > 1 else ():
            message = (
                f"{spec[name].supplier!r} has a supplier itself, and owmr solves two levels only; "
                f"supply every retailer from {roots[0]!r}"
            )
            yield spec[name].problem(message, "supplier")

    if len(facilities) == len(roots) == 1:
        yield facilities[0].problem("is alone; a network needs a warehouse and a retailer")
