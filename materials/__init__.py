"""Stress-point laws and strength reduction rules. Internal; compression is positive."""
