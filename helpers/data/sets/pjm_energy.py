"""PJM, 2017: day-ahead energy and synchronized reserve."""

from pathlib import Path

import numpy as np
import pandas as pd

from helpers.data.datasets import Dataset
from helpers.data.synthetic import episodes, shape, wander, with_mean, year_index

ZONE = "America/New_York"
SUBZONE = "Non PJM Mid Atlantic Dominion (MAD)"
ENDING, PRICE = "GMT Hour Ending", "SRMCP ($/MWh)"


def convert(day_ahead: Path, *reserve_months: Path) -> pd.DataFrame:
    lmp = pd.read_csv(day_ahead, usecols=["datetime_beginning_utc", "total_lmp_da"])
    starts = pd.to_datetime(lmp["datetime_beginning_utc"], format="%m/%d/%Y %I:%M:%S %p", utc=True)
    months = (pd.read_csv(path, skiprows=2, usecols=[ENDING, "Subzone", PRICE]) for path in reserve_months)
    reserve = pd.concat(months).query("Subzone == @SUBZONE")
    ends = pd.to_datetime(reserve[ENDING], format="%m/%d/%Y %H", utc=True)
    index = year_index(2017, ZONE)
    columns = {
        "energy": lmp["total_lmp_da"].set_axis(starts).loc[index],
        "reserve": reserve[PRICE].set_axis(ends - pd.Timedelta(hours=1)).loc[index],
    }
    return pd.DataFrame({name: column.to_numpy() for name, column in columns.items()}, index)


def stand_in() -> pd.DataFrame:
    rng, index = np.random.default_rng(2017), year_index(2017, ZONE)
    size = len(index)
    monthly = [32, 27, 32, 29, 29, 27, 31, 28, 31, 30, 30, 37]
    daily = [0.76, 0.71, 0.71, 0.97, 1.02, 1.07, 1.08, 1.12, 1.23, 1.25, 1.19, 0.88]
    energy = shape(index, monthly, daily) * np.exp(0.14 * wander(rng, size, 50) + 0.09 * wander(rng, size, 4))
    energy += 22 * episodes(rng, size, 0.015, 6)
    reserve = episodes(rng, size, 0.42, 2) ** 2.4
    return pd.DataFrame({"energy": with_mean(energy, 30.2), "reserve": with_mean(reserve, 1.83)}, index)


DATASETS = [
    Dataset(
        name="pjm_2017",
        title="PJM, day-ahead energy and synchronized reserve, 2017",
        files=("pjm_day_ahead_2017.csv", *(f"pjm_sync_reserve_2017_{month:02}.csv" for month in range(1, 13))),
        convert=convert,
        stand_in=stand_in,
        notes="Hourly. `energy` is the day-ahead price of the whole system in $/MWh. `reserve` is the real-time price "
        "of synchronized reserve outside the Mid-Atlantic Dominion subzone, in $/MW for an hour. The files are joined "
        "on UTC, and nothing is filled.",
    )
]
