"""The default solver: a local search over structures, each solved as a small nonlinear program."""
