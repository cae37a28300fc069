"""The default solver: annealing over structures, each solved as a small nonlinear program."""
