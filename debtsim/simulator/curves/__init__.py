"""Yield curves in any economy: quotes, bond prices under each family, and par rates."""
