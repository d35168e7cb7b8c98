"""Writing student copies to a folder, never over anyone's work."""

import hashlib
import json
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from relbayes.core.files import write_whole
from relbayes.errors import InputError
from relbayes.practice.copies import student_copy
from relbayes.reports.reading import read_notebook


@dataclass(frozen=True)
class Copy:
    """A student copy, and where it belongs."""

    path: Path
    content: bytes

    @property
    def in_step(self) -> bool:
        """Whether the file is there and holds this copy."""
        return self.path.is_file() and (
            self.path.read_bytes().replace(b"\r\n", b"\n") == self.content
        )


def plan_copies(sources: Sequence[Path], out: Path | None) -> list[Copy]:
    """The copy of each notebook, or of each in a folder. Nothing is written."""
    notebooks = list(dict.fromkeys(_expand(sources)))
    copies: dict[Path, Copy] = {}
    for source in notebooks:
        if out is None and source.parent.name != "solutions":
            raise InputError(f"{source} is not in a folder named solutions, so give --out.")
        target = ((out or source.parent.parent) / source.name).resolve()
        if target in notebooks or target in copies:
            raise InputError(f"The copy of {source} would replace {target}. Choose another --out.")
        notebook = read_notebook(source)
        try:
            student = student_copy(notebook)
        except InputError as error:
            raise InputError(f"{source}: {error}") from None
        _relink(student, source.parent, target.parent)
        student.metadata.setdefault("relbayes", {})["copy"] = _digest(student)
        copies[target] = Copy(target, (nbformat.writes(student) + "\n").encode())
    return list(copies.values())


def write_copies(copies: Sequence[Copy], *, force: bool = False) -> None:
    """Write them all, or none if one would replace a notebook that someone has edited."""
    for each in copies:
        if each.path.exists() and not force and not _untouched(each.path):
            raise InputError(
                f"{each.path} is not an untouched student copy, so nothing was written. "
                "Move it, or replace it with --force."
            )
    for each in copies:
        write_whole(each.path, each.content)


def _expand(sources: Sequence[Path]) -> Iterator[Path]:
    for source in sources:
        found = sorted(source.glob("[!.]*.ipynb")) if source.is_dir() else [source]
        if not found:
            raise InputError(f"There is no notebook in {source}.")
        yield from (path.resolve() for path in found)


def _relink(notebook: NotebookNode, old: Path, new: Path) -> None:
    """Keep links that lead out of the solutions' folder pointing at the same files."""

    def moved(link: re.Match[str]) -> str:
        try:
            return Path(os.path.relpath(old / link[0], new)).as_posix()
        except ValueError:  # No relative path joins two drives.
            return link[0]

    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = re.sub(r"(?<=\]\()\.\./[^)\s]+", moved, cell.source)


def _digest(notebook: NotebookNode) -> str:
    sources = json.dumps([cell.source for cell in notebook.cells])
    return hashlib.sha256(sources.encode()).hexdigest()[:16]


def _untouched(path: Path) -> bool:
    try:
        notebook = read_notebook(path)
    except InputError:
        return False
    return notebook.metadata.get("relbayes", {}).get("copy") == _digest(notebook)
