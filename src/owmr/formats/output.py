"""Writing what a command found, in any format."""

import csv
import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import IO, Any

import yaml
from attrs import frozen

from owmr.formats.extras import require
from owmr.formats.tables.cells import as_text
from owmr.formats.tables.workbook import write_workbook
from owmr.formats.writing import check_writable, replacing, replacing_text
from owmr.formats.yaml_text import flow_text
from owmr.model.errors import SpecError

_ENDINGS = {
    ".json": "json",
    ".yaml": "yaml",
    ".yml": "yaml",
    ".csv": "csv",
    ".tsv": "tsv",
    ".xlsx": "xlsx",
    ".txt": "table",
}
_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


@frozen
class View:
    """One result in three shapes: data, rows, and lines for a reader.

    Each is made only when it is wanted. An iterator among the data's values is written one
    element at a time, so a long batch never has to fit in memory.
    """

    data: Callable[[], Mapping[str, Any]]
    columns: Sequence[str]
    rows: Callable[[], Iterable[Mapping[str, Any]]]
    lines: Callable[[], Iterable[str]]
    is_policy: bool = False


class Destination:
    """Where and how to write. It is checked before the work starts, not after."""

    def __init__(
        self,
        path: Path | None,
        format: str | None,
        inputs: Iterable[Path | None] = (),
        default: str = "table",
    ) -> None:
        by_ending = _ENDINGS.get(path.suffix.lower()) if path else None
        if (
            format
            and by_ending not in (None, format, "table")
            and (format, by_ending) != ("csv", "tsv")
        ):
            raise SpecError(
                f"--format {format} does not fit {path}; drop it, as the format follows the ending"
            )
        self.path = path
        self.format = (
            by_ending
            if by_ending == "tsv"
            else format or by_ending or (default if path is None or default != "table" else "json")
        )
        if self.format == "xlsx":
            require("openpyxl", extra="xlsx", purpose="writing a workbook")
        if path:
            check_writable(path, inputs)

    def write(self, view: View) -> None:
        if self.path is None:
            self._write_text(view, sys.stdout)
        elif self.format == "xlsx":
            with replacing(self.path) as file:
                write_workbook(file, view.columns, _cells(view))
        else:
            with replacing_text(self.path) as text:
                self._write_text(view, text)

    def _write_text(self, view: View, file: IO[str]) -> None:
        if self.format in ("csv", "tsv"):
            writer = csv.writer(
                file, delimiter="," if self.format == "csv" else "\t", lineterminator="\n"
            )
            for row in chain([view.columns], _cells(view)):
                writer.writerow(_csv_cell(cell) for cell in row)
        elif self.format == "json":
            file.writelines(_json(view.data()))
        elif self.format == "yaml":
            file.writelines(_yaml(view.data()))
        elif self.path and view.is_policy:
            # The table stands as a comment, so that the file is a policy all the same.
            file.writelines(
                chain((f"# {line}".rstrip() + "\n" for line in view.lines()), _yaml(view.data()))
            )
        else:
            file.writelines(f"{line}\n" for line in view.lines())


def _cells(view: View) -> Iterator[list[Any]]:
    for row in view.rows():
        values = map(row.get, view.columns)
        yield [flow_text(each) if isinstance(each, list | dict) else each for each in values]


def _csv_cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    return as_text(value) if isinstance(value, str) else value


def _json(data: Mapping[str, Any]) -> Iterator[str]:
    def dumped(value: object, indent: int) -> str:
        return json.dumps(value, indent=2, allow_nan=False).replace("\n", "\n" + " " * indent)

    for index, (key, value) in enumerate(data.items()):
        yield f"{',' if index else '{'}\n  {json.dumps(key)}: "
        if isinstance(value, Iterator):
            yield "["
            yield from (
                f"{',' if at else ''}\n    {dumped(each, 4)}" for at, each in enumerate(value)
            )
            yield "\n  ]"
        else:
            yield dumped(value, 2)
    yield "\n}\n"


def _yaml(data: Mapping[str, Any]) -> Iterator[str]:
    def dumped(value: object) -> str:
        return str(yaml.dump(value, Dumper=_DUMPER, sort_keys=False, allow_unicode=True))

    for key, value in data.items():
        if isinstance(value, Iterator):
            yield f"{key}:\n"
            yield from (dumped([each]) for each in value)
        else:
            yield dumped({key: value})
