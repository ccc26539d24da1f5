"""Money over time. Rates are fractions a year, and each year's cash arrives at the end of that year."""

import numpy as np
from numpy.typing import ArrayLike

from helpers import checks
from helpers.checks import Floats, InputError


def discount_factors(years: int, discount_rate: float, inflation: float = 0.0) -> Floats:
    """What one unit at today's prices, received in each of the years 1 to `years`, is worth now.

    >>> discount_factors(2, 0.25)
    array([0.8 , 0.64])
    """
    return np.full(checks.whole("years", years), _yearly_factor(discount_rate, inflation), np.float64).cumprod()


def annuity_factor(years: float, discount_rate: float, inflation: float = 0.0) -> float:
    """What one unit a year for `years` is worth now. A part year follows the same closed formula.

    >>> round(annuity_factor(2, 0.25), 2)
    1.44
    """
    years, factor = checks.not_negative("years", years), _yearly_factor(discount_rate, inflation)
    return years if factor == 1 else float(factor * np.expm1(years * np.log(factor)) / (factor - 1))


def net_present_value(
    cash_flows: ArrayLike, discount_rate: float, *, investment: float = 0.0, inflation: float = 0.0
) -> float:
    """Sorourifar (9): the cash flows of years 1, 2, ... at today's prices, discounted, less an investment now.

    >>> round(net_present_value([100, 100], 0.25, investment=120), 2)
    24.0
    """
    flows = checks.finite_array("cash_flows", cash_flows)
    worth = flows @ discount_factors(len(flows), discount_rate, inflation)
    return float(worth) - checks.number("investment", investment)


def profit_per_year(npv: float, years: float, discount_rate: float, inflation: float = 0.0) -> float:
    """Sorourifar (10): the sum that, received at the start of each of `years`, is worth `npv` now.

    >>> round(profit_per_year(180, 2, 0.25), 2)
    100.0
    """
    annuity = annuity_factor(checks.positive("years", years), discount_rate, inflation)
    return checks.number("npv", npv) * _yearly_factor(discount_rate, inflation) / annuity


def _yearly_factor(discount_rate: float, inflation: float) -> float:
    for name, rate in (("discount_rate", discount_rate), ("inflation", inflation)):
        if not -1 < checks.number(name, rate) <= 1:
            mend = f" For {rate:g}%, write {rate / 100:g}." if 1 < rate <= 100 else ""
            raise InputError(f"{name} must be a fraction a year, above -1 and at most 1, but is {rate:g}.{mend}")
    return (1 + inflation) / (1 + discount_rate)
