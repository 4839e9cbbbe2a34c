"""Colours that the pictures and the workbench share."""

# Of materials: Paul Tol's light colours, which the colour-blind can tell apart.
FILLS = ("#eedd88", "#77aadd", "#ee8866", "#44bb99", "#dddddd", "#ffaabb", "#bbcc33", "#99ddff")
