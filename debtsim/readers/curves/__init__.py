"""Files of yield curves."""
