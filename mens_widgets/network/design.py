"""A network as plain data: its exchangers and its MSA flows."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..schema import Table


@dataclass(frozen=True)
class Exchanger:
    """One column. Stage 1 is the rich end; flows are those of its own branches."""

    rich: str
    lean: str
    stage: int
    load: Mapping[str, float]
    rich_flow: float
    lean_flow: float
    size: float  #: kg, m or equilibrium stages; infinite where no column can do the duty

    def __post_init__(self) -> None:
        object.__setattr__(self, "load", Table(self.load))

    @property
    def total_load(self) -> float:
        return sum(self.load.values())

    @property
    def label(self) -> str:
        return f"{self.rich}-{self.lean} in stage {self.stage}"

    def to_dict(self) -> dict[str, Any]:
        size = self.size if math.isfinite(self.size) else None
        return {**vars(self), "load": dict(self.load), "size": size}


@dataclass(frozen=True)
class Network:
    """Exchangers are numbered from 1 in this order. Every MSA has a flow, 0 if unused."""

    exchangers: tuple[Exchanger, ...]
    lean_flows: Mapping[str, float]

    def __post_init__(self) -> None:
        object.__setattr__(self, "exchangers", tuple(self.exchangers))
        object.__setattr__(self, "lean_flows", Table(self.lean_flows))

    def to_dict(self) -> dict[str, Any]:
        """Plain data, from which `build_network(problem, **data)` makes the network again."""
        return {
            "lean_flows": dict(self.lean_flows),
            "exchangers": [unit.to_dict() for unit in self.exchangers],
        }
