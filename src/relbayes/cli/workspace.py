"""A user's own copy of the course, which later releases add to and never overwrite."""

import contextlib
import hashlib
import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from relbayes.core.files import write_whole
from relbayes.errors import InputError
from relbayes.resources import EXAMPLES, EXERCISES, LECTURES

RECORD = ".relbayes-copied.json"


@dataclass
class Copied:
    """What happened to each file, by its name within the copy."""

    added: list[str] = field(default_factory=list)
    updated: list[str] = field(default_factory=list)
    kept: list[str] = field(default_factory=list)


def copy_course(folder: Path, *, solutions: bool = False) -> Copied:
    """Copy the course into `folder`.

    A file that is already there is replaced only if it is, byte for byte, what an earlier
    release put there. Any other file is the user's work and is kept.
    """
    record: dict[str, str] = {}
    with contextlib.suppress(OSError, ValueError, TypeError):  # Without it, every file is kept.
        record = dict(json.loads((folder / RECORD).read_bytes()))
    copied = Copied()
    for name, source in _files(solutions):
        content, target = source.read_bytes(), folder / name
        if not target.exists() and not target.is_symlink():
            write_whole(target, content)
            copied.added.append(name)
        elif (present := _digest_of(target)) != _digest(content):
            if present is None or present != record.get(name) or target.is_symlink():
                copied.kept.append(name)
                continue
            write_whole(target, content)
            copied.updated.append(name)
        record[name] = _digest(content)
    write_whole(folder / RECORD, json.dumps(record, indent=1).encode())
    return copied


def _files(solutions: bool) -> Iterator[tuple[str, Path]]:
    if not LECTURES.is_dir():
        raise InputError(f"The course is missing from {LECTURES.parent}: reinstall relbayes.")
    for folder in (LECTURES, EXERCISES, EXAMPLES, *[EXERCISES / "solutions"] * solutions):
        for path in sorted(folder.glob("[!.]*")):
            if path.is_file():
                yield path.relative_to(LECTURES.parent).as_posix(), path


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _digest_of(path: Path) -> str | None:
    try:
        return _digest(path.read_bytes())
    except OSError:
        return None
