"""Zhecheva's (2017, chapter 1) model of futures prices, on the two stages of `affine`."""
