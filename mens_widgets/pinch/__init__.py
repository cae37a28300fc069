"""Pinch analysis: intervals, cascade, composite curves, targets and supertargets."""

from .composite import Composites, Curve, composites
from .crossing import Crossing, cross_pinch_loads
from .intervals import Cascade, Interval, cascade
from .levels import NoCompositesError, why_no_composites
from .shortfall import InfeasibleError
from .supertargeting import supertargets
from .targeting import Targets, targets

__all__ = [
    "Cascade",
    "Composites",
    "Crossing",
    "Curve",
    "InfeasibleError",
    "Interval",
    "NoCompositesError",
    "Targets",
    "cascade",
    "composites",
    "cross_pinch_loads",
    "supertargets",
    "targets",
    "why_no_composites",
]
