"""Colours that the pictures and the workbench share."""

# Of materials: Paul Tol's light colours, which the colour-blind can tell apart. The blues come
# last, as they look like water.
FILLS = ("#eedd88", "#ee8866", "#44bb99", "#dddddd", "#ffaabb", "#bbcc33", "#77aadd", "#99ddff")
