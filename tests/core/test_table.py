import math
from fractions import Fraction

import pandas as pd
import pytest

from relbayes.core import Table, format_number


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.5, "0.5"),
        (0.170002, "0.1700"),
        (0.1 + 0.2, "0.3"),
        (100.0, "100"),
        (10804.8, "10,805"),
        (123456789, "123,456,789"),
        (-2.53693e-5, "−2.537×10⁻⁵"),
        (1e7, "1×10⁷"),
        (0.9999987, "0.9999987"),
        (Fraction(6, 49), "6/49"),
        (math.nan, "–"),
        (-math.inf, "−∞"),
    ],
)
def test_numbers_read_as_a_person_writes_them(value, text):
    assert format_number(value) == text


def test_text_in_a_table_stays_text():
    frame = pd.DataFrame({"<b>": ["<script>"]}, index=["a&b"])
    html = Table(frame, caption="<i>", notes=["<u>"])._repr_html_()
    assert not any(tag in html for tag in ("<b>", "<script>", "<i>", "<u>", "a&b"))
    assert "&lt;script&gt;" in html
