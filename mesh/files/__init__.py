"""Drawings and meshes that other programs have made."""
