"""Everything that would stop a solve, found without solving."""

from collections.abc import Iterable, Sequence
from functools import partial

from owmr.formats.output import View
from owmr.formats.overrides import Override, overridden
from owmr.formats.spec import build_network
from owmr.formats.tables.documents import Document
from owmr.formats.views.text import printable
from owmr.model.errors import Problem, attempt_all, counted
from owmr.model.parsing import Record
from owmr.model.result import FORMAT_VERSION
from owmr.solver import check


def validate(name: str, documents: Iterable[Document], overrides: Sequence[Override]) -> View:
    def retailers_in(record: Record, known: list[Problem]) -> int:
        network = build_network(overridden(record, overrides), known)
        check(network)
        return len(network.retailers)

    sizes = attempt_all(partial(retailers_in, *document) for document in documents)
    counts = {"networks": len(sizes), "retailers": sum(sizes)}
    summary = f"{counted(len(sizes), 'network')}, {counted(sum(sizes), 'retailer')}"
    row = {"valid": True, **counts}
    return View(
        lambda: {"version": FORMAT_VERSION, **row},
        list(row),
        lambda: [row],
        lambda: [printable(f"{name} is valid: {summary}.")],
    )
