"""Lower-bound limit analysis of a section: a stress field that proves a factor of safety."""
