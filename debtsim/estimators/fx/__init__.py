"""An exchange rate, as a random walk."""
