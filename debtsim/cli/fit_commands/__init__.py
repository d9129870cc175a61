"""The commands under `debtsim fit`."""
