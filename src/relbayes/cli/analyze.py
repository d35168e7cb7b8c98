"""``relbayes analyze``: one subcommand for each kind of data."""

import importlib
import sys
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

from relbayes.cli.output import echo_json, echo_warnings
from relbayes.errors import ReportWarning


def _option(flag: str, metavar: str, text: str, kind: Any = str, **more: Any) -> click.Option:
    return click.Option(flag.split(), type=kind, metavar=metavar, help=text, **more)


def _column(flag: str, what: str, **more: Any) -> click.Option:
    return _option(flag, "COL", f"The column of {what}.", **more)


_MEANINGS = [
    _option("--failed", "VALUE", "A value that means a failure. May be repeated.", multiple=True),
    _option(
        "--survived", "VALUE", "A value that means no failure. May be repeated.", multiple=True
    ),
    _column("--count", "how many units share a row, or none"),
]
_STATUS = [
    _column("--status", "which units failed, or none if all did"),
    *_MEANINGS,
    _option("--runout-at", "N", "Without a status, lives of N or more are survivors.", float),
]
_LIVES = [
    _column("--time", "lives"),
    _column("--from time_from", "times last seen working"),
    _column("--to time_to", "times first seen failed"),
    *_STATUS,
]
_POWER = [
    _option("--q", "Q", "The prior is 1/sigma^Q. Default: the Q of the classical bounds.", float),
    _option(
        "--measure",
        "M",
        "Q is for a density over variance (default) or sigma.",
        click.Choice(["variance", "sigma"]),
    ),
]
_PREDICTORS = [
    _column("--x", "a predictor. May be repeated", multiple=True),
    _option(
        "--at", "Z", "The predictor's value to answer for; once for each.", float, multiple=True
    ),
]
_GUESS = _option("--guess", "T", "A guessed life. It counts as one more failure.", float)
_SHAPES = _option(
    "--shape-range", "LO HI", "Limits of the Weibull shape. Default: 0.01 100.", float, nargs=2
)
_SLOPES = _option(
    "--slope-sd", "SD", "A normal prior on each slope. Default: flat.", float, multiple=True
)
_EVENTS = [
    _option("--events", "M", "Ask for the chance of exactly M events. Default: 0.", int),
    click.Option(["--more-than"], is_flag=True, help="Ask for more than M events instead."),
]
_COMMON = [
    _option("--confidence", "C", "The level of one-sided bounds. Default: 0.95.", float),
    _option(
        "--report",
        "OUT",
        "Write a report: OUT.pdf, OUT.html or OUT.ipynb.",
        click.Path(path_type=Path),
    ),
    click.Option(["--json", "as_json"], is_flag=True, help="Print one JSON object."),
    _option(
        "--seed rng", "N", "The seed of any random numbers. Default: 0.", click.IntRange(min=0)
    ),
    _option("--sheet", "NAME", "The sheet of a workbook, by name or number."),
    _option("--decimal", "MARK", "The decimal mark: point or comma."),
    _option("--delimiter", "NAME", "comma, semicolon, tab, bar, space or none."),
    _option("--encoding", "NAME", "The encoding of a text file, such as cp1251."),
    _option("--header-row", "N", "The row of the header; 0 if there is none.", int),
    _option("--skip-row skip_rows", "N", "Leave out row N. May be repeated.", int, multiple=True),
]

