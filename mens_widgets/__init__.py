"""Mass exchange network synthesis for teaching. `docs/api.md` describes each name here."""

from importlib import import_module
from typing import Any

# Each name loads on first use, so that a command or a solver process imports only what it needs.
_HOMES = {
    "schema": ["InputError"],
    "problem": ["Problem"],
    "network": ["build_network", "check_network"],
    "network.rating": ["rate"],
    "pinch": ["supertargets", "targets"],
    "model": ["build_model"],
    "solving.result": ["Result", "SolverError"],
    "solving.api": ["optimize_loads", "solve"],
    "solving.backends.driver": ["solve_model"],
    "solving.diagnosis": ["diagnose"],
    "solving.sweeps": ["sweep"],
    "files.bundled": ["example", "examples"],
    "files.problem_file": ["load_problem", "save_problem"],
    "files.streams.reader": ["read_streams"],
    "files.streams.writer": ["stream_frame"],
    "files.exports": ["save_report", "save_workbook"],
    "plots": [
        "plot_composites",
        "plot_exchanger",
        "plot_grand_composite",
        "plot_network",
        "plot_superstructure",
        "plot_supertargets",
        "plot_sweep",
    ],
    "widgets": ["Workbench"],
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}

__all__ = sorted(_HOME_OF)


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOME_OF[name]}"), name)


def __dir__() -> list[str]:
    return __all__
