"""The cycle count of He et al.: half cycles between adjacent extremes, and its decomposition by hour."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from helpers import checks
from helpers.aging.rainflow import count_cycles, cycle_weights, turning_points
from helpers.checks import Floats


def equivalent_cycles(soc: ArrayLike, exponent: float) -> float:
    """He (8) and (9): full-depth cycles as harmful as the half cycles between a trace's adjacent extremes.

    >>> round(equivalent_cycles([0.0, 0.6, 0.4, 1.0, 0.0], exponent=2), 6)
    0.88
    """
    trace = checks.finite_array("soc", soc)
    depths = np.abs(np.diff(trace[turning_points(trace)]))
    return float(0.5 * np.sum(depths ** checks.positive("exponent", exponent)))


def rainflow_cycles(soc: ArrayLike, exponent: float) -> float:
    """The same measure by true rainflow counting, with each unpaired swing as half a cycle.

    >>> round(rainflow_cycles([0.0, 0.6, 0.4, 1.0, 0.0], exponent=2), 6)
    1.04
    """
    cycles = count_cycles(soc)
    return float(cycle_weights(cycles, "half") @ cycles["depth"].to_numpy() ** checks.positive("exponent", exponent))


def cycle_life_years(daily_cycles: float, cycles_to_failure: float, operating_days: float) -> float:
    """He (10): years until cycling alone has used up the cells.

    >>> round(cycle_life_years(5.41, cycles_to_failure=10_000, operating_days=292), 1)
    6.3
    """
    yearly = checks.not_negative("daily_cycles", daily_cycles) * checks.positive("operating_days", operating_days)
    return checks.positive("cycles_to_failure", cycles_to_failure) / yearly if yearly else np.inf


def energy_curve(signal: Floats, change: Floats, regulation: Floats) -> Floats:
    """Energy gained since the start, at every step's edge: each hour's even `change` plus the signal's swings.

    `signal` has a row for each hour. With `change` in MWh and `regulation` in MW, the curve is in MWh.
    """
    return np.r_[0, np.cumsum(change[:, None] - regulation[:, None] * signal) / signal.shape[1]]


@dataclass(frozen=True)
class HalfCycles:
    """Half cycles whose ends are fixed in time, so that their depths are linear in the bids.

    Both arrays have a row for each half cycle and a column for each hour.

    Attributes:
        hours: How long the half cycle spends in that hour.
        swing: Energy that 1 MW of regulation stores in that time, in MWh.
    """

    hours: Floats
    swing: Floats

    @classmethod
    def pick(cls, signal: Floats, curve: Floats | None = None) -> Self:
        """Take the ends from the extremes of the signal's own energy curve, or re-pick them from `curve`."""
        count, steps = signal.shape
        own = energy_curve(signal, np.zeros(count), np.ones(count))
        points = turning_points((own if curve is None else curve).round(12))
        ends = np.r_[0, points[1:-1], signal.size]
        opens = steps * np.arange(count)
        within = np.clip(ends[:, None], opens, opens + steps)
        return cls(np.diff(within, axis=0) / steps, np.diff(own[within], axis=0))

    def depths(self, change: Floats, regulation: Floats) -> Floats:
        """He (11) and (12): each half cycle's rise (or fall, if negative), with both bids per MWh of rated energy."""
        return self.hours @ change + self.swing @ regulation

    def count(self, change: Floats, regulation: Floats, exponent: float) -> float:
        """He (13): the day's equivalent full cycles."""
        return float(0.5 * np.sum(np.abs(self.depths(change, regulation)) ** exponent))
