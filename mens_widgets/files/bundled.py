"""The example problems and notebooks that ship with the package."""

from __future__ import annotations

import tomllib
from pathlib import Path

from ..problem import Problem
from ..schema import InputError, suggestion


def bundled_folder(name: str) -> Path:
    """`data` or `notebooks`: beside the package in a checkout, inside it once installed."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "bundled" / name
    return installed if installed.is_dir() else package.parent / name


def examples() -> list[str]:
    """The names that `example` accepts."""
    return sorted(path.stem for path in bundled_folder("data").glob("*.toml"))


def example(name: str = "ammonia") -> Problem:
    """One of the example problems."""
    if name not in examples():
        raise InputError(f"There is no example {name!r}. {suggestion(name, examples())}")
    text = (bundled_folder("data") / f"{name}.toml").read_text(encoding="utf-8")
    return Problem.from_dict(tomllib.loads(text))
