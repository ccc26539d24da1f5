import pytest

from helpers import load_dataset


def test_pjm(real_data):
    table = load_dataset("pjm_2017")
    assert len(table) == 8760
    assert table.mean().round(2).tolist() == [30.21, 1.83]
    assert table.loc["2017-03-12"].round(2).to_numpy()[1:3].tolist() == [[31.64, 0.29], [31.17, 0]]
    autumn = table.loc["2017-11-05"].round(2)
    assert autumn["energy"].tolist()[:4] == [19.5, 18.46, 18.29, 18.4]
    assert autumn["reserve"].tolist()[5:8] == [0, 5.04, 0]


@pytest.mark.parametrize(
    ("name", "rows", "cells", "mean", "second"),
    [("wang_2011_lfp", 32, 5, 0.8484, [0.1, 1639, 0.914]), ("ecker_2014_nmc", 74, 10, 0.9015, [0.05, 4862, 0.9842])],
)
def test_cells(real_data, name, rows, cells, mean, second):
    table = load_dataset(name)
    assert (len(table), table["cell"].nunique()) == (rows, cells)
    assert table["capacity"].mean() == pytest.approx(mean, abs=1e-4)
    assert table.loc[1, ["depth", "cycles", "capacity"]].tolist() == pytest.approx(second, rel=3e-4)
