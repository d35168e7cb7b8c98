"""An explorer's pictures drawn ahead, so that its main controls work in a page without Python."""

import base64
import io
import itertools
import math
import os
import time
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from IPython.utils.capture import capture_output
from PIL import Image

from relbayes.core import checks
from relbayes.errors import InputError, RelbayesError
from relbayes.explorers.controls import Control, Slider

Keep = Sequence[str] | Mapping[str, Sequence[Any] | None]
Steps = dict[str, list[Any]]
Paint = Callable[[dict[str, Any]], tuple[Image.Image, str]]

_FRAMES = 30  # Combinations to aim at, where the steps are not listed.
_MOST_STEPS, _FEWEST_STEPS = 11, 3
_SPREAD = [255 - round((255 * (255 - level)) ** 0.5) for level in range(256)] * 3
_SECONDS = 60  # Of CPU for one explorer, well within the time limit of its cell.


def wanted() -> bool:
    """Whether this kernel was started to build a page whose controls move."""
    return os.environ.get("RELBAYES_FRAMES") == "1"


def kept(controls: Mapping[str, Control], keep: Keep | None) -> Steps:
    """The controls that move in a page, each with the steps listed for it, if any."""
    if keep is None:  # Two long lists of options would make thousands of pictures.
        fewest = math.prod(len(control.ends()) for control in list(controls.values())[:2])
        keep = list(controls)[: 2 if fewest <= 2 * _FRAMES else 1]
    keep = [keep] if isinstance(keep, str) else keep
    listed = keep if isinstance(keep, Mapping) else dict.fromkeys(keep)
    if len(listed) > 2:
        raise InputError(f"keep names {len(listed)} controls, but a page moves two at most.")
    found: Steps = {}
    for name, values in listed.items():
        control = controls[checks.choice(name, "A control to keep", controls)]
        if isinstance(values, str | int | float):
            raise InputError(f"keep needs a list of steps for {name}, or None, not {values!r}.")
        found[name] = [] if values is None else [control.clean(value) for value in values]
    return found


def steps(controls: Mapping[str, Control], listed: Steps, settings: Mapping[str, Any]) -> Steps:
    """The values at which each kept control stops, the present one among them."""
    found: Steps = {}
    room = _FRAMES
    for name, values in listed.items():
        control, now = controls[name], settings[name]
        if not isinstance(control, Slider):
            found[name] = [v for v in control.ends() if not values or v in [*values, now]]
        elif values:
            found[name] = sorted({*values, now})
        room //= len(found.get(name, [now]))
    free = {
        name: control
        for name in listed
        if name not in found and isinstance(control := controls[name], Slider)
    }
    # A slider with few stops leaves the other more.
    for name in sorted(free, key=lambda name: len(free[name].spread(_MOST_STEPS, settings[name]))):
        share = int(room ** (1 / (len(listed) - len(found))))
        found[name] = free[name].spread(max(_FEWEST_STEPS, min(share, _MOST_STEPS)), settings[name])
        room //= len(found[name])
    return {name: found[name] for name in listed}


def draw_all(
    paint: Paint, controls: Mapping[str, Control], stops: Steps, settings: Mapping[str, Any]
) -> dict[str, Any]:
    """Every combination of the stops, the last control moving fastest, as `reports` reads it."""
    frames = []
    deadline = time.process_time() + _SECONDS
    with capture_output(), warnings.catch_warnings(action="ignore"):
        for values in itertools.product(*stops.values()):
            if time.process_time() > deadline:
                return {"fault": f"its pictures take more than {_SECONDS} s to draw"}
            frames.append(_frame(paint, {**settings, **dict(zip(stops, values, strict=True))}))
    moving = [
        {
            "label": controls[name].label,
            "slider": isinstance(controls[name], Slider),
            "steps": [controls[name].text(value) for value in values],
            "start": values.index(settings[name]),
        }
        for name, values in stops.items()
    ]
    return {"controls": moving, "frames": frames}


def _frame(paint: Paint, settings: dict[str, Any]) -> tuple[str, str]:
    try:
        pixels, reading = paint(settings)
    except RelbayesError as error:
        return "", str(error)
    except Exception as error:  # A corner that the author never tried must not stop the build.
        return "", f"These settings could not be drawn ({error})."
    return base64.b64encode(_compact(pixels)).decode(), reading


def _compact(pixels: Image.Image) -> bytes:
    """As lossless WebP in 256 colours: about 10 kB, and lines stay sharp."""
    # Levels within 16 of each other merge, so the pale ones are spread out first. Otherwise a light
    # band and the paper would become one grey.
    reduced = pixels.convert("RGB").point(_SPREAD).quantize(256, Image.Quantize.FASTOCTREE)
    reduced.putpalette([255 - round((255 - v) ** 2 / 255) for v in reduced.getpalette() or []])
    buffer = io.BytesIO()
    reduced.convert("RGB").save(buffer, format="webp", lossless=True, method=1, quality=25)
    return buffer.getvalue()
