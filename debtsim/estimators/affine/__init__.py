"""Affine models with two regimes, in Zhecheva's (2017) two stages.

These modules know only prices that are linear in observed factors. `regime_affine` applies them to
yield curves, and `regime_futures` to futures.
"""
