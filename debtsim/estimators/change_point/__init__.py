"""Nelson-Siegel factors with an unknown number of breaks (Zantedeschi, Damien and Polson 2011)."""
