import numpy as np
import pytest

from helpers.aging.swing import PEREZ_TABLE, SwingTable, recognise_cycles
from helpers.aging.temperature import usable_share


@pytest.mark.parametrize(
    ("trace", "cycles"),
    [
        ([0, 0.4, 0.4, 0.9, 0.5, 0.5], [[0, 0.9, 4]]),  # a pause while charging closes nothing
        ([0.8, 0.2, 0.6, 0.6], [[0.2, 0.8, 2]]),
        ([0, 0.5, 0.1, 0.9, 0.3], [[0, 0.5, 2], [0.1, 0.9, 4]]),
        ([0, 0.9, 0.5, 0.5, 0.2, 0.6], [[0, 0.9, 2], [0.2, 0.6, 5]]),
        ([0.5, 0.5 + 1e-9, 0.5, 0.5], []),
        ([0, 0.5, 1], []),
        ([0.5], []),
    ],
)
def test_cycles_by_hand(trace, cycles):
    assert recognise_cycles(trace).tolist() == cycles


def test_a_cut_anywhere_changes_no_cycle():
    trace = np.random.default_rng(0).integers(0, 4, 60) / 4
    for cut in range(1, len(trace)):
        first = recognise_cycles(trace[:cut], continues=True)
        rest = recognise_cycles(trace[int(first[-1, 2]) if len(first) else 0 :])
        assert np.array_equal(np.r_[first, rest][:, :2], recognise_cycles(trace)[:, :2])


def test_the_papers_efficiency():
    assert PEREZ_TABLE.retention(0, 0.68) == pytest.approx(0.999954, abs=5e-7)


def test_a_tested_range_lasts_its_own_cycles():
    for (low, high), count in PEREZ_TABLE.cycles.items():
        assert PEREZ_TABLE.retention(low, high) ** count == pytest.approx(0.75)
    assert PEREZ_TABLE(np.array([0, 0.5, 1])) == pytest.approx([0, 1 / 8250, 1 / 4000])


def test_an_own_table_uses_three_neighbours():
    table = SwingTable({(0, 0.2): 1, (0.3, 0.5): 1, (0.4, 0.6): 1, (0.8, 1): 1}, end_of_life=0.8)
    assert table.weights(0.1, 0.3) == pytest.approx(np.array([6, 3, 2, 0]) / 11)  # distances 0.1, 0.2, 0.3
    assert table.retention(0.1, 0.3) == pytest.approx(0.8)


@pytest.mark.parametrize(
    ("extra", "message"),
    [({(0, 50): 9}, "write 0.5"), ({(0.6, 0.2): 9}, "lowest level first"), ({0.5: 9}, "pair"), ({(0, 1): 0}, "above")],
)
def test_bad_tables(extra, message):
    with pytest.raises(ValueError, match=message):
        SwingTable({**PEREZ_TABLE.cycles, **extra})


def test_bad_levels_and_temperatures():
    with pytest.raises(ValueError, match="at least 3"):
        SwingTable({(0, 1): 4000})
    with pytest.raises(ValueError, match="fractions"):
        PEREZ_TABLE.retention(0, 68)
    with pytest.raises(ValueError, match="in °C"):
        usable_share(298.15)


def test_temperature_by_hand():
    assert usable_share([0, 25]) == pytest.approx([np.exp(-5.738 * (1 / 63.25 - 1 / 88.25)), 1])
