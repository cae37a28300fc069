"""From a problem to a checked network with a proven bound.

What users call:

    api          `solve` and `optimize_loads`
    own_model    `solve_model`, for a Pyomo model that its user has changed
    sweeps       `sweep`, with `parameters` (values by name) and `sharing` (between cases)
    result       what they return, with its `statistics`

How a solve runs:

    progress     the clock, the incumbent (the best network so far) and the bound
    strategies   the methods that `solver=` names; each improves a `Progress`

What the methods are made of:

    arrays       the one array view of a problem, with the sizing rules in that form
    balances     the stage balances of many structures at once
    exhaustive   optimizes every structure of a small problem
    search/      finds networks, by a local search over structures
    bounds/      proves that no network costs less than some amount
    diagnosis/   proves that no network exists, and finds a remedy
    backends/    hands the Pyomo model to SCIP or another solver
"""