_KINDS: dict[str, tuple[str, Sequence[click.Option]]] = {
    "life": (
        "Reliability and B-life from lives, with survivors.",
        [
            _option("--at", "T", "The time at which to give the reliability.", float),
            _option("--fraction", "P", "Give the life by which P fail. Default: 0.1.", float),
            _GUESS,
            _SHAPES,
            _option("--models", "LIST", "From exponential, weibull, lognormal. Default: all."),
            *_LIVES,
        ],
    ),
    "sn": (
        "An S-N curve and fatigue limit from tests with run-outs.",
        [
            _option("--models", "LIST", "From Ia, Ib, IIa, IIb, IIc, IId. Default: Ia,IIa,IIb."),
            _option("--method", "NAME", "ml, or bayes (default).", click.Choice(["ml", "bayes"])),
            _option("--prior", "FILE", "A TOML file with a table for each parameter's prior."),
            _option("--at", "S", "A stress at which to give the life.", float),
            _option(
                "--at-ratio", "R", "The cycle ratio to answer for. Default: the lowest.", float
            ),
            _option(
                "--cycles",
                "N",
                "The life at which to give the strength. Default: the longest tested.",
                float,
            ),
            _option("--fraction", "P", "The share that may fail. Default: 0.05.", float),
            _option("--draws", "N", "Posterior draws for each model. Default: 32000.", int),
            _column("--stress", "maximum stresses"),
            _column("--life", "lives"),
            _column("--ratio", "cycle ratios, or none"),
            *_STATUS,
        ],
    ),
    "regression": (
        "A line, its scatter and a prediction from measurements.",
        [
            _column("--y", "the response"),
            *_PREDICTORS,
            click.Option(["--log"], is_flag=True, help="Fit ln(y) to ln(x)."),
            *_POWER,
            _column("--status", "which tests were stopped early, or none"),
        ],
    ),
    "safe-life": (
        "A safe life from a few parts tested to failure.",
        [
            _option(
                "--scatter-factor", "F", "Assume this ratio of the +3 and -3 sigma lives.", float
            ),
            _option(
                "--scatter-prior",
                "S DOF",
                "Earlier tests gave ln(life) the deviation S on DOF degrees of freedom.",
                float,
                nargs=2,
            ),
            *_POWER,
            _option("--fraction", "P", "The share that may fail. Default: 1 in 741.", float),
            *_LIVES,
        ],
    ),
    "trials": (
        "The probability of an event from pass-or-fail trials.",
        [
            _column("--y", "outcomes, or of events in each row's trials"),
            *_PREDICTORS,
            _option("--beta-prior", "A B", "A beta prior on the probability.", float, nargs=2),
            _SLOPES,
            _column("--trials", "how many trials a row has, or none"),
            *_MEANINGS,
        ],
    ),
    "counts": (
        "A rate, and the chance of M events, from counts of events.",
        [
            _column("--y", "counts"),
            _column("--exposure", "exposures, or none"),
            *_PREDICTORS,
            _option("--period", "T", "The exposure to answer for. Default: a row's mean.", float),
            *_EVENTS,
            _option(
                "--guess", "T", "A guessed exposure between events. It counts as one more.", float
            ),
            _SLOPES,
        ],
    ),
    "renewal": (
        "The chance of M failures in a period, from times between failures.",
        [
            _option("--period", "T", "The period to answer for. Default: the mean wait.", float),
            *_EVENTS,
            _GUESS,
            _SHAPES,
            _column("--time", "times between failures"),
            click.Option(["--cumulative"], is_flag=True, help="The times run from the start."),
            *_STATUS,
        ],
    ),
}


def _run(kind: str) -> Callable[..., None]:
    def run(file: Path, report: Path | None, as_json: bool, **options: Any) -> None:
        given = {k: v for k, v in options.items() if v is not None and v is not False and v != ()}
        if report:
            from relbayes.reports.analysis import check_destination, write_report

            check_destination(report, [file, Path(given.get("prior", file))])
        module = importlib.import_module("relbayes.analysis")
        result = getattr(module, f"analyze_{kind.replace('-', '_')}")(file, **given)
        messages = list(result.warnings)
        if not as_json:
            _echo(result._echo(), *result.answer)
        echo_warnings(messages)
        if report:
            click.echo("Writing the report...", err=True)
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", ReportWarning)
                write_report(result, report)
            echo_warnings(str(w.message) for w in caught if w.category is ReportWarning)
            click.echo(f"Wrote {click.format_filename(report)}", err=True)
        if as_json:
            echo_json(result.to_dict())

    return run


def _echo(*paragraphs: str) -> None:
    """Print paragraphs, wrapped for a person but not for a pipe, in any terminal's encoding."""
    if sys.stdout.isatty():
        paragraphs = tuple(click.wrap_text(paragraph, width=88) for paragraph in paragraphs)
    encoding = sys.stdout.encoding or "utf-8"
    click.echo("\n\n".join(paragraphs).encode(encoding, "replace").decode(encoding))


@click.group()
def analyze() -> None:
    """Answer a question from your own table: CSV, other text, or xlsx.

    Columns are recognised by name and content. To choose one, give its header or its number.
    """


for _kind, (_about, _own) in _KINDS.items():
    _file = click.Argument(["file"], type=click.Path(path_type=Path))
    analyze.add_command(
        click.Command(
            _kind,
            callback=_run(_kind),
            params=[_file, *_own, *_COMMON],
            help=_about,
            short_help=_about,
        )
    )
