from pathlib import Path

import pytest

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"


@pytest.fixture(scope="session")
def public_data():
    """The folder of public data sets, which the project may not redistribute."""
    if not DATA.is_dir():
        pytest.skip("the public validation data are not in ../shared/data")
    return DATA
