"""Every key of the model file. A description doubles as the mend in an error message."""

from sigmasf.model.schema.dams import Dam, Drawing, Gauge, LoadCases, Seepage, Valley, Vibration
from sigmasf.model.schema.keys import KeyTable, Line
from sigmasf.model.schema.model import (
    FORMAT,
    Load,
    Model,
    Phase,
    SafetyOptions,
    Supports,
    Zone,
)
from sigmasf.model.schema.slices import GivenSurface, InfiniteSlope
from sigmasf.model.schema.soils import Material, Spt, TrenchLog
from sigmasf.model.schema.trenches import GuideWall, Layer, Trench, TrenchLoad

__all__ = [
    "FORMAT",
    "Dam",
    "Drawing",
    "Gauge",
    "GivenSurface",
    "GuideWall",
    "InfiniteSlope",
    "KeyTable",
    "Layer",
    "Line",
    "Load",
    "LoadCases",
    "Material",
    "Model",
    "Phase",
    "SafetyOptions",
    "Seepage",
    "Spt",
    "Supports",
    "Trench",
    "TrenchLoad",
    "TrenchLog",
    "Valley",
    "Vibration",
    "Zone",
]
