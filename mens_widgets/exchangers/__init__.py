"""Sizing and cost laws. A module placed here that defines a `Law` becomes an exchanger type."""

import importlib
import pkgutil

from .law import LAWS, Duty, Law, PackedLaw, StagedLaw, read_law
from .maths import NUMERIC, Maths, chen_mean, log_mean

for _module in pkgutil.iter_modules(__path__):
    importlib.import_module(f"{__name__}.{_module.name}")

__all__ = [
    "LAWS",
    "NUMERIC",
    "Duty",
    "Law",
    "Maths",
    "PackedLaw",
    "StagedLaw",
    "chen_mean",
    "log_mean",
    "read_law",
]
