"""Whether a stochastic discount factor prices some returns: Ji (2003), chapter 2."""
