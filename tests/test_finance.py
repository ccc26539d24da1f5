import pytest

from helpers import InputError, finance


def test_annuity_matches_the_printed_tables():
    assert finance.annuity_factor(10, 0.05) == pytest.approx(7.7217, abs=5e-5)
    assert finance.annuity_factor(7.5, 0.03, inflation=0.03) == 7.5


def test_npv_with_inflation_by_hand():
    by_hand = 100 * 1.02 / 1.05 + 50 * 1.02**2 / 1.05**2 - 120
    assert finance.net_present_value([100, 50], 0.05, investment=120, inflation=0.02) == pytest.approx(by_hand)


def test_profit_per_year_is_the_same_for_a_project_done_twice():
    twice = 1000 * (1 + (1.02 / 1.05) ** 3)
    assert finance.profit_per_year(twice, 6, 0.05, 0.02) == pytest.approx(finance.profit_per_year(1000, 3, 0.05, 0.02))
    assert finance.profit_per_year(1000, 1, 0.05, 0.02) == pytest.approx(1000)


def test_a_percentage_is_refused_with_its_mend():
    with pytest.raises(InputError, match=r"write 0\.05"):
        finance.annuity_factor(10, 5)
