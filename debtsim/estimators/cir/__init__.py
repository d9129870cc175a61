"""Cox-Ingersoll-Ross factors, by Kalman-filter quasi-likelihood."""
