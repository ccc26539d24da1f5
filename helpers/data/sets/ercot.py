"""ERCOT's day-ahead market, 2016: the hub average energy price and responsive reserve."""

import io
import re
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import pandas as pd

from helpers.data.datasets import Dataset
from helpers.data.synthetic import episodes, shape, wander, with_mean, year_index

ZONE = "America/Chicago"


def hub_average(path: Path) -> list[float]:
    """The prices that follow the label HB_HUBAVG in the zipped workbook's twelve monthly sheets.

    A spreadsheet library takes many seconds over the workbook's 600,000 cells. The file is pinned by its
    checksum, so its layout cannot change, and we take the cells that we need straight from its XML.
    """
    with ZipFile(path) as archive, ZipFile(io.BytesIO(archive.read(archive.namelist()[0]))) as workbook:
        labels = re.findall(r"<t\b[^>]*>([^<]*)</t>", workbook.read("xl/sharedStrings.xml").decode())
        price = re.compile(rf"<v>{labels.index('HB_HUBAVG')}</v>\s*</c>\s*<c[^>]*>\s*<v>([^<]*)</v>\s*</c>\s*</row>")
        sheets = (workbook.read(f"xl/worksheets/Sheet{month}.xml").decode() for month in range(1, 13))
        return [float(value) for sheet in sheets for value in price.findall(sheet)]


def convert(energy: Path, ancillary: Path) -> pd.DataFrame:
    columns = {"energy": hub_average(energy), "reserve": pd.read_csv(ancillary)["RRS"].to_numpy()}
    return pd.DataFrame(columns, year_index(2016, ZONE))


def stand_in() -> pd.DataFrame:
    rng, index = np.random.default_rng(2016), year_index(2016, ZONE)
    size = len(index)
    scarcity = episodes(rng, size, 0.01, 3)
    energy = shape(
        index, [19, 15, 17, 18, 18, 24, 28, 31, 27, 26, 20, 25], [12, 9, 10, 14, 15, 18, 21, 27, 36, 22, 21, 16]
    )
    reserve = shape(index, [8, 13, 11, 13, 8, 8, 10, 13, 9, 12, 12, 16], [5, 5, 5, 5, 5, 5, 8, 13, 24, 10, 8, 6])
    columns = {
        "energy": with_mean(energy * np.exp(0.22 * wander(rng, size, 24)) + 50 * scarcity, 22.38),
        "reserve": with_mean(reserve * np.exp(0.45 * wander(rng, size, 12)) + 70 * scarcity, 11.13),
    }
    return pd.DataFrame(columns, index)


DATASETS = [
    Dataset(
        name="ercot_2016",
        title="ERCOT, day-ahead market, 2016",
        files=("ercot_energy_2016.zip", "ercot_ancillary_2016.zip"),
        convert=convert,
        stand_in=stand_in,
        notes="Hourly `energy` (the hub average) in $/MWh and responsive `reserve` in $/MW for an hour. The source "
        "has every hour of the year once, in order, so nothing is repaired.",
    )
]
