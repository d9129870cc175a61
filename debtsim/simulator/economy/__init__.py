"""Between a generator and the ledger: pricing, and what is laid over the scenarios."""
