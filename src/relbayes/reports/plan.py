"""Which notebooks a build covers, what their reports are called, and how they link up."""

import posixpath
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

from nbformat import NotebookNode

from relbayes.errors import InputError
from relbayes.reports.pieces import title_of
from relbayes.reports.reading import read_notebook
from relbayes.resources import EXERCISES, LECTURES


@dataclass(frozen=True, eq=False)
class Job:
    """One notebook to run and export."""

    path: Path
    name: str
    """Where its reports go within the output folder, without a suffix."""
    title: str
    notebook: NotebookNode

    @property
    def is_sheet(self) -> bool:
        """Whether it is a problem or solution sheet, which makes neither slides nor a chapter."""
        return "/" in self.name


def course_folder() -> Path:
    """The working folder if it holds a copy of the course, and else the installed course."""
    return Path.cwd() if _holds_notebooks(Path(LECTURES.name)) else LECTURES.parent


def _holds_notebooks(folder: Path) -> bool:
    return any(folder.glob("[!.]*.ipynb"))


def plan(notebooks: Sequence[Path]) -> list[Job]:
    """A job for each notebook or each one in a folder; for the whole course if none is named."""
    root = course_folder()
    course = root / LECTURES.name, root / EXERCISES.name, root / EXERCISES.name / "solutions"
    jobs: dict[str, Job] = {}
    for path in dict.fromkeys(expand(notebooks or filter(_holds_notebooks, course))):
        notebook, name = read_notebook(path), report_name(path)
        if other := jobs.get(name.casefold()):
            raise InputError(
                f"{other.path} and {path} would both be written as {name}. "
                "Rename one, or build them into different folders."
            )
        jobs[name.casefold()] = Job(path, name, title_of(notebook, path.stem), notebook)
    return list(jobs.values())


def report_name(path: Path) -> str:
    """Exercises keep their folders, since they share their lectures' names."""
    for folders in (("exercises", "solutions"), ("exercises",)):
        if path.parent.parts[-len(folders) :] == folders:
            return "/".join([*folders, path.stem])
    return path.stem + "-notebook" * (path.stem.casefold() in ("index", "book"))


def navigation(job: Job, jobs: Sequence[Job], titles: Mapping[str, str]) -> dict[str, Any]:
    """The links of one HTML page. `titles` names every page the folder will hold."""
    here = posixpath.dirname(job.name)

    def href(name: str) -> str:
        return quote(posixpath.relpath(f"/{name}.html", f"/{here}"))

    siblings = sorted(name for name in titles if posixpath.dirname(name) == here)
    place = siblings.index(job.name)
    neighbours = {"prev": siblings[:place][-1:], "next": siblings[place + 1 :][:1]}
    return {
        "links": {other.path: href(other.name) for other in jobs},
        "index": href("index"),
        "neighbours": [
            (side, href(name), titles[name]) for side, names in neighbours.items() for name in names
        ],
    }


def expand(paths: Iterable[Path]) -> Iterable[Path]:
    """Each file, and each notebook in each folder."""
    for path in paths:
        found = sorted(path.glob("[!.]*.ipynb")) if path.is_dir() else [path]
        if not found:
            raise InputError(f"There is no notebook in {path}.")
        yield from (notebook.resolve() for notebook in found)
