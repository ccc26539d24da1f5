"""Rainflow on 5 million points, against pyLife's four-point counter and the `rainflow` package."""

import numpy as np
import rainflow

from helpers import count_cycles
from helpers.data.synthetic import wander
from tests.benchmarks.timing import report, timed

POINTS = 5_000_000


def with_pylife(trace):
    from pylife.stress.rainflow import FourPointDetector, FullRecorder

    return FourPointDetector(recorder=FullRecorder()).process(trace).recorder


def main():
    rng = np.random.default_rng(0)
    signal = (0.6 * wander(rng, POINTS, 40)).clip(-1, 1)
    for name, trace in {"Regulation-like": signal.cumsum(), "Random walk": rng.normal(size=POINTS).cumsum()}.items():
        cycles, ours = timed(count_cycles, trace, repeat=5)
        recorded, pylife = timed(with_pylife, trace, repeat=5)
        listed, package = timed(list, rainflow.extract_cycles(trace.tolist()))
        full = cycles["kind"] == "full"
        depths = np.abs(recorded.values_to - recorded.values_from)
        np.testing.assert_allclose(np.sort(cycles["depth"][full]), np.sort(depths))
        damage = sum(count * depth**2 for depth, _, count, *_ in listed)
        np.testing.assert_allclose(np.where(full, 1, 0.5) @ cycles["depth"] ** 2, damage)
        report(name, ours, "pyLife", pylife, 1)
        report(name, ours, "rainflow", package, 25)
