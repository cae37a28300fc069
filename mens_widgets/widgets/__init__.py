"""The workbench: one state object (`state`), thin views of it (`views`), and its widget."""

from .workbench import Workbench

__all__ = ["Workbench"]
