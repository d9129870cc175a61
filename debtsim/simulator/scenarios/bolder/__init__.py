"""Bolder's (2002) economy: a business cycle that moves the curve, the budget and prices."""
