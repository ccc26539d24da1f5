import numpy as np
import pytest
from scipy import stats

from helpers import load_dataset
from helpers.aging.fitting import cycles_to_fade, fit_arrhenius, fit_power_law
from helpers.checks import InputError


def wang(cycles, depth, celsius):
    return 303.3 * np.exp(-31_500 / 8.314 / (celsius + 273.15)) * (2.2 * cycles * depth) ** 0.552


def test_a_power_law_agrees_with_scipy():
    depths, cycles = np.array([0.1, 0.2, 0.5, 0.8, 1]), np.array([90_000, 31_000, 3500, 1700, 950])
    line, fit = stats.linregress(np.log(depths), -np.log(cycles)), fit_power_law(depths, cycles, confidence=0.9)
    spread = stats.t.ppf(0.95, 3) * np.array([0, -1, 1])
    assert fit.constants.loc["exponent"].tolist() == pytest.approx(line.slope + spread * line.stderr)
    assert np.log(fit.constants.iloc[0]).tolist() == pytest.approx(line.intercept + spread * line.intercept_stderr)
    assert fit.law(1) == pytest.approx(np.exp(line.intercept))


def test_two_temperatures_recover_all_three_constants():
    cycles, celsius = np.tile([100, 400, 900], 2), np.repeat([25, 60], 3)
    law = fit_arrhenius(cycles, [0.8] * 6, wang(cycles, 0.8, celsius), celsius, cell_ah=2.2).law
    assert [law.prefactor, law.activation_j_per_mol, law.exponent] == pytest.approx([30_330, 31_500, 0.552])


def test_intervals_cover_the_truth_only_if_they_know_the_cells():
    rng, cells = np.random.default_rng(0), np.repeat(np.arange(8), 10)
    cycles, celsius = np.tile(np.arange(1, 11) * 80, 8), np.where(cells < 4, 25, 60)
    covered = np.zeros(2)
    for _ in range(100):
        fades = wang(cycles, 0.8, celsius) * np.exp(rng.normal(0, 0.1, 8)[cells] + rng.normal(0, 0.01, 80))
        for i, groups in enumerate([cells, None]):
            fit = fit_arrhenius(cycles, [0.8] * 80, fades, celsius, cell_ah=2.2, cells=groups)
            _, low, high = fit.constants.loc["activation_j_per_mol"]
            covered[i] += low <= 31_500 <= high
    assert covered[0] >= 90
    assert covered[1] < 65


def test_life_is_the_first_crossing_and_is_never_extrapolated():
    assert cycles_to_fade([0, 10, 20, 30], [0, 0.2, 0.05, 0.3], 0.1) == pytest.approx(5)
    assert np.isnan(cycles_to_fade([0, 10], [0, 0.05], 0.1))


def arrhenius(cycles=(1, 2, 3, 4), fades=(0.1, 0.2, 0.3, 0.4), celsius=25, **options):
    return fit_arrhenius(cycles, [1] * 4, fades, celsius, cell_ah=1, **{"activation_j_per_mol": 0, **options})


@pytest.mark.parametrize(
    ("call", "mend"),
    [
        (lambda: fit_power_law([0.5, 1], [4000, 1000]), "at least 3"),
        (lambda: fit_power_law([0.5] * 3, [1, 2, 3]), "vary more"),
        (lambda: fit_power_law([20, 50, 80], [3, 2, 1]), "write 0.8"),
        (lambda: fit_power_law([0.2, 0.5, 0.8], [1, 2, 3]), "does not fall"),
        (lambda: fit_power_law([0.2, 0.5, 0.8], [np.nan, 2, 1]), "missing"),
        (lambda: fit_power_law([0.2, 0.5, 0.8], [2, 1]), "3 depths, 2 cycles"),
        (lambda: arrhenius(activation_j_per_mol=None), "one temperature"),
        (lambda: arrhenius(cycles=[0, 1, 2, 3]), "logarithms"),
        (lambda: arrhenius(fades=[0.9, 0.8, 0.7, 0.6]), "not capacity left"),
        (lambda: arrhenius(celsius=[25, 35]), "got 2 for 4"),
        (lambda: arrhenius(cells=["a"] * 4), "two cells"),
        (lambda: arrhenius(cells=["a", "a", "a", "b"]), "Without cell 'a'"),
        (lambda: arrhenius(confidence=95), "write 0.95"),
        (lambda: cycles_to_fade([0, 9, 5], [0, 0.1, 0.2], 0.1), "rising order"),
        (lambda: cycles_to_fade([0, 9], [1, 0.8], 0.1), "new cell"),
    ],
)
def test_bad_input(call, mend):
    with pytest.raises(InputError, match=mend):
        call()


def test_wangs_cells_agree_with_wangs_constants(real_data):
    cells = load_dataset("wang_2011_lfp").query("cycles > 0 and capacity >= 0.8")
    fit = fit_arrhenius(cells.cycles, cells.depth, 1 - cells.capacity, 60, cell_ah=2.2, activation_j_per_mol=31_500)
    assert fit.law.fade(500, 0.8) == pytest.approx(wang(500, 0.8, 60), rel=0.05)
