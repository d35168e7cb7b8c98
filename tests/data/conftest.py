import math

import pytest

from relbayes.data import DataFile, read_life


@pytest.fixture
def lives():
    """Read text or bytes as lives: a failure is a number, a survivor is written "1600+"."""

    def read(content, **options):
        content = content.encode() if isinstance(content, str) else content
        records = read_life(DataFile("lives.csv", content), **options)
        return [
            f"{low:.10g}+" if math.isinf(high) else low if low == high else (low, high)
            for low, high, count in zip(records.lower, records.upper, records.count, strict=True)
            for _ in range(count)
        ]

    return read
