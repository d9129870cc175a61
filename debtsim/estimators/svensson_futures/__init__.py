"""Kleppe et al.'s (2019) model of daily futures prices, on the sampler of `nelson_siegel`."""
