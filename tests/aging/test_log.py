import pandas as pd
import pytest

from helpers import assess_log

TIMES = pd.Timestamp("2025-01-01") + pd.to_timedelta([0, 1, 2, 60, 61, 87.6], unit="h")


def assess(values, **options):
    return assess_log(pd.Series(values, TIMES, dtype=float), lambda depth: depth**2 / 100, **options)


@pytest.mark.parametrize("values", [[90, 10, None, 60, 40, 80], [0.9, 0.1, None, 0.6, 0.4, 0.8]])
def test_by_hand_in_either_unit(values):
    wear = assess(values)  # a fall of 0.8 and a cycle of 0.2, in a hundredth of a year
    assert (wear.equivalent_full_cycles, wear.life_loss) == pytest.approx((1.0, 0.0068))
    assert wear.life_expectancy(10) == pytest.approx(1 / 0.78)
    assert list(wear.missing) == [TIMES[2]]
    assert wear.longest_gap == pd.Timedelta(hours=59)
    assert assess(values, residue="half").life_loss == pytest.approx(0.00605)


def test_an_idle_battery_lasts_its_shelf_life():
    assert assess([50] * 6).life_expectancy(12) == pytest.approx(12)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([0.2, 1.02, 0.3, 0.4, 0.5, 0.6], 'unit="fraction"'),
        ([20, 255, 30, 40, 50, 60], "255 at 2025-01-01 01:00"),
        ([20, 30, -1, 40, 50, 60], "-1 at 2025-01-01 02:00"),
        ([20] + [None] * 5, "two times"),
    ],
)
def test_doubtful_logs_are_refused(values, message):
    with pytest.raises(ValueError, match=message):
        assess(values)
