"""How far below ΣMsf the converged value may lie."""

TIGHT = 0.01  # A gap between floor and associated value under this is left as it is.
WIDE = 0.02  # Over this, the finite elements are refined where the floor disagrees with them.
