"""SLOPE/W analyses of a GeoStudio project, as model files.

The format is not published. What is known of it here is from solved public projects, and from the
notes on it in xslope 1.1.1. So whatever is not known to be harmless is refused by name.
"""
