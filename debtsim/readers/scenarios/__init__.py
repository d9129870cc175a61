"""Scenario files: the economy's paths from anyone's model."""
