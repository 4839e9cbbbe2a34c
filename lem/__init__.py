"""Limit equilibrium. Internal; reads no files and prints nothing."""
