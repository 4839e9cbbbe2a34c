"""Geometry and meshes; the only code that talks to gmsh and meshio. Internal.

Lengths are in metres and the last coordinate points up.
"""
