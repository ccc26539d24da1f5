import numpy as np
import pytest

from helpers import InputError
from helpers.aging.half_cycles import HalfCycles, cycle_life_years, energy_curve, equivalent_cycles, rainflow_cycles


def test_a_ripple_cuts_a_deep_half_cycle_in_two():
    trace = [0, 0.3, 0.6, 0.6, 0.4, 1, 0]
    assert equivalent_cycles(trace, 0.5) == pytest.approx(0.5 * (2 * 0.6**0.5 + 0.2**0.5 + 1))
    assert rainflow_cycles(trace, 0.5) == pytest.approx(1 + 0.2**0.5)


@pytest.mark.parametrize("seed", range(5))
def test_adjacent_extremes_count_more_than_rainflow_below_one_and_less_above(seed):
    trace = np.random.default_rng(seed).uniform(size=200)
    assert equivalent_cycles(trace, 0.85) > rainflow_cycles(trace, 0.85)
    assert equivalent_cycles(trace, 2) < rainflow_cycles(trace, 2)
    travel = np.abs(np.diff(trace)).sum()
    assert [equivalent_cycles(trace, 1), rainflow_cycles(trace, 1)] == pytest.approx([travel / 2] * 2)


def test_an_idle_battery_never_wears_out():
    assert equivalent_cycles([0.5] * 4, 0.85) == rainflow_cycles([0.5] * 4, 0.85) == 0
    assert cycle_life_years(0, 10_000, 292) == np.inf


def test_depths_by_hand_with_a_half_cycle_across_the_hour():
    halves = HalfCycles.pick(np.array([[1.0, -1.0], [-1.0, 1.0]]))
    depths = halves.depths(np.array([0.1, -0.1]), np.array([0.4, 0.2]))
    assert depths == pytest.approx([0.05 - 0.2, 0.05 + 0.2 - 0.05 + 0.1, -0.05 - 0.1])


@pytest.mark.parametrize("exponent", [0.85, 1.5])
def test_the_decomposition_is_exact_once_its_ends_are_the_curves_own(exponent):
    rng = np.random.default_rng(1)
    signal, change, regulation = rng.uniform(-1, 1, (4, 30)), rng.uniform(-0.3, 0.3, 4), rng.uniform(0, 1, 4)
    curve = energy_curve(signal, change, regulation)
    original = equivalent_cycles(curve, exponent)
    assert HalfCycles.pick(signal).count(change, regulation, exponent) != pytest.approx(original)
    assert HalfCycles.pick(signal, curve).count(change, regulation, exponent) == pytest.approx(original)


def test_bad_input():
    with pytest.raises(InputError, match="missing"):
        equivalent_cycles([0, np.nan, 1], 1)
    with pytest.raises(InputError, match="exponent"):
        rainflow_cycles([0, 1], 0)
