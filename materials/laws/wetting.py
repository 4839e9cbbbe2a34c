"""Collapse on wetting, by Nobari and Duncan's two curves (1972).

Soil that the water reaches keeps the strain of its dry curve, and its stress falls to what the wet
curve gives at that strain. As it takes its load again, it settles along the wet curve.
"""

from itertools import pairwise

import numpy as np

from materials.laws.duncan_chang import Floats
from materials.laws.soil import SHEAR, bulk_modulus, secant_rows

SWEEPS = 60
# Shares of the stress. Stiffness changes fastest near none, where one secant would be too rough.
_PATH = np.append(0, np.geomspace(1 / 256, 1, 9))
Form = tuple[Floats, Floats]  # a soil's rows and its laws, by point


def relaxed(stress: Floats, dry: Form, wet: Form) -> Floats:
    """By point. Both forms of the soil are loaded straight from no stress."""
    pressure = stress[:, :3].mean(axis=1, keepdims=True) * [1, 1, 1, 0, 0, 0]

    def scaled(shares: Floats) -> Floats:
        return np.asarray(shares[:, :1] * pressure + shares[:, 1:] * (stress - pressure))

    strain = _compliances(dry, stress)
    shares, open_ = np.ones_like(strain), np.ones(len(strain), dtype=bool)
    for _ in range(SWEEPS):
        soil = wet[0][open_], wet[1][open_]
        change = strain[open_] / (shares[open_] * _compliances(soil, scaled(shares)[open_]))
        # A short step, as the modulus falls steeply where the deviator nears failure.
        shares[open_] *= change**0.3
        open_[open_.copy()] = np.abs(change - 1).max(axis=1) > 5e-4
        if not open_.any():
            break
    return scaled(np.minimum(shares, 1.0))


def _compliances(soil: Form, stress: Floats) -> Floats:
    """The secants 1/K and 1/G on the way to each stress."""
    found = np.zeros((len(stress), 2))
    for start, end in pairwise(_PATH):
        rows, _ = secant_rows(*soil, start * stress, end * stress, np.zeros(len(stress)))
        found += (end - start) / np.column_stack([bulk_modulus(rows), rows[:, SHEAR]])
    return found
