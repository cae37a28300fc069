"""The problem statement: streams, equilibrium, economics and options, frozen and validated."""

from .equilibrium import Equilibrium
from .problem import FORMAT, Problem
from .settings import Economics, Options
from .streams import LeanStream, Match, RichStream

__all__ = [
    "FORMAT",
    "Economics",
    "Equilibrium",
    "LeanStream",
    "Match",
    "Options",
    "Problem",
    "RichStream",
]
