"""The fiscal balance, as a share of GDP."""
