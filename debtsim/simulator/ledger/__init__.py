"""The debt ledger: scenarios and a strategy in, charges and stocks out."""
