"""Building the course, building only what changed, and starting the command line."""

import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import Measurement, seconds

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "4d75b90"
"""The commit of version 0.1.0, which is the baseline."""
FOLDERS = ("lecture_notebooks", "exercises", "exercises/solutions")


def run(data: Path | None) -> Iterator[Measurement]:
    def python(*arguments: str) -> None:
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True)

    ours = seconds(lambda: python("-m", "relbayes", "--help"))
    bare = seconds(lambda: python("-c", "pass"))
    baseline = f"bare Python {bare:.2f} s"
    yield Measurement("`relbayes --help`", f"{ours:.2f} s", baseline, None, "0.3 s", ours <= 0.3)
    with tempfile.TemporaryDirectory() as scratch:
        yield from _against_the_release(Path(scratch, "release"))
        yield from _whole_and_changed(Path(scratch, "course"))


def _build(source: Path, course: Path, *options: str) -> float:
    """Seconds for the package under `source` to build a copy of a course."""
    command = [sys.executable, "-m", "relbayes", "build", *FOLDERS, *options]
    settings = {"PYTHONPATH": str(source / "src"), "XDG_CACHE_HOME": str(course / "cache")}
    start = time.perf_counter()
    done = subprocess.run(command, cwd=course, env=os.environ | settings, capture_output=True)
    if done.returncode:
        raise RuntimeError(done.stderr.decode(errors="replace"))
    return time.perf_counter() - start


def _against_the_release(release: Path) -> Iterator[Measurement]:
    what = "the 14 released lectures and their sheets to HTML and PDF, without sliders"
    packed = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
    if packed.returncode:
        yield Measurement(what, f"not measured: this checkout lacks commit {RELEASE}")
        return
    with tarfile.open(fileobj=io.BytesIO(packed.stdout)) as archive:
        archive.extractall(release, filter="data")
    then, present = _build(release, release), release.with_name("present")
    shutil.copytree(ROOT / "examples", present / "examples")
    for folder in FOLDERS:
        (present / folder).mkdir()
        for notebook in (release / folder).glob("*.ipynb"):
            shutil.copy(ROOT / folder / notebook.name, present / folder)
    for course, which in (present, what), (release, "the same, from the notebooks of 0.1.0"):
        ratio = then / (now := _build(ROOT, course, "--no-sliders"))
        yield Measurement(which, f"{now:.0f} s", f"0.1.0 {then:.0f} s", ratio, "2.5×", ratio >= 2.5)


def _whole_and_changed(course: Path) -> Iterator[Measurement]:
    def row(what: str, taken: float, limit: float) -> Measurement:
        return Measurement(what, f"{taken:.1f} s", target=f"{limit} s", met=taken <= limit)

    for folder in ("lecture_notebooks", "exercises", "examples"):
        shutil.copytree(ROOT / folder, course / folder)
    yield row("the whole course to HTML and PDF, with sliders", _build(ROOT, course), 150)
    yield row("`--changed`, with nothing changed", _build(ROOT, course, "--changed"), 3)
    longest = max(course.glob("lecture_notebooks/*.ipynb"), key=lambda path: path.stat().st_size)
    notebook = json.loads(longest.read_bytes())
    notebook["cells"][0]["source"] = "".join(notebook["cells"][0]["source"]) + "\n\nAn edit."
    longest.write_bytes(json.dumps(notebook).encode())
    what = "`--changed`, after an edit to the longest lecture's text"
    yield row(what, _build(ROOT, course, "--changed"), 15)
