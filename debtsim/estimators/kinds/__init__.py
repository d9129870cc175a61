"""A module for each kind of fit, with its request and its result. None imports numba."""
