"""Tray columns costed by shell and trays (the paper's example 2)."""

import math
from collections.abc import Iterator
from typing import Any, Literal

from ..schema import NonNegative, Positive
from ..units import FLOW_UNITS
from .law import StagedLaw
from .maths import NUMERIC, Maths


class TrayColumn(StagedLaw):
    """Lengths in m, gas density in kg/m³, velocity in m/s and molar mass in kg/kmol."""

    type: Literal["tray_column"] = "tray_column"
    efficiency: Positive
    tray_spacing: Positive
    inactive_height: NonNegative
    gas_density: Positive
    gas_velocity: Positive
    gas_molar_mass: Positive | None = None  #: needed with a molar flow unit

    measure_is_size = False

    def conflicts(self) -> Iterator[tuple[str, str]]:
        if self.efficiency > 1:
            yield "efficiency", f"{self.efficiency:g} is above 1. Write 20% as 0.2."

    def check_flow_unit(self, flow_unit: str) -> Iterator[tuple[str, str]]:
        if FLOW_UNITS[flow_unit].basis == "kmol" and self.gas_molar_mass is None:
            yield "gas_molar_mass", f"flows in {flow_unit} need it. Add it, in kg/kmol."

    def diameter(self, rich_flow: Any, flow_unit: str) -> Any:
        """The diameter at which the branch's gas rises at `gas_velocity`."""
        unit = FLOW_UNITS[flow_unit]
        kg_per_amount = self.gas_molar_mass if unit.basis == "kmol" else 1
        volume_flow = rich_flow * unit.per_second * kg_per_amount / self.gas_density
        return (4 * volume_flow / (math.pi * self.gas_velocity)) ** 0.5

    def measure(self, size: Any, rich_flow: Any, flow_unit: str, maths: Maths = NUMERIC) -> Any:
        """One column's capital cost in $: its shell and its trays."""
        diameter = self.diameter(rich_flow, flow_unit)
        trays = size / self.efficiency
        height = trays * self.tray_spacing + self.inactive_height
        return 12_800 * height**0.95 * diameter**0.6 + trays * 608 * maths.exp(0.8 * diameter)

    def costs(self, total: Any, count: Any) -> tuple[Any, Any]:
        return total, 0.0
