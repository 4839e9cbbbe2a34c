"""What can go wrong with geometry and meshing."""


class GeometryError(ValueError):
    """Geometry that cannot be used. The message gives the place and the mend."""

    def __init__(self, message: str, zone: int | None = None) -> None:
        super().__init__(message)
        self.zone = zone


class MeshingError(RuntimeError):
    """gmsh is missing a system library, or could not mesh valid geometry."""
