"""The units in which flows are given and compositions are shown."""

from typing import NamedTuple


class FlowUnit(NamedTuple):
    basis: str  #: "kg" or "kmol": what a price is quoted for
    per_second: float  #: one of this unit, in kg/s or kmol/s


_AMOUNTS = {
    "kg": ("kg", 1.0),
    "g": ("kg", 1e-3),
    "t": ("kg", 1e3),
    "lb": ("kg", 0.45359237),
    "kmol": ("kmol", 1.0),
    "mol": ("kmol", 1e-3),
}
_SECONDS = {"s": 1, "min": 60, "h": 3600}

FLOW_UNITS = {
    f"{amount}/{time}": FlowUnit(basis, size / seconds)
    for amount, (basis, size) in _AMOUNTS.items()
    for time, seconds in _SECONDS.items()
}

#: What a fraction is multiplied by for display.
COMPOSITION_UNITS = {"fraction": 1.0, "%": 100.0, "ppm": 1e6}
