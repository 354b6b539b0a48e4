"""Files that are written whole or not at all."""

import io
import os
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from owmr.model.errors import Problem, SpecError


def check_writable(
    path: Path, inputs: Iterable[Path | None] = (), endings: Sequence[str] = ()
) -> None:
    if endings and path.suffix.lower() not in endings:
        raise SpecError(Problem(f"must end in {endings[0]}", str(path)))
    if path.is_dir() or not path.resolve().parent.is_dir():
        fault = "is a folder" if path.is_dir() else "is in a folder that does not exist"
        raise SpecError(Problem(f"cannot be written: it {fault}", str(path)))
    if path.is_file() and any(each and each.exists() and path.samefile(each) for each in inputs):
        raise SpecError(
            Problem("is also an input, and would be lost; write to another file", str(path))
        )


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A file that takes the path's place only once it is complete."""
    is_device = path.exists() and not path.is_file()
    target = path if is_device else path.resolve()
    draft = target if is_device else target.with_name(f".{target.name[:100]}.{os.getpid()}.part")
    try:
        with draft.open("wb") as file:
            yield file
        if not is_device:
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
    except OSError as error:
        raise SpecError(Problem(f"cannot be written: {error.strerror}", str(path))) from None
    finally:
        if not is_device:
            draft.unlink(missing_ok=True)


@contextmanager
def replacing_text(path: Path) -> Iterator[IO[str]]:
    with (
        replacing(path) as file,
        io.TextIOWrapper(file, "utf-8", "backslashreplace", newline="") as text,
    ):
        yield text
