"""Expected values come from an independent conversion of the same originals."""

import pytest

from helpers import load_dataset


def test_n2ex(real_data):
    prices = load_dataset("n2ex_2018_2019")["day_ahead"]
    assert len(prices) == 17_520
    assert prices.groupby(prices.index.year).mean().tolist() == pytest.approx([57.44, 42.94], abs=0.006)
    assert prices.iloc[:2].tolist() == [47.14, 54.6]
    assert prices["2018-03-25"].tolist()[:3] == [59.99, 54.0, 45.61]
    assert prices["2018-10-28"].tolist()[:4] == [54.0, 52.52, 52.59, 46.93]


def test_stentaway(real_data):
    table = load_dataset("stentaway_2018_2019")
    demand = table["demand_mw"]
    assert demand.count() == 17_520
    assert demand.iloc[[0, 1, -1]].tolist() == pytest.approx([3.17, 2.725, 2.67])
    assert table["filled"].sum() == 5 * 24
    assert demand["2018-05-09"].tolist() == demand["2018-05-02"].tolist()


def test_hadcet(real_data):
    temperature = load_dataset("hadcet_1996_2015")["temperature_c"]
    assert len(temperature) == 7305
    assert temperature.iloc[:3].tolist() == [2.6, 3.2, 4.6]
    assert temperature.mean() == pytest.approx(10.23, abs=0.005)
