"""From figures on each path to the measures in a result."""
