"""Soil parameters from borehole logs and laboratory tests, and the `sigmasf soil` commands."""
