"""Tests and comparisons that are run as fits, but give no model."""
