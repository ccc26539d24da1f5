"""How fast a battery is aging, from a log of its state of charge."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from helpers import checks
from helpers.aging.lifetime import HOURS_PER_YEAR, life_expectancy
from helpers.aging.rainflow import Residue, count_cycles, cycle_weights
from helpers.aging.stress import Stress, evaluate
from helpers.checks import InputError

FULL = {"fraction": 1, "percent": 100}


@dataclass(frozen=True, repr=False, eq=False)
class LogAssessment:
    """The wear in a log.

    Attributes:
        soc: The readings that have a value, as fractions.
        unit: How the log was read: "fraction" or "percent".
        missing: The times of the rows without a value, which were passed over.
        cycles: The table of `count_cycles`, with each cycle's `weight` and `life_loss`.
    """

    soc: pd.Series
    unit: str
    missing: pd.DatetimeIndex
    cycles: pd.DataFrame

    @property
    def years(self) -> float:
        """Time from the first reading to the last, in years of 8,760 hours."""
        return (self.soc.index[-1] - self.soc.index[0]) / pd.Timedelta(hours=HOURS_PER_YEAR)

    @property
    def longest_gap(self) -> pd.Timedelta:
        """The longest time without a reading. Cycles within it are unseen."""
        return self.soc.index.to_series().diff().max()

    @property
    def equivalent_full_cycles(self) -> float:
        """The depths of the counted cycles, added up."""
        return float(self.cycles["weight"] @ self.cycles["depth"])

    @property
    def life_loss(self) -> float:
        """Share of life that the cycles used."""
        return float(self.cycles["life_loss"].sum())

    def life_expectancy(self, shelf_life_years: float = 10.0) -> float:
        """Xu (27): years that new cells last if they are used like this."""
        return life_expectancy(self.life_loss / self.years, shelf_life_years)

    def __repr__(self) -> str:
        return (
            f"{365 * self.years:.1f} days, read as {self.unit}, {len(self.missing)} rows without a value: "
            f"{self.equivalent_full_cycles:.1f} equivalent full cycles used {self.life_loss:.4%} of life"
        )


def assess_log(
    log: pd.Series,
    stress: Stress,
    *,
    unit: Literal["fraction", "percent"] | None = None,
    residue: Residue = "discharge",
) -> LogAssessment:
    """Count the cycles in a state-of-charge log, and the life that they used.

    Args:
        log: Readings on a sorted DatetimeIndex. Times may be irregular, and values missing.
        unit: By default, a log that never passes 1 holds fractions, and one that passes 2 holds per cent.
        residue: As for `life_loss`.

    >>> log = pd.Series([90, 10, None, 60, 40, 80], pd.date_range("2025-01-01", periods=6, freq="D"))
    >>> assess_log(log, lambda depth: depth**2 / 100)
    5.0 days, read as percent, 1 rows without a value: 1.0 equivalent full cycles used 0.6800% of life
    """
    checks.one_of("unit", unit, [*FULL, None])
    if not isinstance(log, pd.Series) or not isinstance(log.index, pd.DatetimeIndex):
        raise InputError("log must be a pandas Series on a DatetimeIndex. read_series makes one from a file.")
    known = log.dropna()
    if known.index.nunique() < 2:
        raise InputError("The log needs values at two times or more. Check the column that you chose.")
    if not log.index.is_monotonic_increasing:
        raise InputError('The log is out of order. Sort it with .sort_index(kind="stable").')
    values = checks.finite_array("log", known)
    if unit is None:
        if 1 < values.max() <= 2:
            raise InputError(
                f"The log reaches {values.max():g}, which is too high for a fraction and very low for per cent. "
                'Say which it holds: unit="fraction" or "percent".'
            )
        unit = "fraction" if values.max() <= 1 else "percent"
    outside = (values < 0) | (values > FULL[unit])
    if outside.any():
        raise InputError(
            f"The log reads {values[outside][0]:g} at {known.index[outside][0]}, outside 0 to {FULL[unit]}. Empty "
            "that cell if it is an error code. If the log is in kWh, divide it by the rated energy."
        )
    soc = pd.Series(values / FULL[unit], known.index, name="soc")
    cycles = count_cycles(soc)
    cycles["weight"] = cycle_weights(cycles, residue)
    cycles["life_loss"] = cycles["weight"] * evaluate(stress, np.asarray(cycles["depth"]))
    return LogAssessment(soc, unit, log.index[log.isna()], cycles)
