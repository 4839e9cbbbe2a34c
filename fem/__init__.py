"""Finite elements for plane strain and 3D. Internal; reads no files and prints nothing.

Stresses are effective, in kPa, positive in compression, ordered (xx, yy, zz, xy, yz, xz).
"""
