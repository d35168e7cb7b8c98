"""What commands print: strict JSON on standard output, warnings on standard error."""

import json
import math
from collections.abc import Iterable, Mapping
from typing import Any

import click


def echo_json(content: Mapping[str, Any]) -> None:
    """Print one JSON object, with null for every number that is not finite."""
    click.echo(json.dumps(_strict(content), indent=2, allow_nan=False))


def echo_warnings(messages: Iterable[str]) -> None:
    """Print each warning on a line of standard error."""
    for message in messages:
        click.echo(f"Warning: {message}", err=True)


def _strict(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
