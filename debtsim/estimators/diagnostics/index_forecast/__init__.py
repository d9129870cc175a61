"""Forecasts of a price index, directly and from its components (Zhecheva 2017, chapter 3)."""
