"""The two sets of measurements analysed by He et al. (2021)."""

import pandas as pd


def e739_specimens() -> pd.DataFrame:
    """Nine low-cycle fatigue specimens, all run to failure: ``strain`` amplitude and ``cycles``.

    They are the data of ASTM E739-10, as given in table 2 of He, Wang, Huang, Wang and Guan
    (2021), Mathematics 9, 2810.
    """
    strain = [0.01636, 0.01609, 0.00675, 0.00682, 0.00179, 0.00160, 0.00165, 0.00053, 0.00054]
    cycles = [168, 200, 1000, 1180, 4730, 8035, 5254, 28617, 32650]
    index = pd.RangeIndex(1, 10, name="specimen")
    return pd.DataFrame({"strain": strain, "cycles": cycles}, index=index)


def turbine_disks() -> pd.DataFrame:
    """The lives, in ``cycles``, of two aero-engine turbine disks in a spin rig.

    From table 3 of He, Wang, Huang, Wang and Guan (2021), Mathematics 9, 2810.
    """
    return pd.DataFrame({"cycles": [27000, 21700]}, index=pd.RangeIndex(1, 3, name="disk"))
