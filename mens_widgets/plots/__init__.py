"""Figures of targets and designs. Each function returns a matplotlib `Figure`, without pyplot."""

from .figure import render
from .network import plot_network

__all__ = ["plot_network", "render"]
