from dataclasses import FrozenInstanceError, replace

import pytest


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"charge_efficiency": 95}, "For 95%, write 0.95"),
        ({"discharge_efficiency": 0}, "above zero"),
        ({"soc_min": 0.95, "soc_max": 0.15}, "Swap them"),
        ({"soc_max": 90}, "write 0.9"),
        ({"power_mw": 0}, "power_mw must be above zero"),
        ({"energy_mwh": -1}, "energy_mwh must be above zero"),
        ({"energy_mwh": float("nan")}, "finite number"),
        ({"power_mw": "20 MW"}, "without quotes or units"),
        ({"replacement_cost_per_mwh": -1}, "zero or more"),
        ({"stress": 3000}, "function of cycle depth"),
    ],
)
def test_slips_name_the_mend(xu_battery, change, message):
    with pytest.raises(ValueError, match=message):
        replace(xu_battery, **change)


def test_is_frozen(xu_battery):
    with pytest.raises(FrozenInstanceError):
        xu_battery.power_mw = 1


def test_shows_text_as_text(xu_battery):
    assert "&lt;lambda&gt;" in replace(xu_battery, stress=lambda depth: depth)._repr_html_()
