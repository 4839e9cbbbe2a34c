"""Drawings as offices have them: what the drafter sees is read, and the rest is named."""

import math

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf.xclip import XClip

import sigmasf
from sigmasf.model.reader import ModelFile
from tests.models import soil

BANK = [(0, 0), (36, 0), (16, 9), (0, 9)]  # 234 m²
BED = [(0, -8), (60, -8), (60, 0), (0, 0)]  # 480 m²
LENS = [(20, -5), (30, -5), (30, -3), (20, -3)]
PLAIN = {"fill": 234, "clay": 480}


def outline(space, layer, ring, **more):
    return space.add_lwpolyline(
        np.array(ring).tolist(), close=True, dxfattribs={"layer": layer, **more}
    )


def section(space, move=lambda ring: ring, **more):
    outline(space, "fill", move(np.array(BANK)), **more)
    outline(space, "clay", move(np.array(BED)), **more)


def hatch(space, layer, *rings):
    paths = space.add_hatch(dxfattribs={"layer": layer}).paths
    for ring in rings:
        paths.add_polyline_path(ring)


@pytest.fixture
def read(tmp_path):
    def read(draw, units=6, **table):
        document = ezdxf.new(units=units)
        draw(document.modelspace())
        document.saveas(tmp_path / "a.dxf")
        materials = dict.fromkeys(("fill", "clay", "mud"), soil())
        return ModelFile.read(
            {"format": 1, "materials": materials, "drawing": {"file": tmp_path / "a.dxf", **table}}
        )

    return read


def areas(source):
    found = {}
    for zone in source.model.zones:
        found[zone.material] = found.get(zone.material, 0) + shapely.Polygon(zone.polygon).area
    return pytest.approx(found, rel=2e-3)


def said(source):
    return " ".join(notice.text for notice in source.notices)


def test_the_unit_and_the_size_are_always_told(read):
    source = read(lambda s: section(s, lambda ring: 1000 * ring), units=4)
    assert (
        not source.notices
        and "in mm. Its section is 60 m wide and 17 m high" in source.notes[0].text
    )
    with pytest.raises(sigmasf.InputError, match=r'declares "mm", which makes that 1\.7 m'):
        read(lambda s: section(s, lambda ring: 100 * ring), units=4)
    assert "only 5.1 m high" in said(read(lambda s: section(s, lambda ring: 300 * ring), units=4))


def test_hatches_alone_with_an_island(read):
    def draw(space):
        hatch(space, "fill", BANK)
        hatch(space, "clay", BED, LENS)
        hatch(space, "mud", LENS)

    assert areas(read(draw)) == {"fill": 234, "clay": 460, "mud": 20}
    assert areas(read(lambda s: (section(s), hatch(s, "clay", LENS)))) == PLAIN


def test_a_lens_of_a_layer_that_is_used_elsewhere_and_in_another_case(read):
    assert areas(read(lambda s: (section(s), outline(s, "FILL", LENS)))) == {
        "fill": 254,
        "clay": 460,
    }


@pytest.mark.parametrize("how", ["freeze", "off", "invisible", "frozen block"])
def test_what_is_hidden_is_left_out_and_named(read, how):
    def draw(space):
        section(space)
        if how == "frozen block":
            outline(space.doc.blocks.new("old"), "mud", LENS)
            space.doc.layers.add("options").freeze()
            space.add_blockref("old", (0, 0), dxfattribs={"layer": "OPTIONS"})
        else:
            outline(space, "mud", LENS, invisible=int(how == "invisible"))
            getattr(space.doc.layers.add("mud"), how, dict)()

    source = read(draw)
    assert areas(source) == PLAIN and "left out: mud" in said(source)
    assert areas(read(draw, layers={"mud": "mud"})) == {"fill": 234, "clay": 460, "mud": 20}


def test_an_array_has_all_its_copies(read):
    def draw(space):
        section(space)
        outline(space.doc.blocks.new("pile"), "0", [(0, 0), (1, 0), (1, 2), (0, 2)])
        space.add_blockref("pile", (5, -7), dxfattribs={"layer": "mud"}).grid((2, 4), (3, 5))

    assert areas(read(draw)) == {"fill": 234, "clay": 464, "mud": 16}


def test_a_splined_polyline_is_its_curve_and_not_its_frame(read):
    def draw(space):
        outline(space, "clay", BED)
        space.add_line((0, 0), (30, 0), dxfattribs={"layer": "fill"})
        curve = space.add_polyline2d([], dxfattribs={"layer": "fill", "flags": 4})
        curve.append_vertices([(0, 0), (15, 20), (30, 0)], dxfattribs={"flags": 16})
        curve.append_vertices([(0, 0), (10, 8), (20, 8), (30, 0)], dxfattribs={"flags": 8})
        space.add_polyface(dxfattribs={"layer": "survey"}).append_face(
            [(0, 0, 0), (1, 0, 0), (1, 1, 1)]
        )

    assert areas(read(draw)) == {"fill": 160, "clay": 480}


