"""Figures of targets and designs. Each function returns a matplotlib `Figure`, without pyplot."""

from .composites import plot_composites, plot_grand_composite
from .exchanger import plot_exchanger
from .figure import render
from .network import plot_network
from .superstructure import plot_superstructure
from .supertargets import plot_supertargets
from .sweep import plot_sweep

__all__ = [
    "plot_composites",
    "plot_exchanger",
    "plot_grand_composite",
    "plot_network",
    "plot_superstructure",
    "plot_supertargets",
    "plot_sweep",
    "render",
]
