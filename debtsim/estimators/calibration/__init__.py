"""The whole model, part by part."""
