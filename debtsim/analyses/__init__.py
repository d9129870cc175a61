"""Questions that take many simulations: the frontier, sweeps and stress tests."""
