"""Solvers of the Pyomo model. `driver` runs one in a worker process."""
