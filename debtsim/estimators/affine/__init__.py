"""Affine models with two regimes, in Zhecheva's (2017) two stages.

`panel`, `reduced`, `em`, `structural`, `wald` and `checks` know only prices that are linear in
observed factors. The other modules apply them to yield curves.
"""
