"""Building many reports at once."""

import os
import sys
import threading
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from joblib import cpu_count
from nbformat import NotebookNode
from tqdm import tqdm

from relbayes.core import checks
from relbayes.core.files import write_whole
from relbayes.errors import InputError, RelbayesError
from relbayes.reports import execution, inputs, markup
from relbayes.reports.book import COURSE_TITLE
from relbayes.reports.index import BOOK, SUFFIXES, known_titles, write_index
from relbayes.reports.kernel import GLANCE, room_for_kernels
from relbayes.reports.ledger import Ledger
from relbayes.reports.nursery import Nursery
from relbayes.reports.plan import Job, navigation, plan

if TYPE_CHECKING:
    from relbayes.reports.exporters import Report

FORMATS = ("html", "pdf", "slides", "book")
_THREAD_LIMITS = ("LOKY_MAX_CPU_COUNT", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS")


@dataclass(frozen=True)
class BuildOutcome:
    """The files written, the notebooks that failed and why, and what was not shown as written."""

    written: tuple[Path, ...]
    failures: tuple[str, ...]
    problems: tuple[str, ...]
    kept: tuple[Path, ...] = ()
    """The reports that a build of what has changed found to be up to date."""


def build(
    notebooks: Iterable[Path | str] = (),
    *,
    out: Path | str = "reports",
    to: Sequence[str] = ("html", "pdf"),
    code: bool = True,
    timeout: int = execution.TIMEOUT,
    workers: int | None = None,
    progress: bool = False,
    changed: bool = False,
    sliders: bool = True,
) -> BuildOutcome:
    """Run notebooks in parallel and write their reports and an index page to `out`.

    `notebooks` are files or folders; with none it builds the whole course, from the copy in the
    working folder if there is one. A notebook that fails does not stop the others, and its earlier
    reports stay as they were.

    `to` holds any of "html", "pdf", "slides" and "book", and `code` says whether they show the
    code. `timeout` is the whole seconds that one cell may run, and `workers` the notebooks that
    run at once (at least 1; by default one more than the cores). `progress` shows a bar. With
    `changed`, only what an edit affects is redone. With `sliders`, each explorer's main controls
    work in the HTML; without, it is a still figure and the build is quicker.
    """
    paths = [notebooks] if isinstance(notebooks, str | Path) else list(notebooks)
    formats = [to] if isinstance(to, str) else list(dict.fromkeys(to))
    for kind in formats or [""]:
        checks.choice(kind, "Each format", FORMATS)
    # A notebook waits for its kernel to start and to end, so one more keeps the cores busy.
    wanted = cpu_count() + 1 if workers is None else checks.count(workers, "workers", minimum=1)
    planned = plan([Path(path) for path in paths])
    jobs = [job for job in planned if _formats_of(job, formats)]
    if not jobs:
        raise InputError("Problem and solution sheets are built as html or pdf only.")
    builder = _Builder(jobs, Path(out), formats, code, checks.count(timeout, "timeout", minimum=1))
    sheets = sum(job.is_sheet for job in planned)
    if paths and sheets and (unmet := [kind for kind in formats if kind in ("slides", "book")]):
        builder.problems.append(
            f"{sheets} notebook(s) in a folder named exercises were left out of the "
            f"{' and the '.join(unmet)}: problem and solution sheets are built as html or pdf only."
        )
    wanted = min(wanted, len(jobs))
    allowed = room_for_kernels(wanted)
    if workers is not None and allowed < wanted:
        builder.problems.append(
            f"Notebooks ran {allowed} at a time, not {workers}, "
            "to stay within the limit on open files (ulimit -n)."
        )
    builder.changed, builder.sliders = changed, sliders and "html" in formats
    try:
        builder.run_all(allowed, progress)
        if "book" in formats:
            builder.bind_book()
    finally:
        if builder.nursery:
            builder.nursery.close()
    return builder.finish("Reports" if paths else COURSE_TITLE[0])


def _formats_of(job: Job, formats: Sequence[str]) -> list[str]:
    return [kind for kind in formats if kind in ("html", "pdf") or not job.is_sheet]


def _as_completed(futures: Iterable[Future]) -> Iterator[Future]:
    """As in `concurrent.futures`, but in short waits, between which Windows can deliver Ctrl-C."""
    pending = set(futures)
    while pending:
        done, pending = wait(pending, GLANCE, FIRST_COMPLETED)
        yield from done


class _Builder:
    def __init__(
        self, jobs: list[Job], out: Path, formats: list[str], code: bool, timeout: int
    ) -> None:
        try:
            out.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"Cannot make the folder {out}: {error.strerror}.") from None
        self.jobs, self.out, self.formats, self.code = jobs, out, formats, code
        self.timeout, self.stop = timeout, threading.Event()
        earlier = {n: t for n, t in known_titles(out).items() if (out / f"{n}.html").is_file()}
        self.pages = earlier | {job.name: job.title for job in jobs}
        self.executed: dict[Job, NotebookNode] = {}
        self.runs: dict[Job, str] = {}
        self.ledger, self.changed, self.sliders = Ledger(), False, False
        self.nursery = Nursery() if Nursery.available and len(jobs) > 2 else None
        self.share: dict[str, str] = {}
        self.written: list[Path] = []
        self.kept: list[Path] = []
        self.failures: list[str] = []
        self.problems: list[str] = []

    def run_all(self, workers: int, progress: bool) -> None:
        cores = str(max(1, cpu_count() // workers))
        self.share = {name: os.environ.get(name, cores) for name in _THREAD_LIMITS}
        # Threads are enough: kernels and pandoc are processes of their own.
        pool = ThreadPoolExecutor(workers)
        bar = tqdm(total=len(self.jobs), unit="notebook", leave=False, disable=not progress or None)
        # Problem sheets compute least. They go last, so that all the workers finish together.
        queue = sorted(self.jobs, key=lambda job: workers > 1 and job.name.count("/") == 1)
        try:
            futures = {pool.submit(self._run_one, job): job for job in queue}
            for count, future in enumerate(_as_completed(futures), 1):
                job = futures[future]
                try:
                    verdict = future.result()
                except RelbayesError as error:
                    self.failures.append(str(error))
                    self.runs.pop(job, None)
                    verdict = "FAILED"
                bar.update()
                if progress and verdict != "unchanged":
                    bar.write(f"[{count}/{len(futures)}] {verdict} {job.name}", file=sys.stderr)
        except BaseException:
            pool.shutdown(wait=False, cancel_futures=True)
            self.stop.set()
            raise
        finally:
            bar.close()
            pool.shutdown()

    def bind_book(self) -> None:
        chapters = [job for job in self.jobs if not job.is_sheet]
        if any(job not in self.runs for job in chapters):
            self.failures.append("The book was not written, since a chapter failed.")
            return
        try:
            if chapters and not self._keep(BOOK, [self._source(job) for job in chapters]):
                from relbayes.reports.exporters import export_book

                report = export_book({j.path: self._executed(j) for j in chapters}, code=self.code)
                self._save([BOOK], report, [self._source(job) for job in chapters])
        except RelbayesError as error:
            self.failures.append(str(error))

    def finish(self, heading: str) -> BuildOutcome:
        titles = {job.name: job.title for job in self.runs if self.formats != ["book"]}
        try:
            if (self.written or self.kept) and not write_index(
                self.out, titles, heading, self.ledger
            ):
                page = self.out / "index.html"
                self.problems.append(f"{page} is not ours, so it was left alone.")
        except InputError as error:
            self.failures.append(str(error))
        problems = tuple(dict.fromkeys(self.problems))
        written, kept = tuple(sorted(self.written)), tuple(sorted(self.kept))
        return BuildOutcome(written, tuple(self.failures), problems, kept)

    def _run_one(self, job: Job) -> str:
        """Bring one notebook's reports up to date, and say what that took."""
        if run := self.changed and self.ledger.last_run(
            job.path, job.notebook, self._settings(job)
        ):
            self.runs[job] = run
        else:
            self._execute(job)
        reports = {}
        for kind in _formats_of(job, self.formats):
            links = navigation(job, self.jobs, self.pages) if kind == "html" else {}
            ways = sorted(links.get("links", {}).items()), {**links, "links": None}
            if kind == "book" or self._keep(job.name + SUFFIXES[kind], [self._source(job), ways]):
                continue
            if not self.stop.is_set():
                from relbayes.reports.exporters import export  # Not needed if nothing changed.

                report = export(self._executed(job), kind, path=job.path, code=self.code, **links)
                reports[kind] = report, [self._source(job), ways]
        for kind, (report, source) in reports.items():  # Only once every format has succeeded.
            self._save([job.name + SUFFIXES[kind], job.name + SUFFIXES["notes"]], report, source)
        return "built" if reports or not run else "unchanged"

    def _settings(self, job: Job) -> dict[str, str]:
        """The environment variables that decide what a notebook's outputs hold."""
        ours = {name: value for name, value in os.environ.items() if name.startswith("RELBAYES_")}
        return ours | {execution.FRAMES: str(int(self.sliders))}

    def _execute(self, job: Job) -> None:
        read: list[inputs.Stamps] = []
        # The course's notebooks are known to bear a shared start and a share of the cores.
        ours = markup.is_teaching(job.notebook)
        self.executed[job] = execution.execute(
            job.notebook,
            folder=job.path.parent,
            name=f"{job.name}.ipynb" if job.is_sheet else job.path.name,
            timeout=self.timeout,
            stop=self.stop,
            settings=self._settings(job) | (self.share if ours else {}),
            nursery=self.nursery if ours else None,
            on_read=read.append,
        )
        self.runs[job] = self.ledger.note_run(
            job.path, self.executed[job], self._settings(job), read[0] if read else None
        )

    def _executed(self, job: Job) -> NotebookNode:
        if job not in self.executed:
            if recalled := self.ledger.recall(job.path, job.notebook, self.runs[job]):
                self.executed[job] = recalled
            else:
                self._execute(job)
        return self.executed[job]

    def _source(self, job: Job) -> list[object]:
        """All that a notebook's reports are made from, but for pictures and the software."""
        cells = [{**cell, "id": None} for cell in job.notebook.cells]  # Reading may make ids up.
        borrowed = markup.borrowed(job.notebook, job.path.parent)
        return [job.path, cells, job.notebook.metadata, borrowed, self.runs[job], self.code]

    def _keep(self, name: str, source: object) -> bool:
        problems = self.ledger.fresh(self.out / name, source) if self.changed else None
        if problems is not None:
            self.problems += problems
            self.kept.append(self.out / name)
        return problems is not None

    def _save(self, names: list[str], report: "Report", source: object) -> None:
        """Write a report under the first name, and its speaker's notes under the second."""
        if self.stop.is_set():
            return
        self.problems += report.problems
        contents = [report.content, *filter(None, [report.notes])]
        files = [self.out / name for name in names[: len(contents)]]
        try:
            for file, content in zip(files, contents, strict=True):
                write_whole(file, content)
                self.written.append(file)
        except InputError as error:  # One file that is open in a viewer holds up no other.
            self.failures.append(str(error))
        else:
            self.ledger.note_report(files, source, report.read, report.problems)
