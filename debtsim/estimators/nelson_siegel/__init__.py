"""Nelson-Siegel and Svensson factors in state-space form, by Kleppe et al.'s (2019) Gibbs sampler.

    y_t = Z_t β_t + ε_t,            ε_t ~ N(0, σ² I)
    β_t = α + Φ β_{t−1} + η_t,      η_t ~ N(0, H_t⁻¹), with Φ diagonal

Only `estimate`, `block` and `checks` know that the figures are yields. The rest takes any `Panel`.
"""
