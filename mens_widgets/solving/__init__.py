"""Solving: the search, the bounds, the solver back ends and the processes that run them."""
