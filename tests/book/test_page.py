import pytest

from helpers.book.page import unsigned_zeros


@pytest.mark.parametrize(("text", "shown"), [("by -0%, or **+0.0%**", "by 0%, or **0.0%**"), ("is -0.", "is 0.")])
def test_a_rounded_zero_has_no_sign(text, shown):
    assert unsigned_zeros(text) == shown


@pytest.mark.parametrize("text", ["-0.01", "+0.5%", "-10", "2015-01-05", "100-0%", "1e-06", "12:00-05:00"])
def test_other_signs_stay(text):
    assert unsigned_zeros(text) == text