@pytest.mark.parametrize("how", ["ucs", "view", "front", "a forgotten ucs"])
def test_the_section_is_read_upright(read, how):
    turn = np.array([[math.cos(0.3), math.sin(0.3)], [-math.sin(0.3), math.cos(0.3)]])

    def draw(space):
        if how == "front":
            return section(space, extrusion=(0, -1, 0))
        if how == "view":
            space.doc.viewports.get_config("*Active")[0].dxf.view_twist = -math.degrees(0.3)
        else:
            space.doc.header["$UCSXDIR"], space.doc.header["$UCSYDIR"] = (
                (*axis, 0) for axis in turn
            )
        return section(space, lambda ring: ring if "forgotten" in how else ring @ turn)

    source = read(draw)
    assert (
        shapely.Polygon(source.model.zones[0].polygon).hausdorff_distance(shapely.Polygon(BANK))
        < 1e-4
    )
    assert ("not upright" in said(source)) == ("forgotten" not in how)


@pytest.mark.parametrize(
    "seam",
    [
        [(20, -5), (30, -5), (30, -3), (20, -3), (20, -4.9)],  # It misses its own start.
        [(0.08, -2), (30, -2), (30, -7.95)],  # It misses the side and the base.
    ],
)
def test_a_gap_is_refused_where_it_is(read, seam):
    def draw(space):
        section(space)
        outline(space, "mud", [(50, -7), (55, -7), (55, -6)])
        space.add_lwpolyline(seam, dxfattribs={"layer": "mud"})

    with pytest.raises(
        sigmasf.InputError, match=r"layer 'mud' has a gap of 0\.(1|08) m at \((20|0)\.0"
    ):
        read(draw)


def test_a_line_that_bounds_nothing_is_named(read):
    source = read(
        lambda s: (section(s), s.add_line((10, -4), (40, -4), dxfattribs={"layer": "fill"}))
    )
    assert areas(source) == PLAIN and "30 m of the lines of layer fill" in said(source)


def test_one_section_of_several_with_its_water_line(read):
    def draw(space):
        for shift, level in (((0, 0), 3), ((90, 0), 4), ((0, -40), 5)):
            section(space, lambda ring, shift=shift: ring + shift)
            for piece in ([(60, -1), (30, -1)], [(0, level), (30, -1)]):
                space.add_lwpolyline(np.add(piece, shift).tolist(), dxfattribs={"layer": "MNN"})

    with pytest.raises(
        sigmasf.InputError, match=r"drawing\.section: .* 3 sections .* 2: x from 90 to 150"
    ):
        read(draw, water="mnn")
    source = read(draw, water="mnn", section=2)
    assert areas(source) == PLAIN and source.model.water.line == [[90, 4], [120, -1], [150, -1]]
    assert read(draw, water="mnn", section=3).model.water.line[0] == [0, -35]


@pytest.mark.parametrize(
    ("levels", "copies", "message"), [(8, 10, "200,000 entities"), (25, 1, "nested over 20")]
)
def test_limits_are_met_before_anything_is_exploded(read, levels, copies, message):
    def draw(space):
        section(space)
        space.doc.blocks.new("b0").add_point((0, 0))
        for level in range(1, levels):
            block = space.doc.blocks.new(f"b{level}")
            for _ in range(copies):
                block.add_blockref(f"b{level - 1}", (0, 0))
        space.add_blockref(f"b{levels - 1}", (0, 0))

    with pytest.raises(sigmasf.InputError, match=message):
        read(draw)


def test_a_dwg_is_called_one(tmp_path):
    (tmp_path / "a.dxf").write_bytes(b"AC1027" + bytes(100))
    with pytest.raises(sigmasf.InputError, match="is a DWG file"):
        sigmasf.check({"format": 1, "drawing": {"file": tmp_path / "a.dxf"}})


def test_a_legends_water_line_is_not_joined_to_the_real_one(read):
    def draw(space):
        section(space)
        for line in ([(0, 5), (30, -1)], [(65, -7), (68, -7)]):
            space.add_lwpolyline(line, dxfattribs={"layer": "mnn"})

    source = read(draw, water="mnn")
    assert source.model.water.line == [[0, 5], [30, -1]] and "beside the section" in said(source)


def test_one_outline_on_two_layers_is_a_lens_in_its_host_or_a_fault(read):
    def draw(space, ring, layer):
        section(space)
        outline(space, "clay", ring)
        outline(space, layer, ring)

    assert areas(read(lambda s: draw(s, LENS, "mud"))) == {"fill": 234, "clay": 460, "mud": 20}
    with pytest.raises(sigmasf.InputError, match="both have the area"):
        read(lambda space: draw(space, BANK, "fill"))


def test_a_clipped_block_is_named_and_not_read_whole(read):
    def draw(space):
        section(space)
        outline(space.doc.blocks.new("detail"), "mud", LENS)
        XClip(space.add_blockref("detail", (0, 0))).set_block_clipping_path([(0, -9), (25, 0)])

    assert areas(source := read(draw)) == PLAIN and "XCLIP" in said(source)


@pytest.mark.parametrize("ending", [b"  \r\n", b"\r"])
def test_lines_may_end_as_an_editor_left_them(read, tmp_path, ending):
    data, path = read(section).data, tmp_path / "a.dxf"
    path.write_bytes(ending.join(path.read_bytes().splitlines()) + ending)
    assert areas(ModelFile.read(data)) == PLAIN
