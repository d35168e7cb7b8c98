"""O-ring outcomes and waits between failures, as the R packages *vcd* and *boot* have them."""

import numpy as np
import pandas as pd

# fmt: off
_TEMPERATURES = (
    66, 70, 69, 68, 67, 72, 73, 70, 57, 63, 70, 78, 67, 53, 67, 75, 70, 81, 76, 79, 75, 58, 76,
)
_RINGS = (0, 1, 0, 0, 0, 0, 0, 0, 1, 1, 1, 0, 0, 2, 0, 0, 0, 0, 0, 0, 2, 1, 0)
# fmt: on
_HOURS = (3, 5, 7, 18, 43, 85, 91, 98, 100, 130, 230, 487)


def o_rings() -> pd.DataFrame:
    """O-ring distress on 23 space shuttle flights before the loss of Challenger.

    ``temperature`` is that at launch in °F, ``rings`` is how many of the six O-rings
    were damaged, and ``damage`` is 1 if any was. One further flight, whose outcome is unknown,
    is left out. From Dalal, Fowlkes and Hoadley (1989).
    """
    rings = np.array(_RINGS)
    return pd.DataFrame({"temperature": _TEMPERATURES, "rings": rings, "damage": 1 * (rings > 0)})


def air_conditioner() -> pd.DataFrame:
    """The twelve ``hours`` between failures of the air conditioning on one Boeing 720.

    They are sorted by length, not by date. From Proschan (1963), through Cox and Snell (1981).
    """
    return pd.DataFrame({"hours": _HOURS})
