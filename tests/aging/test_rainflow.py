from collections import Counter

import numpy as np
import pandas as pd
import pytest
import rainflow

from helpers import count_cycles, life_loss
from helpers.aging.compiled import SMALL


def square(depth):
    return 100 * depth**2


def histogram(trace):
    counts = Counter()
    for cycle in count_cycles(trace).itertuples():
        counts[cycle.depth] += 1 if cycle.kind == "full" else 0.5
    return dict(counts)


def test_astm_e1049_example():
    assert histogram([-2, 1, -3, 5, -1, 3, -4, 4, -2]) == {3: 0.5, 4: 1.5, 6: 0.5, 8: 1.0, 9: 0.5}


def test_the_papers_example():
    cycles = count_cycles([60, 10, 20, 30, 20, 30, 40, 50, 40, 30, 40, 30, 20, 10, 60])
    expected = [(10, "full"), (10, "full"), (40, "full"), (50, "discharge"), (50, "charge")]
    assert list(zip(cycles["depth"], cycles["kind"], strict=True)) == expected


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize("size", [40, 4 * SMALL], ids=["python", "compiled"])
def test_agrees_with_the_rainflow_package(seed, size):
    rng = np.random.default_rng(seed)
    trace = rng.integers(0, 6, size) if seed % 2 else rng.normal(size=size).cumsum()
    assert histogram(trace) == dict(rainflow.count_cycles(trace))


@pytest.mark.parametrize("trace", [[], [0.5], [0.5, 0.5, 0.5], pd.Series([], dtype=float), np.full(2 * SMALL, 0.3)])
def test_no_movement_is_no_cycle(trace):
    cycles = count_cycles(trace)
    assert cycles.empty
    assert list(cycles) == ["depth", "mean", "kind", "start", "end"]
    assert life_loss(trace, square) == 0


def test_two_points_are_one_half_cycle():
    assert count_cycles([1, 0]).to_numpy().tolist() == [[1, 0.5, "discharge", 0, 1]]
    assert count_cycles([0, 1]).to_numpy().tolist() == [[1, 0.5, "charge", 0, 1]]


def test_plateaus_do_not_split_a_swing():
    cycles = count_cycles([0, 0, 0.5, 0.5, 1, 1, 1, 0.25, 0.25])
    assert cycles[["depth", "start", "end"]].to_numpy().tolist() == [[1, 0, 4], [0.75, 4, 7]]


def test_unsigned_integers_do_not_wrap():
    assert count_cycles(np.array([200, 10, 250], dtype=np.uint8))["depth"].tolist() == [190, 240]


def test_a_series_gives_labels():
    index = pd.date_range("2025-01-01", periods=3, freq="h", tz="UTC")
    assert count_cycles(pd.Series([0, 1, 0], index))["end"].tolist() == list(index[1:])


def test_both_residue_rules():
    trace = [0.9, 0.1, 0.6, 0.4, 0.8]
    assert life_loss(trace, square) == pytest.approx(4 + 64)
    assert life_loss(trace, square, residue="half") == pytest.approx(4 + 64 / 2 + 49 / 2)


@pytest.mark.parametrize(
    ("trace", "message"),
    [
        ([0.1, 0.2, np.nan], r"NaN\) at position 2"),
        ([0.1, None], r"NaN\) at position 1"),
        (pd.Series([0.1, None], dtype="Float64"), r"NaN\) at position 1"),
        ([0.1, np.inf], "infinite at position 1"),
        ([0.1, "full"], "'full' at position 1"),
        ([[0.1, 0.2]], "one column"),
        ([10, 90], "divide it by 100"),
    ],
)
def test_bad_traces_are_refused(trace, message):
    with pytest.raises(ValueError, match=message):
        life_loss(trace, square)


def test_unknown_residue_rule():
    with pytest.raises(ValueError, match="'discharge', 'half'"):
        life_loss([0, 1], square, residue="astm")
