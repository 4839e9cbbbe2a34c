"""The records of plates and interfaces in one phase."""

from sigmasf.record import Record

# The columns of a phase's table of structures, after the name and the place, with their units.
# Axis 1 runs along a plate in the section, and axis 2 across it. Compression is positive.
READINGS = {
    "deflection": "m",
    "N1": "kN/m",
    "N2": "kN/m",
    "M1": "kNm/m",
    "M2": "kNm/m",
    "Q": "kN/m",
    "compression": "kPa",
    "tension": "kPa",
    "pressure": "kPa",
    "slip": "m",
    "opening": "m",
    "joint_opening": "m",
    "joint_settlement": "m",
    "joint_shear": "m",
}


class Span(Record):
    """The least and the greatest value of a reading, and where it is largest in size."""

    least: float
    greatest: float
    at: list[float]

    @property
    def peak(self) -> float:
        return max(self.least, self.greatest, key=abs)


class StructureRecord(Record):
    name: str
    readings: dict[str, Span]  # those of READINGS that it has
    hinged: bool = False  # whether a plate has reached its Mp
