"""The paper's MINLP as a Pyomo model. `docs/model.md` maps each equation to its function."""

from .build import build_model
from .description import Description, describe
from .scaling import violations
from .values import load_network, read_network

__all__ = ["Description", "build_model", "describe", "load_network", "read_network", "violations"]
