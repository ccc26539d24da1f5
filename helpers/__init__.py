"""Battery aging in electricity markets.

The names in `__all__` are the public interface. Each is imported on first use, so that counting cycles
does not wait for a solver to load.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "ArrheniusStress": "aging.arrhenius",
    "Battery": "battery",
    "BiddingTerms": "models.bidding",
    "CycleLifeTable": "aging.stress",
    "DispatchResult": "studies.result",
    "InputError": "checks",
    "Market": "models.markets",
    "Mileage": "models.markets",
    "Policy": "studies.whole_life",
    "PowerLaw": "aging.stress",
    "Scheduler": "studies.portfolio",
    "Service": "models.services",
    "Substation": "models.services",
    "SwingTable": "aging.swing",
    "Technology": "models.technology",
    "arrhenius_dispatch": "studies.arrhenius",
    "assess_log": "aging.log",
    "bid_curves": "studies.bids",
    "clear_market": "studies.clearing",
    "count_cycles": "aging.rainflow",
    "dispatch_on_forecast": "studies.forecast",
    "fill_gaps": "data.gaps",
    "fit_arrhenius": "aging.fitting",
    "fit_power_law": "aging.fitting",
    "life_expectancy": "aging.lifetime",
    "life_loss": "aging.rainflow",
    "load_dataset": "data.datasets",
    "make_neutral": "studies.regulation_signal",
    "optimize_bids": "studies.bidding",
    "optimize_dispatch": "studies.dispatch",
    "optimize_size": "studies.sizing",
    "read_series": "data.reader.series",
    "run_to_end_of_life": "studies.whole_life",
    "segment_costs": "aging.segments",
    "simulate_life": "studies.portfolio_life",
    "sweep": "studies.sweep",
    "value_battery": "studies.valuation",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'helpers' has no attribute {name!r}")
    return getattr(import_module(f"helpers.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
