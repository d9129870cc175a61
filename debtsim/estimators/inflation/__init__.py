"""Inflation, as a quarterly autoregression."""
