"""Generators of scenarios. `protocol` says what one gives, and `generators` lists them."""
