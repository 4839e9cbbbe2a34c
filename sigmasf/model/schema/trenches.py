"""The keys of a slurry trench."""

from typing import Annotated, Literal

from pydantic import Field

from sigmasf.model.schema.keys import Coordinate, KeyTable, key
from sigmasf.model.schema.soils import TrenchLog

SLURRY_DEPTH = "the slurry level in m below the ground; negative within raised guide walls"
Depth = Annotated[float, Field(ge=-500, le=1e6)]


class Layer(KeyTable):
    material: str = key("the name of one of the [materials]")
    thickness: float | None = key("the thickness in m, 0.01 or more", None, ge=0.01)
    water_depth: Depth | None = key(
        "this layer's piezometric level in m below the ground; negative if artesian", None
    )


class GuideWall(KeyTable):
    depth: float = key("how far it reaches below the ground, in m, 0.1 or more", ge=0.1, le=500)
    height: float = key("how far it stands above the ground, in m, 0 or more", 0.0, ge=0, le=50)
    width: float = key("its thickness in m, such as 0.3", 0.3, ge=0.1, le=20)
    strut: float = key("what each row of struts bears, in kN per metre", 50.0, ge=1, le=1e4)


class TrenchLoad(KeyTable):
    q: float = key("the downward load in kPa, 0 or more", ge=0, le=1e7)
    width: float = key("its width across the trench in m, 0.1 or more", ge=0.1, le=1e6)
    offset: float = key("from the trench's wall to its near edge, in m", 0.0, ge=0, le=1e6)
    length: float | None = key("its length along the trench in m, or none if endless", None, ge=0.1)
    side: Literal["left", "right", "both"] = key("the side of the trench", "right")


class Trench(KeyTable):
    depth: float = key("the depth in m, from 0.1 to 500", ge=0.1, le=500)
    length: float | None = key("the panel's length in m, or none for plane strain", None, ge=0.1)
    width: float = key("the width in m, such as 0.8", ge=0.05, le=500)
    x: Coordinate | None = key("the x of the trench's centre in the section, in m", None)
    slurry_gamma: float = key("the slurry's unit weight in kN/m³, such as 10.5", ge=0, le=50)
    slurry_depth: Depth = key(SLURRY_DEPTH, 0.0)
    slurry_loss: list[Depth] = key(
        "lower slurry levels in m below the ground, such as [1, 2, 3]", [], max_length=20
    )
    water_depth: float | None = key(
        "the water table in m below the ground; negative for ground under water, none if dry",
        None,
        ge=-500,
    )
    surcharge: float = key("the load on the ground in kPa, 0 or more", 0.0, ge=0, le=1e7)
    margin: float | None = key("the ground modelled behind the wall, in m", None, ge=0.1, le=1e4)
    guide_wall: GuideWall | None = key("a table such as { depth = 1.5, height = 0.3 }", None)
    loads: list[TrenchLoad] = key("[[trench.loads]] tables", [], max_length=20)
    layers: list[Layer] = key("one or more [[trench.layers]] tables, from the top", [])
    log: TrenchLog | None = key("a [trench.log] table", None)

    @property
    def rim(self) -> float:
        """How high above the ground the trench can hold slurry, in m."""
        return self.guide_wall.height if self.guide_wall else 0.0

    @property
    def is_symmetric(self) -> bool:
        """Whether its two walls are mirror images, so that one of them tells of both."""
        return self.x is None and all(load.side == "both" for load in self.loads)

    def water_depth_in(self, layer: Layer) -> float | None:
        return self.water_depth if layer.water_depth is None else layer.water_depth
