"""Alembic's scripts. `debtsim migrate` runs them."""
