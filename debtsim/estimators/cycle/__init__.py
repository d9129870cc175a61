"""Hamilton's (1989) Markov-switching autoregression, by maximum likelihood."""
