"""Outcomes, counts and waits, as the R packages *vcd*, *MASS* and *boot* have them."""

import numpy as np
import pandas as pd

# fmt: off
_TEMPERATURES = (
    66, 70, 69, 68, 67, 72, 73, 70, 57, 63, 70, 78, 67, 53, 67, 75, 70, 81, 76, 79, 75, 58, 76,
)
_RINGS = (0, 1, 0, 0, 0, 0, 0, 0, 1, 1, 1, 0, 0, 2, 0, 0, 0, 0, 0, 0, 2, 1, 0)
_SHIPS = (
    ("A", 1960, 0, 127, 0), ("A", 1960, 1, 63, 0), ("A", 1965, 0, 1095, 3),
    ("A", 1965, 1, 1095, 4), ("A", 1970, 0, 1512, 6), ("A", 1970, 1, 3353, 18),
    ("A", 1975, 1, 2244, 11), ("B", 1960, 0, 44882, 39), ("B", 1960, 1, 17176, 29),
    ("B", 1965, 0, 28609, 58), ("B", 1965, 1, 20370, 53), ("B", 1970, 0, 7064, 12),
    ("B", 1970, 1, 13099, 44), ("B", 1975, 1, 7117, 18), ("C", 1960, 0, 1179, 1),
    ("C", 1960, 1, 552, 1), ("C", 1965, 0, 781, 0), ("C", 1965, 1, 676, 1),
    ("C", 1970, 0, 783, 6), ("C", 1970, 1, 1948, 2), ("C", 1975, 1, 274, 1),
    ("D", 1960, 0, 251, 0), ("D", 1960, 1, 105, 0), ("D", 1965, 0, 288, 0),
    ("D", 1965, 1, 192, 0), ("D", 1970, 0, 349, 2), ("D", 1970, 1, 1208, 11),
    ("D", 1975, 1, 2051, 4), ("E", 1960, 0, 45, 0), ("E", 1965, 0, 789, 7),
    ("E", 1965, 1, 437, 7), ("E", 1970, 0, 1157, 5), ("E", 1970, 1, 2161, 12),
    ("E", 1975, 1, 542, 1),
)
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


def ship_damage() -> pd.DataFrame:
    """Damage ``incidents`` in 34 groups of ships, each with its total ``months`` of service.

    A group has one ``type`` and was ``built`` in the five years from the one given. ``late`` is
    1 for service in 1975–79 and 0 for 1960–74. Groups that saw no service are left out. From
    McCullagh and Nelder (1983).
    """
    return pd.DataFrame(_SHIPS, columns=["type", "built", "late", "months", "incidents"])


def air_conditioner() -> pd.DataFrame:
    """The twelve ``hours`` between failures of the air conditioning on one Boeing 720.

    They are sorted by length, not by date. From Proschan (1963), through Cox and Snell (1981).
    """
    return pd.DataFrame({"hours": _HOURS})
